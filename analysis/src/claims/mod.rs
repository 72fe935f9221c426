//! Claims: statements about the analyses' results, written as data and judged by their intervals.

mod check;
mod coverage;
mod decide;
mod judge;
mod loss;
mod selection;
#[cfg(test)]
mod simulations;
mod tables;
mod verdict;

pub use check::{Check, OneOrMore};
pub(crate) use coverage::Coverage;
pub use judge::Claim;
pub(crate) use judge::Judge;
pub(crate) use tables::{claims_table, parts_table};
pub use verdict::{ClaimKind, JudgedClaim, JudgedPart, Verdict};
