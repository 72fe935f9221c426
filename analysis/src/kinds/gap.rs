//! `kind = "gap"` and `"residual-energy"`: how far a trial ends from the reference, against what the trial costs.

use super::common::{Common, HasCommon, settings};
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{self, Axis, CurveRequest, ScoredPoint};
use crate::doubt::{Cause, Doubts};
use crate::error::Error;
use crate::frames::{GapCurves, GapExponent, GapKind, GapPoint};
use crate::grid::{GridPoint, varied_keys};
use crate::stats::Confidence;
use crate::stats::fit::{Line, Observation};

use crate::measure::{Cost, Defaults, Measure, Metric, Statistic};
use crate::section::{Frames, Section};
use crate::stats::Estimate;
use crate::stats::sample::Sample;
use crate::table::Frame;
use crate::tally::Trials;
use crate::text::distinct;

settings! {
    /// The gap between the average trial and the reference, against the time that a trial takes.
    struct Gap {
        /// The unit of the x axis. By default, seconds.
        cost: Option<Cost>,
    }
}

settings! {
    /// The energy above the reference for each variable, against the length of a trial, with its exponent.
    struct ResidualEnergy {
        /// The unit of the x axis. By default, sweeps.
        cost: Option<Cost>,
    }
}

impl Kind for Gap {
    fn measure(&self, _: Defaults) -> Option<Measure> {
        Some(self.common().measure(Metric::Accuracy))
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        against_length(
            context,
            self.common(),
            GapKind::OfTrial,
            self.cost.unwrap_or(usual_cost(context)),
        )
    }
}

impl Kind for ResidualEnergy {
    fn measure(&self, _: Defaults) -> Option<Measure> {
        Some(self.common().measure(Metric::Accuracy))
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        against_length(
            context,
            self.common(),
            GapKind::Residual,
            self.cost.unwrap_or(context.defaults.cost),
        )
    }
}

pub(super) fn usual_cost(context: &Context) -> Cost {
    if context.input.is_timed() {
        Cost::Seconds
    } else {
        context.defaults.cost
    }
}

fn against_length(
    context: &Context,
    common: Common,
    kind: GapKind,
    cost: Cost,
) -> Result<Section, Error> {
    let grid = &context.cells.grid;
    let (mut rows, mut notices, mut doubts) = (Vec::new(), Vec::new(), Doubts::default());
    for (rank, label) in common.labels(grid).into_iter().enumerate() {
        let own = Vec::from_iter(grid.iter().filter(|point| point.label == label));
        let scored = context.curves(CurveRequest {
            solvers: Some(vec![label.to_owned()]),
            ..common.request(Metric::Accuracy, length_axis(&own))
        })?;
        for point in &scored.points {
            match gap_point(context, point, kind, cost, common.statistic) {
                Ok((row, own)) => {
                    doubts.inherit(&own.only(|cause| !matches!(cause, Cause::Edge(_))));
                    rows.push(((point.row.family_rank, row.n, rank), row));
                }
                Err(why) => notices.push(why),
            }
        }
    }
    rows.sort_by_key(|(place, _)| *place);
    let mut section = section(
        context,
        common,
        kind,
        cost,
        Vec::from_iter(rows.into_iter().map(|(_, row)| row)),
    )?;
    section.doubts = doubts;
    section.notify(distinct(notices));
    Ok(section)
}

/// `rows` are by problem, size, solver and rising cost.
pub(super) fn section(
    context: &Context,
    common: Common,
    kind: GapKind,
    cost: Cost,
    rows: Vec<GapPoint>,
) -> Result<Section, Error> {
    let (title, value) = match kind {
        GapKind::OfTrial => ("Gap", "gap gap_low gap_high"),
        GapKind::Residual => (
            "Residual energy",
            "residual=gap residual_low=gap_low residual_high=gap_high",
        ),
        GapKind::BestSoFar => ("Best so far", "gap gap_low gap_high"),
    };
    let confidence = context.input.confidence();
    let curves = rows.chunk_by(|a, b| (&a.family, a.n, &a.solver) == (&b.family, b.n, &b.solver));
    let exponents = curves
        .filter(|_| kind == GapKind::Residual)
        .filter_map(|curve| exponent(curve, confidence));
    let (points, exponents) = (Frame::new(&rows)?, Frame::new(&Vec::from_iter(exponents))?);
    let tables = vec![
        points.table("", &format!("family n solver settings unit cost cost_low cost_high {value} instances weak_reference caveat doubts"))?,
        exponents.table("exponents", "family n solver exponent exponent_low exponent_high a p_value")?,
    ];
    let frames = Frames::Gap(GapCurves {
        kind,
        cost,
        statistic: common.statistic,
        confidence,
        points,
        exponents,
    });
    let against = if cost.unit() == "seconds" {
        "time"
    } else {
        cost.unit()
    };
    let mut section = common.section(format!("{title} against {against}"), frames);
    section.tables = tables;
    Ok(section)
}

