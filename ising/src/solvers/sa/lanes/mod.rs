//! Simulated annealing with one trial in each byte of a line.
//!
//! All the trials visit the same spin at once, and sum its field afresh. Fields and limits are
//! estimated in 16 bits, with known errors. Where those leave a flip in doubt, that one trial's
//! numbers are worked out exactly. So every trial ends just as it would alone, and which kernel
//! runs is only a matter of time.

mod bounds;
mod chances;
mod draws;
mod edges;
mod sweep;
mod tables;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use edges::Edges;
use sweep::Batch;
use tables::{OneTable, TwoTables};

use super::chain::Chain;
use crate::kernel::{Block, Layout, Vector};
use crate::model::Model;
use crate::solvers::common::half_as_real;
use crate::{Isa, State, TrialSeed};

/// The most trials in a batch.
pub(super) const WIDTH: usize = 64;
/// A batch takes 128 bytes for each spin, so larger instances run one trial at a time.
const MOST_SPINS: usize = 1 << 21;
/// A field in 16 bits stays below this, which leaves room for its error.
const LARGEST_FIELD: f64 = 28_000.0;

/// A 16-bit number for each of the first 32 trials, and for each of the others.
type Halves<V> = [V; 2];

/// The first 32 trials have the even bytes, so that a half is one mask or one shift away.
fn byte_of(trial: usize) -> usize {
    trial % 32 * 2 + trial / 32
}

fn trial_of(byte: usize) -> usize {
    byte % 2 * 32 + byte / 2
}

/// The even bytes of the first half, and the odd bytes of the second.
#[inline(always)]
fn join_bytes<V: Vector>([even, odd]: Halves<V>) -> V {
    even.and(V::splat(0xff_i16))
        .or(odd.and(V::splat(-0x100_i16)))
}

/// What becomes of one spin. Each line has -1 in the bytes of the trials that it holds for.
struct Verdict<V> {
    flips: V,
    /// Too close to call without exact numbers.
    doubts: V,
}

/// The states of all the trials.
struct Spins {
    /// For each spin, -1 in the trials in which it is down, and 0 in the others.
    downs: Vec<Block<i8>>,
    /// For [`tables`]: the same for each four spins, as the low bits of a byte.
    patterns: Vec<Block<i8>>,
}

/// A way to sum the field of one spin in all the trials.
trait Fields {
    /// Whether it needs [`Vector::look_up`] to be fast.
    const LOOKS_UP: bool = false;

    fn spins<V: Vector>(&self, downs: Vec<Block<i8>>) -> Spins;

    /// Called when spin `i` has turned over in the trials where `flips` is -1.
    #[inline(always)]
    fn note_flips<V: Vector>(_i: usize, _flips: V, _spins: &mut Spins) {}

    /// The fields in a coarser unit, and the most by which they can be wrong.
    fn estimate<V: Vector>(&self, i: usize, spins: &Spins) -> (Halves<V>, i16);

    /// The fields, if every one fits a byte and the unit is 1.
    #[inline(always)]
    fn bytes<V: Vector>(&self, i: usize, spins: &Spins) -> V {
        let ([even, odd], _) = self.estimate::<V>(i, spins);
        join_bytes([even, odd.shift_left::<i16>(8)])
    }

    /// The field in one trial, in the model's steps.
    fn exact(&self, i: usize, spins: &Spins, byte: usize) -> i64;
}

/// The way to sum fields that suits an instance. It is built for the first batch.
enum Method {
    SmallEdges(OnceLock<Edges>),
    LargeEdges(OnceLock<Edges>),
    OneTable(OnceLock<OneTable>),
    TwoTables(OnceLock<TwoTables>),
}

pub(super) struct Lanes {
    method: Method,
    unit_digits: u32,
    /// With fewer trials than this, running them one by one is faster.
    fewest_trials: usize,
    most_doubts: f64,
    /// Set once a batch has had too many flips in doubt, as when one weight dwarfs the rest.
    has_given_up: AtomicBool,
}

