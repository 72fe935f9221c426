//! `spinsweep merge`: joins stores from different machines.

use std::path::PathBuf;

use serde::Serialize;

use super::terminal;
use crate::error::{Error, Result};
use crate::store::{Joined, Source, Store};
use crate::words::{counted, grouped};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Other result folders, or their `store` folders; they are only read
    #[arg(required = true, value_name = "FROM")]
    sources: Vec<PathBuf>,
    /// The folder of the store to add to
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
}

#[derive(Serialize)]
struct Merged {
    stores: Vec<Joined>,
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    if arguments.out.exists() && !arguments.out.is_dir() {
        return Err(
            Error::input(format!("{} is not a folder", arguments.out.display()))
                .fix("choose another with --out"),
        );
    }
    let sources: Vec<_> = arguments
        .sources
        .iter()
        .map(|path| Source::open(path))
        .collect::<Result<_>>()?;
    let store = Store::at(&arguments.out);
    let merged = Merged {
        stores: sources
            .into_iter()
            .map(|source| store.join(source))
            .collect::<Result<_>>()?,
    };
    let line = |joined: &Joined| {
        format!(
            "{}: added {}; {} were here already.\n",
            joined.store,
            counted(joined.trials_added, "trial"),
            grouped(joined.trials_present)
        )
    };
    let printed = terminal::print(json, &merged, |merged| {
        merged.stores.iter().map(line).collect()
    });
    let damaged: Vec<_> = merged
        .stores
        .iter()
        .flat_map(|joined| joined.damaged.clone())
        .collect();
    if damaged.is_empty() {
        return printed;
    }
    Err(
        Error::failed(format!("left out as damaged: {}", damaged.join(", ")))
            .fix("copy them again from the machine that wrote them, and repeat the command"),
    )
}
