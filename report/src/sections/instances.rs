//! Each solver on each instance, in the problem's own objective.

use spinsweep_analysis::frames::InstanceResult;
use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::{Curves, Dagger, Notes, Point, text};

use super::curve_figures::{figures_of, instance_entry};
use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure};
use crate::listing::{Columns, Entry, Listing};

/// `results` has a row for each point of `curves`.
pub(super) fn view(curves: &Curves, results: &[InstanceResult]) -> Result<View, Error> {
    let points = curves.points.rows()?;
    let listing = listing(curves, &points, results);
    let view = View::new(gap_figures(curves, points, results), listing);
    Ok(view.also_in_terminal("objectives, and the mean's gap"))
}

fn listing(curves: &Curves, points: &[Point], results: &[InstanceResult]) -> Listing {
    let problem = |point: &Point| {
        (point.instance.as_ref() != Some(&point.family)).then(|| Entry::text(&point.family))
    };
    let best_known = |(point, result): (&Point, &InstanceResult)| {
        let weakness = if point.weak_reference { "weak" } else { "" };
        result
            .reference
            .map(|best| Entry::number(best).with_aside(weakness.into()))
    };
    let hits = |point: &Point| {
        let [hits, trials] = [point.hits.unwrap_or(0), point.trials].map(text::count);
        format!("{hits} of {trials}")
    };
    let exact = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
    let mean = |mean: f64| text::round(mean, 7);
    let percent = |share: f64| Entry::rounded(100.0 * share);
    let work = |point: &Point| Entry::measured(curves.measure, point.value);
    Columns::of(points.iter().zip(results))
        .column("Problem", |(point, _)| problem(point))
        .column("Instance", |(point, _)| instance_entry(point))
        .column("Solver", |(point, _)| {
            Entry::qualified(&point.solver, &point.caveat)
        })
        .column("Best known", best_known)
        .number("Best", |(_, row)| exact(row.best_objective))
        .column("Feasible, %", |(_, row)| row.feasible.map(percent))
        .number("Mean", |(_, row)| exact(row.mean_objective.map(mean)))
        .column("Gap, %", |(_, row)| row.gap.map(percent))
        .number("Hits", |(point, _)| hits(point))
        .column(&curves.measure.heading(), |(point, _)| work(point))
        .text("Best settings", |(point, _)| &point.best_settings)
        .text("Notes", |(point, _)| &point.doubts.text)
        .listing()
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
    let trial = if results.iter().any(|result| result.feasible.is_some()) {
        "feasible trial"
    } else {
        "trial"
    };
    let caption = format!(
        "How far the mean {trial} ends from the best known objective, as a share of it. \
         An instance whose best known objective is 0 has no gap."
    );
    figures_of(curves, &points, "gap", &Axis::linear("Gap (%)"), |_| {
        caption.clone()
    })
}
