//! Every runner's times side by side.

use spinsweep_analysis::frames::Times;
use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::{Curves, Point, text};

use super::curve_figures::{axis_phrase, figures};
use super::view::View;
use crate::error::Error;
use crate::figure::Figure;
use crate::listing::{Entry, Listing};

/// `times` has a row for each point of `curves`.
pub(super) fn view(curves: &Curves, times: &[Times]) -> Result<View, Error> {
    let points = curves.points.rows()?;
    let mut view = View::new(
        figures(curves, &points, ""),
        listing(curves, &points, times),
    );
    view.figures.extend(trial_figures(curves, points, times));
    Ok(view.also_in_terminal("seconds"))
}

fn listing(curves: &Curves, points: &[Point], times: &[Times]) -> Listing {
    let header = [
        "Problem",
        "N",
        "Instance",
        "Solver",
        curves.axis.key().unwrap_or_default(),
        "Runner",
        "Timing",
        "Trial",
        "Update, ns",
        &curves.measure.heading(),
        "Load",
        "Best settings",
    ];
    let row = |(point, times): (&Point, &Times)| {
        let core = text::printable(times.core.as_deref().unwrap_or_default());
        vec![
            Entry::text(&point.family),
            Entry::number(point.n),
            Entry::text(point.instance.as_deref().unwrap_or_default()),
            Entry::text(&times.label).with_aside(point.caveat.clone()),
            Entry::text(point.setting_value.as_deref().unwrap_or_default()),
            Entry::text(&times.runner),
            Entry::text(times.source.name()).with_aside(core),
            Entry::rounded(times.trial_seconds),
            Entry::rounded(times.update_seconds.map(|seconds| 1e9 * seconds)),
            Entry::measured(curves.measure, point.value),
            Entry::rounded(times.load_seconds),
            Entry::text(&point.best_settings),
        ]
    };
    Listing::new(&header, points.iter().zip(times).map(row))
}

/// The same points, at the time of one trial.
fn trial_figures(curves: &Curves, mut points: Vec<Point>, times: &[Times]) -> Vec<Figure> {
    for (point, times) in points.iter_mut().zip(times) {
        point.value = Estimate::exact(times.trial_seconds);
        (point.weak_reference, point.held_out) = (false, None);
    }
    let caption = format!(
        "The time for one trial of {}, against {}, without loading. A point is the mean over its instances, for the configuration that reaches the target soonest.",
        text::counted_range(points.iter().map(|point| point.sweeps), "sweep"),
        axis_phrase(&curves.axis)
    );
    let mut figures = figures(curves, &points, "trial");
    for figure in &mut figures {
        (figure.caption, figure.y_label) = (caption.clone(), "Time for a trial (seconds)".into());
    }
    figures
}
