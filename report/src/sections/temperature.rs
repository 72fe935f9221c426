//! The temperature that each sparsity stands for.

use spinsweep_analysis::Control;
use spinsweep_analysis::frames::{
    ChainLevels, PooledTemperature, SparsityFit, SparsityFitKind, SparsityTemperature, probit_law,
};
use spinsweep_analysis::text::distinct;

use super::chains;
use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure, Mark, Panel, Role, Scale, Series, Subject};
use crate::listing::{Columns, Entry, Listing};

const LAW: &str = "law: u √(π/2 · Ps / (1 − Ps))";

/// The points of one solver on one problem and size, in order of sparsity. Never empty.
type Curve = [SparsityTemperature];

pub(super) fn view(
    chains: &ChainLevels,
    points: &[SparsityTemperature],
    fits: &[SparsityFit],
    pooled: &[PooledTemperature],
) -> Result<View, Error> {
    let what_ran = chains::what_ran(chains.levels.rows()?.iter(), chains.burn_in);
    let curves: Vec<&Curve> = points
        .chunk_by(|a, b| (&a.family, a.n, &a.solver) == (&b.family, b.n, &b.solver))
        .collect();
    let level = chains.confidence;
    let mut figures = Vec::new();
    for (family, label) in distinct(points.iter().map(|point| (&point.family, &point.solver))) {
        let own = || {
            curves
                .iter()
                .copied()
                .filter(|curve| (&curve[0].family, &curve[0].solver) == (family, label))
        };
        let subject = |curve: &Curve| {
            let solvers = points.iter().map(|point| &point.solver);
            chains::subject(family, Some(curve[0].n), label, solvers)
        };
        figures.push(Figure::new(
            "histograms",
            format!("Histograms of the energy under {label} at fixed sparsities (solid), and of Metropolis chains at the fitted temperatures (dashed), on the first instance. {what_ran}"),
            &Axis::linear(chains::DENSITY),
            own().map(|curve| histogram_panel(curve, subject(curve))).collect(),
        ).of(family));
        figures.push(temperature_figure(
            "fits",
            format!("The temperature at which Metropolis chains have the mean energy of {label}, with {level} intervals, two fits, and a law that has no free parameter. {what_ran}"),
            "Temperature, T",
            own().map(|curve| fit_panel(curve, subject(curve), fits)).collect(),
        ).of(family));
    }
    if curves.len() > 1 {
        figures.push(temperature_figure(
            "relative",
            format!("The same temperatures over u, the rms local field of a random state, which is σ√N for an SK model. The pooled curve is their mean over all instances. {what_ran}"),
            "T / u",
            vec![relative_panel(&curves, pooled)],
        ));
    }
    let figures = figures.into_iter().flat_map(Figure::parted).collect();
    let about_pooled = "The pooled curve, over all problems and sizes:";
    Ok(View {
        extra: (curves.len() > 1).then(|| (about_pooled, pooled_listing(pooled))),
        ..View::new(figures, listing(points))
    })
}

fn pooled_listing(points: &[PooledTemperature]) -> Listing {
    Columns::of(points)
        .text("Solver", |row| &row.solver)
        .number("Ps", |row| row.sparsity)
        .column("T / u", |row| Entry::estimate(row.relative))
        .number("Instances", |row| row.instances)
        .column("Notes", |row| {
            row.is_extrapolated.then(|| Entry::text("extrapolated"))
        })
        .listing()
}

fn listing(points: &[SparsityTemperature]) -> Listing {
    Columns::of(points)
        .text("Problem", |row| &row.family)
        .number("N", |row| row.n)
        .text("Solver", |row| &row.solver)
        .number("Ps", |row| row.sparsity)
        .column("T", |row| Entry::estimate(row.temperature))
        .column("2T", |row| Entry::rounded(row.doubled.value))
        .column("T / u", |row| Entry::rounded(row.relative.value))
        .column("Law", |row| row.law.map(Entry::rounded))
        .column("Distance", |row| Entry::estimate(row.distance))
        .column("Width ratio", |row| Entry::rounded(row.width_ratio))
        .column("Notes", |row| {
            chains::notes(row.unsettled, row.instances, &row.caveat)
        })
        .listing()
}

