//! The gap to the reference against the cost of a trial.

use spinsweep_analysis::frames::{GapCurves, GapPoint};
use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::{Cost, text};

use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure, Mark, Panel, Role, Scale, Series, Subject};
use crate::listing::{Entry, Listing};
use crate::text::capitalised;

pub(super) fn view(curves: &GapCurves) -> Result<View, Error> {
    let points = curves.points.rows()?;
    let x_label = match curves.cost {
        Cost::Seconds => "Time for a trial (seconds)".to_owned(),
        cost => format!("{} per trial", capitalised(cost.unit())),
    };
    let series = |points: &[GapPoint]| {
        let marks = points.iter().map(|point| Mark {
            x: point.cost,
            y: percent(point),
            dagger: point.doubts.dagger,
        });
        let caveats = text::distinct(points.iter().map(|point| point.caveat.as_str()));
        Series::of_solver(&points[0].solver, &caveats.join(", "), Role::Curve, marks)
    };
    let panel = |points: &[GapPoint]| {
        let x = Axis {
            is_measured: curves.cost != Cost::Sweeps,
            ..Axis::new(&x_label, Scale::Log)
        };
        let solvers = points.chunk_by(|a, b| a.solver == b.solver);
        let subject = Subject::new(Some(&points[0].family), Some(points[0].n));
        Panel::new(subject, x, solvers.map(series).collect())
    };
    // A gap of 0 is the best result, and has no place on a log scale.
    let (scale, about_scale) = match points.iter().all(|point| point.gap.value > 0.0) {
        true => (Scale::Log, ""),
        false => (
            Scale::Root,
            " The gap is on a square-root scale, which has a place for 0.",
        ),
    };
    let caption = format!(
        "How far the mean trial ends from the best known objective, as a share of it, against the \
         {} that a trial takes. A point is the {} over {}; bars are {} intervals. Where \
         configurations of one length compete, the best is scored on held-out trials.{about_scale}",
        curves.cost.unit(),
        curves.statistic.name(),
        text::counted_range(
            points.iter().map(|point| point.instances as u64),
            "instance"
        ),
        curves.confidence,
    );
    let panels = points.chunk_by(|a, b| (&a.family, a.n) == (&b.family, b.n));
    let figure = Figure::new(
        "",
        caption,
        &Axis::new("Gap (%)", scale),
        panels.map(panel).collect(),
    );
    let header = [
        "Problem", "N", "Solver", "Settings", &x_label, "Gap, %", "Notes",
    ];
    let row = |point: &GapPoint| {
        vec![
            Entry::text(&point.family),
            Entry::number(point.n),
            Entry::text(&point.solver).with_aside(point.caveat.clone()),
            Entry::text(&point.settings),
            Entry::estimate(point.cost),
            Entry::estimate(percent(point)),
            Entry::text(&point.doubts.text),
        ]
    };
    Ok(View::new(
        figure.parted(),
        Listing::new(&header, points.iter().map(row)),
    ))
}

fn percent(point: &GapPoint) -> Estimate {
    point.gap.map(|gap| 100.0 * gap)
}