impl Lanes {
    /// `None` if single trials are faster. The costs are processor cycles for one spin's visit,
    /// fitted to the benchmark's section `cliffs` on AVX2.
    pub fn plan(chain: &Chain, model: &Model, isa: Isa) -> Option<Self> {
        let size = model.size();
        let coarsest = (model.largest_field as f64 / LARGEST_FIELD)
            .max(f64::from(half_as_real(chain.temperatures.highest())) / bounds::LARGEST_MEAN);
        let unit_digits = (0..56).find(|&digits| (1_u64 << digits) as f64 >= coarsest)?;
        let degrees = model.degrees();
        if size > MOST_SPINS || degrees.iter().any(|&degree| degree > 4000) {
            return None;
        }
        let degree = degrees.iter().map(|&degree| f64::from(degree)).sum::<f64>() / size as f64;
        let mut large = 0.0;
        model.for_each_coupling(|_, _, coupling| {
            large += f64::from(coupling.abs() >> unit_digits > edges::LARGEST_SMALL);
        });
        let (mut method, mut summing) = match 2.0 * large / size as f64 {
            large if large < degree / 4.0 => (
                Method::SmallEdges(OnceLock::new()),
                2.0 * degree + 3.0 * large,
            ),
            _ => (Method::LargeEdges(OnceLock::new()), 4.5 * degree),
        };
        let [one, two] = [0.3 * size as f64, 0.6 * size as f64];
        if isa.has_look_up() && one < summing && OneTable::suit(model, unit_digits) {
            (method, summing) = (Method::OneTable(OnceLock::new()), one);
        } else if isa.has_look_up() && two < summing && TwoTables::suit(model, unit_digits) {
            (method, summing) = (Method::TwoTables(OnceLock::new()), two);
        }
        let building = 20.0 * summing / chain.temperatures.len() as f64;
        let width = match model.layout() {
            Layout::Dense8(_) => 1.0,
            Layout::Dense16(_) | Layout::Sparse32(_) => 2.5,
            Layout::Dense32(_) => 5.0,
            Layout::Dense64(_) | Layout::Sparse64(_) => 10.0,
        };
        let alone = 8.0 + 0.003 * width * (size as f64).min(20.0 * degree);
        // Drawing random numbers costs about a cycle for each trial, and the rest is shared.
        let fewest_trials = ((50.0 + summing + building) / (alone - 1.0)) as usize + 1;
        (fewest_trials <= WIDTH).then(|| Self {
            method,
            unit_digits,
            fewest_trials,
            most_doubts: 0.5 * alone / (60.0 + summing),
            has_given_up: AtomicBool::new(false),
        })
    }

    /// The states of up to [`WIDTH`] trials, or `None` if they had better run one by one.
    pub fn run(
        &self,
        chain: &Chain,
        model: &Model,
        isa: Isa,
        seeds: &[TrialSeed],
    ) -> Option<Vec<State>> {
        if seeds.len() < self.fewest_trials || self.has_given_up.load(Ordering::Relaxed) {
            return None;
        }
        let Self {
            unit_digits,
            most_doubts,
            ..
        } = *self;
        macro_rules! run_with {
            ($cell:expr, $build:expr) => {
                isa.run_vectors(Batch {
                    chain,
                    fields: $cell.get_or_init(|| $build),
                    size: model.size(),
                    unit_digits,
                    has_byte_fields: unit_digits == 0 && model.largest_field <= i8::MAX.into(),
                    seeds,
                    most_doubts,
                })
            };
        }
        let states = match &self.method {
            Method::SmallEdges(cell) => run_with!(cell, Edges::new(model, unit_digits, true)),
            Method::LargeEdges(cell) => run_with!(cell, Edges::new(model, unit_digits, false)),
            Method::OneTable(cell) => run_with!(cell, OneTable::new(model, unit_digits)),
            Method::TwoTables(cell) => run_with!(cell, TwoTables::new(model, unit_digits)),
        };
        self.has_given_up
            .fetch_or(states.is_none(), Ordering::Relaxed);
        states
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::schedule::{Ramp, Shape, Steps};
    use crate::{Family, Instance};

    /// Whether a full batch runs to its end in lanes.
    fn runs(instance: &Instance, temperature: f64) -> bool {
        let ramp = Ramp {
            shape: Shape::Linear,
            from: temperature,
            to: 0.0,
        };
        let chain = Chain {
            temperatures: Steps::new(ramp, 50, None),
            order: Default::default(),
            rule: Default::default(),
            initial_states: Vec::new(),
        };
        let seeds: Vec<_> = (0..64)
            .map(|trial| TrialSeed::new([0; 32], trial))
            .collect();
        let lanes = Lanes::plan(&chain, instance.model(), Isa::best()).unwrap();
        lanes
            .run(&chain, instance.model(), Isa::best(), &seeds)
            .is_some()
    }

    #[test]
    fn batches_give_up_only_where_one_weight_dwarfs_the_rest() {
        let mut families = vec![
            ("edwards-anderson", json!({ "n": 216 })),
            (
                "edwards-anderson",
                json!({ "n": 216, "couplings": "gaussian" }),
            ),
        ];
        if Isa::best().has_look_up() {
            families.extend(["sk-bimodal", "sk-gaussian"].map(|name| (name, json!({ "n": 300 }))));
        }
        for (name, parameters) in families {
            let instance = Family::parse(name, &parameters).unwrap().generate(1, 0);
            assert!(
                runs(&instance, instance.model().natural_temperature()),
                "{name}"
            );
        }
        let chain = (1..300).map(|i| (i - 1, i, if i == 1 { 1e9 } else { 1.0 }));
        assert!(!runs(
            &Instance::from_ising(&[0.0; 300], chain).unwrap(),
            1.0
        ));
    }
}
