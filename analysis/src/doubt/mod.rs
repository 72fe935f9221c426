//! The doubts that a result carries.
//!
//! A point of a curve finds its own doubts when it is scored (`curves/doubts.rs`). Whatever is
//! derived from points joins theirs, so a ratio, an exponent or a verdict never has to look for any.
//! A new doubt is a [`Cause`], the line that finds it, and its sentence.

mod cause;
mod notes;
mod sentences;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use cause::{Cause, Edge};
pub use notes::{Dagger, Notes};

/// Instances, by the label of the solver whose results on them are meant.
type BySolver = BTreeMap<String, BTreeSet<usize>>;

/// Whether the truth may be any amount lower than a value, and any amount higher.
pub(crate) type Leeway = [bool; 2];

#[derive(Clone, Debug, Default)]
pub(crate) struct Doubts {
    /// All that the result rests on, in doubt or not.
    rests_on: BySolver,
    found: BTreeMap<Cause, BySolver>,
}

impl Doubts {
    /// For a result of one solver on these instances, with no doubt yet.
    pub fn about(solver: &str, instances: impl IntoIterator<Item = usize>) -> Self {
        Self {
            rests_on: [(solver.to_owned(), instances.into_iter().collect())].into(),
            found: BTreeMap::new(),
        }
    }

    /// Adds a doubt about those of the result's instances for which it `applies`.
    pub fn add_where(&mut self, cause: Cause, applies: impl Fn(usize) -> bool) {
        for (solver, all) in &self.rests_on {
            let mut own = all.iter().copied().filter(|&each| applies(each)).peekable();
            if own.peek().is_some() {
                let affected = self.found.entry(cause.clone()).or_default();
                affected.entry(solver.clone()).or_default().extend(own);
            }
        }
    }

    /// Adds doubts about the whole result.
    pub fn add(&mut self, causes: impl IntoIterator<Item = Cause>) {
        for cause in causes {
            self.add_where(cause, |_| true);
        }
    }

    /// Takes on the doubts of a result that this one is derived from.
    pub fn inherit(&mut self, source: &Self) {
        merge(&mut self.rests_on, &source.rests_on);
        for (cause, affected) in &source.found {
            merge(self.found.entry(cause.clone()).or_default(), affected);
        }
    }

    /// The doubts of a result that is derived from all the `sources`.
    pub fn of_all<'a>(sources: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut all = Self::default();
        sources.into_iter().for_each(|source| all.inherit(source));
        all
    }

    /// Those that concern these instances, which are in rising order.
    pub fn on(&self, instances: &[usize]) -> Self {
        let among = |all: &BySolver| {
            let own = all.iter().map(|(solver, own)| {
                let shared = instances.iter().filter(|each| own.contains(each));
                (solver.clone(), BTreeSet::from_iter(shared.copied()))
            });
            BySolver::from_iter(own.filter(|(_, shared)| !shared.is_empty()))
        };
        let found = (self.found.iter()).map(|(cause, all)| (cause.clone(), among(all)));
        Self {
            rests_on: among(&self.rests_on),
            found: found.filter(|(_, all)| !all.is_empty()).collect(),
        }
    }

    pub fn only(mut self, is_kept: impl Fn(&Cause) -> bool) -> Self {
        self.found.retain(|cause, _| is_kept(cause));
        self
    }

    /// Leaves out a doubt about a solver if `earlier` has one on the same topic about it.
    pub fn besides(mut self, earlier: &Self) -> Self {
        for (cause, affected) in &mut self.found {
            let alike = (earlier.found.iter()).filter(|(other, _)| other.topic() == cause.topic());
            let named = BTreeSet::from_iter(alike.flat_map(|(_, affected)| affected.keys()));
            affected.retain(|solver, _| !named.contains(solver));
        }
        self.found.retain(|_, affected| !affected.is_empty());
        self
    }

    pub fn has(&self, test: impl Fn(&Cause) -> bool) -> bool {
        self.found.keys().any(test)
    }

    /// Whether causes that pass `test` affect most of some solver's instances. A doubt about only
    /// a few is named, and changes no answer.
    pub fn prevails(&self, test: impl Fn(&Cause) -> bool) -> bool {
        self.rests_on.iter().any(|(solver, all)| {
            let passed = self.found.iter().filter(|(cause, _)| test(cause));
            let affected = passed.filter_map(|(_, affected)| affected.get(solver));
            2 * BTreeSet::from_iter(affected.flatten()).len() > all.len()
        })
    }

    /// For one solver's work. Where every trial of the shortest length hits, the value is that
    /// length, and says nothing of the solver's best.
    pub fn leeway(&self) -> Leeway {
        let is_shortest = |cause: &Cause| cause.length_edge().is_some_and(|edge| !edge.is_greatest);
        [
            self.prevails(is_shortest) && self.prevails(|cause| *cause == Cause::EveryTrialHits),
            self.has_few_trials(),
        ]
    }

    pub fn has_few_trials(&self) -> bool {
        self.prevails(|cause| *cause == Cause::FewTrials)
    }

    /// Whether the result says nothing of any solver, since its target asks for nothing.
    pub fn is_void(&self) -> bool {
        self.prevails(
            |cause| matches!(cause, Cause::EmptyTarget(target) if target.accuracy().is_some()),
        )
    }
}

fn merge(all: &mut BySolver, more: &BySolver) {
    for (solver, instances) in more {
        all.entry(solver.clone()).or_default().extend(instances);
    }
}
