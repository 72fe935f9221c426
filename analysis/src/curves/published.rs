//! Published results as points beside those of the solvers. They have no trials and no intervals.

use std::collections::BTreeMap;

use super::point::Point;
use super::request::{Axis, CurveRequest};
use crate::doubt::{Cause, Doubts};
use crate::finding::{Basis, Finding, Samples};
use crate::grid::{GridPoint, labels};
use crate::input::Input;
use crate::measure::{Measure, Metric, Statistic};
use crate::published::Published;
use crate::stats::Estimate;
use crate::stats::sample::Sample;
use crate::target::Target;

pub(crate) const PUBLISHED: Cause = Cause::Caveat("published");

#[derive(Debug)]
pub(crate) struct PublishedPoint {
    pub row: Point,
    /// By instance. It is empty for a size that was not run here.
    pub samples: BTreeMap<usize, Sample>,
}

impl PublishedPoint {
    pub fn doubts(&self) -> Doubts {
        doubts(&self.row.solver, &self.samples)
    }

    /// `None` for a size that was not run here.
    pub fn finding(&self, measure: Measure) -> Option<Finding> {
        let (row, (instances, samples)) = (&self.row, self.samples.clone().into_iter().unzip());
        let basis = Basis::Samples(Samples {
            measure,
            instances,
            samples,
            has_weak_reference: false,
        });
        (!self.samples.is_empty()).then(|| Finding {
            family: Some(row.family.clone()),
            n: Some(row.n),
            remark: row.instance.clone().unwrap_or_default(),
            instance: row.instance_index,
            traits: vec![String::new(); 2],
            ..Finding::new("value", &row.solver, row.value, basis).with_doubts(self.doubts())
        })
    }
}

fn doubts(label: &str, samples: &BTreeMap<usize, Sample>) -> Doubts {
    let mut doubts = Doubts::about(label, samples.keys().copied());
    doubts.add([PUBLISHED]);
    doubts
}

/// None, unless the request is for the work to the solution, by size or by instance.
pub(super) fn points(
    input: &Input,
    grid: &[GridPoint],
    request: &CurveRequest,
) -> Vec<PublishedPoint> {
    let (
        Metric::Steps {
            target: Target::SOLUTION,
            cost,
        },
        None,
    ) = (request.measure.metric, request.axis.key())
    else {
        return Vec::new();
    };
    let is_included = |each: &&Published| {
        request
            .solvers
            .as_ref()
            .is_none_or(|labels| labels.contains(&each.label))
    };
    let (by_instance, mut points) = (request.axis == Axis::Instance, Vec::new());
    for published in input.published.iter().filter(is_included) {
        let mut places = BTreeMap::<_, BTreeMap<usize, Option<f64>>>::new();
        for (index, each) in input.instances.iter().enumerate() {
            let place = (&*each.family, each.n, by_instance.then_some(index));
            places
                .entry(place)
                .or_default()
                .insert(index, published.on(cost, each));
        }
        for &n in published.by_size.keys().filter(|_| !by_instance) {
            places.entry((&published.problem, n, None)).or_default();
        }
        for ((family, n, instance), works) in places {
            // Some of a size's instances would be compared with all of them.
            let Some(mut values) = works.values().copied().collect::<Option<Vec<_>>>() else {
                continue;
            };
            let samples = works
                .into_keys()
                .zip(values.iter().copied().map(Sample::Known))
                .collect();
            values.extend(
                published
                    .at_size(cost, family, n)
                    .filter(|_| values.is_empty()),
            );
            if values.is_empty() {
                continue;
            }
            let (measure, label) = (request.measure, &published.label);
            let mut statistic = |which: Statistic| Estimate::exact(which.of(&mut values));
            let doubts = doubts(label, &samples);
            let row = Point {
                family: family.into(),
                family_rank: input
                    .families()
                    .iter()
                    .take_while(|name| **name != family)
                    .count(),
                n,
                instance: instance.map(|index| input.instances[index].name.clone()),
                instance_index: instance,
                solver: label.clone(),
                solver_rank: labels(grid).iter().take_while(|own| *own != label).count(),
                curve: label.clone(),
                metric: measure.title(),
                target: Target::SOLUTION.accuracy(),
                unit: Some(cost.unit().into()),
                statistic: measure.statistic.name().into(),
                value: statistic(measure.statistic),
                mean: statistic(Statistic::Mean),
                median: statistic(Statistic::Median),
                best_settings: published.source.clone(),
                caveat: PUBLISHED.label(),
                caveats: vec![PUBLISHED.label()],
                doubts: doubts.notes(),
                ..Point::default()
            };
            points.push(PublishedPoint { row, samples });
        }
    }
    points
}
