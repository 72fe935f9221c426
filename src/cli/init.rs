//! `spinsweep init`: a commented spec to start from, with the schema that editors check it by.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::terminal;
use super::{Invocation, refuse_to_replace, shipped};
use crate::error::{IoContext, Result};
use crate::schema;

const STARTER: &str = include_str!("starter.toml");
/// The starter's first line names this.
const SCHEMA_FILE: &str = "spinsweep.schema.json";

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The spec to write, or a folder to write spec.toml in
    #[arg(default_value = "spec.toml", value_name = "FILE")]
    file: PathBuf,
    /// Write the specs that ship with spinsweep, the paper's among them, to DIR/experiments
    #[arg(long, value_name = "DIR", conflicts_with = "file")]
    experiments: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

#[derive(Serialize)]
struct Started {
    spec: String,
    schema: String,
}

pub(super) fn execute(arguments: &Arguments, invocation: &Invocation) -> Result<()> {
    if let Some(folder) = &arguments.experiments {
        return write_experiments(folder, arguments.force, invocation.json);
    }
    let mut spec = arguments.file.clone();
    if spec.is_dir() || spec.extension().is_none() {
        spec.push("spec.toml");
    }
    refuse_to_replace(&spec, arguments.force)?;
    let schema = spec.with_file_name(SCHEMA_FILE);
    write(
        &schema,
        format!("{:#}\n", schema::spec(&invocation.workers.kinds)).as_bytes(),
    )?;
    write(&spec, STARTER.as_bytes())?;
    let started = Started {
        spec: spec.display().to_string(),
        schema: schema.display().to_string(),
    };
    terminal::print(invocation.json, &started, |Started { spec, schema }| {
        format!("Wrote {spec}, and {schema} for your editor. Give the spec to `spinsweep run`.")
    })
}

fn write_experiments(folder: &Path, force: bool, json: bool) -> Result<()> {
    let files = shipped::files(folder);
    files
        .iter()
        .try_for_each(|(path, _)| refuse_to_replace(path, force))?;
    files
        .iter()
        .try_for_each(|(path, content)| write(path, content))?;
    let experiments = folder.join("experiments").display().to_string();
    terminal::print(
        json,
        &serde_json::json!({ "experiments": experiments }),
        |_| {
            format!(
                "Wrote {experiments}. Give a spec there, or a folder such as paper, to `spinsweep run`."
            )
        },
    )
}

fn write(path: &Path, content: &[u8]) -> Result<()> {
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder).cannot("create", folder)?;
    }
    std::fs::write(path, content).cannot("write", path)
}
