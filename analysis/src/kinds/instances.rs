//! `kind = "instances"`.

use polars::prelude::{IdxCa, IdxSize};
use spinsweep_ising::SettingError;

use super::common::{HasCommon, settings};
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{self, Axis};
use crate::error::Error;
use crate::frames::InstanceResult;
use crate::measure::{Cost, Defaults, Measure, Metric};
use crate::section::{Frames, Section};
use crate::table::{Frame, select};
use crate::target::Target;

settings! {
    /// Each solver on each instance, in the problem's own objective. A hit is by default the reference.
    struct Instances with a target {
        /// The unit of work. By default, seconds.
        cost: Option<Cost>,
    }
}

const COLUMNS: &str = "family n instance solver best_known=reference best=best_objective \
    mean=mean_objective gap hits trials metric unit value low high is_bound best_settings \
    weak_reference time_source caveat doubts";

impl Instances {
    fn metric(&self, default_cost: Cost) -> Metric {
        Metric::Steps {
            target: self.target_keys().or(Target::SOLUTION),
            cost: self.cost.unwrap_or(default_cost),
        }
    }
}

impl Kind for Instances {
    fn validate(&self) -> Result<(), SettingError> {
        self.common().refuse_median()?;
        self.target_keys().validate()
    }

    fn measure(&self, defaults: Defaults) -> Option<Measure> {
        Some(self.common().measure(self.metric(defaults.cost)))
    }

    fn quantities(&self) -> &'static [&'static str] {
        curves::POINT_QUANTITIES
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let metric = self.metric(if context.input.is_timed() {
            Cost::Seconds
        } else {
            context.defaults.cost
        });
        let scored = context.curves(self.common().request(metric, Axis::Instance))?;
        // The cells are in order, so each is the row with its number.
        let shown = scored
            .points
            .iter()
            .map(|point| point.best.cells[0] as IdxSize);
        let shown = IdxCa::from_vec("".into(), shown.collect());
        let columns = [
            "reference",
            "best_objective",
            "mean_objective",
            "gap",
            "feasible",
        ];
        let results = context.cells.frame.select(columns)?.take(&shown)?;
        let both = scored.curves.points.data().hstack(results.columns())?;
        let frames = Frames::Instances {
            curves: scored.curves.clone(),
            results: Frame::<InstanceResult>::from_data(results),
        };
        let mut section = self.common().section("Instances".into(), frames);
        let feasible = if context.input.has_constraints() {
            "feasible"
        } else {
            ""
        };
        section
            .tables
            .push(select(&both, "", &format!("{COLUMNS} {feasible}"))?);
        section.inherit(&scored);
        if context.has_claims {
            section.findings = curves::findings(&scored, context.assessor());
        }
        Ok(section)
    }
}
