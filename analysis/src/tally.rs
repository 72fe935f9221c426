//! Reduces a stream of trials to a few integers for each cell.
//!
//! Only integers are added, so the order of the trials cannot change a result.

use std::collections::BTreeSet;

use crate::{Analysis, Error, Report, Study, kinds};

/// Which of a cell's trials to count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    All,
    /// Even-numbered trials, on which the held-out figure chooses its configuration.
    Choosing,
    /// Odd-numbered trials, on which it is scored.
    Scoring,
}

impl Part {
    fn folds(self) -> std::ops::Range<usize> {
        match self {
            Self::All => 0..2,
            Self::Choosing => 0..1,
            Self::Scoring => 1..2,
        }
    }
}

/// Fixed-point sums of the shortfall, 1 - accuracy, and of its square.
#[derive(Clone, Copy, Debug, Default)]
struct Moments {
    trials: u64,
    sum: u128,
    squares: u128,
}

impl Moments {
    const UNIT: f64 = (1u128 << 64) as f64;

    fn of(shortfall: f64) -> Self {
        Self {
            trials: 1,
            sum: (shortfall * Self::UNIT) as u128,
            squares: (shortfall * shortfall * Self::UNIT) as u128,
        }
    }

    fn add(&mut self, other: Self) {
        self.trials += other.trials;
        self.sum = self.sum.saturating_add(other.sum);
        self.squares = self.squares.saturating_add(other.squares);
    }

    fn remove(&mut self, other: Self) {
        self.trials -= other.trials;
        self.sum -= other.sum;
        self.squares -= other.squares;
    }
}

#[derive(Clone, Debug)]
struct Counts {
    folds: [Moments; 2],
    /// For each target, the hits in each fold.
    hits: Vec<[u64; 2]>,
    /// The number and energy of the last trial.
    last: Option<(u64, f64)>,
    lowest: f64,
}

/// The accuracy of a cell's trials.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub trials: u64,
    pub mean: f64,
    /// The standard deviation; `None` for a single trial.
    pub deviation: Option<f64>,
}

/// Collects trials for a report. Its memory does not grow with their number.
#[derive(Debug)]
pub struct Tally<'a> {
    pub(crate) study: &'a Study,
    pub(crate) analyses: Vec<Analysis>,
    /// Every accuracy whose hits are counted, rising.
    pub(crate) targets: Vec<f64>,
    counts: Vec<Counts>,
}

impl<'a> Tally<'a> {
    /// Starts an empty tally. With no `analyses`, those that suit the study are chosen.
    pub fn new(study: &'a Study, analyses: &[Analysis]) -> Result<Self, Error> {
        validate(study).map_err(Error::Input)?;
        Analysis::check_all(analyses, study)?;
        let analyses = if analyses.is_empty() {
            kinds::defaults(study)?
        } else {
            analyses.to_vec()
        };
        let asked = analyses
            .iter()
            .filter_map(|analysis| analysis.kind().measure(study)?.target());
        let stops = study
            .cells
            .iter()
            .filter_map(|cell| Some(cell.stop?.target));
        let mut targets: Vec<f64> = asked.chain(stops).chain([1.0]).collect();
        targets.sort_by(f64::total_cmp);
        targets.dedup();
        let empty = Counts {
            folds: Default::default(),
            hits: vec![[0; 2]; targets.len()],
            last: None,
            lowest: f64::INFINITY,
        };
        Ok(Self {
            study,
            analyses,
            targets,
            counts: vec![empty; study.cells.len()],
        })
    }

    /// Adds consecutive trials of `study.cells[cell]`, numbered from `first_trial`.
    /// Batches may come in any order, each trial once. A refused batch adds nothing.
    pub fn push(&mut self, cell: usize, first_trial: u64, energies: &[f64]) -> Result<(), Error> {
        self.admit(cell, first_trial, energies)
            .map_err(Error::Input)?;
        let instance = &self.study.instances[self.study.cells[cell].instance];
        let counts = &mut self.counts[cell];
        for (trial, &energy) in (first_trial..).zip(energies) {
            counts.folds[fold(trial)].add(Moments::of(1.0 - instance.accuracy(energy)));
            counts.lowest = counts.lowest.min(energy);
            if counts.last.is_none_or(|(last, _)| trial > last) {
                counts.last = Some((trial, energy));
            }
        }
        for (hits, &target) in counts.hits.iter_mut().zip(&self.targets) {
            let threshold = instance.threshold(target);
            for (trial, &energy) in (first_trial..).zip(energies) {
                hits[fold(trial)] += u64::from(energy <= threshold);
            }
        }
        Ok(())
    }

    /// Runs the analyses on the trials pushed so far.
    pub fn report(&self) -> Result<Report, Error> {
        Report::new(self)
    }

