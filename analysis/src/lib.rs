//! Metrics, fits, figures and the report.
//!
//! Describe what was run in a [`Study`], stream its trials into a [`Tally`], and make the
//! [`Report`]:
//!
//! ```no_run
//! # use spinsweep_analysis::{Analysis, Study, Tally};
//! # fn example(study: Study, energies: &[f64]) -> Result<(), Box<dyn std::error::Error>> {
//! let analyses = [Analysis::parse(&serde_json::json!({ "kind": "steps-to-target" }))?];
//! let mut tally = Tally::new(&study, &analyses)?;
//! tally.push(0, 0, energies)?;
//! let report = tally.report()?;
//! report.write("results".as_ref())?;
//! print!("{}", report.summary());
//! # Ok(()) }
//! ```

mod chains;
mod claims;
mod course;
mod curves;
mod error;
mod figure;
mod kinds;
mod measure;
mod report;
mod settings;
mod stats;
mod study;
mod table;
mod tally;
mod text;

pub use claims::{Check, Claim};
pub use course::{Control, Course};
pub use error::{Error, SettingsError};
pub use report::{Index, Query, Report};
pub use settings::Analysis;
pub use study::{
    Attachment, Cell, CellTime, Evidence, Instance, Objective, Reference, Solver, StopRule, Study,
    TimeSource, Timer, Timing,
};
pub use tally::Tally;
