//! Reduces a stream of trials to a few integers for each cell.
//!
//! Only integers are added, so the order of the trials cannot change a result.

mod columns;
mod counts;
mod stream;

pub(crate) use columns::{ByHalf, by_half};
pub(crate) use counts::{Spread, Trials};
pub(crate) use stream::{Course, Tally};
