//! Runs an attachment's program, and keeps its table in the store.

use spinsweep_analysis::{Section, Table};
use spinsweep_runners::output_of;

use crate::error::Result;
use crate::event::Observer;
use crate::id::Id;
use crate::spec::Attachment;
use crate::store::{ProgramIds, Store};

impl Attachment {
    /// Hashes of the command and its stated version, and of its files.
    fn ids(&self) -> ProgramIds {
        let stated = serde_json::json!([self.command, self.version]).to_string();
        let id = |content: &str| {
            Id::from_hash(blake3::hash(format!("{stated}{content}").as_bytes()).as_bytes())
        };
        ProgramIds {
            without_content: id(""),
            with_content: id(&self.content),
        }
    }

    /// Runs the program unless its table is stored. If it fails, the report says why.
    pub fn make(&self, store: &Store, observer: &dyn Observer) -> Result<()> {
        if matches!(store.attachment(self.ids().with_content), Some(Ok(_))) {
            return Ok(());
        }
        if self.table_of_first_release(store).is_some() {
            return store.credit(self.ids());
        }
        tracing::info!("making the table “{}”", self.title);
        let table = self.run(observer);
        if let Err(why) = &table {
            tracing::warn!("“{}” is left out. {why}", self.title);
        }
        store.keep_attachment(self.ids().with_content, &table)
    }

    fn table_of_first_release(&self, store: &Store) -> Option<String> {
        let table = store.attachment(self.ids().without_content)?.ok();
        table.filter(|_| store.is_credited(self.ids()) != Some(false))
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
            .attachment(self.ids().with_content)
            .or_else(|| self.table_of_first_release(store).map(Ok))
            .unwrap_or_else(|| Err("`spinsweep run` makes it.".into()));
        let table = csv.and_then(|csv| Table::from_csv(&csv).map_err(|why| why.to_string()));
        Section::attached(&self.title, &self.description, table)
    }
}
