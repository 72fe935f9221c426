//! `kind = "equilibrium"`: the energy's mean, spread and histogram at fixed sparsity or temperature.

use spinsweep_ising::SettingError;

use super::common::{HasCommon, settings};
use super::kind::Kind;
use crate::chains::{self, Equilibria, Level};
use crate::context::Context;
use crate::error::Error;
use crate::frames::Histogram;
use crate::grid::GridPoint;
use crate::section::{Frames, Section};
use crate::table::Frame;

settings! {
    /// Averages and histograms of the energy, from traced trials with a constant schedule.
    struct Equilibrium {
        /// The share of each chain that is dropped. By default, 0.2.
        burn_in: Option<f64>,
        /// The values of `schedule.from` whose histograms are drawn. By default, all.
        histograms: Option<Vec<f64>>,
    }
}

const COLUMNS: &str = "family n solver control at mean mean_low mean_high \
    deviation deviation_low deviation_high instances samples largest_r_hat \
    fewest_independent_samples unsettled caveat";

impl Kind for Equilibrium {
    fn validate(&self) -> Result<(), SettingError> {
        self.common().refuse_median()?;
        chains::validate_burn_in(self.burn_in)
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common().check(grid, None, None)?;
        chains::require_chains(&self.common().included(grid), None)
    }

    fn quantities(&self) -> &'static [&'static str] {
        &["mean", "deviation"]
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let all = Equilibria::new(context, self.common().solvers, self.burn_in)?;
        let chains = all.frame()?;
        let table = chains.levels.table("", COLUMNS)?;
        let histograms = all.levels.iter().map(|level| self.histogram(level));
        let histograms = Frame::new(&histograms.collect::<Vec<_>>())?;
        let mut section = self.common().section(
            "Equilibrium".into(),
            Frames::Equilibrium { chains, histograms },
        );
        section.tables.push(table);
        section.notify(all.notices.clone());
        for level in &all.levels {
            section.findings.extend([
                level.finding("mean", level.average(|each| each.averages.mean)),
                level.finding("deviation", level.average(|each| each.averages.deviation)),
            ]);
        }
        Ok(section)
    }
}

impl Equilibrium {
    fn histogram(&self, level: &Level) -> Histogram {
        let written = level
            .solver
            .get("schedule.from")
            .and_then(|from| from.as_number());
        let is_wanted = (self.histograms.as_ref())
            .is_none_or(|values| written.is_some_and(|from| values.contains(&from)));
        let bins = is_wanted.then(|| level.members[0].quantiles().histogram());
        Histogram {
            bins: bins.unwrap_or_default(),
        }
    }
}
