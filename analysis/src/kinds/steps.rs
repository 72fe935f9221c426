//! `kind = "steps-to-target"` and `kind = "steps-to-solution"`.

use super::Kind;
use super::shared::{MetricName, settings};
use crate::curves::Curves;
use crate::measure::{Cost, Measure};
use crate::report::Section;
use crate::{Error, SettingsError, Study, Tally};

settings! {
    /// The work needed to reach an accuracy with 99% certainty.
    struct StepsToTarget {
        /// The accuracy that counts as a hit. By default, 0.99.
        #[schemars(range(min = 0, max = 1))]
        target: Option<f64>,
        /// The unit of work. By default, sweeps.
        cost: Option<Cost>,
        /// The x axis: `n`, `instance`, `sweeps` or any other solver setting.
        x: Option<String>,
        /// A solver setting whose values get a curve each.
        series: Option<String>,
    }
}

impl Kind for StepsToTarget {
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn validate(&self) -> Result<(), SettingsError> {
        MetricName::StepsToTarget.validate(self.target, self.cost)
    }

    fn check(&self, study: &Study) -> Result<(), SettingsError> {
        self.common()
            .check(study, self.x.as_deref(), self.series.as_deref())
    }

    fn measure(&self, study: &Study) -> Option<Measure> {
        Some(self.common().measure(MetricName::StepsToTarget.resolve(
            self.target,
            self.cost,
            study,
        )))
    }

    fn quantities(&self) -> &'static [&'static str] {
        Curves::QUANTITIES
    }

    fn run(&self, tally: &Tally) -> Result<Section, Error> {
        let metric = MetricName::StepsToTarget.resolve(self.target, self.cost, tally.study);
        self.common()
            .curves(tally, metric, self.x.as_deref(), self.series.as_deref())
    }
}

settings! {
    /// The work needed to reach the reference with 99% certainty.
    struct StepsToSolution {
        /// The unit of work. By default, sweeps.
        cost: Option<Cost>,
        /// The x axis: `n`, `instance`, `sweeps` or any other solver setting.
        x: Option<String>,
        /// A solver setting whose values get a curve each.
        series: Option<String>,
    }
}

impl Kind for StepsToSolution {
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn check(&self, study: &Study) -> Result<(), SettingsError> {
        self.common()
            .check(study, self.x.as_deref(), self.series.as_deref())
    }

    fn measure(&self, study: &Study) -> Option<Measure> {
        Some(
            self.common()
                .measure(MetricName::StepsToSolution.resolve(None, self.cost, study)),
        )
    }

    fn quantities(&self) -> &'static [&'static str] {
        Curves::QUANTITIES
    }

    fn run(&self, tally: &Tally) -> Result<Section, Error> {
        let metric = MetricName::StepsToSolution.resolve(None, self.cost, tally.study);
        self.common()
            .curves(tally, metric, self.x.as_deref(), self.series.as_deref())
    }
}
