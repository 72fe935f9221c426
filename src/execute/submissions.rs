//! Which of a store's submission notes belong to some specs.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use spinsweep_runners::queue::{Ledger, SpecKey, Submission};

use crate::error::Result;
use crate::id::Id;
use crate::named_runner::NamedRunner;
use crate::plan::Plan;
use crate::spec::{Spec, canonical};
use crate::status::PlanStatus;
use crate::store::Store;

pub(super) fn key_of(spec: &Spec) -> SpecKey {
    SpecKey {
        path: canonical(&spec.path).to_string_lossy().into_owned(),
        profile: spec.profile.clone(),
        assignments: spec.assignments.clone(),
    }
}

pub(super) fn jobs_of(note: &Submission) -> impl Iterator<Item = Id> {
    let spans = note.tasks.iter().flatten();
    spans.filter_map(|span| Id::parse(&span.job))
}

/// Whether the note's specs have all moved, or release 0.1 wrote it and noted no path.
fn lacks_paths(note: &Submission) -> bool {
    !note.specs.iter().any(|key| Path::new(&key.path).exists())
}

/// Whether the note names this spec's file and profile, or failing any file, its name.
pub(super) fn names(note: &Submission, spec: &Spec) -> bool {
    let own = key_of(spec);
    let mut keys = note.specs.iter();
    keys.any(|key| (&key.path, &key.profile) == (&own.path, &own.profile))
        || note.spec == spec.name && lacks_paths(note)
}

/// Whether a note that holds jobs of this spec was made for it, perhaps before it was renamed.
pub(super) fn was_made_for(note: &Submission, spec: &Spec) -> bool {
    names(note, spec) || !note.specs.is_empty() && lacks_paths(note)
}

/// The submissions that name the spec of one of the plans, or hold any of their jobs.
pub(super) fn concerning<'a>(
    plans: impl Iterator<Item = &'a Arc<Plan>> + Clone,
    store: &Store,
) -> Result<Vec<Submission>> {
    let mut notes = Ledger::read(&store.submissions_folder());
    let is_named = |note: &Submission| plans.clone().any(|plan| names(note, &plan.spec));
    if !notes.iter().all(is_named) {
        let mut jobs = HashSet::new();
        for plan in plans.clone() {
            jobs.extend(PlanStatus::of(plan, store)?.all().map(|need| need.job));
        }
        notes.retain(|note| is_named(note) || jobs_of(note).any(|job| jobs.contains(&job)));
    }
    Ok(notes)
}

/// Whether `runner` reaches the folder of `note`.
pub(super) fn belongs_to(note: &Submission, runner: &NamedRunner) -> bool {
    note.runner == runner.name && note.config.reaches_same_queue(&runner.config)
}

/// The ledger for new submissions of these plans.
pub(super) fn ledger<'a>(
    plans: impl Iterator<Item = &'a Arc<Plan>>,
    store: &Store,
    runner: &NamedRunner,
) -> Ledger {
    let (mut specs, mut name) = (Vec::new(), None);
    for plan in plans {
        name.get_or_insert_with(|| plan.spec.name.clone());
        specs.extend(Some(key_of(&plan.spec)).filter(|key| !specs.contains(key)));
    }
    Ledger {
        folder: store.submissions_folder(),
        spec: name.unwrap_or_default(),
        specs,
        runner: runner.name.clone(),
        spare: BTreeMap::new(),
    }
}
