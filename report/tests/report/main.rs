//! Reports of synthetic trials: their files, pages, figures and summaries.

mod answer;
mod files;
mod gallery;
mod summary;
#[expect(dead_code, reason = "the analysis crate's tests use the rest")]
#[path = "../../../analysis/tests/results/synthetic.rs"]
mod synthetic;

use std::path::{Path, PathBuf};

use serde_json::Value;
use spinsweep_report::{Design, Error, Form, Report};

impl synthetic::Experiment {
    fn report(&self, analyses: &[Value]) -> Report {
        Report::new(self.results(analyses), &Design::default(), &[]).unwrap()
    }
}

fn write(report: &Report, folder: &Path, forms: &[Form]) -> Result<PathBuf, Error> {
    report.write(folder, &Report::palette([report]), forms)
}
