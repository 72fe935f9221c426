//! Claims: statements about the analyses' results, written as data and judged by their intervals.

mod check;
mod judge;
mod selection;
mod tables;
mod verdict;

pub use check::Check;
pub use judge::Claim;
pub(crate) use tables::{claims_table, parts_table};
pub use verdict::{JudgedClaim, JudgedPart, Relation, Verdict};
