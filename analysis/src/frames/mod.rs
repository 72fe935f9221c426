//! The rows of the frames that the analyses give, apart from the points of curves.

mod chains;
mod contests;
mod inventory;
mod scaling;
mod timing;
mod traces;

pub use chains::{
    ChainLevel, ChainLevels, CollapsePoint, CollapseSpread, Histogram, PooledTemperature,
    SparsityFit, SparsityFitKind, SparsityTemperature, probit_law,
};
pub use contests::{
    Comparison, GapCurves, GapExponent, GapKind, GapPoint, InstancePair, PairedRatio,
    PerformanceProfile, ProfileStep, RankedSolver, Ranking, Standing,
};
pub use inventory::{BestObjective, InstanceResult, ReferenceRow, SolverRow};
pub use scaling::{Exponent, Law, ScalingFit, Trend};
pub use timing::Times;
pub use traces::{TraceSubject, TracedRun, Traces, TrialChoice};
