//! Finds the specs that an earlier release ran to their end, which keep that release's jobs.

use std::sync::Arc;

use spinsweep_analysis::Results;

use super::inquiry::{Analyses, Inquiry, Purpose};
use super::{RULES, apply_rules, has_values, lenders};
use crate::error::Result;
use crate::plan::{Edition, Findings, Plan};
use crate::spec::canonical;
use crate::status::PlanStatus;
use crate::store::{ProgramIds, Store};

pub(crate) struct Completed {
    /// With its decisions taken as that release took them.
    pub(super) plan: Arc<Plan>,
    /// Its analyses, if another spec takes values from them.
    pub(super) results: Option<Arc<Results>>,
}

/// One for each of the `written` plans.
pub(crate) fn completed_earlier(
    store: &Store,
    written: &[Arc<Plan>],
) -> Result<Vec<Option<Completed>>> {
    let (mut all, mut findings, lenders) = (Vec::new(), Findings::new(), lenders(written));
    for plan in written {
        let history = History {
            store,
            written,
            plan,
            findings: &findings,
        };
        let path = canonical(&plan.spec.path);
        let completed = history.completed(lenders.contains(&path))?;
        let results = completed
            .as_ref()
            .and_then(|completed| completed.results.clone());
        findings.extend(results.map(|results| (path, results)));
        all.push(completed);
    }
    Ok(all)
}

/// One spec, to be tried in one edition after another.
struct History<'a> {
    store: &'a Store,
    written: &'a [Arc<Plan>],
    plan: &'a Arc<Plan>,
    findings: &'a Findings,
}

/// A spec whose trials were all stored by the time of its edition's release.
struct Finished {
    /// Before any rule has decided.
    whole: Arc<Plan>,
    scored: Arc<Plan>,
    status: PlanStatus,
    analyses: Analyses,
}

impl History<'_> {
    fn completed(&self, is_lender: bool) -> Result<Option<Completed>> {
        let Some(mut last) = self
            .last_finished()?
            .filter(|last| !last.scored.edition.is_current())
        else {
            return Ok(None);
        };
        let mut inquiry = Inquiry::new(self.store, Purpose::Read, &mut last.analyses);
        let lending = last.scored.in_scope(last.scored.edition.lends_from);
        let results = is_lender
            .then(|| inquiry.results(&lending))
            .transpose()?
            .flatten();
        let now = self.plan.resolved(self.findings, Edition::CURRENT, false)?;
        let mut plan = Plan {
            last_release: None,
            ..Plan::clone(&last.scored)
        };
        plan.decisions.is_outdated = !last.whole.has_same_solvers(&now);
        Ok(Some(Completed {
            plan: Arc::new(plan),
            results,
        }))
    }

    /// The spec in the first release that finished it, or in a later one that has run it afresh.
    fn last_finished(&self) -> Result<Option<Finished>> {
        let index = self.store.index_of(&self.store.snapshot()?)?;
        let mut last: Option<Finished> = None;
        for edition in Edition::ALL {
            let is_possible =
                index.releases.contains(&edition.release) && has_values(self.plan, self.findings);
            if !is_possible || edition.is_current() && last.is_none() {
                continue;
            }
            let whole = self.plan.resolved(self.findings, edition, false)?;
            let is_same = |last: &Finished| {
                !whole.spec.decides_from_results() && whole.has_same_solvers(&last.whole)
            };
            if !last.as_ref().is_some_and(is_same)
                && let Some(next) = self.finished(whole)?
            {
                let adds_to = |last: &Finished| {
                    next.status
                        .all()
                        .any(|job| next.status.is_done(job) && !last.status.is_done(job))
                };
                if last.as_ref().is_none_or(adds_to) {
                    last = Some(next);
                }
            }
        }
        Ok(last)
    }

    fn finished(&self, whole: Arc<Plan>) -> Result<Option<Finished>> {
        if !whole.edition.reads_programs
            && !whole
                .programs
                .iter()
                .all(|&program| self.may_credit(program))
        {
            return Ok(None);
        }
        let mut scored = Arc::new(Plan {
            last_release: Some(whole.edition.release),
            ..Plan::clone(&whole)
        });
        let (mut analyses, mut rules) = (Analyses::new(), 0);
        apply_rules(
            &mut scored,
            &mut rules,
            &mut Inquiry::new(self.store, Purpose::Read, &mut analyses),
        )?;
        if rules < RULES.len() {
            return Ok(None);
        }
        let status = PlanStatus::if_complete(&scored, self.store)?;
        Ok(status.map(|status| Finished {
            whole,
            scored,
            status,
            analyses,
        }))
    }

    /// Whether the trials that were stored under a program's command and version alone can be taken
    /// for its own. They cannot if another program here has as good a claim.
    fn may_credit(&self, program: ProgramIds) -> bool {
        let is_rival = |other: &ProgramIds| {
            other.without_content == program.without_content && *other != program
        };
        let mut all = self.written.iter().flat_map(|plan| &plan.programs);
        self.store
            .is_credited(program)
            .unwrap_or_else(|| !all.any(is_rival))
    }
}
