//! The counts of one cell, kept in two halves: one to choose a configuration and one to score it.
//!
//! A fixed number of trials is split into even and odd. Under a stopping rule that would be
//! biased: a lucky half ends the job early, which makes the other half look good too. There the
//! first half runs until half the hits or half the cap, and the second half takes the rest.

use std::collections::BTreeMap;

use crate::input::StopRule;
use crate::reference::{ScoredInstance, is_hit};
use crate::stats::sample::Sample;
use crate::target::Target;

/// Which of a cell's trials to count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trials {
    All,
    /// The half on which the held-out figure chooses its configuration.
    Choosing,
    /// The half on which it is scored.
    Scoring,
}

impl Trials {
    pub const EACH: [Self; 3] = [Self::All, Self::Choosing, Self::Scoring];

    pub(super) fn halves(self) -> std::ops::Range<usize> {
        match self {
            Self::All => 0..2,
            Self::Choosing => 0..1,
            Self::Scoring => 1..2,
        }
    }
}

/// The accuracy of a cell's trials.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub trials: u64,
    pub mean: f64,
    /// The standard deviation; `None` for a single trial.
    pub deviation: Option<f64>,
}

impl From<Spread> for Sample {
    fn from(
        Spread {
            trials,
            mean,
            deviation,
        }: Spread,
    ) -> Self {
        Self::Accuracy {
            mean,
            deviation,
            trials,
        }
    }
}

/// Fixed-point sums of the shortfall, 1 - accuracy, and of its square.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments {
    pub trials: u64,
    sum: u128,
    squares: u128,
}

impl Moments {
    const UNIT: f64 = (1u128 << 64) as f64;

    pub fn of(accuracy: f64) -> Self {
        let shortfall = 1.0 - accuracy;
        Self {
            trials: 1,
            sum: (shortfall * Self::UNIT) as u128,
            squares: (shortfall * shortfall * Self::UNIT) as u128,
        }
    }

    pub fn add(&mut self, other: Self) {
        self.trials += other.trials;
        self.sum = self.sum.saturating_add(other.sum);
        self.squares = self.squares.saturating_add(other.squares);
    }

    pub fn remove(&mut self, other: Self) {
        self.trials -= other.trials;
        self.sum -= other.sum;
        self.squares -= other.squares;
    }

    pub fn spread(self) -> Option<Spread> {
        let count = self.trials as f64;
        let shortfall = self.sum as f64 / Self::UNIT / count;
        let scatter = (self.squares as f64 / Self::UNIT - count * shortfall * shortfall).max(0.0);
        (self.trials > 0).then(|| Spread {
            trials: self.trials,
            mean: 1.0 - shortfall,
            deviation: (self.trials > 1).then(|| (scatter / (count - 1.0)).sqrt()),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub number: u64,
    pub energy: f64,
    pub half: usize,
}

/// What a cell's trials are counted against.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub stop: Option<StopRule>,
    pub planned_trials: u64,
    pub may_lack_results: bool,
    pub instance: &'a ScoredInstance,
    pub targets: &'a [Target],
}

#[derive(Clone, Debug)]
pub(super) struct Counts {
    pub halves: [Moments; 2],
    /// The same of the feasible trials alone, if some may not be.
    pub feasible: [Moments; 2],
    /// For each target, the hits in each half.
    pub hits: Vec<[u64; 2]>,
    pub last: Option<Trial>,
    pub lowest: f64,
    pub highest: f64,
    /// Trials pushed, those waiting included.
    pub received: u64,
    /// Hits of the stopping rule's target in the first half.
    early_hits: u64,
    /// Batches that arrived before their half was known, by their first trial.
    waiting: BTreeMap<u64, Vec<f64>>,
}

impl Counts {
    pub fn new(targets: usize) -> Self {
        Self {
            halves: Default::default(),
            feasible: Default::default(),
            hits: vec![[0; 2]; targets],
            last: None,
            lowest: f64::INFINITY,
            highest: f64::NEG_INFINITY,
            received: 0,
            early_hits: 0,
            waiting: BTreeMap::new(),
        }
    }

    pub fn push(&mut self, rules: Rules, first: u64, energies: &[f64]) {
        if energies.is_empty() {
            return;
        }
        self.received += energies.len() as u64;
        if !self.can_place(rules, first) {
            self.waiting.insert(first, energies.to_vec());
            return;
        }
        self.count(rules, first, energies);
        while self
            .waiting
            .first_key_value()
            .is_some_and(|(&first, _)| self.can_place(rules, first))
        {
            self.count_next_waiting(rules);
        }
    }

    /// Counts the batches that wait for trials which never came.
    pub fn finish(&mut self, rules: Rules) {
        while !self.waiting.is_empty() {
            self.count_next_waiting(rules);
        }
    }

    fn count_next_waiting(&mut self, rules: Rules) {
        if let Some((first, energies)) = self.waiting.pop_first() {
            self.count(rules, first, &energies);
        }
    }

    fn can_place(&self, rules: Rules, first: u64) -> bool {
        rules.stop.is_none() || first == self.halves[0].trials || self.half_of(rules, first) == 1
    }

    fn half_of(&self, rules: Rules, trial: u64) -> usize {
        match rules.stop {
            None => (trial % 2) as usize,
            Some(rule) => {
                usize::from(self.early_hits >= rule.hits / 2 || trial >= rules.planned_trials / 2)
            }
        }
    }

    fn count(&mut self, rules: Rules, first: u64, energies: &[f64]) {
        let instance = rules.instance;
        let thresholds: Vec<f64> = rules
            .targets
            .iter()
            .map(|&target| instance.threshold(target))
            .collect();
        let stop_threshold = rules
            .stop
            .map_or(f64::MIN, |rule| instance.threshold(rule.target));
        for (number, &energy) in (first..).zip(energies) {
            let half = self.half_of(rules, number);
            self.halves[half].add(Moments::of(instance.accuracy(energy)));
            if rules.may_lack_results && energy.is_finite() {
                self.feasible[half].add(Moments::of(instance.unlimited_accuracy(energy)));
            }
            for (hits, &threshold) in self.hits.iter_mut().zip(&thresholds) {
                hits[half] += u64::from(is_hit(energy, threshold));
            }
            self.early_hits += u64::from(half == 0 && is_hit(energy, stop_threshold));
            self.lowest = self.lowest.min(energy);
            self.highest = self.highest.max(energy);
            if self.last.is_none_or(|last| number > last.number) {
                self.last = Some(Trial {
                    number,
                    energy,
                    half,
                });
            }
        }
    }
}
