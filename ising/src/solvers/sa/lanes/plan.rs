//! Decides whether trials run in lanes, and how their fields are summed.
//!
//! Costs are processor cycles for one visit of one spin, fitted to measurements with AVX2. A wrong
//! guess costs time, and never changes a result.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::WIDTH;
use super::bounds::LARGEST_MEAN;
use super::edges::{Edges, LARGEST_SMALL};
use super::sweep::Batch;
use super::tables::{OneTable, TwoTables};
use crate::kernel::Layout;
use crate::model::Model;
use crate::solvers::chain::Chain;
use crate::solvers::common::half_as_real;
use crate::{Isa, State, TrialSeed};

/// A batch takes 64 bytes for each spin, so larger instances run one trial at a time.
const MOST_SPINS: usize = 1 << 21;
/// A field in 16 bits stays below this, which leaves room for its error.
const LARGEST_FIELD: f64 = 28_000.0;
/// Rounding this many couplings, and allowing for that error, fits in the room that is left.
const MOST_NEIGHBOURS: u32 = 4000;

/// The way to sum fields that suits an instance. It is built for the first batch.
enum Method {
    SmallEdges(OnceLock<Edges>),
    LargeEdges(OnceLock<Edges>),
    OneTable(OnceLock<OneTable>),
    TwoTables(OnceLock<TwoTables>),
}

impl Method {
    /// The method and its cycles, if any is below the `budget`. The tests that read every coupling
    /// come last, so that an instance without batches does not pay for them.
    fn cheapest(
        model: &Model,
        degree: f64,
        unit_digits: u32,
        isa: Isa,
        budget: f64,
    ) -> Option<(Self, f64)> {
        let size = model.size() as f64;
        let [by_bytes, by_one, by_two] = [2.0 * degree, 0.3 * size, 0.6 * size];
        if isa.has_look_up() && by_one < by_bytes.min(budget) && OneTable::suit(model, unit_digits)
        {
            return Some((Self::OneTable(OnceLock::new()), by_one));
        }
        let is_large = |coupling: i64| coupling.abs() >> unit_digits > LARGEST_SMALL;
        let mut large = 0.0;
        if by_bytes < budget && is_large(model.largest) {
            model.for_each_coupling(|_, _, coupling| large += 2.0 * f64::from(is_large(coupling)));
        }
        let by_edges = match large / size {
            large if large < degree / 4.0 => {
                (Self::SmallEdges(OnceLock::new()), by_bytes + 3.0 * large)
            }
            _ => (Self::LargeEdges(OnceLock::new()), 4.5 * degree),
        };
        if isa.has_look_up()
            && by_two < by_edges.1.min(budget)
            && TwoTables::suit(model, unit_digits)
        {
            return Some((Self::TwoTables(OnceLock::new()), by_two));
        }
        (by_edges.1 < budget).then_some(by_edges)
    }
}

/// The cycles of an update in a single trial, whose flips add a row or a list of neighbours.
fn cycles_alone(model: &Model, degree: f64) -> f64 {
    let width = match model.layout() {
        Layout::Dense8(_) => 1.0,
        Layout::Dense16(_) | Layout::Sparse32(_) => 2.5,
        Layout::Dense32(_) | Layout::Dense64(_) => 4.0,
        Layout::Sparse64(_) => 10.0,
    };
    8.0 + 0.003 * width * (model.size() as f64).min(20.0 * degree)
}

pub(in crate::solvers::sa) struct Lanes {
    method: Method,
    unit_digits: u32,
    /// With fewer trials than this, running them one by one is faster.
    fewest_trials: usize,
    most_doubts: f64,
    /// Set once a batch has had too many flips in doubt, as when one weight dwarfs the rest.
    has_given_up: AtomicBool,
}

impl Lanes {
    /// `None` if single trials are faster.
    pub fn plan(chain: &Chain, model: &Model, isa: Isa) -> Option<Self> {
        let (size, degrees) = (model.size(), model.degrees());
        if size > MOST_SPINS || degrees.iter().any(|&degree| degree > MOST_NEIGHBOURS) {
            return None;
        }
        let hottest = f64::from(half_as_real(chain.temperatures.highest()));
        let finest_unit = (model.largest_field as f64 / LARGEST_FIELD).max(hottest / LARGEST_MEAN);
        let unit_digits = (0..56).find(|&digits| (1_u64 << digits) as f64 >= finest_unit)?;
        let degree = degrees.iter().map(|&degree| f64::from(degree)).sum::<f64>() / size as f64;
        let alone = cycles_alone(model, degree);
        // Drawing random numbers costs about a cycle for each trial, and the rest is shared.
        let (saving, overhead) = (alone - 1.0, 50.0);
        // Building the method costs about as much as twenty sweeps with it.
        let with_building = 1.0 + 20.0 / chain.temperatures.len() as f64;
        let budget = (saving * WIDTH as f64 - overhead) / with_building;
        let (method, summing) = Method::cheapest(model, degree, unit_digits, isa, budget)?;
        Some(Self {
            method,
            unit_digits,
            fewest_trials: ((overhead + summing * with_building) / saving) as usize + 1,
            most_doubts: 0.5 * alone / (overhead + summing),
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
