//! `spinsweep export`: one flat row for each trial that counts.

use std::path::PathBuf;

use serde::Serialize;

use super::{SpecArguments, nothing_stored};
use crate::error::Result;
use crate::export::{Export, FileKind};
use crate::status::PlanStatus;
use crate::terminal::{self, counted};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    /// The file to write, ending in .parquet or .csv
    #[arg(long, value_name = "FILE")]
    to: PathBuf,
}

#[derive(Serialize)]
struct Exported {
    file: String,
    trials: u64,
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    let kind = FileKind::of(&arguments.to)?;
    let session = arguments.specs.open()?;
    let plans: Vec<_> = session
        .each(|entry| Ok(entry.named.then_some(entry.plan)))?
        .into_iter()
        .flatten()
        .collect();
    let mut export = Export::create(&arguments.to, kind, &plans)?;
    let mut trials = 0;
    for plan in &plans {
        let status = PlanStatus::of(plan, &session.store)?;
        if !status.is_complete() || !plan.waiting.is_empty() {
            tracing::warn!(
                "{} has not run in full; only what is stored is exported",
                plan.spec.path.display()
            );
        }
        trials += export.add(plan, &status)?;
    }
    if trials == 0 {
        return Err(nothing_stored(&session.first_spec().display().to_string()));
    }
    export.finish()?;
    let exported = Exported {
        file: arguments.to.display().to_string(),
        trials,
    };
    terminal::print(json, &exported, |exported| {
        format!(
            "Wrote {} to {}",
            counted(exported.trials, "trial"),
            exported.file
        )
    })
}