/// A power law through the points that are clearly above 0.
fn exponent(curve: &[GapPoint], confidence: Confidence) -> Option<GapExponent> {
    let fitted = Vec::from_iter(
        curve
            .iter()
            .filter(|point| point.gap.low.is_some_and(|low| low > 0.0)),
    );
    let observed = fitted.iter().filter_map(|point| {
        Observation::logarithm(libm::log(point.cost.value), point.gap, confidence)
    });
    let line = Line::fit(&Vec::from_iter(observed), confidence)?;
    let ends = [fitted.first()?, fitted.last()?].map(|point| point.cost.value);
    Some(GapExponent {
        family: curve[0].family.clone(),
        n: curve[0].n,
        solver: curve[0].solver.clone(),
        exponent: Estimate::around(-line.slope.value, line.slope.half_width()),
        a: libm::exp(line.intercept.value),
        p_value: line.p_value,
        line: ends
            .map(|cost| (cost, libm::exp(line.at(libm::log(cost)))))
            .into(),
    })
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
    context: &Context,
    point: &ScoredPoint,
    kind: GapKind,
    cost: Cost,
    statistic: Statistic,
) -> Result<(GapPoint, Doubts), String> {
    let (input, grid, row, score) = (
        context.input,
        &context.cells.grid,
        &point.row,
        point.judged(),
    );
    let costs: Option<Vec<f64>> = (score.cells.iter())
        .map(|&cell| cost.of_trial(input, &input.cells[cell]))
        .collect();
    let costs = costs.ok_or_else(|| curves::left_out_notice(&row.solver, cost.unit()))?;
    let trials = point
        .held_out
        .as_ref()
        .map_or(Trials::All, |_| Trials::Scoring);
    let if_feasible = |&cell: &usize| {
        context
            .tally
            .accuracy_if_feasible(cell, trials)
            .map(Sample::from)
    };
    let samples: Option<Vec<Sample>> = score.cells.iter().map(if_feasible).collect();
    let samples = samples.ok_or_else(|| {
        format!(
            "{} has no gap at some lengths on {} N = {}: none of those trials was feasible.",
            row.solver, row.family, row.n
        )
    })?;
    let samples: Option<Vec<Sample>> = (score.instances.iter().zip(&samples))
        .map(|(&index, &sample)| {
            let each = &input.instances[index];
            Some(sample.one_less_gap(if kind == GapKind::Residual {
                each.residual_of_guessing()?
            } else {
                each.gap(0.0)?
            }))
        })
        .collect();
    let samples = samples.ok_or_else(|| {
        format!(
            "{} N = {} has no gap: one of its references is 0, or no better than a random state.",
            row.family, row.n
        )
    })?;

    let length = (row.setting.as_ref().zip(row.setting_value.as_ref()))
        .map(|(key, value)| format!("{key} = {value}"));
    let chosen = row.held_out_settings.as_ref().unwrap_or(&row.best_settings);
    let mut doubts = score.doubts.clone();
    doubts.add(curves::about_cost(
        input,
        cost,
        &grid[point.configuration],
        score.instances[0],
        &score.times,
    ));
    doubts.add(
        point
            .unbiased()
            .is_none()
            .then_some(Cause::TunedOnSameTrials),
    );
    let has_infeasible = |&cell: &usize| {
        context
            .tally
            .feasible_share(cell)
            .is_some_and(|share| share < 1.0)
    };
    doubts.add(
        score
            .cells
            .iter()
            .any(has_infeasible)
            .then_some(Cause::Caveat("feasible trials only")),
    );
    // A gap is measured from the reference itself.
    doubts.add_where(Cause::WeakReference { is_target: true }, |each| {
        input.has_weak_reference(each)
    });
    let point = GapPoint {
        family: row.family.clone(),
        n: row.n,
        solver: row.solver.clone(),
        settings: Vec::from_iter(
            (length.into_iter()).chain(Some(chosen.clone()).filter(|text| !text.is_empty())),
        )
        .join(", "),
        unit: cost.unit().into(),
        cost: Estimate::mean_cost(&costs, input.confidence()),
        gap: input.bootstrap().estimate(&samples, statistic).complement(),
        instances: samples.len(),
        weak_reference: score
            .instances
            .iter()
            .any(|&each| input.has_weak_reference(each)),
        caveat: doubts.caveat(),
        doubts: doubts.notes(),
    };
    Ok((point, doubts))
}
