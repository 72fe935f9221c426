//! `kind = "tuning"`: each solver's best settings for each size, and how much they matter.

use std::collections::BTreeMap;

use super::Kind;
use super::shared::{MetricName, best_settings, settings};
use crate::curves::{Axis, Curves, Edge, Request};
use crate::measure::{Cost, Measure, Metric};
use crate::report::Section;
use crate::study::distinct;
use crate::{Error, SettingsError, Study, Tally, text};

settings! {
    /// The best configuration of each solver for each problem and size.
    struct Tuning {
        /// What is tuned. By default, steps to target.
        metric: Option<MetricName>,
        /// The accuracy that counts as a hit. By default, 0.99.
        #[schemars(range(min = 0, max = 1))]
        target: Option<f64>,
        /// The unit of work. By default, sweeps.
        cost: Option<Cost>,
    }
}

impl Tuning {
    fn resolved(&self, study: &Study) -> Metric {
        self.metric
            .unwrap_or_default()
            .resolve(self.target, self.cost, study)
    }
}

impl Kind for Tuning {
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn validate(&self) -> Result<(), SettingsError> {
        self.metric
            .unwrap_or_default()
            .validate(self.target, self.cost)
    }

    fn check(&self, study: &Study) -> Result<(), SettingsError> {
        self.common().check(study, None, None)
    }

    fn measure(&self, study: &Study) -> Option<Measure> {
        Some(self.common().measure(self.resolved(study)))
    }

    fn quantities(&self) -> &'static [&'static str] {
        &Curves::QUANTITIES[..2]
    }

    fn run(&self, tally: &Tally) -> Result<Section, Error> {
        let (common, metric) = (self.common(), self.resolved(tally.study));
        let best = Curves::new(tally, common.request(metric, Axis::Size))?;
        let mut section = common.section(format!(
            "Tuning: {}",
            best.request.measure.title().to_lowercase()
        ));
        section.add_table(best.table(""), best.listing());
        section.notices = [best.notices.clone(), warnings(&best)].concat();
        section.derived = best_settings(&best);
        section.findings = best.findings();

        let solvers = common.included(tally.study);
        for key in Axis::grid_keys(&solvers) {
            let with_key = solvers
                .iter()
                .filter(|solver| solver.setting(key).is_some());
            let mut labels = distinct(with_key.map(|solver| solver.label.clone()));
            labels.retain(|label| {
                let own = solvers.iter().filter(|solver| solver.label == *label);
                distinct(own.map(|solver| solver.setting(key))).len() > 1
            });
            let request = Request {
                solvers: Some(labels),
                ..common.request(metric, Axis::Setting(key.to_owned()))
            };
            let along = Curves::new(tally, request)?;
            section.figures.extend(along.figures(key));
            section.tables.push(along.table(key));
        }
        Ok(section)
    }
}

/// Where the choice should not be trusted as it stands.
fn warnings(best: &Curves) -> Vec<String> {
    let mut edges = BTreeMap::<(&str, Edge), Vec<String>>::new();
    let mut blind = BTreeMap::<&str, Vec<String>>::new();
    for point in best.points.iter().filter(|point| point.rivals.len() > 1) {
        let place = format!("{} N = {}", point.family, point.n);
        if point.best.hits == Some(0) {
            blind.entry(point.label).or_default().push(place.clone());
        }
        for edge in point.edges() {
            edges
                .entry((point.label, edge))
                .or_default()
                .push(place.clone());
        }
    }
    let edges = edges.into_iter().map(|((label, Edge { key, value, greatest }), places)| {
        let side = if greatest { "higher" } else { "lower" };
        format!("{label}: the best {key}, {value}, is on the edge of the grid for {}. Try {side} values too.", text::some_of(places, 3))
    });
    let blind = blind.into_iter().map(|(label, places)| {
        format!(
            "{label}: no configuration had a hit for {}, so the most accurate was chosen.",
            text::some_of(places, 3)
        )
    });
    edges.chain(blind).collect()
}
