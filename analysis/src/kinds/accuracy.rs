//! `kind = "accuracy"`.

use spinsweep_ising::SettingError;

use super::common::settings;
use super::kind::Kind;
use crate::context::Context;
use crate::curves;
use crate::error::Error;
use crate::grid::GridPoint;
use crate::measure::{Cost, Measure, Metric};
use crate::section::Section;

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

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common()
            .check(grid, self.x.as_deref(), self.series.as_deref())
    }

    fn measure(&self, _: Cost) -> Option<Measure> {
        Some(self.common().measure(Metric::Accuracy))
    }

    fn quantities(&self) -> &'static [&'static str] {
        curves::QUANTITIES
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        self.common().curves(
            context,
            Metric::Accuracy,
            self.x.as_deref(),
            self.series.as_deref(),
        )
    }
}