    fn admit(&self, cell: usize, first_trial: u64, energies: &[f64]) -> Result<(), String> {
        let planned = self
            .study
            .cells
            .get(cell)
            .ok_or_else(|| format!("there is no cell {cell}"))?;
        let instance = &self.study.instances[planned.instance];
        let fault = |problem: String| {
            Err(format!(
                "{:?} on {:?} {problem}",
                self.study.solvers[planned.solver].label, instance.name
            ))
        };
        let earlier = first_trial.max(self.trials(cell, Part::All));
        if earlier.saturating_add(energies.len() as u64) > planned.planned_trials {
            return fault(format!(
                "has trials beyond the {} planned",
                planned.planned_trials
            ));
        }
        let reference = &instance.reference;
        match energies
            .iter()
            .find(|energy| !energy.is_finite() || **energy < reference.energy - reference.tolerance)
        {
            Some(energy) if energy.is_finite() => fault(format!(
                "reached {energy}, below the reference {}, which must be lowered first",
                reference.energy
            )),
            Some(energy) => fault(format!("has a trial whose energy is {energy}")),
            None => Ok(()),
        }
    }

    pub(crate) fn trials(&self, cell: usize, part: Part) -> u64 {
        part.folds()
            .map(|fold| self.counts[cell].folds[fold].trials)
            .sum()
    }

    /// `target` is one of `self.targets`.
    pub(crate) fn hits(&self, cell: usize, target: f64, part: Part) -> u64 {
        let index = self.targets.partition_point(|&known| known < target);
        part.folds()
            .map(|fold| self.counts[cell].hits[index][fold])
            .sum()
    }

    pub(crate) fn lowest_energy(&self, cell: usize) -> Option<f64> {
        Some(self.counts[cell].lowest).filter(|energy| energy.is_finite())
    }

    /// Whether the cell's trials ended because they had enough hits.
    pub(crate) fn stopped(&self, cell: usize) -> bool {
        let rule = self.study.cells[cell].stop;
        rule.is_some_and(|rule| self.hits(cell, rule.target, Part::All) >= rule.hits)
    }

    /// Trials that should be there and are not.
    pub(crate) fn missing(&self, cell: usize) -> u64 {
        let due = match self.counts[cell].last {
            Some((last, _)) if self.stopped(cell) => last + 1,
            _ => self.study.cells[cell].planned_trials,
        };
        due.saturating_sub(self.trials(cell, Part::All))
    }

    /// The energy of the trial that stopped a cell. It is a hit by construction, and an average
    /// over the others is unbiased, provided that they could hold a hit too.
    fn stopping_trial(&self, cell: usize) -> Option<(u64, f64)> {
        let rule = self.study.cells[cell].stop?;
        self.counts[cell]
            .last
            .filter(|_| rule.hits > 1 && self.stopped(cell))
    }

    /// An unbiased estimate of the chance of a hit.
    pub(crate) fn hit_rate(&self, cell: usize, target: f64) -> Option<f64> {
        let (mut hits, mut trials) = (
            self.hits(cell, target, Part::All),
            self.trials(cell, Part::All),
        );
        if let Some((_, energy)) = self.stopping_trial(cell) {
            let instance = &self.study.instances[self.study.cells[cell].instance];
            hits -= u64::from(energy <= instance.threshold(target));
            trials -= 1;
        }
        (trials > 0).then(|| hits as f64 / trials as f64)
    }

    pub(crate) fn accuracy(&self, cell: usize, part: Part) -> Option<Spread> {
        let mut moments = Moments::default();
        part.folds()
            .for_each(|fold| moments.add(self.counts[cell].folds[fold]));
        if let Some((trial, energy)) = self.stopping_trial(cell)
            && part.folds().contains(&fold(trial))
            && moments.trials > 1
        {
            let instance = &self.study.instances[self.study.cells[cell].instance];
            moments.remove(Moments::of(1.0 - instance.accuracy(energy)));
        }
        let count = moments.trials as f64;
        let shortfall = moments.sum as f64 / Moments::UNIT / count;
        let scatter =
            (moments.squares as f64 / Moments::UNIT - count * shortfall * shortfall).max(0.0);
        (moments.trials > 0).then(|| Spread {
            trials: moments.trials,
            mean: 1.0 - shortfall,
            deviation: (moments.trials > 1).then(|| (scatter / (count - 1.0)).sqrt()),
        })
    }
}

fn fold(trial: u64) -> usize {
    (trial % 2) as usize
}

fn validate(study: &Study) -> Result<(), String> {
    for instance in &study.instances {
        let reference = &instance.reference;
        let numbers = [reference.energy, reference.tolerance, instance.baseline];
        if !numbers.iter().all(|number| number.is_finite()) || reference.tolerance < 0.0 {
            return Err(format!(
                "{:?} needs a finite reference, baseline and tolerance, not {numbers:?}",
                instance.name
            ));
        }
    }
    let mut pairs = BTreeSet::new();
    for (index, cell) in study.cells.iter().enumerate() {
        if cell.instance >= study.instances.len() || cell.solver >= study.solvers.len() {
            return Err(format!(
                "cell {index} names an instance or solver that is not in the study"
            ));
        }
        if !pairs.insert((cell.instance, cell.solver)) {
            return Err(format!(
                "cell {index} repeats an earlier pair of instance and solver"
            ));
        }
        if cell
            .stop
            .is_some_and(|rule| rule.hits == 0 || !(rule.target > 0.0 && rule.target <= 1.0))
        {
            return Err(format!(
                "cell {index} must stop at one hit or more of a target above 0 and at most 1"
            ));
        }
    }
    Ok(())
}
