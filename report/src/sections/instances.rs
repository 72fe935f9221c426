//! Each solver on each instance, in the problem's own objective.

use spinsweep_analysis::frames::InstanceResult;
use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::{Curves, Dagger, Notes, Point, text};

use super::curve_figures::figures_of;
use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure};
use crate::listing::{Entry, Listing};

/// `results` has a row for each point of `curves`.
pub(super) fn view(curves: &Curves, results: &[InstanceResult]) -> Result<View, Error> {
    let points = curves.points.rows()?;
    let listing = listing(curves, &points, results);
    let view = View::new(gap_figures(curves, points, results), listing);
    Ok(view.also_in_terminal("objectives, and the mean's gap"))
}

fn listing(curves: &Curves, points: &[Point], results: &[InstanceResult]) -> Listing {
    let header = [
        "Problem",
        "Instance",
        "Solver",
        "Best known",
        "Best",
        "Mean",
        "Gap, %",
        "Hits",
        &curves.measure.heading(),
        "Best settings",
        "Notes",
    ];
    let row = |(point, result): (&Point, &InstanceResult)| {
        let instance = point.instance.as_deref().unwrap_or_default();
        let problem = if point.family == instance {
            ""
        } else {
            &point.family
        };
        let [hits, trials] = [point.hits.unwrap_or(0), point.trials].map(text::count);
        let weakness = if point.weak_reference { "weak" } else { "" };
        let number = |value: Option<f64>| {
            Entry::number(value.map(|value| value.to_string()).unwrap_or_default())
        };
        vec![
            Entry::text(problem),
            Entry::text(instance),
            Entry::text(&point.solver).with_aside(point.caveat.clone()),
            Entry::number(result.reference).with_aside(weakness.into()),
            number(result.best_objective),
            number(result.mean_objective.map(|mean| text::round(mean, 7))),
            Entry::rounded(result.gap.map(|gap| 100.0 * gap)),
            Entry::number(format!("{hits} of {trials}")),
            Entry::measured(curves.measure, point.value),
            Entry::text(&point.best_settings),
            Entry::text(&point.doubts.text),
        ]
    };
    Listing::new(&header, points.iter().zip(results).map(row))
}

/// The same points, at their gaps.
fn gap_figures(curves: &Curves, points: Vec<Point>, results: &[InstanceResult]) -> Vec<Figure> {
    let at_gap = |(point, result): (Point, &InstanceResult)| {
        Some(Point {
            value: Estimate::exact(100.0 * result.gap?),
            held_out: None,
            time_sources: Vec::new(),
            // The other doubts are about the work.
            doubts: Notes {
                dagger: point.weak_reference.then_some(Dagger::WeakReference),
                ..Notes::default()
            },
            ..point
        })
    };
    let points = Vec::from_iter(points.into_iter().zip(results).filter_map(at_gap));
    let caption = "How far the mean trial ends from the best known objective, as a share of it. \
                   An instance whose best known objective is 0 has no gap.";
    figures_of(curves, &points, "gap", &Axis::linear("Gap (%)"), |_| {
        caption.into()
    })
}
