//! Metrics, fits, figures and the report.
//!
//! Describe what was run in a [`Study`], stream its trials into a tally, and make the report:
//!
//! ```text
//! let analysis: Analysis = Analysis::parse(&json_value)?;  // Clone + Debug + JsonSchema
//!     // SettingsError { key: String /* dotted, within the table */, problem: String, fix: Option<String> }
//! analysis.name() -> Option<&str>
//! analysis.check(&study) -> Result<(), SettingsError>      // labels and keys exist; needs no trials or references
//!
//! let mut tally = Tally::new(&study, &analyses)?;          // no analyses: the default ones
//! tally.push(cell: usize, first_trial: u64, energies: &[f64])?;   // any order; each trial once
//! let report: Report = tally.report()?;                    // Serialize; errors are `Error`
//!
//! report.write(folder: &Path) -> Result<PathBuf, Error>    // the path of index.html
//! report.summary() -> String                               // for the terminal, notices included
//! report.lookup(&Query { analysis, solver, key, family, n }) -> Result<&str, Error>
//! ```

mod study;

pub use study::{
    Cell, Evidence, Instance, Objective, Reference, Solver, StopRule, Study, TimeSource, Timing,
};
