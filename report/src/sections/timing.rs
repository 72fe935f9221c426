//! Every runner's times side by side.

use spinsweep_analysis::frames::Times;
use spinsweep_analysis::{Curves, Dagger, Point, text};

use super::curve_figures::{figures, figures_of, setting_heading};
use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure, Scale};
use crate::listing::{Entry, Listing};

/// `times` has a row for each point of `curves`.
pub(super) fn view(curves: &Curves, times: &[Times]) -> Result<View, Error> {
    let points = curves.points.rows()?;
    let listing = listing(curves, &points, times);
    // A curve is named after its solver and its runner, and has the style of the solver.
    let relabelled = |(point, times): (Point, &Times)| Point {
        solver: times.label.clone(),
        ..point
    };
    let points = Vec::from_iter(points.into_iter().zip(times).map(relabelled));
    let mut view = View::new(figures(curves, &points, ""), listing);
    view.figures.extend(trial_figures(curves, points, times));
    Ok(view.also_in_terminal("seconds"))
}

fn listing(curves: &Curves, points: &[Point], times: &[Times]) -> Listing {
    let header = [
        "Problem",
        "N",
        "Instance",
        "Solver",
        &setting_heading(curves),
        "Runner",
        "Timing",
        "Trial (seconds)",
        "Update, ns",
        &curves.measure.heading(),
        "Load (seconds)",
        "Best settings",
        "Notes",
    ];
    let row = |(point, times): (&Point, &Times)| {
        let core = text::printable(times.core.as_deref().unwrap_or_default());
        let update =
            (times.update_seconds).map(|time| Entry::estimate(time.map(|time| 1e9 * time)));
        vec![
            Entry::text(&point.family),
            Entry::number(point.n),
            Entry::text(point.instance.as_deref().unwrap_or_default()),
            Entry::text(&times.label).with_aside(point.caveat.clone()),
            Entry::text(point.setting_value.as_deref().unwrap_or_default()),
            Entry::text(&times.runner),
            Entry::text(times.source.name()).with_aside(core),
            Entry::estimate(times.trial_seconds),
            update.unwrap_or_default(),
            Entry::measured(curves.measure, point.value),
            Entry::rounded(times.load_seconds),
            Entry::text(&point.best_settings),
            Entry::text(&point.doubts.text),
        ]
    };
    Listing::new(&header, points.iter().zip(times).map(row))
}

/// The same points, at the time of one trial.
fn trial_figures(curves: &Curves, mut points: Vec<Point>, times: &[Times]) -> Vec<Figure> {
    for (point, times) in points.iter_mut().zip(times) {
        point.value = times.trial_seconds;
        point.held_out = None;
        point
            .doubts
            .dagger
            .take_if(|dagger| *dagger != Dagger::BusyMachine);
    }
    let caption = |points: &[Point]| {
        let sweeps = points
            .iter()
            .map(|point| point.sweeps)
            .filter(|&sweeps| sweeps > 0);
        let length = (sweeps.clone().next())
            .map(|_| format!(" of {}", text::counted_range(sweeps, "sweep")));
        let bars = match points.iter().any(|point| point.value.low.is_some()) {
            true => format!(
                "Bars are {} intervals from the scatter of the instances' times.",
                curves.confidence
            ),
            false => "There are no bars: an interval needs the times of several instances.".into(),
        };
        format!(
            "The time for one trial{}, against the {}, without loading. A point is the mean over its \
             instances, for the configuration that reaches the target soonest. {bars}",
            length.unwrap_or_default(),
            curves.axis_name
        )
    };
    let y = Axis::new("Time for a trial (seconds)", Scale::Log);
    figures_of(curves, &points, "trial", &y, caption)
}
