//! `spinsweep report`: analyses what is stored.

use super::{Invocation, SpecArguments, print_specs};
use crate::error::Result;
use crate::results::{Results, SpecResults, nothing_stored};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    #[command(flatten)]
    figures: FigureArguments,
    /// Where several runners have timed a job, use this one's times
    #[arg(long, value_name = "NAME")]
    runner: Option<String>,
}

/// What every command that writes figures takes.
#[derive(clap::Args)]
pub(super) struct FigureArguments {
    /// Write the figures in these forms too, beside SVG: pdf, png
    #[arg(long = "figures", value_name = "FORMS", value_delimiter = ',')]
    pub forms: Vec<String>,
}

pub(super) fn execute(arguments: &Arguments, invocation: &Invocation) -> Result<()> {
    let mut experiment = (arguments.specs.load(invocation)?).figures(&arguments.figures.forms);
    experiment.runner.name.clone_from(&arguments.runner);
    let mut results = experiment.analyse()?;
    results.write_reports()?;
    let empty = results.specs.iter().find(|spec| spec.report.is_none());
    let verdict = empty.map(|spec| nothing_stored(&spec.spec));
    print_specs(
        invocation.json,
        &results.specs,
        text,
        closing_words(&results),
        verdict,
    )
}

pub(super) fn text(results: &SpecResults) -> String {
    match (&results.report, &results.page) {
        (Some(report), Some(page)) => format!("{}\n\nReport: {page}", report.summary().trim_end()),
        _ => format!("{}: no trials to report", results.spec),
    }
}

/// What to say of the page that leads to several reports, if there is one.
pub(super) fn closing_words(results: &Results) -> Option<String> {
    let (summary, page) = results.index().zip(results.page())?;
    let text = format!("{}\nAll reports: {}", summary.summary(), page.display());
    Some(text.trim_start().to_owned())
}
