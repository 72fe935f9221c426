//! Turns the trials of an experiment into frames, findings and verdicts.
//!
//! Describe what was run in an [`Input`], stream its trials into an [`Analyser`], and read the
//! [`Results`]:
//!
//! ```no_run
//! # use spinsweep_analysis::{Analyser, Analysis, Input, Contents};
//! # fn example(input: Input, energies: &[f64]) -> Result<(), Box<dyn std::error::Error>> {
//! let stt = serde_json::json!({ "kind": "steps-to-target", "name": "stt" });
//! let contents = Contents { analyses: vec![Analysis::parse(&stt)?], ..Contents::default() };
//! let mut analyser = Analyser::new(&input, contents)?;
//! analyser.push(0, 0, energies)?;
//! print!("{}", analyser.finish()?.table("stt")?);
//! # Ok(()) }
//! ```
//!
//! Trials are reduced to integer counts as they arrive (`tally`). The counts become one polars
//! frame with a row for each instance and configuration (`cells`). polars then selects, groups,
//! joins and ranks (`curves`, `chains`, `kinds`), and calls on plain functions for the statistics
//! (`stats`). polars never adds floating-point numbers, and every order is fixed by a sort, so
//! results are the same for any number of threads. Each result carries its doubts (`doubt`), and
//! whatever is derived from it inherits them.
//!
//! This crate is a part of `spinsweep`. Only [`Table`] and its companions are stable.

mod analyser;
mod analysis;
mod cells;
mod chains;
mod claims;
mod context;
mod cost;
mod curves;
mod derived;
mod doubt;
mod error;
mod finding;
pub mod frames;
mod grid;
mod input;
mod inventory;
mod kinds;
mod measure;
mod notice;
mod published;
mod reference;
mod results;
mod schedule;
mod section;
mod setting_names;
pub mod stats;
mod table;
mod tally;
mod target;
pub mod text;

pub use analyser::{Analyser, Contents};
pub use analysis::Analysis;
pub use claims::{Check, Claim, ClaimKind, JudgedClaim, JudgedPart, OneOrMore, Verdict};
pub use curves::{Axis, Curves, Point};
pub use derived::{Derived, Query};
pub use doubt::{Dagger, Notes};
pub use error::Error;
pub use finding::Relation;
pub use input::{Cell, Device, Group, Input, Race, StopRule, TrialTime};
pub use measure::{Cost, Measure, Metric, Statistic};
pub use notice::Notice;
pub use published::{Costs, Published, PublishedLaw};
pub use reference::{Evidence, Reference, ScoredInstance, hits, is_hit};
pub use results::Results;
pub use schedule::{Control, TracedCell};
pub use section::{FileStems, Frames, Section};
pub use table::{ArrowArrayStream, Column, Frame, Record, Table, TableBuilder, TableError};
pub use target::{Target, TargetKeys};
