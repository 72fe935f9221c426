//! The frame of results that the curve stages give.

use spinsweep_ising::TimeSource;

use super::request::Axis;
use crate::doubt::Notes;
use crate::measure::Measure;
use crate::stats::{Confidence, Estimate};
use crate::table::{Frame, record};

/// One measure along one axis, for each solver and problem.
#[derive(Clone, Debug)]
pub struct Curves {
    pub measure: Measure,
    pub axis: Axis,
    /// The axis in words: "number of spins", "starting sparsity".
    pub axis_name: String,
    pub confidence: Confidence,
    pub points: Frame<Point>,
}

/// The columns of [`Point`] that users get.
pub(crate) const POINT_COLUMNS: &str = "family n instance solver curve setting setting_value \
    metric target unit statistic value low high is_bound \
    held_out held_out_low held_out_high held_out_is_bound \
    mean mean_low mean_high mean_is_bound standard_error \
    median median_low median_high median_is_bound \
    instances unsolved hits trials missing_trials stopped_early configurations sweeps \
    best_settings held_out_settings on_edge weak_reference time_source caveat doubts";

record! {
    /// One point of a curve: the best of the configurations that share a label.
    #[derive(Default)]
    pub struct Point {
        family: String,
        /// The problem's position in the spec.
        family_rank: usize,
        n: usize,
        /// Set when each instance has its own point.
        instance: Option<String>,
        instance_index: Option<usize>,
        solver: String,
        /// The label's position in the spec.
        solver_rank: usize,
        /// The label, with the value of the `series` setting.
        curve: String,
        /// That setting and its value in words, or nothing.
        series: String,
        /// The key of the setting on the x axis, if one is.
        setting: Option<String>,
        setting_value: Option<String>,
        /// That setting's value, if it is a number.
        setting_number: Option<f64>,
        metric: String,
        target: Option<f64>,
        unit: Option<String>,
        statistic: String,
        /// Chosen and scored on all trials, as the paper does.
        value: Estimate,
        /// `None` if there was no choice to make, or there are too few trials to split.
        held_out: Option<Estimate>,
        mean: Estimate,
        standard_error: Option<f64>,
        median: Estimate,
        /// The instances that have trials.
        instances: usize,
        unsolved: Option<usize>,
        hits: Option<u64>,
        trials: u64,
        missing_trials: u64,
        stopped_early: bool,
        /// How many configurations competed, and their different numbers of sweeps.
        configurations: usize,
        sweeps_tried: Vec<u64>,
        sweeps: u64,
        best_settings: String,
        held_out_settings: Option<String>,
        /// The settings whose best value is at an end of the grid.
        on_edge: String,
        /// Steps to solution against a reference that may not be the ground state.
        weak_reference: bool,
        /// As text and as a list. They are empty unless the cost is in seconds.
        time_source: String,
        time_sources: Vec<TimeSource>,
        /// As text and as a list.
        caveat: String,
        caveats: Vec<String>,
        doubts: Notes,
    }
}

impl Point {
    /// Whether it is someone's published result, and so has no trials.
    pub fn is_published(&self) -> bool {
        self.configurations == 0
    }
}
