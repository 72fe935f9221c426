//! Curves as tables.

use super::{Curves, Point};
use crate::table::{Entry, Listing, Row, Table};
use crate::text;

impl Curves<'_> {
    pub fn table(&self, name: &str) -> Table {
        Table::new(name, self.points.iter().map(|point| self.row(point)))
    }

    pub fn instance_name(&self, point: &Point) -> Option<&str> {
        point
            .instance
            .map(|instance| self.study.instances[instance].name.as_str())
    }

    pub fn row(&self, point: &Point) -> Row {
        let measure = self.request.measure;
        let (best, held_out) = (&point.best, point.held_out.as_ref());
        let held = held_out.map(|score| score.estimate);
        let edges: Vec<String> = point.edges().into_iter().map(|edge| edge.key).collect();
        vec![
            ("family", point.family.into()),
            ("n", point.n.into()),
            ("instance", self.instance_name(point).into()),
            ("solver", point.label.into()),
            ("curve", point.curve.as_str().into()),
            ("setting", self.request.axis.key().into()),
            ("setting_value", point.setting.as_deref().into()),
            ("metric", measure.title().into()),
            ("target", measure.target().into()),
            ("unit", measure.cost().map(|cost| cost.unit()).into()),
            ("statistic", measure.statistic.name().into()),
            ("value", best.estimate.value.into()),
            ("low", best.estimate.low.into()),
            ("high", best.estimate.high.into()),
            ("is_bound", best.estimate.bound.into()),
            ("held_out", held.map(|held| held.value).into()),
            ("held_out_low", held.and_then(|held| held.low).into()),
            ("held_out_high", held.and_then(|held| held.high).into()),
            ("held_out_is_bound", held.map(|held| held.bound).into()),
            ("mean", best.mean.value.into()),
            ("mean_low", best.mean.low.into()),
            ("mean_high", best.mean.high.into()),
            ("mean_is_bound", best.mean.bound.into()),
            ("standard_error", best.standard_error.into()),
            ("median", best.median.value.into()),
            ("median_low", best.median.low.into()),
            ("median_high", best.median.high.into()),
            ("median_is_bound", best.median.bound.into()),
            ("instances", best.instances.into()),
            ("unsolved", best.hits.map(|_| best.unsolved).into()),
            ("hits", best.hits.into()),
            ("trials", best.trials.into()),
            ("missing_trials", best.missing_trials.into()),
            ("stopped_early", best.stopped_early.into()),
            ("configurations", point.rivals.len().into()),
            ("sweeps", best.solver.sweeps.into()),
            ("best_settings", point.choice(best.solver).into()),
            (
                "held_out_settings",
                held_out.map(|score| point.choice(score.solver)).into(),
            ),
            ("on_edge", edges.join(", ").into()),
            ("weak_reference", best.weak_reference.into()),
            ("time_source", best.time_source().into()),
            ("caveat", point.caveats().join("; ").into()),
        ]
    }

    pub fn listing(&self) -> Listing {
        let measure = self.request.measure;
        let key = self.request.axis.key().unwrap_or_default();
        let held_out = format!("Held-out {}", measure.statistic.name());
        let header = [
            "Problem",
            "N",
            "Instance",
            "Solver",
            key,
            "Mean",
            "Median",
            &held_out,
            "Hits / trials",
            "Best settings",
            "Notes",
        ];
        let averaged = self.points.iter().any(|point| point.best.instances > 1);
        let rows = self.points.iter().map(|point| {
            let best = &point.best;
            let mut notes = best.notes();
            notes.extend(point.caveats().into_iter().map(str::to_owned));
            notes.extend(
                point
                    .edges()
                    .iter()
                    .map(|edge| format!("{} on edge", edge.key)),
            );
            let hits = best
                .hits
                .map(|hits| format!("{} / {}", text::count(hits), text::count(best.trials)));
            vec![
                Entry::text(point.family),
                Entry::number(point.n),
                Entry::text(self.instance_name(point).unwrap_or_default()),
                Entry::text(&point.curve),
                Entry::text(point.setting.as_deref().unwrap_or_default()),
                measure.entry(best.mean),
                if averaged {
                    measure.entry(best.median)
                } else {
                    Entry::default()
                },
                point
                    .held_out
                    .as_ref()
                    .map(|score| measure.entry(score.estimate))
                    .unwrap_or_default(),
                Entry::number(hits.unwrap_or_default()),
                Entry::text(point.choice(best.solver).replace(" = ", "\u{a0}=\u{a0}")),
                Entry::text(notes.join("; ")),
            ]
        });
        let single = measure.heading();
        Listing::new(
            &header.map(|name| {
                if name == "Mean" && !averaged {
                    &single
                } else {
                    name
                }
            }),
            rows,
        )
    }
}
