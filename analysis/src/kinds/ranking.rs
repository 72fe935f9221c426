//! `kind = "ranking"`: which solver leads over all instances, and by how much.

use spinsweep_ising::SettingError;

use super::common::{MetricName, settings};
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{Axis, SolverSamples, shared_instances};
use crate::error::Error;
use crate::finding::{Assessor, Outcome, Relation};
use crate::frames::{self, RankedSolver};
use crate::grid::GridPoint;
use crate::measure::{Cost, Measure, Metric};
use crate::section::{Frames, Section};
use crate::stats::Estimate;
use crate::table::Frame;
use crate::target::Target;
use crate::text::distinct;

settings! {
    /// Which solver leads and by what factor, as the answer that opens the report.
    struct Ranking with a target {
        /// What is ranked. By default, the hardest of solution, target and accuracy that can be.
        metric: Option<MetricName>,
        /// The unit of work. By default, seconds, unless more of the solvers have sweeps.
        cost: Option<Cost>,
    }
}

const COLUMNS: &str = "solver metric unit instances unsolved value low high is_bound \
    behind behind_low behind_high behind_is_bound caveat";

impl Ranking {
    fn metric(&self, default_cost: Cost) -> Metric {
        (self.metric.unwrap_or_default()).resolve(self.target_keys(), self.cost, default_cost)
    }

    fn solvers<'a>(
        &self,
        context: &Context<'a>,
        metric: Metric,
    ) -> Result<Vec<SolverSamples<'a>>, Error> {
        let scored = context.curves(self.common().request(metric, Axis::Size))?;
        Ok(scored.by_solver(context.input))
    }

    /// What to rank by, in order of preference. The last serves if every solver has only a bound.
    fn metrics(&self, context: &Context, entrants: usize) -> Result<Vec<Metric>, Error> {
        let steps = |target, cost| Metric::Steps { target, cost };
        let count =
            |cost| Ok::<_, Error>(self.solvers(context, steps(Target::SOLUTION, cost))?.len());
        let cost = match self.cost {
            Some(cost) => cost,
            None if count(Cost::Seconds)? == entrants => Cost::Seconds,
            None if count(Cost::Sweeps)? > count(Cost::Seconds)? => Cost::Sweeps,
            None => Cost::Seconds,
        };
        if self.metric.is_some() || self.target_keys().given().next().is_some() {
            return Ok(vec![self.metric(cost)]);
        }
        if self.cost.is_none() && count(cost)? < entrants.min(2) {
            return Ok(vec![Metric::Accuracy]);
        }
        // A weak reference would favour the solver that happened to find it.
        let instances = &context.input.instances;
        let is_firm = !instances
            .iter()
            .any(|each| each.reference.evidence.is_weak());
        let targets = is_firm.then_some(Target::SOLUTION).into_iter();
        let work = targets
            .chain([Target::USUAL])
            .map(|target| steps(target, cost));
        Ok(work.chain([Metric::Accuracy]).collect())
    }
}

impl Kind for Ranking {
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn validate(&self) -> Result<(), SettingError> {
        self.common().refuse_median()?;
        (self.metric.unwrap_or_default()).validate(self.target_keys(), self.cost)
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common().check(grid, None, None)
    }

    fn measure(&self, default_cost: Cost) -> Option<Measure> {
        Some(self.common().measure(self.metric(default_cost)))
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        // Every solver that has trials has an accuracy.
        let entrants = self.solvers(context, Metric::Accuracy)?;
        let (mut metric, mut ranked) = (Metric::Accuracy, Vec::new());
        for candidate in self.metrics(context, entrants.len())? {
            (metric, ranked) = (
                candidate,
                in_order(self.solvers(context, candidate)?, candidate),
            );
            if ranked
                .first()
                .is_none_or(|(_, value)| !value.is_some_and(|value| value.bound))
            {
                break;
            }
        }
        let solvers = Vec::from_iter(ranked.iter().map(|(solver, _)| solver));
        let (measure, shared) = (self.common().measure(metric), shared_instances(&solvers));
        let rows = rows(context, measure, &ranked, &shared);
        let is_weak = |&index: &usize| context.input.instances[index].reference.evidence.is_weak();
        let has_leader = rows.first().is_some_and(|first| !first.value.bound);
        let ran = distinct(solvers.iter().flat_map(|solver| solver.samples.keys()));
        let mut left_out = Vec::from_iter(entrants.into_iter().map(|entrant| entrant.label));
        left_out.retain(|label| solvers.iter().all(|solver| solver.label != *label));
        let ranking = frames::Ranking {
            measure,
            confidence: context.input.confidence(),
            instances: shared.len(),
            unshared_instances: ran.len() - shared.len(),
            has_weak_reference: measure.target() == Some(Target::SOLUTION)
                && shared.iter().any(is_weak),
            has_flawed_times: measure.cost() == Some(Cost::Seconds)
                && context.input.has_flawed_times,
            solvers: Frame::new(&rows)?,
            left_out,
            upsets: if has_leader {
                upsets(context, measure, &solvers, &shared)
            } else {
                Vec::new()
            },
        };
        let table = ranking.solvers.table("", COLUMNS)?;
        let mut section = (self.common()).section("Ranking".into(), Frames::Ranking(ranking));
        section.tables.push(table);
        Ok(section)
    }
}

