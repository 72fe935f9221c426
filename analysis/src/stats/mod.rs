//! The statistics, as plain functions of plain numbers. They use only `libm`, square roots and
//! raw ChaCha output, so every platform gets the same digits.

pub(crate) mod bootstrap;
#[cfg(test)]
mod bootstrap_tests;
pub(crate) mod chain;
pub(crate) mod distribution;
mod estimate;
pub(crate) mod fit;
mod moments;
mod random;
pub(crate) mod steps;
mod tails;

pub use bootstrap::REPLICATES;
pub use estimate::Estimate;
pub(crate) use estimate::Measured;
pub use moments::spans_decades;
pub(crate) use moments::{mean, median, variance};
