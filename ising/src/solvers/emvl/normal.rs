//! An approximation to E-MVL: a normal variable with the drawn sum's mean and variance.
//!
//! With `f` the sum of all `L` votes and `Q` the sum of their squares, the drawn sum is
//! taken as `a f - z √(b (Q - f²/L))`, where `a = n/L` and `b = a (L - n)/(L - 1)`. That
//! is positive when `f > z √(b Q / (a² + z² b/L))`, a bound that does not depend on the state.

use super::drawn_count;
use crate::State;
use crate::kernel::{Int, Order, Padded, Random, Rows, Vector, Walker};
use crate::model::Model;
use crate::schedule::Steps;

use crate::solvers::common::Trial;
use crate::solvers::trace::Recorder;

pub(super) struct Normal {
    sparsity: Steps,
    votes: Vec<u32>,
    /// `√Q` for each spin.
    norms: Padded<f32>,
}

impl Normal {
    pub fn new(model: &Model, sparsity: Steps) -> Self {
        let votes = model
            .degrees()
            .into_iter()
            .map(|degree| degree + 1)
            .collect();
        let norms = Padded::from_fn(model.size(), |i| model.squares[i].sqrt() as f32);
        Self {
            sparsity,
            votes,
            norms,
        }
    }

    /// Sets `b / a²` and `b / (a² L)` for each spin.
    #[inline(always)]
    fn set_spreads(&self, sparsity: f64, spreads: &mut [f32], narrowings: &mut [f32]) {
        let mut known = (0, 0.0, 0.0);
        for ((&votes, spread), narrowing) in self.votes.iter().zip(spreads).zip(narrowings) {
            if votes != known.0 {
                let (all, drawn) = (
                    f64::from(votes),
                    drawn_count(sparsity, votes as usize) as f64,
                );
                let narrowing = (all - drawn) / (drawn * (all - 1.0).max(1.0));
                known = (votes, (narrowing * all) as f32, narrowing as f32);
            }
            (*spread, *narrowing) = (known.1, known.2);
        }
    }
}

impl Trial for Normal {
    #[inline(always)]
    fn run<V: Vector, R: Rows>(
        &self,
        rows: &R,
        mut random: Random<V>,
        mut recorder: Recorder,
    ) -> State {
        let size = self.votes.len();
        let mut walker = Walker::random::<V, R>(rows, &mut random);
        let mut order = Order::new(size);
        let [mut spreads, mut narrowings, mut bounds, mut angles] =
            [(); 4].map(|()| Padded::<f32>::zeros(size));
        for sweep in 0..self.sparsity.len() {
            self.set_spreads(self.sparsity.at(sweep), &mut spreads, &mut narrowings);
            random.fill_exponential(&mut bounds);
            random.fill_uniform(&mut angles);
            let shapes = spreads
                .whole()
                .iter()
                .zip(narrowings.whole())
                .zip(self.norms.whole());
            let draws = bounds.whole_mut().iter_mut().zip(angles.whole());
            for ((bound, &angle), ((spread, narrowing), norm)) in draws.zip(shapes) {
                let z = normal(*bound, angle);
                let width = norm * (spread / (1.0 + z * z * narrowing)).sqrt();
                // With no spread, the tiny width lets the sign of z toss the coin for f = 0.
                *bound = z * (width + 1e-9);
            }
            let flips =
                |i: usize, _, field: R::Field, spin| (field.real() > bounds[i]) != (spin > 0);
            walker.sweep_shuffled::<V, R, _>(rows, order.shuffle(&mut random), &bounds, flips);
            recorder.walker(sweep, rows, &walker);
        }
        walker.state()
    }
}

/// Box and Muller's method, with the angle in ±π/2, where a short series gives the sine.
#[inline(always)]
fn normal(exponential: f32, uniform: f32) -> f32 {
    let angle = (uniform - 0.5) * std::f32::consts::PI;
    let mut sine_over_angle = 1.0;
    for divisor in [110.0, 72.0, 42.0, 20.0, 6.0] {
        sine_over_angle = 1.0 - angle * angle * (1.0 / divisor) * sine_over_angle;
    }
    (2.0 * exponential).sqrt() * angle * sine_over_angle
}
