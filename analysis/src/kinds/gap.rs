//! `kind = "gap"`: how far a trial ends from the reference, against what the trial costs.

use spinsweep_ising::SettingError;

use super::common::settings;
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{self, Axis, CurveRequest, ScoredPoint};
use crate::error::Error;
use crate::frames::{GapCurves, GapPoint};
use crate::grid::{GridPoint, varied_keys};
use crate::input::Input;
use crate::measure::{Cost, Measure, Metric, Statistic};
use crate::section::{Frames, Section};
use crate::stats::Estimate;
use crate::stats::bootstrap::mean_and_median;
use crate::stats::sample::Sample;
use crate::table::Frame;
use crate::text::distinct;

settings! {
    /// The gap between the average trial and the reference, against the time that a trial takes.
    struct Gap {
        /// The unit of the x axis. By default, seconds.
        cost: Option<Cost>,
    }
}

const COLUMNS: &str = "family n solver settings unit cost cost_low cost_high gap gap_low gap_high \
    instances weak_reference caveat";

impl Kind for Gap {
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common().check(grid, None, None)
    }

    fn measure(&self, _: Cost) -> Option<Measure> {
        Some(self.common().measure(Metric::Accuracy))
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let (common, input, grid) = (self.common(), context.input, &context.cells.grid);
        let cost = self.cost.unwrap_or(if input.is_timed() {
            Cost::Seconds
        } else {
            context.default_cost
        });
        let (mut rows, mut notices) = (Vec::new(), Vec::new());
        for (rank, label) in common.labels(grid).into_iter().enumerate() {
            let own = Vec::from_iter(grid.iter().filter(|point| point.label == label));
            let scored = context.curves(CurveRequest {
                solvers: Some(vec![label.to_owned()]),
                ..common.request(Metric::Accuracy, length_axis(&own))
            })?;
            for point in &scored.points {
                match gap_point(input, point, cost, common.statistic) {
                    Ok(row) => rows.push(((point.row.family_rank, row.n, rank), row)),
                    Err(why) => notices.push(why),
                }
            }
        }
        rows.sort_by_key(|(place, _)| *place);
        let points = Frame::new(&Vec::from_iter(rows.into_iter().map(|(_, row)| row)))?;
        let table = points.table("", COLUMNS)?;
        let frames = Frames::Gap(GapCurves {
            cost,
            statistic: common.statistic,
            confidence: input.confidence(),
            points,
        });
        let against = if cost == Cost::Seconds {
            "time"
        } else {
            cost.unit()
        };
        let mut section = common.section(format!("Gap against {against}"), frames);
        section.tables.push(table);
        section.notify(distinct(notices));
        Ok(section)
    }
}

/// The setting that makes a solver's trials longer: its sweeps, or else the first number that
/// varies, such as a device's annealing time. A solver with neither has one point.
fn length_axis(own: &[&GridPoint]) -> Axis {
    let is_number = |key: &&str| {
        own.iter().all(|point| {
            point
                .get(key)
                .is_some_and(|value| value.as_number().is_some())
        })
    };
    let key = ["sweeps"]
        .into_iter()
        .chain(varied_keys(own))
        .find(is_number);
    key.map_or(Axis::Size, |key| Axis::Setting(key.to_owned()))
}

/// Fails with a notice that says why the point is left out.
fn gap_point(
    input: &Input,
    point: &ScoredPoint,
    cost: Cost,
    statistic: Statistic,
) -> Result<GapPoint, String> {
    let (row, score) = (&point.row, point.unbiased().unwrap_or(&point.best));
    let costs: Option<Vec<f64>> = (score.cells.iter())
        .map(|&cell| cost.of_trial(input, &input.cells[cell]))
        .collect();
    let costs = costs.ok_or_else(|| curves::left_out_notice(&row.solver, cost.unit()))?;
    let samples: Option<Vec<Sample>> = (score.instances.iter().zip(&score.samples))
        .map(|(&index, &sample)| one_less_gap(sample, input.instances[index].gap(0.0)?))
        .collect();
    let samples = samples.ok_or_else(|| {
        format!(
            "{} N = {} has no gap: one of its references is 0, or no better than a random state.",
            row.family, row.n
        )
    })?;
    let both = mean_and_median(&samples, input.seed, input.confidence());
    let rest = both[usize::from(statistic == Statistic::Median)];
    let length = (row.setting.as_ref().zip(row.setting_value.as_ref()))
        .map(|(key, value)| format!("{key} = {value}"));
    let chosen = row.held_out_settings.as_ref().unwrap_or(&row.best_settings);
    let sources = score.cells.iter().filter(|_| cost == Cost::Seconds);
    let sources = sources.filter_map(|&cell| input.cells[cell].times.first());
    let sources = distinct(sources.map(|time| input.timers[time.timer].source));
    let is_weak = |&index: &usize| input.instances[index].reference.evidence.is_weak();
    Ok(GapPoint {
        family: row.family.clone(),
        n: row.n,
        solver: row.solver.clone(),
        settings: Vec::from_iter(
            (length.into_iter()).chain(Some(chosen.clone()).filter(|text| !text.is_empty())),
        )
        .join(", "),
        unit: cost.unit().into(),
        cost: Estimate::mean_cost(&costs, input.confidence()),
        gap: Estimate {
            low: rest.high.map(|high| 1.0 - high),
            high: rest.low.map(|low| 1.0 - low),
            ..Estimate::exact(1.0 - rest.value)
        },
        instances: samples.len(),
        weak_reference: score.instances.iter().any(is_weak),
        caveat: curves::caveat(&[point], &sources),
    })
}

/// A gap is the shortfall in accuracy times the gap of a random state. So one less the gap has
/// the form of an accuracy, and gets its interval in the same way.
fn one_less_gap(sample: Sample, random_gap: f64) -> Option<Sample> {
    match sample {
        Sample::Accuracy {
            mean,
            deviation,
            trials,
        } => Some(Sample::Accuracy {
            mean: 1.0 - (1.0 - mean) * random_gap,
            deviation: deviation.map(|deviation| deviation * random_gap),
            trials,
        }),
        Sample::Steps { .. } => None,
    }
}
