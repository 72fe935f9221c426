//! `kind = "timing"`: every runner's times side by side.
//!
//! Trials are the same wherever they run, so a runner needs to have timed only a few of them. The
//! cells are joined with the times, and each pair of a solver and a runner is then treated as a
//! solver of its own, with that runner's time and all the hits.

use polars::prelude::{IntoLazy, col};
use spinsweep_ising::{SettingError, TimeSource, Timer};

use super::common::{HasCommon, MetricName, settings};
use super::kind::Kind;
use crate::cells::Cells;
use crate::context::Context;
use crate::curves::{self, Axis, CurveRequest, POINT_COLUMNS, ScoredCurves, ScoredPoint};
use crate::doubt::Cause;
use crate::error::Error;
use crate::finding::{Basis, Finding};
use crate::frames::Times;
use crate::grid::{GridPoint, labels};
use crate::input::Input;
use crate::measure::{Cost, Defaults, Measure};
use crate::section::{Frames, Section};
use crate::stats::{Estimate, mean};
use crate::table::{Frame, Record, record, select};

settings! {
    /// The time for a trial and to a target on each runner, with loading apart.
    struct Timing with a target {
        /// The x axis: `n`, `instance`, `sweeps` or any other solver setting.
        x: Option<String>,
    }
}

/// Whether some job has been timed on two runners, or on an FPGA core.
pub(crate) fn has_times_to_compare(input: &Input) -> bool {
    let times = || input.cells.iter().flat_map(|cell| &cell.times);
    times().count() > input.cells.len()
        || times().any(|time| input.timers[time.timer].core.is_some())
}

impl Timing {
    fn time_to_target(&self, defaults: Defaults) -> Measure {
        let metric =
            MetricName::StepsToTarget.resolve(self.target_keys(), Some(Cost::Seconds), defaults);
        self.common().measure(metric)
    }
}

impl Kind for Timing {
    fn validate(&self) -> Result<(), SettingError> {
        MetricName::StepsToTarget.validate(self.target_keys(), None)
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common().check(grid, self.x.as_deref(), None)
    }

    fn measure(&self, defaults: Defaults) -> Option<Measure> {
        Some(self.time_to_target(defaults))
    }

    fn quantities(&self) -> &'static [&'static str] {
        &["trial-seconds", "value"]
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let (common, measure) = (self.common(), self.time_to_target(context.defaults));
        let (times, cells) = timed_cells(context, &common.included(&context.cells.grid))?;
        let axis = common.axis(context, self.x.as_deref());
        let request = CurveRequest::of_all(measure, axis);
        let scored = ScoredCurves::new(context.input, &cells, &request)?;
        let rows: Vec<Times> = scored
            .points
            .iter()
            .map(|point| mean_times(context.input, &times, point))
            .collect();
        let frame = Frame::new(&rows)?;
        let both = scored.curves.points.data().hstack(frame.data().columns())?;
        let columns = POINT_COLUMNS.replace(" solver ", " solver=label ")
            + " runner core trial_seconds update_seconds load_seconds \
               trial_seconds_low trial_seconds_high update_seconds_low update_seconds_high \
               batch_trials batch_seconds bus_share";
        let frames = Frames::Timing {
            curves: scored.curves.clone(),
            times: frame,
        };
        let mut section = common.section("Times side by side".into(), frames);
        section.tables.push(select(&both, "", &columns)?);
        section.inherit(&scored);
        section.widths = if request.axis == Axis::Instance {
            let by_size = CurveRequest::of_all(measure, Axis::Size);
            ScoredCurves::new(context.input, &cells, &by_size)?.relative_widths()
        } else {
            scored.relative_widths()
        };
        for (point, times) in scored.points.iter().zip(&rows) {
            let mut to_target = Finding {
                solver: times.label.clone(),
                remark: times.source.name().to_owned(),
                ..curves::finding(measure, point)
            };
            to_target.traits.push(times.runner.clone());
            let for_trial = Finding {
                quantity: "trial-seconds",
                estimate: times.trial_seconds,
                basis: Basis::Interval {
                    instances: point.row.instances,
                },
                ..to_target
                    .clone()
                    .with_doubts(to_target.doubts.clone().only(Cause::is_of_time))
            };
            section.findings.extend([for_trial, to_target]);
        }
        Ok(section)
    }
}

