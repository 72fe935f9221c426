//! What the figures and listings of equilibrium have in common.

use spinsweep_analysis::Control;
use spinsweep_analysis::frames::ChainLevel;
use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::text::{self, distinct};

use crate::figure::{Figure, Mark, Panel, Role, Scale, Series};
use crate::listing::Entry;

pub(super) const DENSITY: &str = "Density, over its highest peak";
const UNSETTLED: &str = "equilibrium in doubt";

pub(super) fn control_heading(control: Control) -> &'static str {
    match control {
        Control::Sparsity => "Sparsity, Ps",
        Control::Temperature => "Temperature, T",
    }
}

pub(super) fn control_scale(control: Control, values: impl Iterator<Item = f64>) -> Scale {
    if control.is_logarithmic(values) {
        Scale::Log
    } else {
        Scale::Linear
    }
}

/// Says what was run for `levels`, for a caption.
pub(super) fn what_ran<'a>(
    levels: impl Iterator<Item = &'a ChainLevel> + Clone,
    burn_in: f64,
) -> String {
    let caveats = distinct(levels.clone().filter_map(|level| level.caveat.as_deref()));
    format!(
        "Run on {} of each size, with {} of {} for each point; the first {}% of a chain is dropped.{}",
        text::counted_range(
            levels.clone().map(|level| level.instances as u64),
            "instance"
        ),
        text::counted_range(
            levels
                .clone()
                .flat_map(|level| level.chains.iter().copied()),
            "chain"
        ),
        text::counted_range(levels.map(|level| level.sweeps), "sweep"),
        text::tidy(100.0 * burn_in),
        String::from_iter(caveats.iter().map(|caveat| format!(" With the {caveat}.")))
    )
}

/// `unsettled` counts the instances on which equilibrium is in doubt.
pub(super) fn notes(unsettled: usize, instances: usize, caveat: &Option<String>) -> Entry {
    let doubt = (unsettled > 0).then(|| format!("{UNSETTLED} on {unsettled} of {instances}"));
    Entry::notes([doubt, caveat.clone()])
}

pub(super) fn mark(x: f64, y: Estimate, unsettled: usize) -> Mark {
    Mark {
        x,
        y,
        dagger: unsettled > 0,
    }
}

/// A panel whose x axis is the sparsity or the temperature.
pub(super) fn panel(title: String, control: Control, series: Vec<Series>) -> Panel {
    let marks = series.iter().flat_map(|series| &series.marks);
    let x_scale = control_scale(control, marks.map(|mark| mark.x));
    Panel {
        title,
        x_label: control_heading(control).to_owned(),
        x_scale,
        series,
    }
}

pub(super) fn figure(name: &str, mut caption: String, y_label: &str, panels: Vec<Panel>) -> Figure {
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
pub(super) fn histogram(name: &str, role: Role, bins: &[(f64, f64)]) -> Vec<Series> {
    let marks: Vec<Mark> = bins.iter().map(|&(x, y)| Mark::at(x, y)).collect();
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
pub(super) fn histogram_panel(family: &str, n: usize, mut series: Vec<Series>) -> Panel {
    let marks = series.iter().flat_map(|series| &series.marks);
    let peak = marks.map(|mark| mark.y.value).fold(0.0, f64::max);
    for mark in series.iter_mut().flat_map(|series| &mut series.marks) {
        mark.y.value /= peak;
    }
    Panel {
        title: format!("{family}, N = {n}"),
        x_label: "Energy".to_owned(),
        x_scale: Scale::Linear,
        series,
    }
}
