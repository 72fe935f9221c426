//! Finds the doubts about a point of a curve.

use std::collections::{BTreeMap, BTreeSet};

use spinsweep_ising::TimeSource;

use super::candidates::SelectedCell;
use super::contenders::Contenders;
use super::request::{Axis, CurveRequest};
use super::score::Score;
use crate::doubt::{Cause, Doubts};
use crate::grid::GridPoint;
use crate::input::Input;
use crate::measure::Cost;
use crate::tally::Trials;
use crate::target::Target;

/// With fewer trials, one that always hits cannot be told from one that hits half the time.
const FEWEST_TRIALS: u64 = 3;
/// Fewer trials than this often end alike by chance.
const FEWEST_ALIKE: u64 = 5;
/// Setting up a call of NumPy or dimod code takes some hundreds of microseconds.
const LONGEST_CALL_SECONDS: f64 = 1e-3;

/// What the points of one request are examined against.
pub(super) struct Examiner<'a> {
    pub input: &'a Input,
    pub request: &'a CurveRequest,
    /// The instances on which the target is empty.
    empty: BTreeSet<usize>,
    group_sizes: BTreeMap<(&'a str, usize), usize>,
}

impl<'a> Examiner<'a> {
    pub fn new(input: &'a Input, request: &'a CurveRequest) -> Self {
        let mut group_sizes = BTreeMap::new();
        for each in &input.instances {
            *group_sizes.entry((&*each.family, each.n)).or_default() += 1;
        }
        let target = request.measure.target();
        Self {
            input,
            request,
            empty: target.map_or_else(BTreeSet::new, |target| input.where_empty(target)),
            group_sizes,
        }
    }

    /// The doubts about `score`, which is of these `trials` of the `cells` of `solver`.
    pub fn examine(
        &self,
        solver: &GridPoint,
        (cells, trials): (&[SelectedCell], Trials),
        score: &Score,
        contenders: &Contenders,
    ) -> Doubts {
        let mut doubts = Doubts::about(&solver.label, score.instances.iter().copied());
        let cells = Vec::from_iter(cells.iter().filter(|cell| cell.trials.of(Trials::All) > 0));
        let is_exhaustive = self.input.configuration_of(solver).solver.is_exhaustive();
        if let Some(target) = self.request.measure.target() {
            let is_unsolved = |instance: usize| {
                let place = score.instances.binary_search(&instance);
                place.is_ok_and(|place| score.samples[place].unsolved())
            };
            let is_held_out = trials == Trials::Scoring;
            doubts.add_where(Cause::Unsolved { is_held_out }, is_unsolved);
            doubts.add_where(Cause::EmptyTarget(target), |each| {
                self.empty.contains(&each)
            });
            let has_few = |cell: &SelectedCell| cell.trials.of(Trials::All) < FEWEST_TRIALS;
            doubts.add((!is_exhaustive && most(&cells, has_few)).then_some(Cause::FewTrials));
        }
        if !is_exhaustive {
            doubts.add(self.about_settings(&cells, contenders));
            doubts.add(self.is_stuck(&cells).then_some(Cause::SameResult));
        }
        if !matches!(
            self.request.measure.target(),
            Some(Target::Objective(_) | Target::Feasible)
        ) {
            let is_target = self.request.measure.target() == Some(Target::SOLUTION);
            let is_weak = |instance| self.input.has_weak_reference(instance);
            doubts.add_where(Cause::WeakReference { is_target }, is_weak);
        }
        doubts.add(self.about_coverage(&cells, contenders));
        doubts.add(solver.caveat.map(Cause::Caveat));
        if let Some(cost) = self.request.measure.cost() {
            doubts.add(about_cost(
                self.input,
                cost,
                solver,
                score.instances[0],
                &score.times,
            ));
        }
        doubts
    }

    fn about_settings(&self, cells: &[&SelectedCell], contenders: &Contenders) -> Vec<Cause> {
        let (measure, edges) = (self.request.measure, contenders.edges.iter());
        let Some(target) = measure.cost().and(measure.target()) else {
            // Longer trials are always more accurate, and nothing is better than the reference.
            let is_perfect = |cell: &SelectedCell| {
                (cell.accuracy.of(Trials::All)).is_some_and(|spread| spread.mean == 1.0)
            };
            let may_gain = contenders.raced_for.is_none()
                && measure.target() != Some(Target::Feasible)
                && !most(cells, is_perfect);
            let edges = edges.filter(|edge| may_gain && !edge.is_length);
            return edges.cloned().map(Cause::Edge).collect();
        };
        let always_hits = most(cells, |cell| {
            let (hits, trials) = (cell.hits.of(Trials::All), cell.trials.of(Trials::All));
            trials >= FEWEST_TRIALS && 100 * hits >= 99 * trials
        });
        // Where one trial is enough, only a shorter one can do better.
        let edges = edges.filter(|edge| !always_hits || edge.is_length && !edge.is_greatest);
        let others = [
            (always_hits && contenders.may_be_shorter).then_some(Cause::EveryTrialHits),
            (contenders.raced_for.filter(|raced| *raced != target)).map(Cause::TunedFor),
        ];
        (edges.cloned().map(Cause::Edge))
            .chain(others.into_iter().flatten())
            .collect()
    }

