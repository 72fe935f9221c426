//! The temperatures at which a model's spins freeze, measured by a short seeded pilot.
//!
//! `u` describes random states. With penalty terms those are all infeasible, and the choices that
//! matter are made far below it, often at several scales. So the pilot cools a few walkers through
//! every scale, and notes for each spin the last temperature at which it still moved uphill.

use super::Model;
use crate::kernel::{Int, Isa, Kernel, Padded, Random, Rows, Vector, Walker};
use crate::schedule::{Ramp, Shape};
use crate::seed::{TrialSeed, identity_of};

const SCOUT_SWEEPS: u64 = 100;
const WALKERS: usize = 2;
const WALKER_SWEEPS: u64 = 350;
/// A spin still wavers below the temperature of its last flip in so short a run.
const SLOWER_COOLING: f64 = 0.7;
const QUANTILES: usize = 256;

/// Evenly spaced quantiles of those temperatures, in the model's steps, from hot to cold.
pub(crate) struct Freezing(Vec<f64>);

impl Freezing {
    pub(super) fn of(model: &Model) -> Self {
        let hottest = model.squares.iter().copied().fold(1.0, f64::max).sqrt();
        let pilot = Pilot {
            hottest,
            shortening: model.pilot_shortening(),
        };
        let mut found = Isa::best().run(model.layout(), pilot);
        if found.is_empty() {
            // No spin ever moved uphill, so any low temperature will do.
            found.push(0.1 * model.natural_temperature());
        }
        let quantile = |k: usize| found[(2 * k + 1) * found.len() / (2 * QUANTILES)];
        Self(Vec::from_iter(
            (0..QUANTILES).map(|k| SLOWER_COOLING * quantile(k)),
        ))
    }

    /// A schedule that spends its sweeps where the spins freeze.
    pub fn temperatures(&self) -> &[f64] {
        &self.0
    }

    /// The temperature at which this share of the spins has frozen.
    pub fn at(&self, share: f64) -> f64 {
        self.0[((share * QUANTILES as f64) as usize).min(QUANTILES - 1)]
    }

    /// An exponential path between the temperatures of two such shares.
    pub fn ramp(&self, first_share: f64, last_share: f64) -> Ramp {
        exponential(self.at(first_share), self.at(last_share))
    }
}

fn exponential(from: f64, to: f64) -> Ramp {
    Ramp {
        shape: Shape::Exponential,
        from,
        to,
    }
}

struct Pilot {
    hottest: f64,
    shortening: u64,
}

impl Kernel for Pilot {
    /// The temperatures of the last flips, in falling order.
    type Output = Vec<f64>;

    #[inline(always)]
    fn run<V: Vector, R: Rows>(self, rows: &R) -> Vec<f64> {
        let seed = TrialSeed::new(identity_of("spinsweep freezing", &[]), 0);
        let mut random = Random::<V>::new(&seed);
        let mut walker = Walker::random::<V, R>(rows, &mut random);
        walker.descend::<V, R>(rows);
        let mut ramp = exponential(self.hottest, coldest(&walker).min(self.hottest / 2.0));

        let (size, mut found) = (rows.bias().len(), Vec::new());
        let mut limits = Padded::<R::Field>::zeros(size);
        // The first walker only scouts, so that the others need not start where everything moves.
        for turn in 0..=WALKERS {
            let sweeps = if turn == 0 {
                SCOUT_SWEEPS
            } else {
                WALKER_SWEEPS
            };
            let sweeps = sweeps.div_ceil(self.shortening);
            let mut last_uphill = vec![0.0; size];
            walker = Walker::random::<V, R>(rows, &mut random);
            for sweep in 0..sweeps {
                let temperature = ramp.at(sweep, sweeps);
                random.fill_limits((temperature / 2.0) as f32, &mut limits);
                for (i, last) in last_uphill.iter_mut().enumerate() {
                    let half_cost = i64::from(walker.spins[i]) * walker.fields[i].wide();
                    if half_cost <= limits[i].wide() {
                        walker.flip::<V, R>(rows, i);
                        if half_cost > 0 {
                            *last = temperature;
                        }
                    }
                }
            }
            let own = falling(last_uphill);
            if turn > 0 {
                found.extend(own);
            } else if let Some(&early) = own.get(own.len() / 100) {
                ramp.from = ramp.from.min(2.0 * early);
                ramp.to = ramp.to.min(ramp.from / 2.0);
            }
        }
        falling(found)
    }
}

/// A temperature at which even the cheapest flips out of this local minimum have stopped.
fn coldest<F: Int>(minimum: &Walker<F>) -> f64 {
    let spins = minimum.spins.iter().zip(&*minimum.fields);
    let costs = spins.map(|(&spin, field)| 2.0 * (i64::from(spin) * field.wide()) as f64);
    let costs = falling(costs.collect());
    costs
        .get(costs.len() * 99 / 100)
        .map_or(0.1, |cost| cost / 10.0)
}

/// The positive ones, largest first.
fn falling(mut values: Vec<f64>) -> Vec<f64> {
    values.retain(|&value| value > 0.0);
    values.sort_unstable_by(|a, b| b.total_cmp(a));
    values
}
