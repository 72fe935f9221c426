//! Successive halving: candidates get equal work, the worse half is dropped, and the rest get more.

use std::cmp::Ordering;

use spinsweep_analysis::stats::{log_cost, regret};

/// One race. Candidates are known by their positions in the list of costs.
pub(super) struct Halving {
    /// The work of one trial of each candidate.
    costs: Vec<f64>,
    alive: Vec<usize>,
    keeps_one_in: usize,
    /// The new work of each stage, for all candidates together.
    stage_budget: f64,
    /// The work that each living candidate may have had by now.
    allowance: f64,
    /// By how much the last stage's second may truly have less log work than its first.
    pub regret: f64,
}

/// One candidate's trials on one instance.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub trials: u64,
    pub hits: u64,
    /// The sum over the trials of 1 - accuracy.
    pub shortfall: f64,
}

/// The instances of a stage: `most` in the last. They grow as the candidates become fewer, so each
/// of those has about as many trials on an instance in every stage.
pub(super) fn stage_instances(most: usize, stages_left: u32, keeps_one_in: usize) -> usize {
    (most / keeps_one_in.saturating_pow(stages_left - 1))
        .max(2)
        .min(most)
}

impl Halving {
    pub fn new(costs: Vec<f64>, budget: f64, keeps_one_in: usize) -> Self {
        let mut race = Self {
            alive: (0..costs.len()).collect(),
            costs,
            keeps_one_in,
            stage_budget: 0.0,
            allowance: 0.0,
            regret: 0.0,
        };
        race.stage_budget = budget / f64::from(race.stages_left().max(1));
        race
    }

    pub fn stages_left(&self) -> u32 {
        (self.alive.len() - 1)
            .checked_ilog(self.keeps_one_in)
            .map_or(0, |stages| stages + 1)
    }

    /// Starts a stage, and gives each living candidate with its trials on each instance. Trials of
    /// earlier stages count towards these. A candidate always gets one, even beyond its allowance.
    pub fn start_stage(&mut self, instances: usize) -> Vec<(usize, u64)> {
        self.allowance += self.stage_budget / self.alive.len() as f64;
        let trials = |cost: f64| ((self.allowance / (cost * instances as f64)) as u64).max(1);
        let alive = self.alive.iter();
        alive
            .map(|&candidate| (candidate, trials(self.costs[candidate])))
            .collect()
    }

    /// Keeps the better half, by each candidate's tallies on the stage's instances.
    pub fn end_stage(&mut self, tallies: impl Fn(usize) -> Vec<Tally>) {
        let score = |&candidate: &usize| {
            (
                Score::of(self.costs[candidate], &tallies(candidate)),
                candidate,
            )
        };
        let mut ranked: Vec<_> = self.alive.iter().map(score).collect();
        ranked.sort_by(|a, b| a.0.compare(&b.0).then(a.1.cmp(&b.1)));
        if let [(Score::LogCost(_), first), (Score::LogCost(_), second), ..] = ranked[..] {
            let [first, second] = [first, second].map(|candidate| {
                Vec::from_iter(
                    tallies(candidate)
                        .iter()
                        .map(|each| (self.costs[candidate], each.hits, each.trials)),
                )
            });
            self.regret = regret(&first, &second);
        } else {
            self.regret = 0.0;
        }
        ranked.truncate(ranked.len().div_ceil(self.keeps_one_in));
        self.alive = ranked.into_iter().map(|(_, candidate)| candidate).collect();
    }

    /// Ends a stage that has not run, for an estimate of what the later ones will cost. The
    /// candidates that are kept are those of middling cost.
    pub fn skip_stage(&mut self) {
        self.alive
            .sort_by(|&a, &b| self.costs[a].total_cmp(&self.costs[b]));
        let kept = self.alive.len().div_ceil(self.keeps_one_in);
        self.alive.drain(..(self.alive.len() - kept) / 2);
        self.alive.truncate(kept);
    }

    /// The best candidate so far.
    pub fn leader(&self) -> usize {
        self.alive[0]
    }
}

/// Lower is better, and any hit is better than none.
enum Score {
    /// The mean over the instances of the logarithm of the work to the target.
    LogCost(f64),
    /// With no hit, only the accuracy tells candidates apart. One with no trials has the worst.
    Shortfall(f64),
}

impl Score {
    fn of(cost: f64, tallies: &[Tally]) -> Self {
        if tallies.iter().any(|tally| tally.trials == 0) {
            return Self::Shortfall(f64::INFINITY);
        }
        let mean = |value: &dyn Fn(&Tally) -> f64| {
            tallies.iter().map(value).sum::<f64>() / tallies.len() as f64
        };
        if tallies.iter().all(|tally| tally.hits == 0) {
            return Self::Shortfall(mean(&|tally| tally.shortfall / tally.trials as f64));
        }
        Self::LogCost(mean(&|tally| log_cost(cost, tally.hits, tally.trials)))
    }

    fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::LogCost(own), Self::LogCost(other))
            | (Self::Shortfall(own), Self::Shortfall(other)) => own.total_cmp(other),
            (Self::LogCost(_), Self::Shortfall(_)) => Ordering::Less,
            (Self::Shortfall(_), Self::LogCost(_)) => Ordering::Greater,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::plan::Edition;

    /// A number in [0, 1) that follows from its coordinates.
    fn uniform(coordinates: [u64; 4]) -> f64 {
        let mix = |state: u64, next: u64| {
            let state = (state ^ next).wrapping_add(0x9e37_79b9_7f4a_7c15);
            let state = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let state = (state ^ state >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            state ^ state >> 31
        };
        (coordinates.into_iter().fold(0, mix) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A grid of 10 lengths by 10 values of a second setting, on which the steps to the target are
    /// known. They are lowest near a length and a value that differ from race to race, and each
    /// instance is harder or easier by a factor that all the settings share.
    struct Landscape(u64);

    impl Landscape {
        fn sweeps(candidate: usize) -> f64 {
            10.0 * 1.7f64.powi(candidate as i32 / 10)
        }

        fn steps(&self, candidate: usize, hardness: f64) -> f64 {
            let best = |axis| 2.0 + 4.0 * uniform([self.0, u64::MAX, axis, 0]);
            let (length, value) = ((candidate / 10) as f64, (candidate % 10) as f64);
            let penalty = 0.12 * (length - best(0)).powi(2) + 0.08 * (value - best(1)).powi(2);
            6.0 * 10.0 * 1.7f64.powf(best(0)) * (penalty + hardness).exp()
        }

        fn tally(&self, candidate: usize, instance: u64, trials: u64) -> Tally {
            // Twelve uniform numbers make a normal one, here with a deviation of 0.5.
            let draws = (0..12).map(|draw| uniform([self.0, u64::MAX - 1, instance, draw]));
            let hardness = 0.5 * (draws.sum::<f64>() - 6.0);
            let chance =
                1.0 - 0.01f64.powf(Self::sweeps(candidate) / self.steps(candidate, hardness));
            let is_hit =
                |&trial: &u64| uniform([self.0, candidate as u64, instance, trial]) < chance;
            Tally {
                trials,
                hits: (0..trials).filter(is_hit).count() as u64,
                shortfall: trials as f64 * (1.0 - chance),
            }
        }
    }

    #[test]
    fn a_race_of_100_settings_ends_near_the_best_for_a_few_times_the_work_of_one() {
        const RACES: u64 = 100;
        let costs: Vec<f64> = (0..100).map(Landscape::sweeps).collect();
        let one_setting = 32.0 * 40.0 * costs.iter().sum::<f64>() / 100.0;
        let is_near_best = |landscape: &Landscape| {
            let racing = &Edition::CURRENT.racing;
            let mut race = Halving::new(
                costs.clone(),
                racing.budget * one_setting,
                racing.keeps_one_in,
            );
            let mut run: HashMap<(usize, u64), u64> = HashMap::new();
            while race.stages_left() > 0 {
                let instances = stage_instances(16, race.stages_left(), racing.keeps_one_in) as u64;
                let trials: HashMap<_, _> =
                    race.start_stage(instances as usize).into_iter().collect();
                for (&candidate, &trials) in &trials {
                    for instance in 0..instances {
                        let most = run.entry((candidate, instance)).or_default();
                        *most = trials.max(*most);
                    }
                }
                race.end_stage(|candidate| {
                    let tally = |instance| landscape.tally(candidate, instance, trials[&candidate]);
                    (0..instances).map(tally).collect()
                });
            }
            let work = run
                .iter()
                .map(|(&(candidate, _), &trials)| costs[candidate] * trials as f64);
            assert!(work.sum::<f64>() <= 1.5 * racing.budget * one_setting);
            let steps = |candidate| landscape.steps(candidate, 0.0);
            steps(race.leader()) <= 1.1 * (0..100).map(steps).fold(f64::INFINITY, f64::min)
        };
        let near = (0..RACES).map(Landscape).filter(is_near_best).count() as u64;
        println!("{near} of {RACES} races ended within 10% of the best");
        assert!(10 * near >= 9 * RACES, "{near} of {RACES}");
    }

    #[test]
    fn without_hits_the_most_accurate_candidate_wins() {
        let mut race = Halving::new(vec![1.0, 10.0, 100.0], 1000.0, 2);
        while race.stages_left() > 0 {
            race.start_stage(1);
            race.end_stage(|candidate| {
                // The first has no trials, as when an optional solver fails.
                let (trials, shortfall) = [(0, 0.0), (4, 0.4), (4, 0.8)][candidate];
                vec![Tally {
                    trials,
                    hits: 0,
                    shortfall,
                }]
            });
        }
        assert_eq!(race.leader(), 1);
    }
}
