//! The stages that turn cells into the points of curves.
//!
//! 1. `candidates` selects the cells and groups them by point and configuration.
//! 2. `choose` ranks the configurations of each point, on all trials and on half of them.
//! 3. `score` computes the winners' estimates and intervals.
//! 4. `contenders` and `doubts` find what a reader must know to trust them.
//! 5. `points` makes the frame of results, and `findings` offers them to claims.
//!
//! `by_solver` regroups the points for the analyses that compare solvers instance by instance.

mod by_solver;
mod candidates;
mod choose;
mod contenders;
mod doubts;
mod findings;
mod point;
mod points;
mod published;
mod request;
mod score;

pub(crate) use by_solver::{SolverSamples, shared_instances};
pub(crate) use candidates::left_out_notice;
pub(crate) use doubts::about_cost;
pub(crate) use findings::{AXIS_QUANTITIES, POINT_QUANTITIES, finding, findings};
pub(crate) use point::POINT_COLUMNS;
pub use point::{Curves, Point};
pub(crate) use points::{ScoredCurves, ScoredPoint};
pub use request::Axis;
pub(crate) use request::CurveRequest;
