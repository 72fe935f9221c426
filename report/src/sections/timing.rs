//! Every runner's times side by side.

use spinsweep_analysis::frames::Times;
use spinsweep_analysis::{Curves, Dagger, Point};

use super::curve_figures::{
    figures, figures_of, instance_entry, of_sweeps, setting_entry, setting_heading,
};
use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure, Scale};
use crate::listing::{Columns, Entry, Listing};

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
    let solver = |(point, times): (&Point, &Times)| Entry::qualified(&times.label, &point.caveat);
    let source = |times: &Times| {
        Entry::qualified(
            times.source.name(),
            times.core.as_deref().unwrap_or_default(),
        )
    };
    let trial = |times: &Times| Entry::estimate(times.trial_seconds);
    let update = |times: &Times| {
        Some(Entry::estimate(
            times.update_seconds?.map(|time| 1e9 * time),
        ))
    };
    let to_target = |point: &Point| Entry::measured(curves.measure, point.value);
    let load = |times: &Times| Entry::rounded(times.load_seconds);
    Columns::of(points.iter().zip(times))
        .text("Problem", |(point, _)| &point.family)
        .number("N", |(point, _)| point.n)
        .column("Instance", |(point, _)| instance_entry(point))
        .column("Solver", solver)
        .column(&setting_heading(curves), |(point, _)| setting_entry(point))
        .text("Runner", |(_, times)| &times.runner)
        .column("Timing", |(_, times)| source(times))
        .column("Trial (seconds)", |(_, times)| trial(times))
        .column("Update, ns", |(_, times)| update(times))
        .column(&curves.measure.heading(), |(point, _)| to_target(point))
        .number("Trials at once", |(_, times)| times.batch_trials as usize)
        .column("Batch (seconds)", |(_, times)| {
            Entry::rounded(Some(times.batch_seconds))
        })
        .column("Bus, %", |(_, times)| {
            Entry::rounded(times.bus_share.map(|share| 100.0 * share))
        })
        .column("Load (seconds)", |(_, times)| load(times))
        .text("Best settings", |(point, _)| &point.best_settings)
        .text("Notes", |(point, _)| &point.doubts.text)
        .listing()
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
        let sweeps = points.iter().map(|point| point.sweeps);
        let length = of_sweeps(sweeps.filter(|&sweeps| sweeps > 0));
        let bars = match points.iter().any(|point| point.value.low.is_some()) {
            true => format!(
                "Bars are {} intervals from the scatter of the instances' times.",
                curves.confidence
            ),
            false => "There are no bars: an interval needs the times of several instances.".into(),
        };
        format!(
            "The time for one trial{length}, against the {}, without loading. A point is the mean over its \
             instances, for the configuration that reaches the target soonest. {bars}",
            curves.axis_name
        )
    };
    let y = Axis::new("Time for a trial (seconds)", Scale::Log);
    figures_of(curves, &points, "trial", &y, caption)
}
