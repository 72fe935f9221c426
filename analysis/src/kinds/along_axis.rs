//! `kind = "accuracy"`, `"steps-to-target"`, `"steps-to-solution"`, `"success"` and `"feasibility"`:
//! one metric along one axis.

use std::fmt::Debug;

use spinsweep_ising::SettingError;

use super::common::{HasCommon, MetricName, add_curves, best_settings, settings};
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{self, Axis, CurveRequest};
use crate::error::Error;
use crate::grid::GridPoint;
use crate::measure::{Cost, Defaults, Measure, Metric};
use crate::section::{Frames, Section};
use crate::stats::Revision;
use crate::target::{Target, TargetKeys};

settings! {
    /// How close the average trial comes to the reference.
    struct Accuracy {
        /// The x axis: `n`, `instance`, `sweeps` or any other solver setting.
        x: Option<String>,
        /// A solver setting whose values get a curve each.
        series: Option<String>,
    }
}

impl AlongAxis for Accuracy {
    fn metric(&self, _: Defaults) -> Metric {
        Metric::Accuracy
    }

    fn x_and_series(&self) -> [Option<&str>; 2] {
        [self.x.as_deref(), self.series.as_deref()]
    }
}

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

impl AlongAxis for StepsToTarget {
    fn metric(&self, defaults: Defaults) -> Metric {
        MetricName::StepsToTarget.resolve(self.target_keys(), self.cost, defaults)
    }

    fn x_and_series(&self) -> [Option<&str>; 2] {
        [self.x.as_deref(), self.series.as_deref()]
    }

    fn target(&self) -> TargetKeys {
        self.target_keys()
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

impl AlongAxis for StepsToSolution {
    fn metric(&self, defaults: Defaults) -> Metric {
        MetricName::StepsToSolution.resolve(TargetKeys::default(), self.cost, defaults)
    }

    fn x_and_series(&self) -> [Option<&str>; 2] {
        [self.x.as_deref(), self.series.as_deref()]
    }
}

settings! {
    /// The share of trials that hit. A hit is by default the reference.
    struct Success with a target {
        /// The x axis: `n`, `instance`, `sweeps` or any other solver setting.
        x: Option<String>,
        /// A solver setting whose values get a curve each.
        series: Option<String>,
    }
}

impl AlongAxis for Success {
    fn metric(&self, _: Defaults) -> Metric {
        Metric::Share(self.target_keys().or(Target::SOLUTION))
    }

    fn x_and_series(&self) -> [Option<&str>; 2] {
        [self.x.as_deref(), self.series.as_deref()]
    }

    fn target(&self) -> TargetKeys {
        self.target_keys()
    }
}

settings! {
    /// The share of trials that meet every constraint.
    struct Feasibility {
        /// The x axis: `n`, `instance`, `sweeps` or any other solver setting.
        x: Option<String>,
        /// A solver setting whose values get a curve each.
        series: Option<String>,
    }
}

impl AlongAxis for Feasibility {
    fn metric(&self, _: Defaults) -> Metric {
        Metric::Share(Target::Feasible)
    }

    fn x_and_series(&self) -> [Option<&str>; 2] {
        [self.x.as_deref(), self.series.as_deref()]
    }
}

/// All that these kinds differ in.
trait AlongAxis: HasCommon + Debug + Send + Sync {
    fn metric(&self, defaults: Defaults) -> Metric;

    fn x_and_series(&self) -> [Option<&str>; 2];

    fn target(&self) -> TargetKeys {
        TargetKeys::default()
    }
}

impl<T: AlongAxis> Kind for T {
    fn validate(&self) -> Result<(), SettingError> {
        self.target().validate()
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        let [x, series] = self.x_and_series();
        self.common().check(grid, x, series)
    }

    fn measure(&self, defaults: Defaults) -> Option<Measure> {
        Some(self.common().measure(self.metric(defaults)))
    }

    fn quantities(&self) -> &'static [&'static str] {
        curves::AXIS_QUANTITIES
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let (common, metric) = (self.common(), self.metric(context.defaults));
        let [x, series] = self.x_and_series();
        let along = |axis| CurveRequest {
            series: series.map(str::to_owned),
            ..common.request(metric, axis)
        };
        let scored = context.curves(along(common.axis(context, x)))?;
        let title = scored.curves.measure.title();
        let mut section = common.section(title, Frames::Curves(scored.with_published()?));
        add_curves(&mut section, context, &scored)?;
        if scored.curves.axis == Axis::Instance && scored.curves.measure.cost().is_some() {
            // More instances narrow the interval of their average, and not that of each one.
            section.widths = context
                .curves(common.request(metric, Axis::Size))?
                .relative_widths();
        }
        if scored.curves.axis == Axis::Instance
            && x.is_none()
            && context.has_claims
            && context.input.revision > Revision::First
        {
            let by_size = context.curves(along(Axis::Size))?;
            section.pooled_findings = curves::findings(&by_size, context.assessor());
        }
        if common.name.is_some() {
            let by_size = context.curves(common.request(metric, Axis::Size))?;
            section.derived = best_settings(&by_size, &context.cells.grid);
        }
        Ok(section)
    }
}
