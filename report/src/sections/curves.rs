//! Accuracy, steps and tuning: curves with the listing of their points.

use spinsweep_analysis::{Curves, Point, text};

use super::curve_figures::{figures, instance_entry, setting_entry, setting_heading};
use super::view::View;
use crate::error::Error;
use crate::listing::{Columns, Entry, Listing};

pub(super) fn view(curves: &Curves) -> Result<View, Error> {
    let points = curves.points.rows()?;
    Ok(View::new(
        figures(curves, &points, ""),
        listing(curves, &points),
    ))
}

pub(super) fn tuning_view(best: &Curves, along: &[Curves]) -> Result<View, Error> {
    let mut view = View::new(Vec::new(), listing(best, &best.points.rows()?));
    for curves in along {
        let key = curves.axis.key().unwrap_or_default();
        view.figures
            .extend(figures(curves, &curves.points.rows()?, key));
    }
    Ok(view)
}

fn listing(curves: &Curves, points: &[Point]) -> Listing {
    let measure = curves.measure;
    let is_averaged = points.iter().any(|point| point.instances > 1);
    let mean = match (is_averaged, measure.cost()) {
        (true, Some(cost)) => format!("Mean ({})", cost.unit()),
        (true, None) => "Mean".into(),
        (false, _) => measure.heading(),
    };
    let held_out = format!("Held-out {}", measure.statistic.name());
    let entry = |estimate| Entry::measured(measure, estimate);
    let hits = |point: &Point| {
        let [hits, trials] = [point.hits?, point.trials].map(text::count);
        Some(format!("{hits} / {trials}"))
    };
    let unbroken = |settings: &str| settings.replace(" = ", "\u{a0}=\u{a0}");
    Columns::of(points)
        .text("Problem", |point| &point.family)
        .number("N", |point| point.n)
        .column("Instance", instance_entry)
        .text("Solver", |point| &point.curve)
        .column(&setting_heading(curves), setting_entry)
        .column(&mean, |point| entry(point.mean))
        .column("Median", |point| is_averaged.then(|| entry(point.median)))
        .column(&held_out, |point| point.held_out.map(entry))
        .number("Hits / trials", |point| hits(point).unwrap_or_default())
        .text("Best settings", |point| unbroken(&point.best_settings))
        .text("Notes", |point| &point.doubts.text)
        .listing()
}