/// A solver with its typical value, which it lacks if the solvers share no instance.
type Placed<'a> = (SolverSamples<'a>, Option<Estimate>);

/// A value comes before a bound, however low the bound is. Bounds rank by their unsolved instances.
fn in_order(solvers: Vec<SolverSamples>, metric: Metric) -> Vec<Placed> {
    let shared = shared_instances(&Vec::from_iter(&solvers));
    let mut placed = Vec::from_iter(solvers.into_iter().map(|solver| {
        let value = (!shared.is_empty()).then(|| solver.typical(&shared));
        (solver, value)
    }));
    let key = |(solver, value): &Placed| match value {
        Some(value) if value.bound => (solver.unsolved(&shared), 0.0),
        Some(value) if metric == Metric::Accuracy => (0, -value.value),
        Some(value) => (0, value.value),
        None => (0, 0.0),
    };
    placed.sort_by(|a, b| {
        let (a, b) = (key(a), key(b));
        a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
    });
    placed
}

/// How far `solver` trails `first`: a ratio of work, or a difference of accuracy.
fn behind(
    measure: Measure,
    [solver, first]: [&SolverSamples; 2],
    instances: &[usize],
    assessor: Assessor,
) -> Outcome {
    match measure.cost() {
        Some(_) => solver.against(first, instances, assessor),
        None => first.against(solver, instances, assessor),
    }
}

fn rows(
    context: &Context,
    measure: Measure,
    ranked: &[Placed],
    shared: &[usize],
) -> Vec<RankedSolver> {
    let row = |(place, (solver, value)): (usize, &Placed)| {
        let (first, first_value) = &ranked[0];
        let behind = (place > 0 && !(*first_value)?.bound).then(|| {
            let outcome = behind(measure, [solver, first], shared, context.assessor());
            let [low, high] = outcome.interval;
            Estimate {
                value: outcome.value,
                low: Some(low),
                high: high.is_finite().then_some(high),
                bound: outcome.relation == Relation::Above,
            }
        });
        Some(RankedSolver {
            solver: solver.label.clone(),
            metric: measure.title(),
            unit: measure.cost().map(|cost| cost.unit().into()),
            instances: shared.len(),
            unsolved: solver.unsolved(shared),
            value: (*value)?,
            behind,
            caveat: solver.caveat.clone(),
        })
    };
    ranked.iter().enumerate().filter_map(row).collect()
}

/// Where another solver is clearly ahead of the first, allowing for how many places are looked at.
fn upsets(
    context: &Context,
    measure: Measure,
    solvers: &[&SolverSamples],
    shared: &[usize],
) -> Vec<(String, usize, String)> {
    let groups = context.input.grouped(shared);
    let places: usize = groups.iter().map(|(_, sizes)| sizes.len()).sum();
    let assessor = context.assessor().shared_by(places * (solvers.len() - 1));
    let level = if measure.cost().is_some() { 1.0 } else { 0.0 };
    let mut upsets = Vec::new();
    for (family, sizes) in groups.iter().filter(|_| places > 1) {
        for (&n, instances) in sizes {
            let is_ahead = |solver: &&&SolverSamples| {
                behind(measure, [solver, solvers[0]], instances, assessor).interval[1] < level
            };
            let ahead = solvers[1..].iter().find(is_ahead);
            upsets.extend(ahead.map(|solver| (family.to_string(), n, solver.label.clone())));
        }
    }
    upsets
}
