//! Draws figures, pages and summaries from the frames that `spinsweep-analysis` gives.
//!
//! ```no_run
//! # fn example(results: spinsweep_analysis::Results) -> Result<(), spinsweep_report::Error> {
//! let report = spinsweep_report::Report::new(results)?;
//! report.write("results/reports/race".as_ref())?;
//! print!("{}", report.summary());
//! # Ok(()) }
//! ```
//!
//! Nothing here computes a statistic. `sections` turns each analysis's frames into figures and
//! listings, `figure` draws those as SVG, and `page` puts them into HTML.
//!
//! This crate is a part of `spinsweep` and has no stable interface of its own.

mod claims;
mod error;
mod figure;
mod folder;
mod index;
mod inventory;
mod listing;
mod overview;
mod page;
mod report;
mod sections;
mod table;
mod text;

pub use error::Error;
pub use index::Index;
pub use report::Report;
