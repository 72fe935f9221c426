//! The specs of one command, all checked, and then taken in an order that meets their needs.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use spinsweep_report::Form;

use crate::analyse;
use crate::decide::{Driver, IfMissing, decide};
use crate::error::{Error, Result};
use crate::execute::Ready;
use crate::plan::{Depth, Edition, Findings, Plan, Scope};
use crate::report_names;
use crate::spec::{LoadOptions, SpecSource, canonical, load_all};
use crate::status::PlanStatus;
use crate::store::{ProgramIds, Store};

pub(crate) struct Session {
    pub store: Store,
    /// The depth that the user asked for.
    pub depth: Option<Depth>,
    /// Whether to ignore that an earlier release has completed a spec.
    pub is_afresh: bool,
    pub figure_forms: Vec<Form>,
    out: PathBuf,
    /// As the specs give them, before any result has shaped them.
    plans: Vec<Arc<Plan>>,
    /// For each plan, what an earlier release made of it, if one completed it.
    completed: OnceCell<Vec<Option<Completed>>>,
}

/// A spec that an earlier release ran to its end.
struct Completed {
    /// With its decisions taken.
    plan: Arc<Plan>,
    /// Its analyses, if another spec takes values from them.
    findings: Option<spinsweep_analysis::Results>,
}

/// Where reports are written, and in which forms their figures are beside SVG.
pub(crate) struct Destination {
    /// Holds a folder for each spec's report.
    pub folder: PathBuf,
    pub forms: Vec<Form>,
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub plan: Arc<Plan>,
    /// Whether the specs that it takes values from are complete, and its tuning is.
    pub is_settled: bool,
}

impl Entry {
    /// The plan whose jobs can run now: its own, or a stage of its tuning. There is none while
    /// tuning or rounds that are to narrow it wait for another spec.
    pub fn ready(&self) -> Option<Ready> {
        let (spec, is_racing) = (&self.plan.spec, self.plan.decisions.pending_race.is_some());
        let is_settled = self.is_settled || is_racing;
        (is_settled || spec.tuning.is_none() && spec.rounds.is_none()).then(|| Ready {
            plan: Arc::clone(self.plan.active()),
            is_settled,
        })
    }
}

impl Session {
    /// Reads and checks every spec, so that a fault in the last stops the first from running.
    pub fn open(specs: &[SpecSource], options: &LoadOptions, out: &Path) -> Result<Self> {
        if out.exists() && !out.is_dir() {
            return Err(Error::input(format!("{} is not a folder", out.display()))
                .fix("choose another with --out"));
        }
        let mut plans: Vec<Arc<Plan>> = Vec::new();
        let mut specs = load_all(specs, options)?;
        report_names::choose(&mut specs, &out.join("reports"));
        for spec in specs {
            let plan = Plan::new(spec)?;
            analyse::check_analyses(&plan)?;
            if !plan.waiting.is_empty() {
                plans
                    .iter()
                    .try_for_each(|earlier| plan.check_against(earlier))?;
            }
            plans.push(Arc::new(plan));
        }
        Ok(Self {
            store: Store::at(out),
            depth: None,
            is_afresh: false,
            figure_forms: Vec::new(),
            out: out.to_owned(),
            plans,
            completed: OnceCell::new(),
        })
    }

    /// The first spec that the user named.
    pub fn first_spec(&self) -> &Path {
        let first = self.named_plans().next();
        first.map_or(Path::new(""), |plan| &plan.spec.path)
    }

    /// The plans of the specs that the user named, before any result has shaped them.
    pub fn named_plans(&self) -> impl Iterator<Item = &Plan> {
        self.plans
            .iter()
            .filter(|plan| plan.spec.is_named)
            .map(|plan| &**plan)
    }

    /// The plans of all the specs, before any result has shaped them.
    pub fn written_plans(&self) -> &[Arc<Plan>] {
        &self.plans
    }

    /// Whether `depth` leaves nothing of any spec out.
    pub fn is_whole_at(&self, depth: Depth) -> bool {
        self.plans.iter().all(|plan| plan.is_whole_at(depth))
    }

    pub fn destination(&self) -> Destination {
        Destination {
            folder: self.out.join("reports"),
            forms: self.figure_forms.clone(),
        }
    }

    /// Visits the specs that the user named.
    pub fn each_named<T>(&self, mut visit: impl FnMut(Arc<Plan>) -> Result<T>) -> Result<Vec<T>> {
        self.each_named_with_earlier(|plan, _| visit(plan))
    }

    /// The same, with the plans of all the specs that come before each.
    pub fn each_named_with_earlier<T>(
        &self,
        mut visit: impl FnMut(Arc<Plan>, &[Arc<Plan>]) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut earlier = Vec::new();
        let all = self.each(|Entry { plan, .. }| {
            let result = (plan.spec.is_named).then(|| visit(Arc::clone(&plan), &earlier));
            earlier.push(plan);
            result.transpose()
        })?;
        Ok(all.into_iter().flatten().collect())
    }

    /// Visits each spec, with the jobs that the stored results decide.
    pub fn each<T>(&self, mut visit: impl FnMut(Entry) -> Result<T>) -> Result<Vec<T>> {
        self.drive(self.depth, IfMissing::Stop, |entry, _| visit(entry))
    }

