//! The rows of Python solvers, by what their processes had loaded. Those of code that has since
//! changed stay in the store, and count again if the change is undone.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;

use super::Snapshot;
use crate::error::Result;
use crate::id::Id;

/// All the rows of one solver with the same `loaded`.
pub(crate) struct PythonRows {
    pub solver: Id,
    pub settings: Value,
    /// `None` before release 0.3.
    pub loaded: Option<String>,
    pub finished: i64,
}

/// The rows that readers pass over, each with what has changed.
#[derive(Default)]
pub(crate) struct Outdated(HashMap<Id, HashMap<String, String>>);

impl Outdated {
    pub fn insert(&mut self, rows: &PythonRows, why: String) {
        let loaded = rows.loaded.clone().unwrap_or_default();
        self.0.entry(rows.solver).or_default().insert(loaded, why);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn why(&self, solver: Id, loaded: Option<&str>) -> Option<&str> {
        Some(self.0.get(&solver)?.get(loaded.unwrap_or_default())?)
    }
}

impl Snapshot {
    /// Of every solver of the kind `command`, the newest first.
    pub fn python_rows(&self) -> Result<Vec<PythonRows>> {
        let mut found = BTreeMap::new();
        for file in &self.files {
            file.scan(
                &["kind", "solver_id", "settings", "loaded", "finished"],
                None,
                |row| {
                    if row.text("kind")? == "command" {
                        let (solver, settings) = (row.id("solver_id")?, row.text("settings")?);
                        let loaded = row.optional_text("loaded")?.map(String::from);
                        let rows =
                            found
                                .entry((solver, loaded.clone()))
                                .or_insert_with(|| PythonRows {
                                    solver,
                                    settings: serde_json::from_str(settings).unwrap_or_default(),
                                    loaded,
                                    finished: 0,
                                });
                        rows.finished = rows.finished.max(row.finished()?);
                    }
                    Ok(())
                },
            )?;
        }
        let mut found = Vec::from_iter(found.into_values());
        found.sort_by_key(|rows| std::cmp::Reverse(rows.finished));
        Ok(found)
    }
}