fn histogram_panel(curve: &Curve, subject: Subject) -> Panel {
    let pair = |point: &SparsityTemperature| {
        let at = (Control::Sparsity, point.sparsity);
        [
            chains::histogram(&point.solver, at, Role::Line, &point.sampled),
            chains::histogram("Metropolis", at, Role::Dashed, &point.metropolis),
        ]
        .concat()
    };
    chains::histogram_panel(subject, curve.iter().flat_map(pair).collect())
}

/// Marks close enough to look smooth, where `of` is above 0.
fn smooth(from: f64, to: f64, of: impl Fn(f64) -> Option<f64>) -> impl Iterator<Item = Mark> {
    let xs = (0..=50).map(move |step| from + (to - from) * f64::from(step) / 50.0);
    xs.filter_map(move |x| Some(Mark::at(x, of(x).filter(|&y| y > 0.0)?)))
}

fn law(curve: &Curve, unit: f64) -> Series {
    let last = curve[curve.len() - 1].sparsity.min(0.98);
    Series::new(
        LAW,
        Role::Dashed,
        smooth(curve[0].sparsity, last, |x| Some(unit * probit_law(x)?)),
    )
}

fn fit_panel(curve: &Curve, subject: Subject, fits: &[SparsityFit]) -> Panel {
    let first = &curve[0];
    let line = |kind: SparsityFitKind| {
        let fit = fits.iter().find(|fit| {
            (&fit.family, fit.n, &fit.solver, fit.fit)
                == (&first.family, first.n, &first.solver, kind)
        })?;
        let marks = smooth(first.sparsity, fit.up_to, |x| Some(fit.at(x)));
        Some(Series::new(
            &format!("{} fit", kind.name()),
            Role::Line,
            marks,
        ))
    };
    let matched = curve
        .iter()
        .map(|point| chains::mark(point.sparsity, point.temperature, point.unsettled));
    let at_zero = first
        .at_zero
        .filter(|y| y.value > 0.0)
        .map(|y| chains::mark(0.0, y, 0));
    let series = [
        Some(Series::new("matched", Role::Points, matched)),
        Some(Series::new("extrapolated", Role::Points, at_zero)),
        line(SparsityFitKind::Linear),
        line(SparsityFitKind::Exponential),
        Some(law(curve, first.natural_temperature)),
    ];
    chains::panel(
        subject,
        Control::Sparsity,
        series.into_iter().flatten().collect(),
    )
}

fn relative_panel(curves: &[&Curve], pooled: &[PooledTemperature]) -> Panel {
    let has_one_label = curves
        .iter()
        .all(|curve| curve[0].solver == curves[0][0].solver);
    let series = |curve: &&Curve| {
        let first = &curve[0];
        let subject = Subject::new(Some(&first.family), Some(first.n));
        let subject = subject.with((!has_one_label).then_some(&first.solver));
        let marks = curve
            .iter()
            .map(|point| chains::mark(point.sparsity, point.relative, point.unsettled));
        Series::of_subject(subject, Role::Points, marks)
    };
    let pooled = pooled.chunk_by(|a, b| a.solver == b.solver).map(|own| {
        let name = match has_one_label {
            true => "pooled".to_owned(),
            false => format!("{}, pooled", own[0].solver),
        };
        let own = own.iter().filter(|point| point.relative.value > 0.0);
        Series::new(
            &name,
            Role::Line,
            own.map(|point| Mark::at(point.sparsity, point.relative.value)),
        )
    });
    let series = (curves.iter().map(series).chain(pooled)).chain([law(curves[0], 1.0)]);
    chains::panel(Subject::default(), Control::Sparsity, series.collect())
}

fn temperature_figure(plot: &str, caption: String, y_label: &str, panels: Vec<Panel>) -> Figure {
    let marks = panels.iter().flat_map(Panel::marks);
    let y = Axis::new(y_label, Scale::for_range(marks.map(|mark| mark.y.value)));
    Figure::new(plot, caption, &y, panels)
}
