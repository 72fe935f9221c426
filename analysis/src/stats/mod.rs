//! The statistics, as plain functions of plain numbers. They use only `libm`, square roots and
//! raw ChaCha output, so every platform gets the same digits.

pub(crate) mod bootstrap;
#[cfg(test)]
mod bootstrap_tests;
pub(crate) mod chain;
mod confidence;
pub(crate) mod contrast;

pub(crate) mod distribution;
mod estimate;
pub(crate) mod fit;
mod moments;
pub(crate) mod pooled;
pub(crate) mod random;
mod regret;
mod revision;
pub(crate) mod sample;
mod skew;
mod statistic;
pub(crate) mod steps;
mod tails;

pub use bootstrap::REPLICATES;
pub use confidence::Confidence;
pub use estimate::Estimate;
pub(crate) use estimate::Measured;
pub use moments::spans_decades;
pub(crate) use moments::{mean, variance};
pub use regret::{Tries, regret};
pub use revision::Revision;
pub use statistic::Statistic;
pub use steps::log_cost;
pub(crate) use tails::chi_squared_tail;
