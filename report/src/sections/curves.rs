//! Accuracy, steps and tuning: curves with the listing of their points.

use spinsweep_analysis::{Curves, Point, text};

use super::curve_figures::{figures, setting_heading};
use super::view::View;
use crate::error::Error;
use crate::listing::{Entry, Listing};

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
    let header = [
        "Problem",
        "N",
        "Instance",
        "Solver",
        &setting_heading(curves),
        &match (is_averaged, measure.cost()) {
            (true, Some(cost)) => format!("Mean ({})", cost.unit()),
            (true, None) => "Mean".into(),
            (false, _) => measure.heading(),
        },
        "Median",
        &format!("Held-out {}", measure.statistic.name()),
        "Hits / trials",
        "Best settings",
        "Notes",
    ];
    let entry = |estimate: Option<_>| {
        estimate
            .map(|estimate| Entry::measured(measure, estimate))
            .unwrap_or_default()
    };
    let rows = points.iter().map(|point| {
        let hits = point
            .hits
            .map(|hits| format!("{} / {}", text::count(hits), text::count(point.trials)));
        vec![
            Entry::text(&point.family),
            Entry::number(point.n),
            Entry::text(point.instance.as_deref().unwrap_or_default()),
            Entry::text(&point.curve),
            Entry::text(point.setting_value.as_deref().unwrap_or_default()),
            entry(Some(point.mean)),
            entry(is_averaged.then_some(point.median)),
            entry(point.held_out),
            Entry::number(hits.unwrap_or_default()),
            Entry::text(point.best_settings.replace(" = ", "\u{a0}=\u{a0}")),
            Entry::text(&point.doubts.text),
        ]
    });
    Listing::new(&header, rows)
}
