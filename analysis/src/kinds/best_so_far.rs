//! `kind = "best-so-far"`: the best result within a budget, with a solver's trials taken in order as restarts.

use std::collections::BTreeMap;

use super::common::{HasCommon, settings};
use super::gap::{section, usual_cost};
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{about_cost, left_out_notice};
use crate::doubt::{Cause, Doubts};
use crate::error::Error;
use crate::frames::{GapKind, GapPoint};
use crate::grid::varied_keys;
use crate::measure::{Cost, Defaults, Measure, Metric, Statistic};
use crate::section::Section;
use crate::stats::sample::Sample;
use crate::stats::{Estimate, mean, variance};
use crate::tally::Course;
use crate::text::distinct;

settings! {
    /// The gap of the best result so far, against the time spent.
    struct BestSoFar {
        /// The unit of the x axis. By default, seconds.
        cost: Option<Cost>,
    }
}

/// A curve has a point at these multiples of each power of ten.
const STEPS: [f64; 3] = [1.0, 2.0, 5.0];
/// Improvements that come sooner than this share of a trial are shown together.
const EARLIEST_SHARE: f64 = 1e-4;

impl Kind for BestSoFar {
    fn measure(&self, _: Defaults) -> Option<Measure> {
        Some(self.common().measure(Metric::Accuracy))
    }

    fn needs_courses(&self) -> bool {
        true
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let (common, input) = (self.common(), context.input);
        let (cost, labels, families) = (
            self.cost.unwrap_or(usual_cost(context)),
            common.labels(&context.cells.grid),
            input.families(),
        );
        let (mut curves, mut notices) = (
            BTreeMap::<_, BTreeMap<usize, Vec<Restarts>>>::new(),
            Vec::new(),
        );
        for (index, cell) in input.cells.iter().enumerate() {
            let (instance, label) = (
                &input.instances[cell.instance],
                &input.configurations[cell.configuration].label,
            );
            let Some(rank) = labels.iter().position(|own| own == label) else {
                continue;
            };
            match (Restarts::of(context, index, cost), instance.gap(0.0)) {
                (Some(restarts), Some(_)) => {
                    let place = (
                        families.iter().position(|own| *own == instance.family),
                        instance.n,
                        rank,
                    );
                    curves
                        .entry(place)
                        .or_default()
                        .entry(cell.configuration)
                        .or_default()
                        .push(restarts);
                }
                (None, _) => notices.push(left_out_notice(label, cost.unit())),
                (_, None) => notices.push(format!(
                    "{} has no gap: its reference is 0, or no better than a random state.",
                    instance.full_name()
                )),
            }
        }
        let (mut rows, mut doubts) = (Vec::new(), Doubts::default());
        for configurations in curves.into_values() {
            for (row, own) in curve(
                context,
                Vec::from_iter(configurations.into_values()),
                cost,
                common.statistic,
            ) {
                doubts.inherit(&own);
                rows.push(row);
            }
        }
        let mut section = section(context, common, GapKind::BestSoFar, cost, rows)?;
        section.doubts = doubts;
        section.notify(distinct(notices));
        Ok(section)
    }
}

/// The trials of one cell.
struct Restarts<'a> {
    cell: usize,
    courses: Vec<&'a Course>,
    /// Of one trial.
    cost: f64,
    /// The trials that end together.
    batch: u64,
    /// The cost of a second within a trial.
    rate: Option<f64>,
}

/// Which of a cell's trials: all, or every other one from this position on.
type Half = Option<usize>;

impl<'a> Restarts<'a> {
    fn of(context: &'a Context, index: usize, cost: Cost) -> Option<Self> {
        let (input, cell) = (context.input, &context.input.cells[index]);
        let each = cost.of_trial(input, cell)?;
        Some(Self {
            cell: index,
            courses: context.tally.courses(index).collect(),
            cost: each,
            batch: if cost == Cost::Latency {
                input.batch(cell)
            } else {
                1
            },
            rate: cost.is_timed().then(|| each / cell.times[0].seconds),
        })
    }

    /// The cost at which a result may first be in hand.
    fn earliest(&self) -> f64 {
        let firsts = self
            .courses
            .iter()
            .filter_map(|course| Some(course.improvements.first()?.0 * self.rate?));
        firsts
            .fold(self.cost * self.batch as f64, f64::min)
            .max(EARLIEST_SHARE * self.cost)
    }

