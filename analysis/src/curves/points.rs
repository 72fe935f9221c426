//! Runs the curve stages, and puts each point's scores together with what qualifies them.

use spinsweep_ising::SettingValue;

use super::candidates::{Candidate, Candidates};
use super::choose::{Choice, choose};
use super::contenders::Contenders;
use super::doubts::Examiner;
use super::point::{Curves, POINT_COLUMNS, Point};
use super::published::{self, PublishedPoint};
use super::request::{Axis, CurveRequest};
use super::score::Score;
use crate::cells::Cells;
use crate::doubt::Cause;
use crate::error::Error;
use crate::grid::{GridPoint, varied_keys};
use crate::input::{Group, Input};
use crate::measure::Cost;
use crate::setting_names::setting_name;
use crate::stats::Estimate;
use crate::stats::sample::Sample;
use crate::table::{Frame, Table};
use crate::tally::Trials;
use crate::target::Target;
use crate::text::distinct;

/// Curves, with the samples behind each point, which fits and claims need.
#[derive(Debug)]
pub(crate) struct ScoredCurves {
    pub curves: Curves,
    pub points: Vec<ScoredPoint>,
    /// These are not in `curves`.
    pub published: Vec<PublishedPoint>,
    /// Says which solvers were left out, and why.
    pub notices: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct ScoredPoint {
    pub row: Point,
    /// The configuration that is best on all trials, and its score.
    pub configuration: usize,
    pub best: Score,
    pub held_out: Option<Score>,
    /// What claims use in place of the estimate, if some of the references are weak.
    pub despite_weak_references: Option<Estimate>,
    /// By how much another setting that was tried may have less log work than the one that is judged.
    pub regret: f64,
    /// How many instances that setting left without a hit, if the measure is work.
    pub unsolved: Option<Estimate>,
}

impl ScoredPoint {
    /// The score on trials that took no part in choosing the configuration. With only one
    /// configuration, that is every trial.
    pub fn unbiased(&self) -> Option<&Score> {
        self.held_out
            .as_ref()
            .or((self.row.configurations == 1).then_some(&self.best))
    }

    /// The score that claims and fits use: the held-out one, if there is one.
    pub fn judged(&self) -> &Score {
        self.held_out.as_ref().unwrap_or(&self.best)
    }
}

impl ScoredCurves {
    pub fn new(input: &Input, cells: &Cells, request: &CurveRequest) -> Result<Self, Error> {
        let candidates = Candidates::new(cells, request)?;
        let choices = choose(&candidates, request.measure, input)?;
        let examiner = Examiner::new(input, request);
        let rivals = candidates.rows.chunk_by(|a, b| a.point == b.point);
        let points: Vec<ScoredPoint> = rivals
            .zip(&choices)
            .filter_map(|(rivals, choice)| {
                score_point(&examiner, &cells.grid, &candidates, rivals, choice)
            })
            .collect();
        let rows: Vec<Point> = points.iter().map(|point| point.row.clone()).collect();
        let shown = points.iter().map(|point| &cells.grid[point.configuration]);
        let axis_name = match &request.axis {
            Axis::Size if input.has_constraints() => "number of variables".into(),
            Axis::Size => "number of spins".into(),
            Axis::Instance => "instance".into(),
            Axis::Setting(key) => setting_name(key, shown),
        };
        Ok(Self {
            curves: Curves {
                measure: request.measure,
                axis: request.axis.clone(),
                axis_name,
                confidence: input.confidence(),
                points: Frame::new(&rows)?,
            },
            points,
            published: published::points(input, &cells.grid, request),
            notices: candidates.notices,
        })
    }

    /// Each point's group, and the half-width of its interval as a share of its value. That is
    /// infinite for a bound. The list is empty for accuracy.
    pub fn relative_widths(&self) -> Vec<(Group, f64)> {
        let costs = self
            .points
            .iter()
            .filter(|_| self.curves.measure.cost().is_some());
        costs
            .map(|ScoredPoint { row, .. }| {
                (
                    (row.family.clone(), row.n),
                    row.value.half_width() / row.value.value,
                )
            })
            .collect()
    }

    pub fn table(&self, name: &str) -> Result<Table, Error> {
        self.with_published()?.points.table(name, POINT_COLUMNS)
    }

