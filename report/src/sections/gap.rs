//! The gap to the reference, or the residual energy, against a cost.

use spinsweep_analysis::frames::{GapCurves, GapExponent, GapKind, GapPoint};

use spinsweep_analysis::{Cost, text};

use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure, Mark, Panel, Role, Scale, Series, Subject};
use crate::listing::{Columns, Entry, Listing};
use crate::text::capitalised;

pub(super) fn view(curves: &GapCurves) -> Result<View, Error> {
    let (points, exponents, kind) = (curves.points.rows()?, curves.exponents.rows()?, curves.kind);
    let x_label = match (kind, curves.cost) {
        (GapKind::BestSoFar, Cost::Seconds) => "Time spent (seconds)".to_owned(),
        (GapKind::BestSoFar, Cost::Latency) => "Time spent, in whole batches (seconds)".to_owned(),
        (GapKind::BestSoFar, cost) => format!("{} spent", capitalised(cost.unit())),
        (_, Cost::Seconds | Cost::Latency) => "Time for a trial (seconds)".to_owned(),
        (_, cost) => format!("{} per trial", capitalised(cost.unit())),
    };
    let (y_label, heading, factor) = match kind {
        GapKind::Residual => ("Residual energy per variable", "Residual energy", 1.0),
        _ => ("Gap (%)", "Gap, %", 100.0),
    };
    let value = |point: &GapPoint| point.gap.map(|gap| factor * gap);
    let series = |points: &[GapPoint]| {
        let marks = points.iter().map(|point| Mark {
            x: point.cost,
            y: value(point),
            dagger: point.doubts.dagger,
        });
        let GapPoint {
            family, n, solver, ..
        } = &points[0];
        let fit = exponents
            .iter()
            .find(|fit| (&fit.family, fit.n, &fit.solver) == (family, *n, solver));
        let caveats = text::distinct(points.iter().map(|point| point.caveat.as_str())).join(", ");
        let line = fit.map(|fit| Series {
            note: format!("slope {}", text::number(-fit.exponent.value)),
            ..Series::of_solver(
                solver,
                "",
                Role::Fit,
                fit.line.iter().map(|&(x, y)| Mark::at(x, y)),
            )
        });
        let role = if line.is_some() {
            Role::Points
        } else {
            Role::Curve
        };
        line.into_iter()
            .chain([Series::of_solver(solver, &caveats, role, marks)])
    };
    let panel = |points: &[GapPoint]| {
        let x = Axis {
            is_measured: curves.cost != Cost::Sweeps || kind == GapKind::BestSoFar,
            ..Axis::new(&x_label, Scale::Log)
        };
        let solvers = points.chunk_by(|a, b| a.solver == b.solver);
        let subject = Subject::new(Some(&points[0].family), Some(points[0].n));
        Panel::new(subject, x, solvers.flat_map(series).collect())
    };
    // A gap of 0 is the best result, and has no place on a log scale.
    let (scale, about_scale) = match points.iter().all(|point| point.gap.value > 0.0) {
        true => (Scale::Log, ""),
        false => (
            Scale::Root,
            " The y axis is a square-root scale, which has a place for 0.",
        ),
    };
    let panels = points.chunk_by(|a, b| (&a.family, a.n) == (&b.family, b.n));
    let figure = Figure::new(
        "",
        caption(curves, &points) + about_scale,
        &Axis::new(y_label, scale),
        panels.map(panel).collect(),
    );
    let header = [
        "Problem", "N", "Solver", "Settings", &x_label, heading, "Notes",
    ];
    let row = |point: &GapPoint| {
        vec![
            Entry::text(&point.family),
            Entry::number(point.n),
            Entry::text(&point.solver).with_aside(point.caveat.clone()),
            Entry::text(&point.settings),
            Entry::estimate(point.cost),
            Entry::estimate(value(point)),
            Entry::text(&point.doubts.text),
        ]
    };
    let mut view = View::new(
        figure.parted(),
        Listing::new(&header, points.iter().map(row)),
    );
    view.extra = (!exponents.is_empty()).then(|| (ABOUT_EXPONENTS, exponent_listing(&exponents)));
    Ok(view)
}

const ABOUT_EXPONENTS: &str = "The residual energy falls as the length to the power of minus these exponents. A poor fit gives only the average slope over these lengths.";

fn exponent_listing(exponents: &[GapExponent]) -> Listing {
    Columns::of(exponents)
        .text("Problem", |row| &row.family)
        .number("N", |row| row.n)
        .text("Solver", |row| &row.solver)
        .column("Exponent", |row| Entry::estimate(row.exponent))
        .text(
            "Notes",
            |row| if row.p_value < 0.01 { "poor fit" } else { "" },
        )
        .listing()
}

fn caption(curves: &GapCurves, points: &[GapPoint]) -> String {
    const OF_LENGTHS: &str =
        "Where configurations of one length compete, the best is scored on held-out trials.";
    let unit = curves.cost.unit();
    let (what, how) = match curves.kind {
        GapKind::OfTrial => (format!("How far the mean trial ends from the best known objective, as a share of it, against the {unit} that a trial takes."), OF_LENGTHS.to_owned()),
        GapKind::Residual => (format!("The mean energy above the best known, for each variable, against the {unit} that a trial takes."), format!("{OF_LENGTHS} Straight lines are fitted power laws.")),
        GapKind::BestSoFar => (
            format!("How far the best result so far is from the best known objective, as a share of it, against the {unit} spent on restarts."),
            "The settings for each budget are chosen on half of the trials, and scored on the rest.".to_owned(),
        ),
    };
    let instances = text::counted_range(
        points.iter().map(|point| point.instances as u64),
        "instance",
    );
    format!(
        "{what} A point is the {} over {instances}; bars are {} intervals. {how}",
        curves.statistic.name(),
        curves.confidence
    )
}
