//! The exact distributions of small models' states, worked out from the update rules.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::support::{Plain, spin};
use spinsweep_ising::State;

/// The chance of each state.
pub type Distribution = Vec<f64>;

pub fn uniform(size: usize) -> Distribution {
    vec![1.0 / (1 << size) as f64; 1 << size]
}

/// A model whose states are numbers, with a bit for each spin that is up.
pub trait Small {
    fn size(&self) -> usize;
    fn energy(&self, state: usize) -> f64;
    fn votes(&self, state: usize, i: usize) -> Vec<f64>;
}

impl Small for Plain {
    fn size(&self) -> usize {
        self.size()
    }

    fn energy(&self, state: usize) -> f64 {
        self.energy(state)
    }

    fn votes(&self, state: usize, i: usize) -> Vec<f64> {
        self.votes(state, i)
    }
}

/// For each spin and state, the chance that an update leaves that spin up.
pub struct Rule(Vec<Vec<f64>>);

impl Rule {
    fn new(model: &impl Small, chance_of_up: impl Fn(usize, usize) -> f64) -> Self {
        let by_state = |i| {
            (0..1 << model.size())
                .map(|state| chance_of_up(state, i))
                .collect()
        };
        Self((0..model.size()).map(by_state).collect())
    }

    /// Every subset of the votes is tried. `miscount` is added to `n`, to show that a test can fail.
    pub fn emvl(model: &impl Small, sparsity_percent: usize, miscount: isize) -> Self {
        Self::new(model, |state, i| {
            let votes = model.votes(state, i);
            let n = ((100 - sparsity_percent) * votes.len() / 100).max(1);
            let n = n.saturating_add_signed(miscount).clamp(1, votes.len());
            let subsets = (0_usize..1 << votes.len()).filter(|set| set.count_ones() as usize == n);
            let outcomes: Vec<f64> = subsets
                .map(|set| {
                    (0..votes.len())
                        .filter(|k| set >> k & 1 == 1)
                        .map(|k| votes[k])
                        .sum()
                })
                .map(|sum: f64| {
                    if sum.abs() < 1e-12 {
                        0.5
                    } else {
                        f64::from(sum > 0.0)
                    }
                })
                .collect();
            outcomes.iter().sum::<f64>() / outcomes.len() as f64
        })
    }

    pub fn metropolis(model: &impl Small, temperature: f64) -> Self {
        Self::new(model, |state, i| {
            let cost = model.energy(state ^ 1 << i) - model.energy(state);
            let flips = if cost <= 1e-12 {
                1.0
            } else {
                (-cost / temperature).exp()
            };
            if spin(state, i) > 0.0 {
                1.0 - flips
            } else {
                flips
            }
        })
    }

    pub fn heat_bath(model: &impl Small, temperature: f64) -> Self {
        Self::new(model, |state, i| {
            match model.energy(state | 1 << i) - model.energy(state & !(1 << i)) {
                tie if tie.abs() <= 1e-12 => 0.5,
                cost_of_up => 1.0 / (1.0 + (cost_of_up / temperature).exp()),
            }
        })
    }

    fn update(&self, before: &Distribution, i: usize) -> Distribution {
        let mut after = vec![0.0; before.len()];
        for (state, chance) in before.iter().enumerate() {
            after[state | 1 << i] += chance * self.0[i][state];
            after[state & !(1 << i)] += chance * (1.0 - self.0[i][state]);
        }
        after
    }

    pub fn sweep_in_order(&self, start: Distribution) -> Distribution {
        (0..self.0.len()).fold(start, |so_far, i| self.update(&so_far, i))
    }

    /// The mean over all orders: given the set visited so far, each of it was last equally often.
    pub fn sweep_shuffled(&self, start: Distribution) -> Distribution {
        let mut after_set = vec![start];
        for set in 1_usize..1 << self.0.len() {
            let mut mean = vec![0.0; after_set[0].len()];
            for last in (0..self.0.len()).filter(|i| set >> i & 1 == 1) {
                for (sum, chance) in mean
                    .iter_mut()
                    .zip(self.update(&after_set[set ^ 1 << last], last))
                {
                    *sum += chance / f64::from(set.count_ones());
                }
            }
            after_set.push(mean);
        }
        after_set.pop().unwrap()
    }

    /// As many updates as there are spins, each of any spin.
    pub fn sweep_with_replacement(&self, start: Distribution) -> Distribution {
        let size = self.0.len();
        (0..size).fold(start, |before, _| {
            let each: Vec<_> = (0..size).map(|i| self.update(&before, i)).collect();
            let mean = |state| each.iter().map(|after| after[state]).sum::<f64>() / size as f64;
            (0..before.len()).map(mean).collect()
        })
    }

    /// A sweep in an `order` of `sa`.
    pub fn sweep(&self, order: &str, start: Distribution) -> Distribution {
        match order {
            "index" => self.sweep_in_order(start),
            "random" => self.sweep_shuffled(start),
            "with-replacement" => self.sweep_with_replacement(start),
            _ => panic!("there is no order {order}"),
        }
    }
}

/// Pearson's test: the chance of a sample at least this far from `expected`.
pub fn p_value(states: &[State], expected: &Distribution) -> f64 {
    let mut counts = vec![0.0; expected.len()];
    for state in states {
        counts[usize::from(state.to_bits()[0])] += 1.0;
    }
    let (mut bins, mut rare) = (Vec::new(), (0.0, 0.0));
    for (count, chance) in counts.into_iter().zip(expected) {
        match chance * states.len() as f64 {
            due if due < 1e-6 && count > 0.0 => return 0.0,
            due if due < 10.0 => rare = (rare.0 + count, rare.1 + due),
            due => bins.push((count, due)),
        }
    }
    // The rare states join the smallest bin, so that no bin is too small for the test.
    let smallest = bins.iter_mut().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    *smallest = (smallest.0 + rare.0, smallest.1 + rare.1);
    let statistic = bins
        .iter()
        .map(|(count, due)| (count - due).powi(2) / due)
        .sum();
    ChiSquared::new((bins.len() as f64 - 1.0).max(1.0))
        .unwrap()
        .sf(statistic)
}
