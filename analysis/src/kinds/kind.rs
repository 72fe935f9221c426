//! What a kind of analysis must do.

use std::fmt::Debug;

use spinsweep_ising::SettingError;

use super::common::HasCommon;
use crate::context::Context;
use crate::error::Error;
use crate::grid::GridPoint;
use crate::measure::{Defaults, Measure};
use crate::section::Section;

/// The settings of one kind of analysis, and how it is done.
pub(crate) trait Kind: HasCommon + Debug + Send + Sync {
    /// Refuses values that are wrong whatever the solvers are.
    fn validate(&self) -> Result<(), SettingError> {
        Ok(())
    }

    /// Refuses labels and settings that no configuration has.
    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common().check(grid, None, None)
    }

    /// What it measures. The tally counts the hits of its target, and the summary gives it a column.
    fn measure(&self, _: Defaults) -> Option<Measure> {
        None
    }

    /// Whether it reads every trial, which the tally must then keep.
    fn needs_courses(&self) -> bool {
        false
    }

    /// Whether one of this kind takes the place of the default one, whatever it measures.
    fn is_single(&self) -> bool {
        false
    }

    /// The names of its findings, which claims may check. The first is the default.
    fn quantities(&self) -> &'static [&'static str] {
        &[]
    }

    fn run(&self, context: &Context) -> Result<Section, Error>;
}
