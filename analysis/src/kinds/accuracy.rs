//! `kind = "accuracy"`.

use super::Kind;
use super::shared::settings;
use crate::curves::Curves;
use crate::measure::{Measure, Metric};
use crate::report::Section;
use crate::{Error, SettingsError, Study, Tally};

settings! {
    /// How close the average trial comes to the reference.
    struct Accuracy {
        /// The x axis: `n`, `instance`, `sweeps` or any other solver setting.
        x: Option<String>,
        /// A solver setting whose values get a curve each.
        series: Option<String>,
    }
}

impl Kind for Accuracy {
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn check(&self, study: &Study) -> Result<(), SettingsError> {
        self.common()
            .check(study, self.x.as_deref(), self.series.as_deref())
    }

    fn measure(&self, _: &Study) -> Option<Measure> {
        Some(self.common().measure(Metric::Accuracy))
    }

    fn quantities(&self) -> &'static [&'static str] {
        Curves::QUANTITIES
    }

    fn run(&self, tally: &Tally) -> Result<Section, Error> {
        self.common().curves(
            tally,
            Metric::Accuracy,
            self.x.as_deref(),
            self.series.as_deref(),
        )
    }
}
