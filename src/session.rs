//! The specs of one command, all checked, and then taken in an order that meets their needs.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::analyse;
use crate::error::{Error, Result};
use crate::plan::{Findings, Plan};
use crate::spec::{LoadOptions, SpecSource, canonical, load_all};
use crate::status::PlanStatus;
use crate::store::Store;

pub(crate) struct Session {
    pub store: Store,
    out: PathBuf,
    entries: Vec<Entry>,
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub plan: Arc<Plan>,
    /// Whether the user asked for this spec; otherwise only another needs it.
    pub named: bool,
}

impl Session {
    /// Reads and checks every spec, so that a fault in the last stops the first from running.
    pub fn open(specs: &[SpecSource], options: &LoadOptions, out: &Path) -> Result<Self> {
        if out.exists() && !out.is_dir() {
            return Err(Error::input(format!("{} is not a folder", out.display()))
                .fix("choose another with --out"));
        }
        let mut entries: Vec<Entry> = Vec::new();
        for loaded in load_all(specs, options)? {
            let plan = Plan::new(loaded.spec)?;
            analyse::check_analyses(&plan)?;
            if !plan.waiting.is_empty() {
                entries
                    .iter()
                    .try_for_each(|earlier| plan.check_against(&earlier.plan))?;
            }
            entries.push(Entry {
                plan: Arc::new(plan),
                named: loaded.named,
            });
        }
        Ok(Self {
            store: Store::at(out),
            out: out.to_owned(),
            entries,
        })
    }

    /// The first spec that the user named.
    pub fn first_spec(&self) -> &Path {
        self.entries
            .iter()
            .find(|entry| entry.named)
            .map_or(Path::new(""), |entry| &entry.plan.spec.path)
    }

    /// The plans of the specs that the user named, without values from other specs.
    pub fn named_plans(&self) -> impl Iterator<Item = &Plan> {
        self.entries
            .iter()
            .filter(|entry| entry.named)
            .map(|entry| &*entry.plan)
    }

    /// Holds a folder for each spec's report.
    pub fn reports_folder(&self) -> PathBuf {
        self.out.join("reports")
    }

    /// Visits the specs that the user named.
    pub fn each_named<T>(&self, mut visit: impl FnMut(Arc<Plan>) -> Result<T>) -> Result<Vec<T>> {
        let all = self.each(|entry| entry.named.then(|| visit(entry.plan)).transpose())?;
        Ok(all.into_iter().flatten().collect())
    }

    /// Visits each spec, with its values filled in from the specs before it that are complete by then.
    pub fn each<T>(&self, mut visit: impl FnMut(Entry) -> Result<T>) -> Result<Vec<T>> {
        let values = self
            .entries
            .iter()
            .flat_map(|entry| entry.plan.spec.derived());
        let needed: HashSet<_> = values.map(|value| canonical(&value.spec)).collect();
        let (mut findings, mut results) = (Findings::new(), Vec::new());
        for mut entry in self.entries.iter().cloned() {
            if !entry.plan.waiting.is_empty() {
                entry.plan = Arc::new(entry.plan.resolved(&findings).map_err(Error::after_work)?);
            }
            let (plan, path) = (Arc::clone(&entry.plan), canonical(&entry.plan.spec.path));
            results.push(visit(entry)?);
            if needed.contains(&path) && plan.waiting.is_empty() {
                let status = PlanStatus::of(&plan, &self.store)?;
                let mut missing = status.all().filter(|need| !status.is_done(need));
                if missing.all(|need| plan.configuration(need.cell).is_optional) {
                    findings.insert(path, analyse::analyse(&plan, &self.store, &status, None)?);
                }
            }
        }
        Ok(results)
    }
}
