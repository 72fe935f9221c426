//! What the figures of equilibrium have in common.

use super::Level;
use crate::Control;
use crate::figure::{Figure, Mark, Panel, Role, Scale, Series};
use crate::stats::Estimate;
use crate::stats::distribution::Quantiles;

pub(crate) const DENSITY: &str = "Density, over its highest peak";
const UNSETTLED: &str = "equilibrium in doubt";

pub(crate) fn mark(level: &Level, y: Estimate) -> Mark {
    Mark {
        x: level.value,
        y,
        dagger: level.unsettled() > 0,
    }
}

/// A panel whose x axis is the sparsity or the temperature.
pub(crate) fn panel(title: String, control: Control, series: Vec<Series>) -> Panel {
    let marks = series.iter().flat_map(|series| &series.marks);
    let x_scale = control.scale(marks.map(|mark| mark.x));
    Panel {
        title,
        x_label: control.heading().to_owned(),
        x_scale,
        series,
    }
}

pub(crate) fn figure(name: &str, mut caption: String, y_label: &str, panels: Vec<Panel>) -> Figure {
    let has_markers = |series: &&Series| series.role == Role::Curve;
    if panels
        .iter()
        .any(|panel| panel.series.iter().filter(has_markers).count() > 1)
    {
        caption += " Markers are shifted slightly sideways to keep them apart.";
    }
    Figure {
        dagger_means: UNSETTLED,
        ..Figure::linear(name, caption, y_label, panels)
    }
}

/// A line through the bins. Colours repeat after seven, so a solid one has a marker at its peak.
pub(crate) fn histogram(name: &str, role: Role, quantiles: &Quantiles) -> Vec<Series> {
    let marks: Vec<Mark> = quantiles
        .histogram()
        .into_iter()
        .map(|(x, y)| Mark::at(x, y))
        .collect();
    let peak = marks.iter().max_by(|a, b| a.y.value.total_cmp(&b.y.value));
    let peak = peak
        .filter(|_| role == Role::Line)
        .map(|&peak| Series::new(name, Role::Points, [peak]));
    [Series::new(name, role, marks)]
        .into_iter()
        .chain(peak)
        .collect()
}

/// Scaled to its highest peak, since panels share a y axis and larger problems have wider histograms.
pub(crate) fn histogram_panel(level: &Level, mut series: Vec<Series>) -> Panel {
    let marks = series.iter().flat_map(|series| &series.marks);
    let peak = marks.map(|mark| mark.y.value).fold(0.0, f64::max);
    for mark in series.iter_mut().flat_map(|series| &mut series.marks) {
        mark.y.value /= peak;
    }
    Panel {
        title: format!("{}, N = {}", level.family, level.n),
        x_label: "Energy".to_owned(),
        x_scale: Scale::Linear,
        series,
    }
}
