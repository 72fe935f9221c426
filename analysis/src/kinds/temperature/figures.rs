//! The figures of a temperature fit.

use super::curve::{Curve, Fit, Point, probit_law};
use crate::Control;
use crate::chains::{Equilibria, plot};
use crate::figure::{Figure, Mark, Panel, Role, Scale, Series};
use crate::stats::Estimate;
use crate::study::distinct;

const LAW: &str = "law: u √(π/2 · Ps / (1 − Ps))";

pub(super) fn all(equilibria: &Equilibria, curves: &[Curve]) -> Vec<Figure> {
    let provenance = equilibria.provenance(equilibria.levels.iter());
    let subject = |curve: &Curve| {
        (
            curve.first().family.to_owned(),
            curve.first().solver.label.clone(),
        )
    };
    let mut figures = Vec::new();
    for wanted in distinct(curves.iter().map(subject)) {
        let (own, (family, label)) = (
            || curves.iter().filter(|curve| subject(curve) == wanted),
            &wanted,
        );
        figures.push(Figure::linear(
            &format!("histograms {family}"),
            format!("Histograms of the energy under {label} at fixed sparsities (solid), and of Metropolis chains at the fitted temperatures (dashed), on the first instance. {provenance}"),
            plot::DENSITY,
            own().map(histograms).collect(),
        ));
        figures.push(temperatures(
            &format!("fits {family}"),
            format!("The temperature at which Metropolis chains have the mean energy of {label}, with 95% intervals, two fits, and a law that has no free parameter. {provenance}"),
            "Temperature, T",
            own().map(fits).collect(),
        ));
    }
    if curves.len() > 1 {
        let one_label = distinct(curves.iter().map(|curve| &curve.first().solver.label)).len() == 1;
        let relative = |curve: &Curve| {
            let (first, marks) = (
                curve.first(),
                curve
                    .points
                    .iter()
                    .map(|point| mark(point, point.relative())),
            );
            let label = if one_label {
                String::new()
            } else {
                format!("{}, ", first.solver.label)
            };
            Series::new(
                &format!("{label}{}, N = {}", first.family, first.n),
                Role::Points,
                marks,
            )
        };
        let series = curves
            .iter()
            .map(relative)
            .chain([law(&curves[0], 1.0)])
            .collect();
        figures.push(temperatures(
            "relative",
            format!("The same temperatures over u, the rms local field of a random state, which is σ√N for an SK model. {provenance}"),
            "T / u",
            vec![plot::panel("All problems and sizes".into(), Control::Sparsity, series)],
        ));
    }
    figures.into_iter().flat_map(Figure::parted).collect()
}

fn mark(point: &Point, y: Estimate) -> Mark {
    Mark {
        x: point.level.value,
        y,
        dagger: point.unsettled() > 0,
    }
}

fn histograms(curve: &Curve) -> Panel {
    let pair = |point: &Point| {
        let (name, first) = (Control::Sparsity.at(point.level.value), &point.matches[0]);
        [
            plot::histogram(&name, Role::Line, &first.sampled),
            plot::histogram(&name, Role::Dashed, &first.metropolis),
        ]
        .concat()
    };
    plot::histogram_panel(curve.first(), curve.points.iter().flat_map(pair).collect())
}

/// Marks close enough to look smooth, where `of` is above 0.
fn smooth(from: f64, to: f64, of: impl Fn(f64) -> Option<f64>) -> impl Iterator<Item = Mark> {
    let places = (0..=50).map(move |step| from + (to - from) * f64::from(step) / 50.0);
    places.filter_map(move |x| Some(Mark::at(x, of(x).filter(|&y| y > 0.0)?)))
}

fn law(curve: &Curve, unit: f64) -> Series {
    let last = curve.points[curve.points.len() - 1].level.value.min(0.98);
    Series::new(
        LAW,
        Role::Dashed,
        smooth(curve.first().value, last, |x| Some(unit * probit_law(x)?)),
    )
}

fn fits(curve: &Curve) -> Panel {
    let first = curve.first();
    let line = |name: &str, fit: &Fit| {
        Series::new(
            name,
            Role::Line,
            smooth(first.value, fit.up_to, |x| Some(fit.at(x))),
        )
    };
    let measured = curve
        .points
        .iter()
        .map(|point| mark(point, point.temperature()));
    let at_zero = curve.at_zero().filter(|y| y.value > 0.0).map(|y| Mark {
        x: 0.0,
        y,
        dagger: false,
    });
    let series = [
        Some(Series::new("matched", Role::Points, measured)),
        Some(Series::new("extrapolated", Role::Points, at_zero)),
        curve.linear.as_ref().map(|fit| line("linear fit", fit)),
        curve
            .exponential
            .as_ref()
            .map(|fit| line("exponential fit", fit)),
        Some(law(curve, curve.points[0].natural_temperature())),
    ];
    plot::panel(
        format!("{}, N = {}", first.family, first.n),
        Control::Sparsity,
        series.into_iter().flatten().collect(),
    )
}

fn temperatures(name: &str, caption: String, y_label: &str, panels: Vec<Panel>) -> Figure {
    let marks = panels
        .iter()
        .flat_map(|panel| &panel.series)
        .flat_map(|series| &series.marks);
    Figure {
        y_scale: Scale::for_range(marks.map(|mark| mark.y.value)),
        ..plot::figure(name, caption, y_label, panels)
    }
}
