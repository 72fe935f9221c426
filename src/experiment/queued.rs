//! Runs an experiment on a queue: each wave takes what is ready in all the specs.

use std::cell::{Cell, RefCell};
use std::ffi::OsString;
use std::sync::Arc;

use spinsweep_runners::queue::{QueueStatus, Submission};

use crate::decide::IfMissing;
use crate::error::{Error, Result};
use crate::event::Observer;
use crate::execute::follow_up::own_note;
use crate::execute::{Executor, Ready};
use crate::plan::{Depth, Plan};
use crate::session::{Entry, Session};

/// A run that leaves its work in the queue.
#[derive(Clone, Default)]
pub(crate) struct Detach {
    /// The command that repeats it, if there is one.
    pub again: Option<Vec<OsString>>,
}

pub(super) struct QueuedRun<'a, 'b> {
    session: &'a Session,
    executor: &'b mut Executor<'a>,
    observer: &'a dyn Observer,
    detach: Option<&'a Detach>,
    /// The follow-up job that this process is, if it is one.
    own_note: Option<Submission>,
}

/// How the specs stand.
struct Survey {
    entries: Vec<Entry>,
    /// The plans that lack trials, among them stages of tuning and rounds.
    lacking: Vec<Ready>,
}

/// The plans that are scored, and what is left in the queue for each, if anything.
pub(super) type Outcome = Vec<(Arc<Plan>, Option<QueueStatus>)>;

impl<'a, 'b> QueuedRun<'a, 'b> {
    pub fn new(
        session: &'a Session,
        executor: &'b mut Executor<'a>,
        observer: &'a dyn Observer,
        detach: Option<&'a Detach>,
    ) -> Self {
        Self {
            session,
            executor,
            observer,
            detach,
            own_note: detach.and_then(|_| own_note(&session.store)),
        }
    }

    pub fn complete(mut self, depth: Option<Depth>) -> Result<Outcome> {
        let plans = self.session.written_plans();
        self.executor.take_over(plans, self.own_note.as_ref())?;
        for plan in plans {
            self.executor.warn_of_submissions_elsewhere(plan)?;
        }
        let outcome = self.run_waves(depth);
        // After an error the note stays, so that `status` says that the study has stopped.
        if let Some(own) = self.own_note.as_ref().filter(|_| outcome.is_ok()) {
            self.executor.dismiss(own)?;
        }
        outcome
    }

    fn run_waves(&mut self, depth: Option<Depth>) -> Result<Outcome> {
        let mut has_collected = false;
        let mut survey = self.survey(depth)?;
        while !survey.lacking.is_empty() {
            if self.observer.should_stop() {
                return Err(Error::interrupted());
            }
            let before = self.executor.progress();
            let left = self
                .executor
                .run_together(&survey.lacking, self.detach.is_some())?;
            self.executor.store_all_spare_trials(&survey.lacking)?;
            // What a detached run collects may make more ready. It looks for that once, since a
            // busy cluster always has more to collect.
            let is_idle = self.executor.progress() == before;
            if let Some(detach) = self.detach.filter(|_| !left.is_empty())
                && (is_idle || std::mem::replace(&mut has_collected, true))
            {
                return self.leave(survey, left, detach);
            }
            survey = self.survey(depth)?;
        }
        let all: Vec<_> = survey.entries.iter().filter_map(Entry::ready).collect();
        self.executor.run_together(&all, self.detach.is_some())?;
        Ok(survey
            .entries
            .into_iter()
            .map(|entry| (entry.plan, None))
            .collect())
    }

    /// Takes every decision that the stored and the spare trials allow.
    fn survey(&mut self, depth: Option<Depth>) -> Result<Survey> {
        let follow_up = self
            .own_note
            .as_ref()
            .and_then(|note| note.follow_up.as_ref());
        let (since, is_detached) = (follow_up.map(|state| state.since), self.detach.is_some());
        let executor = RefCell::new(&mut *self.executor);
        loop {
            let (lacking, has_stored) = (RefCell::new(Vec::new()), Cell::new(false));
            let is_complete = |ready: Ready| {
                let mut executor = executor.borrow_mut();
                let before = executor.progress();
                executor.store_all_spare_trials(std::slice::from_ref(&ready))?;
                has_stored.set(has_stored.get() || executor.progress() != before);
                if is_detached {
                    executor.give_up_on_noted_failures(&ready.plan, since)?;
                }
                let lacks = executor.lacks_trials(&ready)?;
                lacking.borrow_mut().extend(lacks.then_some(ready));
                Ok(!lacks)
            };
            let mut is_stage_complete = |plan: &Arc<Plan>| {
                is_complete(Ready {
                    plan: Arc::clone(plan),
                    is_settled: true,
                })
            };
            let entries =
                self.session
                    .drive(depth, IfMissing::Run(&mut is_stage_complete), |entry, _| {
                        if entry.plan.decisions.pending_race.is_none() {
                            entry.ready().map(is_complete).transpose()?;
                        }
                        Ok(entry)
                    })?;
            // A later spec may have lowered a reference of an earlier one.
            if !has_stored.get() {
                let lacking = lacking.into_inner();
                return Ok(Survey { entries, lacking });
            }
        }
    }

    fn leave(&self, survey: Survey, mut left: QueueStatus, detach: &Detach) -> Result<Outcome> {
        let plans = self.session.written_plans();
        let has_rounds = |plan: &Arc<Plan>| plan.spec.has_rounds() || !plan.waiting.is_empty();
        if let Some(words) = detach
            .again
            .clone()
            .filter(|_| plans.iter().any(has_rounds))
        {
            let own = self.own_note.as_ref();
            self.executor
                .follow_up(plans, &survey.lacking, &mut left, words, own)?;
        }
        let with_queue = |entry: Entry| {
            let is_own = |ready: &Ready| Arc::ptr_eq(&ready.plan.spec, &entry.plan.spec);
            let waits = !entry.is_settled || survey.lacking.iter().any(is_own);
            (entry.plan, waits.then(|| left.clone()))
        };
        Ok(survey.entries.into_iter().map(with_queue).collect())
    }
}
