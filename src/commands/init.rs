//! `spinsweep init`: a commented spec to start from, with the schema that editors check it by.

use std::path::PathBuf;

use serde::Serialize;

use super::refuse_to_replace;
use crate::error::{IoContext, Result};
use crate::{schema, terminal};

const STARTER: &str = include_str!("starter.toml");
/// The starter's first line names this.
const SCHEMA_FILE: &str = "spinsweep.schema.json";

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The spec to write, or a folder to write spec.toml in
    #[arg(default_value = "spec.toml", value_name = "FILE")]
    file: PathBuf,
    /// Replace the spec if it exists
    #[arg(long)]
    force: bool,
}

#[derive(Serialize)]
struct Started {
    spec: String,
    schema: String,
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    let mut spec = arguments.file.clone();
    if spec.is_dir() || spec.extension().is_none() {
        spec.push("spec.toml");
    }
    refuse_to_replace(&spec, arguments.force)?;
    if let Some(folder) = spec.parent() {
        std::fs::create_dir_all(folder).cannot("create", folder)?;
    }
    let schema = spec.with_file_name(SCHEMA_FILE);
    std::fs::write(&schema, format!("{:#}\n", schema::spec())).cannot("write", &schema)?;
    std::fs::write(&spec, STARTER).cannot("write", &spec)?;
    let started = Started {
        spec: spec.display().to_string(),
        schema: schema.display().to_string(),
    };
    terminal::print(json, &started, |Started { spec, schema }| {
        format!("Wrote {spec}, and {schema} for your editor. Give the spec to `spinsweep run`.")
    })
}
