//! The temperature that each sparsity stands for.

use spinsweep_analysis::Control;
use spinsweep_analysis::frames::{
    ChainLevels, SparsityFit, SparsityFitKind, SparsityTemperature, probit_law,
};
use spinsweep_analysis::text::distinct;

use super::chains;
use super::view::View;
use crate::error::Error;
use crate::figure::{Figure, Mark, Panel, Role, Scale, Series};
use crate::listing::{Entry, Listing};

const LAW: &str = "law: u √(π/2 · Ps / (1 − Ps))";

/// The points of one solver on one problem and size, in order of sparsity. Never empty.
type Curve = [SparsityTemperature];

pub(super) fn view(
    chains: &ChainLevels,
    points: &[SparsityTemperature],
    fits: &[SparsityFit],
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
        figures.push(Figure::linear(
            &format!("histograms {family}"),
            format!("Histograms of the energy under {label} at fixed sparsities (solid), and of Metropolis chains at the fitted temperatures (dashed), on the first instance. {what_ran}"),
            chains::DENSITY,
            own().map(histogram_panel).collect(),
        ));
        figures.push(temperature_figure(
            &format!("fits {family}"),
            format!("The temperature at which Metropolis chains have the mean energy of {label}, with {level} intervals, two fits, and a law that has no free parameter. {what_ran}"),
            "Temperature, T",
            own().map(|curve| fit_panel(curve, fits)).collect(),
        ));
    }
    if curves.len() > 1 {
        figures.push(temperature_figure(
            "relative",
            format!("The same temperatures over u, the rms local field of a random state, which is σ√N for an SK model. {what_ran}"),
            "T / u",
            vec![relative_panel(&curves)],
        ));
    }
    let header = [
        "Problem",
        "N",
        "Solver",
        "Ps",
        "T",
        "2T",
        "T / u",
        "Law",
        "Distance",
        "Width ratio",
        "Notes",
    ];
    Ok(View::new(
        figures.into_iter().flat_map(Figure::parted).collect(),
        Listing::new(&header, points.iter().map(entries)),
    ))
}

fn entries(point: &SparsityTemperature) -> Vec<Entry> {
    vec![
        Entry::text(&point.family),
        Entry::number(point.n),
        Entry::text(&point.solver),
        Entry::number(point.sparsity),
        Entry::estimate(point.temperature),
        Entry::rounded(point.doubled.value),
        Entry::rounded(point.relative.value),
        point.law.map(Entry::rounded).unwrap_or_default(),
        Entry::estimate(point.distance),
        Entry::rounded(point.width_ratio),
        chains::notes(point.unsettled, point.instances, &point.caveat),
    ]
}

fn histogram_panel(curve: &Curve) -> Panel {
    let pair = |point: &SparsityTemperature| {
        let name = Control::Sparsity.at(point.sparsity);
        [
            chains::histogram(&name, Role::Line, &point.sampled),
            chains::histogram(&name, Role::Dashed, &point.metropolis),
        ]
        .concat()
    };
    chains::histogram_panel(
        &curve[0].family,
        curve[0].n,
        curve.iter().flat_map(pair).collect(),
    )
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

fn fit_panel(curve: &Curve, fits: &[SparsityFit]) -> Panel {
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
        format!("{}, N = {}", first.family, first.n),
        Control::Sparsity,
        series.into_iter().flatten().collect(),
    )
}

fn relative_panel(curves: &[&Curve]) -> Panel {
    let has_one_label = curves
        .iter()
        .all(|curve| curve[0].solver == curves[0][0].solver);
    let series = |curve: &&Curve| {
        let first = &curve[0];
        let label = if has_one_label {
            String::new()
        } else {
            format!("{}, ", first.solver)
        };
        let marks = curve
            .iter()
            .map(|point| chains::mark(point.sparsity, point.relative, point.unsettled));
        Series::new(
            &format!("{label}{}, N = {}", first.family, first.n),
            Role::Points,
            marks,
        )
    };
    let series = curves.iter().map(series).chain([law(curves[0], 1.0)]);
    chains::panel(
        "All problems and sizes".into(),
        Control::Sparsity,
        series.collect(),
    )
}

fn temperature_figure(name: &str, caption: String, y_label: &str, panels: Vec<Panel>) -> Figure {
    let marks = panels
        .iter()
        .flat_map(|panel| &panel.series)
        .flat_map(|series| &series.marks);
    Figure {
        y_scale: Scale::for_range(marks.map(|mark| mark.y.value)),
        ..chains::figure(name, caption, y_label, panels)
    }
}