    fn is_whole_group(&self, cells: &[&SelectedCell]) -> bool {
        let first = &self.input.instances[cells[0].instance_index];
        cells.len() == self.group_sizes[&(&*first.family, first.n)]
    }

    /// Trials that all end at a sound reference are no cause for doubt.
    fn is_stuck(&self, cells: &[&SelectedCell]) -> bool {
        let is_alike =
            |cell: &&SelectedCell| !cell.varies && cell.trials.of(Trials::All) >= FEWEST_ALIKE;
        let may_be_trapped = |cell: &&SelectedCell| {
            self.input.has_weak_reference(cell.instance_index)
                || (cell.accuracy.of(Trials::All)).is_some_and(|spread| spread.mean < 1.0)
        };
        self.is_whole_group(cells) && cells.iter().all(is_alike) && cells.iter().any(may_be_trapped)
    }

    fn about_coverage(&self, cells: &[&SelectedCell], contenders: &Contenders) -> Option<Cause> {
        let is_partial = self.request.axis != Axis::Instance && !self.is_whole_group(cells);
        match contenders.lacks_trials {
            true => Some(Cause::MissingTrials),
            false => is_partial.then_some(Cause::FewerInstances),
        }
    }
}

fn most(cells: &[&SelectedCell], test: impl Fn(&SelectedCell) -> bool) -> bool {
    2 * cells.iter().filter(|cell| test(cell)).count() > cells.len()
}

/// The doubts about what a trial of `solver` costs on the problem and size of `instance`.
pub(crate) fn about_cost(
    input: &Input,
    cost: Cost,
    solver: &GridPoint,
    instance: usize,
    times: &[(TimeSource, f64)],
) -> Vec<Cause> {
    let (first, configuration) = (&input.instances[instance], input.configuration_of(solver));
    let (label, solver) = (&configuration.label, &configuration.solver);
    match cost {
        Cost::SpinUpdates => Vec::new(),
        Cost::Sweeps => {
            let of_one_replica = solver.sweeps().saturating_mul(first.n as u64);
            let replicas = solver.spin_updates(first.n).checked_div(of_one_replica);
            Vec::from_iter(replicas.filter(|&count| count > 1).map(Cause::Replicas))
        }
        Cost::Seconds | Cost::Latency | Cost::Joules => {
            let (measured, others): (Vec<_>, Vec<_>) = times
                .iter()
                .copied()
                .partition(|(source, _)| *source == TimeSource::Measured);
            let place = ((first.family.clone(), first.n), label.clone());
            let width = solver.batch_width();
            let is_brief = measured
                .iter()
                .all(|(_, time)| *time * (width as f64) < LONGEST_CALL_SECONDS);
            let of_clock = [
                (input.slowdowns.contains_key(&place)).then_some(Cause::BusyMachine),
                (!input.unlike_processors.is_empty()).then_some(Cause::UnlikeProcessors),
                (input.python_labels.contains(label) && is_brief).then_some(Cause::CallOverhead),
                (width > 1 && configuration.trials > 1 && cost == Cost::Seconds)
                    .then_some(Cause::Batched(width)),
            ];
            let of_clock = of_clock
                .into_iter()
                .flatten()
                .filter(|_| !measured.is_empty());
            let sources = others
                .into_iter()
                .map(|(source, _)| Cause::Unmeasured(source));
            let of_core = core_batch(input, instance, label).filter(|_| cost == Cost::Seconds);
            sources
                .chain(of_clock)
                .chain(of_core.map(Cause::Batched))
                .collect()
        }
    }
}

/// The trials that an FPGA core runs at once for this label on an instance, if one timed it.
fn core_batch(input: &Input, instance: usize, label: &str) -> Option<u64> {
    let first = input.cells.partition_point(|cell| cell.instance < instance);
    let cells = input.cells[first..]
        .iter()
        .take_while(|cell| cell.instance == instance);
    let mut own = cells.filter(|cell| input.configurations[cell.configuration].label == label);
    Some(own.next()?.times.first()?.batch?.trials)
}
