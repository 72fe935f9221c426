//! `kind = "comparison"`: one solver against another, instance by instance.

use std::collections::BTreeMap;

use spinsweep_ising::SettingError;

use super::common::{HasCommon, MetricName, settings};
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{Axis, SolverSamples, shared_instances};
use crate::doubt::Doubts;
use crate::error::Error;
use crate::finding::Relation;
use crate::frames::{self, InstancePair, PairedRatio};
use crate::grid::GridPoint;
use crate::measure::{Cost, Defaults, Measure};
use crate::section::{Frames, Section};
use crate::stats::Estimate;
use crate::stats::sample::Sample;
use crate::table::Frame;
use crate::target::Target;

settings! {
    /// The first of `solvers` against each of the others, with a point for each instance.
    struct Comparison with a metric {
        /// What is compared. By default, steps to target.
        metric: Option<MetricName>,
        /// The unit of work. By default, sweeps.
        cost: Option<Cost>,
    }
}

const INSTANCE_COLUMNS: &str = "family n instance solver other value is_bound other_value \
    other_is_bound=other_value_is_bound weak_reference doubts";
const RATIO_COLUMNS: &str = "family n solver other instances value low high relation unsolved \
    other_unsolved caveat other_caveat doubts";

impl Kind for Comparison {
    fn validate(&self) -> Result<(), SettingError> {
        self.common().refuse_median()?;
        self.validate_metric()
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common().check_contest(grid)
    }

    fn measure(&self, defaults: Defaults) -> Option<Measure> {
        Some(self.common().measure(self.metric(defaults)))
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let common = self.common();
        let request = common.request(self.metric(context.defaults), Axis::Size);
        let scored = context.curves(request)?;
        let (measure, mut solvers) = (scored.curves.measure, scored.by_solver(context.input));
        solvers.extend(scored.by_publication(context.input));
        let labels = common.labels(&context.cells.grid);
        let find = |label: &str| solvers.iter().find(|solver| solver.label == label);
        let (mut pairs, mut ratios, mut notices) = (Vec::new(), Vec::new(), Vec::new());
        for other in &labels[1..] {
            let both = find(labels[0]).zip(find(other)).map(<[_; 2]>::from);
            match both.filter(|both| !shared_instances(both).is_empty()) {
                Some(both) => {
                    pairs.extend(instance_pairs(context, measure, both));
                    ratios.extend(paired_ratios(context, both));
                }
                None => notices.push(format!(
                    "{} cannot be compared with {other}: no instance has a value of {} for both.",
                    labels[0],
                    measure.title().to_lowercase()
                )),
            }
        }
        let (instances, ratios) = (Frame::new(&pairs)?, Frame::new(&ratios)?);
        let tables = vec![
            ratios.table("", RATIO_COLUMNS)?,
            instances.table("instances", INSTANCE_COLUMNS)?,
        ];
        let frames = Frames::Comparison(frames::Comparison {
            measure,
            confidence: scored.curves.confidence,
            instances,
            ratios,
        });
        let title = format!("Comparison: {}", measure.title().to_lowercase());
        let mut section = common.section(title, frames);
        section.tables = tables;
        section.inherit(&scored);
        section.notify(notices);
        Ok(section)
    }
}

fn instance_pairs(
    context: &Context,
    measure: Measure,
    both: [&SolverSamples; 2],
) -> Vec<InstancePair> {
    let estimate = |sample: Sample| Estimate {
        bound: sample.unsolved(),
        ..Estimate::exact(sample.value(context.input.confidence()))
    };
    let doubts = Doubts::of_all(both.map(|solver| &solver.doubts));
    let pair = |index: usize| {
        let instance = &context.input.instances[index];
        InstancePair {
            family: instance.family.clone(),
            n: instance.n,
            instance: instance.name.clone(),
            solver: both[0].label.clone(),
            other: both[1].label.clone(),
            value: estimate(both[0].samples[&index]),
            other_value: estimate(both[1].samples[&index]),
            weak_reference: measure.target() == Some(Target::SOLUTION)
                && instance.reference.evidence.is_weak(),
            doubts: doubts.on(&[index]).notes(),
        }
    };
    shared_instances(&both).into_iter().map(pair).collect()
}

/// A row for each problem and size, for each problem of several sizes, and for all problems if
/// there are several.
fn paired_ratios(context: &Context, both @ [own, other]: [&SolverSamples; 2]) -> Vec<PairedRatio> {
    let doubts = Doubts::of_all(both.map(|solver| &solver.doubts));
    let row = |family: Option<&str>, n: Option<usize>, instances: &[usize]| {
        let outcome = own.against(other, instances, context.assessor());
        let is_known = outcome.relation != Relation::Unknown;
        let [low, high] = outcome.interval.map(Some);
        let limit = |end: Option<f64>, open: Relation| {
            end.filter(|end| is_known && end.is_finite() && outcome.relation != open)
        };
        PairedRatio {
            family: family.map(String::from),
            n,
            solver: own.label.clone(),
            other: other.label.clone(),
            instances: instances.len(),
            value: is_known.then_some(outcome.value),
            low: limit(low, Relation::Below),
            high: limit(high, Relation::Above),
            relation: outcome.relation,
            unsolved: own.unsolved(instances),
            other_unsolved: other.unsolved(instances),
            caveat: own.doubts.caveat(),
            other_caveat: other.doubts.caveat(),
            doubts: doubts.on(instances).notes(),
        }
    };
    let (shared, mut rows) = (shared_instances(&both), Vec::new());
    let groups = context.input.grouped(&shared);
    for (family, sizes) in &groups {
        rows.extend(
            sizes
                .iter()
                .map(|(&n, own)| row(Some(family), Some(n), own)),
        );
        if sizes.len() > 1 {
            rows.push(row(Some(family), None, &all_sizes(sizes)));
        }
    }
    if groups.len() > 1 {
        rows.push(row(None, None, &shared));
    }
    rows
}

fn all_sizes(sizes: &BTreeMap<usize, Vec<usize>>) -> Vec<usize> {
    let mut instances: Vec<usize> = sizes.values().flatten().copied().collect();
    instances.sort_unstable();
    instances
}
