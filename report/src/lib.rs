//! Draws figures, pages and summaries from the frames that `spinsweep-analysis` gives.
//!
//! ```no_run
//! # fn example(results: spinsweep_analysis::Results) -> Result<(), spinsweep_report::Error> {
//! use spinsweep_report::{Design, Form, Report};
//!
//! let report = Report::new(results, &Design::default(), &[])?;
//! let palette = Report::palette([&report]);
//! report.write("results/reports/race".as_ref(), &palette, &[Form::Pdf])?;
//! print!("{}", report.summary());
//! # Ok(()) }
//! ```
//!
//! Nothing here computes a statistic. `sections` turns each analysis's frames into figures and
//! listings, and `design` rearranges the figures as the spec asks. `figure` draws them, `typeset`
//! writes the listings as LaTeX and Markdown, and `page` puts both into HTML.
//!
//! This crate is a part of `spinsweep` and has no stable interface of its own.

mod claims;
mod design;
mod error;
mod figure;
mod folder;
mod glossary;
mod index;
mod inventory;
mod listing;
mod overview;
mod page;
mod report;
mod sections;
mod table;
mod terminal;
mod text;
mod typeset;

pub use design::{Design, FigureSettings, PanelSettings, SharedSettings};
pub use error::Error;
pub use figure::{Form, Palette};
pub use index::Index;
pub use report::Report;
