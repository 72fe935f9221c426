//! `kind = "tuning"`: each solver's best settings for each size, and how much they matter.

use std::collections::BTreeMap;

use spinsweep_ising::SettingError;

use super::common::{HasCommon, MetricName, add_curves, best_settings, settings};
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{self, Axis, CurveRequest, ScoredCurves};
use crate::error::Error;
use crate::grid::grid_keys;
use crate::measure::{Cost, Defaults, Measure};
use crate::section::{Frames, Section};
use crate::text::{self, distinct};

settings! {
    /// The best configuration of each solver for each problem and size.
    struct Tuning with a metric {
        /// What is tuned. By default, steps to target.
        metric: Option<MetricName>,
        /// The unit of work. By default, sweeps.
        cost: Option<Cost>,
    }
}

impl Kind for Tuning {
    fn validate(&self) -> Result<(), SettingError> {
        self.validate_metric()
    }

    fn measure(&self, defaults: Defaults) -> Option<Measure> {
        Some(self.common().measure(self.metric(defaults)))
    }

    fn quantities(&self) -> &'static [&'static str] {
        curves::POINT_QUANTITIES
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let (common, metric) = (self.common(), self.metric(context.defaults));
        let best = context.curves(common.request(metric, Axis::Size))?;
        let solvers = common.included(&context.cells.grid);
        let (mut along, mut tables) = (Vec::new(), Vec::new());
        for key in grid_keys(&solvers) {
            let with_key = solvers.iter().filter(|solver| solver.get(key).is_some());
            let mut labels = distinct(with_key.map(|solver| solver.label.clone()));
            labels.retain(|label| {
                let own = solvers.iter().filter(|solver| solver.label == *label);
                distinct(own.map(|solver| solver.get(key))).len() > 1
            });
            let scored = context.curves(CurveRequest {
                solvers: Some(labels),
                ..common.request(metric, Axis::Setting(key.to_owned()))
            })?;
            along.push(scored.curves.clone());
            tables.push(scored.table(key)?);
        }
        let title = format!("Tuning: {}", best.curves.measure.title().to_lowercase());
        let mut section = common.section(
            title,
            Frames::Tuning {
                best: best.curves.clone(),
                along,
            },
        );
        add_curves(&mut section, context, &best)?;
        section.tables.extend(tables);
        section.notify(without_hits(&best));
        section.derived = best_settings(&best, &context.cells.grid);
        Ok(section)
    }
}

/// Notices of best settings that were chosen without any hit.
fn without_hits(best: &ScoredCurves) -> Vec<String> {
    let mut places = BTreeMap::<&str, Vec<String>>::new();
    for row in best.points.iter().map(|point| &point.row) {
        if row.configurations > 1 && row.hits == Some(0) {
            places
                .entry(&row.solver)
                .or_default()
                .push(format!("{} N = {}", row.family, row.n));
        }
    }
    let notice = |(label, places)| {
        format!(
            "{label}: no configuration had a hit for {}, so the most accurate was chosen.",
            text::some_of(places, 3)
        )
    };
    places.into_iter().map(notice).collect()
}
