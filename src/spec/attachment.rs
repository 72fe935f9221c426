//! `[[attachment]]`: a table for the report, which another program prints as CSV.

use std::path::PathBuf;
use std::time::Duration;

use spinsweep_runners::ProgramFiles;

use super::{Node, canonical, settings_error};
use crate::error::Result;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(3600);

pub(crate) struct Attachment {
    pub title: String,
    pub description: String,
    /// Not empty.
    pub command: Vec<String>,
    pub version: String,
    /// A hash of the program's files; empty if it has none.
    pub content: String,
    pub folder: PathBuf,
    pub time_limit: Duration,
}

impl Attachment {
    pub fn read(table: &Node) -> Result<Self> {
        table.allow_keys(&[
            "title",
            "description",
            "command",
            "version",
            "files",
            "time-limit",
        ])?;
        let words = table.required("command", "[\"python3\", \"table.py\"]")?;
        let command: Vec<String> = words
            .items()
            .iter()
            .map(Node::string)
            .collect::<Result<_>>()?;
        if command.is_empty() {
            return Err(words
                .error("there is no program to run")
                .fix("list it with its arguments"));
        }
        let version = table.required("version", "\"1\"")?.string()?;
        let folder = canonical(&words.at.resolve("."));
        let further = table.get("files").map_or(&[][..], Node::items);
        let further: Vec<_> = further.iter().map(Node::string).collect::<Result<_>>()?;
        let files = ProgramFiles::find(&folder, &command, &further)
            .map_err(|error| settings_error(table, error))?;
        Ok(Self {
            title: table.required("title", "\"Resources\"")?.string()?,
            description: table
                .optional("description", Node::string)?
                .unwrap_or_default(),
            command,
            version,
            content: files.content().unwrap_or_default(),
            folder,
            time_limit: table
                .optional("time-limit", read_time_limit)?
                .unwrap_or(DEFAULT_TIME_LIMIT),
        })
    }
}

fn read_time_limit(limit: &Node) -> Result<Duration> {
    match limit.real()? {
        seconds if seconds > 0.0 && seconds <= 1e9 => Ok(Duration::from_secs_f64(seconds)),
        _ => Err(limit
            .error("this is out of range")
            .fix("give seconds above 0, up to 1e9")),
    }
}