record! {
    /// One timer's time for one cell. Its `cell` and `configuration` are numbered afresh.
    struct TimedCell {
        cell: usize,
        configuration: usize,
        original_cell: usize,
        timer: usize,
        seconds: f64,
        time_source: TimeSource,
        load_seconds: Option<f64>,
        batch_trials: u64,
        bus_share: Option<f64>,
    }
}

/// A cell for each time of the `included` solvers, and a configuration for each pair of a
/// configuration and a timer.
fn timed_cells(
    context: &Context,
    included: &[&GridPoint],
) -> Result<(Vec<TimedCell>, Cells), Error> {
    let (input, original) = (context.input, &context.cells.grid);
    let labels = labels(original);
    let mut times = Vec::new();
    for (index, cell) in input.cells.iter().enumerate() {
        let label = &original[cell.configuration].label;
        if included.iter().any(|point| point.label == *label) {
            let rank = labels.iter().position(|known| known == label);
            times.extend(
                cell.times
                    .iter()
                    .map(|time| ((rank, time.timer, cell.configuration), index, time)),
            );
        }
    }
    times.sort_by_key(|&(pair, cell, _)| (pair, cell));
    let (mut rows, mut grid) = (Vec::new(), Vec::new());
    let has_twin =
        |own: &Timer| (input.timers.iter()).any(|each| each != own && each.core == own.core);
    for pair in times.chunk_by(|a, b| a.0 == b.0) {
        let (_, timer, configuration) = pair[0].0;
        let (timer, point) = (&input.timers[timer], &original[configuration]);
        for &(_, original_cell, time) in pair {
            rows.push(TimedCell {
                cell: rows.len(),
                configuration: grid.len(),
                original_cell,
                timer: time.timer,
                seconds: time.seconds,
                time_source: timer.source,
                load_seconds: time.load_seconds,
                batch_trials: time.batch.map_or_else(
                    || input.batch(&input.cells[original_cell]),
                    |batch| batch.trials,
                ),
                bus_share: time.batch.map(|batch| batch.bus_share),
            });
        }
        let label = match &timer.core {
            // A core's time is counted in clocks, so its runner matters only to tell two apart.
            Some(core) if has_twin(timer) => format!("{} on {}: {core}", point.label, timer.runner),
            Some(core) => format!("{}: {core}", point.label),
            None => format!("{} on {}", point.label, timer.runner),
        };
        grid.push(GridPoint {
            label,
            ..point.clone()
        });
    }
    let counts = context
        .cells
        .frame
        .drop_many(["configuration", "seconds", "time_source"]);
    let frame = TimedCell::to_frame(&rows)?
        .lazy()
        .inner_join(counts.lazy(), col("original_cell"), col("cell"))
        .collect()?;
    Ok((rows, Cells { frame, grid }))
}

fn mean_times(input: &Input, all: &[TimedCell], point: &ScoredPoint) -> Times {
    let cells: Vec<&TimedCell> = point.best.cells.iter().map(|&cell| &all[cell]).collect();
    let seconds = Vec::from_iter(cells.iter().map(|cell| cell.seconds));
    let trial_seconds = Estimate::mean_cost(&seconds, input.confidence());
    let loads: Option<Vec<f64>> = cells.iter().map(|cell| cell.load_seconds).collect();
    let shares: Option<Vec<f64>> = cells.iter().map(|cell| cell.bus_share).collect();
    let timer = &input.timers[cells[0].timer];
    let first = &input.cells[cells[0].original_cell];
    let configuration = &input.configurations[first.configuration];
    let updates = configuration
        .solver
        .spin_updates(input.instances[first.instance].variables);
    Times {
        label: configuration.label.clone(),
        runner: timer.runner.clone(),
        core: timer.core.clone(),
        source: timer.source,
        trial_seconds,
        update_seconds: (updates > 0).then(|| trial_seconds.map(|time| time / updates as f64)),
        load_seconds: loads.map(|loads| mean(&loads)),
        batch_trials: cells[0].batch_trials,
        batch_seconds: mean(&seconds) * cells[0].batch_trials as f64,
        bus_share: shares.map(|shares| mean(&shares)),
    }
}
