//! `[[attachment]]`: a table for the report, which another program prints as CSV.

use std::path::PathBuf;
use std::time::Duration;

use spinsweep_analysis::{Section, Table};
use spinsweep_runners::{ProgramFiles, output_of};

use crate::error::Result;
use crate::event::Observer;
use crate::id::Id;
use crate::spec::{Node, settings_error};
use crate::store::{ProgramIds, Store};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(3600);

pub(crate) struct Attachment {
    title: String,
    description: String,
    /// Not empty.
    command: Vec<String>,
    folder: PathBuf,
    time_limit: Duration,
    /// Hashes of the command and its stated version, and of its files.
    ids: ProgramIds,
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
        let folder = crate::spec::canonical(&words.at.resolve("."));
        let further = table.get("files").map_or(&[][..], Node::items);
        let further: Vec<_> = further.iter().map(Node::string).collect::<Result<_>>()?;
        let files = ProgramFiles::find(&folder, &command, &further)
            .map_err(|error| settings_error(table, error))?;
        let stated = serde_json::json!([command, version]).to_string();
        let id = |content: &str| {
            Id::from_hash(blake3::hash(format!("{stated}{content}").as_bytes()).as_bytes())
        };
        Ok(Self {
            title: table.required("title", "\"Resources\"")?.string()?,
            description: table
                .optional("description", Node::string)?
                .unwrap_or_default(),
            command,
            folder,
            time_limit: table
                .optional("time-limit", read_time_limit)?
                .unwrap_or(DEFAULT_TIME_LIMIT),
            ids: ProgramIds {
                without_content: id(""),
                with_content: id(&files.content().unwrap_or_default()),
            },
        })
    }

    /// Runs the program unless its table is stored. If it fails, the report says why.
    pub fn make(&self, store: &Store, observer: &dyn Observer) -> Result<()> {
        if matches!(store.attachment(self.ids.with_content), Some(Ok(_))) {
            return Ok(());
        }
        if self.table_of_first_release(store).is_some() {
            return store.credit(self.ids);
        }
        tracing::info!("making the table “{}”", self.title);
        let table = self.run(observer);
        if let Err(why) = &table {
            tracing::warn!("“{}” is left out. {why}", self.title);
        }
        store.keep_attachment(self.ids.with_content, &table)
    }

    fn table_of_first_release(&self, store: &Store) -> Option<String> {
        let table = store.attachment(self.ids.without_content)?.ok();
        table.filter(|_| store.is_credited(self.ids) != Some(false))
    }

    fn run(&self, observer: &dyn Observer) -> Result<String, String> {
        let should_stop = || observer.should_stop();
        let output = output_of(&self.command, &self.folder, self.time_limit, &should_stop)?;
        let csv = spinsweep_ising::text::decode(&output).into_owned();
        match Table::from_csv(&csv) {
            Ok(_) => Ok(csv),
            Err(why) => Err(format!(
                "{} did not print a CSV table. {why}",
                self.command[0]
            )),
        }
    }

    /// The stored table as a section of the results, or a notice of why there is none.
    pub fn section(&self, store: &Store) -> Section {
        let csv = store
            .attachment(self.ids.with_content)
            .or_else(|| self.table_of_first_release(store).map(Ok))
            .unwrap_or_else(|| Err("`spinsweep run` makes it.".into()));
        let table = csv.and_then(|csv| Table::from_csv(&csv).map_err(|why| why.to_string()));
        Section::attached(&self.title, &self.description, table)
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
