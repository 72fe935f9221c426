//! The specs of one command, all checked, and then taken in an order that meets their needs.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use spinsweep_report::Form;

use crate::analyse;
use crate::error::{Error, Result};
use crate::named_runner::stated_watts;
use crate::plan::{Depth, Plan};
use crate::report_names;
use crate::resolve::{Completed, Entry, Purpose, Resolver, completed_earlier};
use crate::reuse;
use crate::spec::{LoadOptions, Node, SpecSource, load_all, same_name};
use crate::store::Store;

pub(crate) struct Session {
    pub store: Store,
    /// The depth that the user asked for.
    pub depth: Option<Depth>,
    /// Whether to ignore that an earlier release has completed a spec.
    pub is_afresh: bool,
    pub destination: Destination,
    /// As the specs give them, before any result has shaped them.
    plans: Vec<Arc<Plan>>,
    /// For each plan, what an earlier release made of it, if one completed it.
    completed: OnceCell<Vec<Option<Completed>>>,
}

/// Where reports are written, and in which forms their figures are beside SVG.
#[derive(Clone)]
pub(crate) struct Destination {
    /// Holds a folder for each spec's report.
    pub folder: PathBuf,
    pub forms: Vec<Form>,
}

impl Session {
    /// Reads and checks every spec, so that a fault in the last stops the first from running.
    pub fn open(
        specs: &[SpecSource],
        options: &LoadOptions,
        out: &Path,
        runners: Option<&Path>,
    ) -> Result<Self> {
        if out.exists() && !out.is_dir() {
            return Err(Error::input(format!("{} is not a folder", out.display()))
                .fix("choose another with --out"));
        }
        let mut plans: Vec<Arc<Plan>> = Vec::new();
        let mut specs = load_all(specs, options)?;
        let (folder, forms) = (out.join("reports"), Vec::new());
        report_names::choose(&mut specs, &folder);
        for mut spec in specs {
            let is_in_joules = |table: &Node| {
                table
                    .get("cost")
                    .is_some_and(|cost| cost.text().is_ok_and(|cost| same_name(cost, "joules")))
            };
            if spec.analyses.iter().any(|(_, table)| is_in_joules(table)) {
                spec.runner_watts = stated_watts(runners, &spec.path)?;
            }
            let plan = Plan::new(spec)?;
            analyse::check_analyses(&plan)?;
            if !plan.waiting.is_empty() {
                plans
                    .iter()
                    .try_for_each(|earlier| plan.check_against(earlier))?;
            }
            plans.push(Arc::new(plan));
        }
        let mut store = Store::at(out);
        store.outdated = Arc::new(reuse::outdated(&plans, &store)?);
        Ok(Self {
            store,
            depth: None,
            is_afresh: false,
            destination: Destination { folder, forms },
            plans,
            completed: OnceCell::new(),
        })
    }

    /// The first spec that the user named.
    pub fn first_spec(&self) -> &Path {
        let first = self.plans.iter().find(|plan| plan.spec.is_named);
        first.map_or(Path::new(""), |plan| &plan.spec.path)
    }

    /// The plans of all the specs, before any result has shaped them.
    pub fn written_plans(&self) -> &[Arc<Plan>] {
        &self.plans
    }

    /// Whether `depth` leaves nothing of any spec out.
    pub fn is_whole_at(&self, depth: Depth) -> bool {
        self.plans.iter().all(|plan| plan.is_whole_at(depth))
    }

    /// Takes the specs' decisions at a `depth`, or for the whole run.
    pub fn resolver(&self, depth: Option<Depth>) -> Result<Resolver<'_>> {
        let completed = match self.completed.get() {
            Some(known) => known,
            None if self.is_afresh => self
                .completed
                .get_or_init(|| self.plans.iter().map(|_| None).collect()),
            None => {
                let found = completed_earlier(&self.store, &self.plans)?;
                self.completed.get_or_init(|| found)
            }
        };
        Ok(Resolver::new(&self.store, &self.plans, completed, depth))
    }

    /// How each spec stands, by the trials that are stored now.
    pub fn entries(&self) -> Result<Vec<Entry>> {
        self.resolver(self.depth)?.resolve(Purpose::Read)
    }

    /// The jobs of each spec that are scored, as far as the stored trials decide them.
    pub fn scored_plans(&self) -> Result<Vec<Arc<Plan>>> {
        Ok(self
            .entries()?
            .into_iter()
            .map(|entry| entry.plan)
            .collect())
    }
}