    /// Takes each spec's decisions and then visits it. Its values come from the specs before it
    /// that are complete by then.
    pub fn drive<'a, T>(
        &'a self,
        depth: Option<Depth>,
        if_missing: IfMissing<'a>,
        mut visit: impl FnMut(Entry, &mut Driver<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut driver = Driver {
            store: &self.store,
            if_missing,
        };
        let (mut findings, mut results, needed) = (Findings::new(), Vec::new(), self.needed());
        for (written, completed) in self.plans.iter().zip(self.completed()?) {
            if let (Some(completed), None) = (completed, depth) {
                let plan = Arc::clone(&completed.plan);
                findings.extend(
                    completed
                        .findings
                        .clone()
                        .map(|own| (canonical(&plan.spec.path), own)),
                );
                results.push(visit(
                    Entry {
                        plan,
                        is_settled: true,
                    },
                    &mut driver,
                )?);
                continue;
            }
            let edition = completed
                .as_ref()
                .map_or(Edition::Current, |completed| completed.plan.edition);
            let has_values = has_values(written, &findings);
            let mut plan = written
                .resolved(&findings, edition, depth.is_some())
                .map_err(Error::after_work)?;
            if let Some(depth) = depth {
                plan = Arc::new(plan.at_depth(depth));
            }
            if has_values || matches!(driver.if_missing, IfMissing::Assume(_)) {
                plan = decide(plan, &mut driver)?;
            }
            let is_settled = has_values && plan.decisions.pending_race.is_none();
            results.push(visit(
                Entry {
                    plan: Arc::clone(&plan),
                    is_settled,
                },
                &mut driver,
            )?);

            let path = canonical(&plan.spec.path);
            if is_settled && needed.contains(&path) {
                // Values must not change when other specs add trials, or their jobs would be lost.
                let plan = plan.in_scope(Scope::Own);
                if let Some(status) = driver.finish(&plan)? {
                    findings.insert(
                        path,
                        analyse::analyse_to_decide(&plan, &self.store, &status)?,
                    );
                }
            }
        }
        Ok(results)
    }

    /// The specs that others take values from.
    fn needed(&self) -> HashSet<PathBuf> {
        let values = self.plans.iter().flat_map(|plan| plan.spec.derived());
        values.map(|value| canonical(&value.spec)).collect()
    }

    fn completed(&self) -> Result<&[Option<Completed>]> {
        if let Some(known) = self.completed.get() {
            return Ok(known);
        }
        let mut editions = self
            .store
            .index_of(&self.store.snapshot()?)?
            .editions
            .clone();
        editions.retain(|&edition| edition < Edition::Current && !self.is_afresh);
        let (mut all, mut findings, needed) = (Vec::new(), Findings::new(), self.needed());
        for written in &self.plans {
            let mut found = None;
            for &edition in &editions {
                found = match found {
                    None => self.completed_in(edition, written, &findings)?,
                    known => known,
                };
            }
            let Some(plan) = found else {
                all.push(None);
                continue;
            };
            let path = canonical(&plan.spec.path);
            if needed.contains(&path) {
                let scored = plan.in_scope(match plan.edition {
                    Edition::First => Scope::UpTo(Edition::First),
                    _ => Scope::Own,
                });
                let status = PlanStatus::of(&scored, &self.store)?;
                findings.insert(
                    path.clone(),
                    analyse::analyse_to_decide(&scored, &self.store, &status)?,
                );
            }
            all.push(Some(Completed {
                plan,
                findings: findings.get(&path).cloned(),
            }));
        }
        Ok(self.completed.get_or_init(|| all))
    }

    /// The spec's jobs as an earlier release made them, if that release ran them all and the spec has
    /// not been run afresh since.
    fn completed_in(
        &self,
        edition: Edition,
        written: &Arc<Plan>,
        findings: &Findings,
    ) -> Result<Option<Arc<Plan>>> {
        let decides = written.spec.tuning.is_some() || written.spec.rounds.is_some();
        if decides && edition == Edition::First || !has_values(written, findings) {
            return Ok(None);
        }
        let complete = |edition, scope| {
            let mut driver = Driver {
                store: &self.store,
                if_missing: IfMissing::Stop,
            };
            let plan = decide(written.resolved(findings, edition, false)?, &mut driver)?;
            let status = PlanStatus::of(&plan.in_scope(scope), &self.store)?;
            let is_complete =
                plan.decisions.pending_race.is_none() && status.has_all_required(&plan);
            Ok::<_, Error>(is_complete.then_some((plan, status)))
        };
        let Some((plan, then)) = complete(edition, Scope::UpTo(edition))? else {
            return Ok(None);
        };
        if edition == Edition::First && !plan.programs.iter().all(|&each| self.may_credit(each)) {
            return Ok(None);
        }
        let has_later_rows = self.store.index_of(&then.snapshot)?.editions.last() > Some(&edition);
        if has_later_rows
            && (edition > Edition::First || plan.is_outdated())
            && let Some((_, now)) = complete(Edition::Current, Scope::Store)?
        {
            if now.all().any(|job| now.is_done(job) && !then.is_done(job)) {
                return Ok(None);
            }
        }
        Ok(Some(plan))
    }

    /// Whether the trials that release 0.1 stored under a program's command and version can be
    /// taken for its own. They cannot if another program here has as good a claim.
    fn may_credit(&self, program: ProgramIds) -> bool {
        let is_rival = |other: &ProgramIds| {
            other.without_content == program.without_content && *other != program
        };
        let mut all = self.plans.iter().flat_map(|plan| &plan.programs);
        self.store
            .is_credited(program)
            .unwrap_or_else(|| !all.any(is_rival))
    }
}

fn has_values(plan: &Plan, findings: &Findings) -> bool {
    let mut specs: Vec<_> = plan.spec.derived().map(|value| &value.spec).collect();
    specs.dedup();
    specs
        .into_iter()
        .all(|spec| findings.contains_key(&canonical(spec)))
}