    /// The curves with the published points among them.
    pub fn with_published(&self) -> Result<Curves, Error> {
        if self.published.is_empty() {
            return Ok(self.curves.clone());
        }
        let own = self.points.iter().map(|point| &point.row);
        let mut rows = Vec::from_iter(
            own.chain(self.published.iter().map(|point| &point.row))
                .cloned(),
        );
        rows.sort_by_key(|row| (row.family_rank, row.n, row.instance_index, row.solver_rank));
        Ok(Curves {
            points: Frame::new(&rows)?,
            ..self.curves.clone()
        })
    }
}

/// `None` if no candidate has trials.
fn score_point(
    examiner: &Examiner,
    grid: &[GridPoint],
    candidates: &Candidates,
    rivals: &[Candidate],
    choice: &Choice,
) -> Option<ScoredPoint> {
    let Examiner { input, request, .. } = *examiner;
    let measure = request.measure;
    let [winner, half_winner] = [choice.best, choice.held_out].map(|index| &candidates.rows[index]);
    let (cells, half_cells) = (
        candidates.cells_of(winner),
        candidates.cells_of(half_winner),
    );
    let mut best = Score::new(input, measure, cells, Trials::All)?;
    let was_chosen = rivals.len() > 1
        && half_cells
            .iter()
            .any(|cell| cell.trials.of(Trials::Choosing) > 0);
    let mut held_out = was_chosen
        .then(|| Score::new(input, measure, half_cells, Trials::Scoring))
        .flatten()
        // Dropping the instances that ended too soon to split would favour the hard ones.
        .filter(|held_out| held_out.cells.len() == best.cells.len());

    let lacks_trials = (rivals.iter().flat_map(|rival| candidates.cells_of(rival)))
        .any(|cell| cell.missing_trials > 0);
    let rivals: Vec<&GridPoint> = rivals
        .iter()
        .map(|rival| &grid[rival.configuration])
        .collect();
    let (solver, varied) = (&grid[winner.configuration], varied_keys(&rivals));
    let half_solver = held_out.as_ref().map(|_| &grid[half_winner.configuration]);
    let first = &input.instances[cells[0].instance_index];
    let place = (
        (first.family.clone(), first.n),
        input.configuration_of(solver).label.clone(),
    );
    let contenders = Contenders::new(
        solver,
        &rivals,
        input.races.get(&place),
        request,
        lacks_trials,
    );
    best.doubts = examiner.examine(solver, (cells, Trials::All), &best, &contenders);
    if let Some((score, solver)) = held_out.as_mut().zip(half_solver) {
        score.doubts = examiner.examine(solver, (half_cells, Trials::Scoring), score, &contenders);
    }
    let caveats = [Some(solver), half_solver]
        .into_iter()
        .filter_map(|solver| solver?.caveat);
    let caveats = distinct(caveats.map(String::from));
    let time_sources = best.times.iter().map(|(source, _)| *source);
    let time_sources =
        distinct(time_sources.filter(|_| measure.cost().is_some_and(Cost::is_timed)));
    let own_instance = request.axis == Axis::Instance;
    let x = request.axis.key().and_then(|key| solver.get(key));
    let series = (request.series.as_deref()).and_then(|key| Some((key, solver.get(key)?)));

    let row = Point {
        family: first.family.clone(),
        family_rank: cells[0].family_rank,
        n: first.n,
        instance: own_instance.then(|| first.name.clone()),
        instance_index: own_instance.then_some(cells[0].instance_index),
        solver: solver.label.clone(),
        solver_rank: cells[0].label_rank,
        curve: match series {
            Some((key, value)) => format!("{}, {key} = {value}", solver.label),
            None => solver.label.clone(),
        },
        series: series.map_or(String::new(), |(key, value)| {
            format!("{} = {value}", setting_name(key, [solver].into_iter()))
        }),
        setting: request.axis.key().map(String::from),
        setting_value: x.map(ToString::to_string),
        setting_number: x.and_then(SettingValue::as_number),
        metric: measure.title(),
        target: measure.target().and_then(Target::accuracy),
        unit: measure.cost().map(|cost| cost.unit().into()),
        statistic: measure.statistic.name().into(),
        value: best.estimate,
        held_out: held_out.as_ref().map(|score| score.estimate),
        mean: best.mean,
        standard_error: best.standard_error(),
        median: best.median,
        instances: best.cells.len(),
        unsolved: measure
            .cost()
            .map(|_| Sample::count_unsolved(&best.samples)),
        hits: measure
            .target()
            .map(|_| cells.iter().map(|cell| cell.hits.of(Trials::All)).sum()),
        trials: cells.iter().map(|cell| cell.trials.of(Trials::All)).sum(),
        missing_trials: cells.iter().map(|cell| cell.missing_trials).sum(),
        stopped_early: cells.iter().any(|cell| cell.stopped_early),
        configurations: rivals.len(),
        sweeps_tried: distinct(
            rivals
                .iter()
                .map(|rival| rival.sweeps())
                .filter(|&sweeps| sweeps > 0),
        ),
        sweeps: solver.sweeps(),
        best_settings: solver.describe(&varied),
        held_out_settings: half_solver.map(|solver| solver.describe(&varied)),
        on_edge: Vec::from_iter(contenders.edges.iter().map(|edge| &*edge.key)).join(", "),
        weak_reference: (best.doubts)
            .has(|cause| *cause == Cause::WeakReference { is_target: true }),
        doubts: best.doubts.notes(),
        time_source: Vec::from_iter(time_sources.iter().map(|source| source.name())).join(" and "),
        time_sources,
        caveat: caveats.join("; "),
        caveats,
    };
    let judged = held_out.as_ref().unwrap_or(&best);
    let judged_solver = &input.configuration_of(half_solver.unwrap_or(solver)).solver;
    let winners = input
        .races
        .get(&place)
        .into_iter()
        .flat_map(|race| &race.winners);
    let of_race = winners
        .filter(|(winner, _)| winner == judged_solver)
        .map(|(_, regret)| *regret);
    // Every setting of a point on the axis of lengths needs at least one trial of that length.
    let most_regret = match (measure.cost(), request.axis.key()) {
        (Some(Cost::Sweeps), Some("sweeps")) if !judged.estimate.bound => {
            libm::log(judged.estimate.value / row.sweeps as f64).max(0.0)
        }
        _ => f64::INFINITY,
    };
    let regret = measure.cost().map(|_| {
        of_race
            .fold(choice.regret(candidates), f64::max)
            .min(most_regret)
    });
    let is_complete = !(lacks_trials || input.is_partial || input.unstarted.contains(&place.0));
    Some(ScoredPoint {
        unsolved: measure
            .cost()
            .map(|_| judged.unsolved(input, row.weak_reference, is_complete)),
        regret: regret.unwrap_or(0.0),
        despite_weak_references: (row.weak_reference)
            .then(|| judged.allowing_for_weak_references(input, measure.statistic)),
        row,
        configuration: winner.configuration,
        best,
        held_out,
    })
}
