//! `kind = "instances"`.

use polars::prelude::*;
use spinsweep_ising::SettingError;

use super::common::settings;
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{self, Axis};
use crate::error::Error;
use crate::frames::InstanceResult;
use crate::grid::GridPoint;
use crate::measure::{Cost, Measure, Metric};
use crate::section::{Frames, Section};
use crate::table::{Frame, Record, record, select};
use crate::target::Target;

settings! {
    /// Each solver on each instance, in the problem's own objective. A hit is by default the reference.
    struct Instances with a target {
        /// The unit of work. By default, seconds.
        cost: Option<Cost>,
    }
}

record! {
    /// The cell of the configuration that a point shows.
    struct Shown {
        cell: usize,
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
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn validate(&self) -> Result<(), SettingError> {
        self.common().refuse_median()?;
        self.target_keys().validate()
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common().check(grid, None, None)
    }

    fn measure(&self, default_cost: Cost) -> Option<Measure> {
        Some(self.common().measure(self.metric(default_cost)))
    }

    fn quantities(&self) -> &'static [&'static str] {
        &curves::QUANTITIES[..2]
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let metric = self.metric(if context.input.is_timed() {
            Cost::Seconds
        } else {
            context.default_cost
        });
        let scored = context.curves(self.common().request(metric, Axis::Instance))?;
        let shown = scored.points.iter().map(|point| Shown {
            cell: point.best.cells[0],
        });
        let columns = [
            "cell",
            "reference",
            "best_objective",
            "mean_objective",
            "gap",
        ];
        let cells = context.cells.frame.clone().lazy().select(columns.map(col));
        let results = Shown::to_frame(&Vec::from_iter(shown))?
            .lazy()
            .with_row_index("row", None)
            .inner_join(cells, "cell", "cell")
            .sort(["row"], SortMultipleOptions::default())
            .collect()?;
        let both = scored.curves.points.data().hstack(results.columns())?;
        let frames = Frames::Instances {
            curves: scored.curves.clone(),
            results: Frame::<InstanceResult>::from_data(results),
        };
        let mut section = self.common().section("Instances".into(), frames);
        section.tables.push(select(&both, "", COLUMNS)?);
        section.inherit(&scored);
        if context.has_claims {
            section.findings = curves::findings(&scored, context.assessor());
        }
        Ok(section)
    }
}
