//! Whether the equilibrium energies of all problems and sizes fall on one curve.

use spinsweep_analysis::frames::{ChainLevels, CollapsePoint, CollapseSpread};

use super::chains;
use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure, Mark, Panel, Role, Scale, Series, Subject};
use crate::listing::{Columns, Entry};

pub(super) fn view(
    chains: &ChainLevels,
    points: &[CollapsePoint],
    spreads: &[CollapseSpread],
) -> Result<View, Error> {
    let what_ran = chains::what_ran(chains.levels.rows()?.iter(), chains.burn_in);
    let energies = Figure::new(
        "",
        format!(
            "The mean energy in equilibrium as an accuracy, which for a spin glass is E / E_GS. {what_ran} Bars are {} intervals.",
            chains.confidence
        ),
        &Axis::linear("Accuracy, E / E_GS"),
        panels(points, |point| {
            Some(chains::mark(point.at, point.accuracy, point.unsettled))
        }),
    );
    let gaps = Figure::new(
        "gaps",
        format!(
            "How good the collapse is: each point's rms distance from the other curves that span its place. {what_ran}"
        ),
        &Axis::new("Distance from the other curves", Scale::Log),
        panels(points, |point| {
            let distance = point
                .distance_from_others
                .filter(|&distance| distance > 0.0)?;
            Some(Mark::at(point.at, distance))
        }),
    );
    let figures = [energies, gaps].into_iter().flat_map(Figure::parted);
    let listing = Columns::of(spreads)
        .text("Solver", |row| &row.solver)
        .text("Against", |row| row.control.name())
        .number("Curves", |row| row.curves)
        .column("Spread", |row| row.spread.map(Entry::estimate))
        .column("Largest gap", |row| Entry::rounded(row.largest_gap))
        .listing();
    Ok(View::new(figures.collect(), listing).also_in_terminal("in accuracy"))
}

/// A panel for each solver, with a curve for each problem and size.
fn panels(points: &[CollapsePoint], mark: fn(&CollapsePoint) -> Option<Mark>) -> Vec<Panel> {
    let series = |curve: &[CollapsePoint]| {
        let subject = Subject::new(Some(&curve[0].family), Some(curve[0].n));
        Series {
            solver: Some(curve[0].solver.clone()),
            ..Series::of_subject(subject, Role::Curve, curve.iter().filter_map(mark))
        }
    };
    let panel = |own: &[CollapsePoint]| {
        let curves = own.chunk_by(|a, b| (&a.family, a.n) == (&b.family, b.n));
        chains::panel(
            Subject::default().with(Some(&own[0].solver)),
            own[0].control,
            curves.map(series).collect(),
        )
    };
    points
        .chunk_by(|a, b| (&a.solver, a.control) == (&b.solver, b.control))
        .map(panel)
        .collect()
}
