//! What the figures and listings of equilibrium have in common.

use spinsweep_analysis::frames::ChainLevel;
use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::text::{self, distinct};
use spinsweep_analysis::{Control, Dagger};

use crate::figure::{Axis, Mark, Panel, Role, Scale, Series, Subject};
use crate::listing::Entry;

pub(super) const DENSITY: &str = "Density, over its highest peak";

pub(super) fn control_heading(control: Control) -> &'static str {
    match control {
        Control::Sparsity => "Sparsity, Ps",
        Control::Temperature => "Temperature, T",
        Control::RelativeTemperature => "Temperature in natural units, T / u",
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
    let doubt = (unsettled > 0)
        .then(|| format!("{} on {unsettled} of {instances}", Dagger::Unsettled.name()));
    Entry::notes([doubt, caveat.clone()])
}

pub(super) fn mark(x: f64, y: Estimate, unsettled: usize) -> Mark {
    Mark::new(x, y, (unsettled > 0).then_some(Dagger::Unsettled))
}

/// A panel whose x axis is the sparsity or the temperature.
pub(super) fn panel(subject: Subject, control: Control, series: Vec<Series>) -> Panel {
    let marks = series.iter().flat_map(|series| &series.marks);
    let scale = control_scale(control, marks.map(|mark| mark.x.value));
    Panel::new(subject, Axis::new(control_heading(control), scale), series)
}

/// The subject of a panel of one solver's chains. It names the solver only if `all` have several.
pub(super) fn subject<'a>(
    family: &str,
    n: Option<usize>,
    solver: &str,
    mut all: impl Iterator<Item = &'a String>,
) -> Subject {
    Subject::new(Some(family), n).with(all.any(|other| other != solver).then_some(solver))
}

/// A line through the bins of `solver`'s chains at one value of the `control`. Neighbours have
/// similar colours, so a solid line has a marker at its peak.
pub(super) fn histogram(
    solver: &str,
    (control, at): (Control, f64),
    role: Role,
    bins: &[(f64, f64)],
) -> Vec<Series> {
    let marks: Vec<Mark> = bins.iter().map(|&(x, y)| Mark::at(x, y)).collect();
    let peak = marks.iter().max_by(|a, b| a.y.value.total_cmp(&b.y.value));
    let peak = peak.filter(|_| role == Role::Line).copied();
    let series = |role, marks| Series {
        name: control.at(at),
        order: Some(at),
        ..Series::of_solver(solver, "", role, marks)
    };
    vec![
        series(role, marks),
        series(Role::Points, Vec::from_iter(peak)),
    ]
}

/// Scaled to its highest peak, since panels share a y axis and larger problems have wider histograms.
pub(super) fn histogram_panel(subject: Subject, mut series: Vec<Series>) -> Panel {
    let marks = series.iter().flat_map(|series| &series.marks);
    let peak = marks.map(|mark| mark.y.value).fold(0.0, f64::max);
    for mark in series.iter_mut().flat_map(|series| &mut series.marks) {
        mark.y.value /= peak;
    }
    Panel::new(subject, Axis::measured("Energy", Scale::Linear), series)
}
