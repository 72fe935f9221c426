//! `kind = "steps-to-target"` and `kind = "steps-to-solution"`.

use spinsweep_ising::SettingError;

use super::common::{MetricName, settings};
use super::kind::Kind;
use crate::context::Context;
use crate::curves;
use crate::error::Error;
use crate::grid::GridPoint;
use crate::measure::{Cost, Measure};
use crate::section::Section;
use crate::target::TargetKeys;

settings! {
    /// The work needed to reach a target with 99% certainty.
    struct StepsToTarget with a target {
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

    fn validate(&self) -> Result<(), SettingError> {
        MetricName::StepsToTarget.validate(self.target_keys(), self.cost)
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common()
            .check(grid, self.x.as_deref(), self.series.as_deref())
    }

    fn measure(&self, default_cost: Cost) -> Option<Measure> {
        Some(self.common().measure(MetricName::StepsToTarget.resolve(
            self.target_keys(),
            self.cost,
            default_cost,
        )))
    }

    fn quantities(&self) -> &'static [&'static str] {
        curves::QUANTITIES
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let metric =
            MetricName::StepsToTarget.resolve(self.target_keys(), self.cost, context.default_cost);
        self.common()
            .curves(context, metric, self.x.as_deref(), self.series.as_deref())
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

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common()
            .check(grid, self.x.as_deref(), self.series.as_deref())
    }

    fn measure(&self, default_cost: Cost) -> Option<Measure> {
        Some(self.common().measure(MetricName::StepsToSolution.resolve(
            TargetKeys::default(),
            self.cost,
            default_cost,
        )))
    }

    fn quantities(&self) -> &'static [&'static str] {
        curves::QUANTITIES
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let metric = MetricName::StepsToSolution.resolve(
            TargetKeys::default(),
            self.cost,
            context.default_cost,
        );
        self.common()
            .curves(context, metric, self.x.as_deref(), self.series.as_deref())
    }
}
