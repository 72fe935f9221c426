//! The results that an analysis offers to claims, and their intervals at any level.

mod compare;
mod model;
mod outcome;
mod slope;

pub(crate) use compare::{Assessor, Operation};
pub(crate) use model::{Basis, Finding, Samples};
pub(crate) use outcome::Outcome;
pub use outcome::Relation;
pub(crate) use slope::{Size, Slope};