    /// The lowest energy of each run of trials that the budget pays for. The last trial of a run may be cut
    /// short. `None` if there are not two such runs, unless a run is one trial, or if none has a result yet.
    fn lowest(&self, budget: f64, half: Half) -> Option<Vec<f64>> {
        let courses = self
            .courses
            .iter()
            .skip(half.unwrap_or(0))
            .step_by(if half.is_some() { 2 } else { 1 });
        let whole =
            (budget / (self.cost * self.batch as f64) + 1e-9) as usize * self.batch as usize;
        let is_gradual = self
            .courses
            .iter()
            .any(|course| !course.improvements.is_empty());
        let seconds_left = self
            .rate
            .filter(|_| is_gradual)
            .map(|rate| (budget - whole as f64 * self.cost) / rate);
        let length = whole + usize::from(seconds_left.is_some());
        let of_run = |run: &[&&Course]| {
            let (ended, cut) = run.split_at(whole);
            let reached = cut
                .iter()
                .flat_map(|course| &course.improvements)
                .filter(|(seconds, _)| Some(*seconds) <= seconds_left);
            ended
                .iter()
                .map(|course| course.energy)
                .chain(reached.map(|(_, energy)| *energy))
                .fold(f64::INFINITY, f64::min)
        };
        let lowest = Vec::from_iter(
            Vec::from_iter(courses)
                .chunks_exact(length.max(1))
                .map(of_run),
        );
        (length > 0
            && lowest.len() >= length.min(2)
            && lowest.iter().any(|energy| energy.is_finite()))
        .then_some(lowest)
    }

    /// One less the gap. A run with no result counts as an accuracy of 0.
    fn sample(&self, context: &Context, budget: f64, half: Half) -> Option<Sample> {
        let instance = &context.input.instances[context.input.cells[self.cell].instance];
        let accuracies = Vec::from_iter(
            self.lowest(budget, half)?
                .into_iter()
                .map(|energy| instance.accuracy(energy)),
        );
        let deviation = (accuracies.len() > 1).then(|| variance(&accuracies).sqrt());
        let accuracy = Sample::Accuracy {
            mean: mean(&accuracies),
            deviation,
            trials: accuracies.len() as u64,
        };
        Some(accuracy.one_less_gap(instance.gap(0.0)?))
    }
}

/// The points of one label on one problem and size. Each of its `configurations` has a cell for each instance.
fn curve(
    context: &Context,
    mut configurations: Vec<Vec<Restarts>>,
    cost: Cost,
    statistic: Statistic,
) -> Vec<(GapPoint, Doubts)> {
    let (input, grid) = (context.input, &context.cells.grid);
    let most = configurations.iter().map(Vec::len).max().unwrap_or(0);
    configurations.retain(|cells| cells.len() == most);
    let point_of = |cells: &[Restarts]| &grid[input.cells[cells[0].cell].configuration];
    let varied = varied_keys(&Vec::from_iter(
        configurations.iter().map(|cells| point_of(cells)),
    ));
    // The best length for each budget is chosen on one half of the trials, and scored on the other.
    let can_split = configurations.len() > 1
        && configurations
            .iter()
            .flatten()
            .all(|cell| cell.courses.len() > 1);
    let [choosing, scoring] = [0, 1].map(|half| can_split.then_some(half));
    let point = |budget: f64| {
        let samples = |cells: &[Restarts], half| {
            cells
                .iter()
                .map(|cell| cell.sample(context, budget, half))
                .collect::<Option<Vec<_>>>()
        };
        let rivals = configurations.iter().filter_map(|cells| {
            let mut values = Vec::from_iter(
                samples(cells, choosing)?
                    .iter()
                    .map(|sample| sample.value(input.confidence())),
            );
            Some((statistic.of(&mut values), cells, samples(cells, scoring)?))
        });
        let (_, cells, samples) = rivals.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let (solver, instances) = (
            point_of(cells),
            Vec::from_iter(cells.iter().map(|cell| input.cells[cell.cell].instance)),
        );
        let mut doubts = Doubts::about(&solver.label, instances.iter().copied());
        doubts.add(solver.caveat.map(Cause::Caveat));
        let times = cells
            .iter()
            .filter_map(|cell| input.cells[cell.cell].times.first());
        let times =
            Vec::from_iter(times.map(|time| (input.timers[time.timer].source, time.seconds)));
        doubts.add(about_cost(input, cost, solver, instances[0], &times));
        doubts.add((configurations.len() > 1 && !can_split).then_some(Cause::TunedOnSameTrials));
        doubts.add_where(Cause::WeakReference { is_target: true }, |each| {
            input.has_weak_reference(each)
        });
        let row = GapPoint {
            family: input.instances[instances[0]].family.clone(),
            n: input.instances[instances[0]].n,
            solver: solver.label.clone(),
            settings: solver.describe(&varied),
            unit: cost.unit().into(),
            cost: Estimate::exact(budget),
            gap: input.bootstrap().estimate(&samples, statistic).complement(),
            instances: samples.len(),
            weak_reference: instances.iter().any(|&each| input.has_weak_reference(each)),
            caveat: doubts.caveat(),
            doubts: doubts.notes(),
        };
        Some((row, doubts))
    };
    let cells = || configurations.iter().flatten();
    let first = cells()
        .map(Restarts::earliest)
        .fold(f64::INFINITY, f64::min);
    let last = cells()
        .map(|cell| cell.cost * cell.courses.len() as f64)
        .fold(first, f64::max);
    let decades = libm::log10(first).floor() as i32..=libm::log10(last).ceil() as i32;
    let budgets = decades.flat_map(|decade| STEPS.map(|step| step * libm::exp10(decade.into())));
    budgets.filter_map(point).collect()
}
