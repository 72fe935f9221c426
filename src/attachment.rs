//! `[[attachment]]`: a table for the report, which another program prints as CSV.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use spinsweep_analysis::{Section, Table};

use crate::error::Result;
use crate::id::Id;
use crate::spec::Node;
use crate::store::Store;

pub(crate) struct Attachment {
    title: String,
    description: String,
    /// Not empty.
    command: Vec<String>,
    folder: PathBuf,
    /// A hash of the command and its stated version.
    id: Id,
}

impl Attachment {
    pub fn read(table: &Node) -> Result<Self> {
        table.allow_keys(&["title", "description", "command", "version"])?;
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
        let identity = serde_json::json!([command, version]).to_string();
        Ok(Self {
            title: table.required("title", "\"Resources\"")?.string()?,
            description: table
                .optional("description", Node::string)?
                .unwrap_or_default(),
            command,
            folder: crate::spec::canonical(&words.at.resolve(".")),
            id: Id::from_hash(blake3::hash(identity.as_bytes()).as_bytes()),
        })
    }

    /// Runs the program unless its table is stored. If it fails, the report says why.
    pub fn make(&self, store: &Store) -> Result<()> {
        if matches!(store.attachment(self.id), Some(Ok(_))) {
            return Ok(());
        }
        tracing::info!("making the table “{}”", self.title);
        let table = self.run();
        if let Err(why) = &table {
            tracing::warn!("“{}” is left out. {why}", self.title);
        }
        store.keep_attachment(self.id, &table)
    }

    fn run(&self) -> Result<String, String> {
        let name = &self.command[0];
        let program = if name.contains(std::path::is_separator) {
            self.folder.join(name)
        } else {
            name.into()
        };
        let output = Command::new(program)
            .args(&self.command[1..])
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .output();
        let output = output.map_err(|error| {
            format!("Cannot start {name}: {error}. Install it, or correct `command`.")
        })?;
        if !output.status.success() {
            let stderr = String::from_utf8_lossy(&output.stderr);
            let last_line = stderr.trim_end().lines().next_back().unwrap_or_default();
            return Err(format!("{name} ended with {}. {last_line}", output.status));
        }
        let csv = spinsweep_ising::text::decode(&output.stdout).into_owned();
        match Table::from_csv(&csv) {
            Ok(_) => Ok(csv),
            Err(why) => Err(format!("{name} did not print a CSV table. {why}")),
        }
    }

    /// The stored table as a section of the results, or a notice of why there is none.
    pub fn section(&self, store: &Store) -> Section {
        let csv = store
            .attachment(self.id)
            .unwrap_or_else(|| Err("`spinsweep run` makes it.".into()));
        let table = csv.and_then(|csv| Table::from_csv(&csv).map_err(|why| why.to_string()));
        Section::attached(&self.title, &self.description, table)
    }
}
