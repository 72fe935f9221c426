//! What a spec means in each release, where spinsweep's own choices have changed.
//!
//! A spec keeps the edition of an earlier release if that release ran it to the end in this store.
//! A new release adds a line to [`Edition::ALL`], with whatever it changes.

use std::ops::RangeInclusive;

use serde_json::{Value, json};
use spinsweep_analysis::stats::Revision;

use spinsweep_ising::{Kinds, SettingError, Solver};

use super::Scope;
use crate::store::Release;

pub(crate) struct Edition {
    pub release: Release,
    /// For each kind: its revision, up to the newest that changed only some instances.
    revisions: &'static [(&'static str, RangeInclusive<u32>)],
    /// For each kind, as JSON: the defaults that follow neither from the instance nor from other settings.
    defaults: &'static [&'static [(&'static str, &'static str)]],
    /// Whether a program is known by the content of its files, beside its command and version.
    pub reads_programs: bool,
    /// Whether line endings count in the files of a sampler.
    pub heeds_line_endings: bool,
    pub search: Search,
    pub racing: Racing,
    /// By which rounds end, and values are found for other specs.
    pub statistics: Revision,
    /// The trials that those values are scored against.
    pub lends_from: Scope,
}

/// The search for a reference, where the spec leaves it open.
pub(crate) struct Search {
    /// The kinds and settings that take turns.
    pub searchers: fn(Searched) -> Vec<(&'static str, Value)>,
    /// The most runs on an instance, for each that must agree.
    pub runs_for_each: u64,
    /// Whether it guards against traps on problems that may have penalties.
    pub can_be_wary: bool,
    pub own_trials: OwnTrials,
}

/// What decides the searchers of a group of instances.
#[derive(Clone, Copy)]
pub(crate) struct Searched {
    pub spins: u64,
    pub mean_degree: f64,
    pub is_wary: bool,
}

/// How the spec's own trials count towards a search's agreement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OwnTrials {
    Never,
    All,
    /// Those that may be copies of one state count once.
    Independent,
}

pub(crate) struct Racing {
    /// Unless the spec gives a budget, each label may spend this many times what it takes to score
    /// one setting of average length.
    pub budget: f64,
    /// Each stage keeps one candidate in this many, and has that many times the instances of the last.
    pub keeps_one_in: usize,
    /// The most runs of the reference search on one of its instances, for each that must agree. A
    /// reference only places the target, and does so for all candidates alike.
    pub searches_for_each: u64,
}

const FIRST_DEFAULTS: &[(&str, &str)] = &[
    (
        "sa",
        r#"{"sweeps": 1000, "delta": "cached", "order": "index", "unit": "absolute"}"#,
    ),
    ("emvl", r#"{"sweeps": 1000, "sampler": "exact"}"#),
    ("pt", r#"{"sweeps": 1000, "unit": "absolute"}"#),
    (
        "sqa",
        r#"{"sweeps": 1000, "slices": 8, "unit": "absolute"}"#,
    ),
    (
        "ma",
        r#"{"sweeps": 1000, "cooling": "scheduled", "unit": "absolute"}"#,
    ),
    ("sb", r#"{"sweeps": 1000, "form": "discrete"}"#),
    ("emvl-hw", r#"{"sweeps": 1000}"#),
    ("sa-hw", r#"{"sweeps": 1000, "unit": "absolute"}"#),
];

const RELEASE_0_1: Edition = Edition {
    release: Release(0, 1),
    revisions: &[
        ("sa", 1..=1),
        ("emvl", 1..=1),
        ("pt", 1..=1),
        ("sqa", 1..=1),
        ("ma", 1..=1),
        ("sb", 1..=1),
        ("exact", 1..=1),
        ("emvl-hw", 1..=1),
        ("sa-hw", 1..=1),
        ("command", 1..=1),
    ],
    defaults: &[FIRST_DEFAULTS],
    reads_programs: false,
    heeds_line_endings: true,
    search: Search {
        searchers: few_long_runs,
        runs_for_each: 16,
        can_be_wary: false,
        own_trials: OwnTrials::Never,
    },
    racing: Racing {
        budget: 3.0,
        keeps_one_in: 2,
        searches_for_each: u64::MAX,
    },
    statistics: Revision::First,
    lends_from: Scope::Store,
};

const RELEASE_0_2: Edition = Edition {
    release: Release(0, 2),
    revisions: &[
        ("sa", 1..=2),
        ("emvl", 1..=2),
        ("pt", 1..=2),
        ("sqa", 1..=2),
        ("ma", 1..=2),
        ("sb", 1..=3),
        ("exact", 1..=1),
        ("emvl-hw", 1..=1),
        ("sa-hw", 1..=1),
        ("command", 1..=1),
    ],
    reads_programs: true,
    search: Search {
        searchers: many_unlike_runs,
        runs_for_each: 512,
        can_be_wary: true,
        own_trials: OwnTrials::All,
    },
    lends_from: Scope::Own,
    ..RELEASE_0_1
};

const RELEASE_0_3: Edition = Edition {
    release: Release(0, 3),
    revisions: &[
        ("sa", 1..=2),
        ("emvl", 1..=2),
        ("pt", 1..=2),
        ("sqa", 1..=2),
        ("ma", 1..=2),
        ("sb", 1..=3),
        ("pa", 1..=1),
        ("tabu", 1..=1),
        ("cac", 1..=1),
        ("exact", 1..=1),
        ("emvl-hw", 2..=2),
        ("sa-hw", 2..=2),
        ("command", 1..=1),
    ],
    defaults: &[
        FIRST_DEFAULTS,
        &[
            (
                "pa",
                r#"{"sweeps": 1000, "clusters": false, "unit": "absolute"}"#,
            ),
            ("tabu", r#"{"sweeps": 10000, "restart-after": 2}"#),
            (
                "cac",
                r#"{"sweeps": 1000, "feedback": 0.8, "pump": {"from": -1, "to": 1}, "amplitude": {"from": 1, "to": 2.5}}"#,
            ),
        ],
    ],
    search: Search {
        searchers: with_specialists,
        own_trials: OwnTrials::Independent,
        ..RELEASE_0_2.search
    },
    racing: Racing {
        searches_for_each: 32,
        ..RELEASE_0_2.racing
    },
    statistics: Revision::Second,
    heeds_line_endings: false,
    ..RELEASE_0_2
};

impl Edition {
    /// The last is this release's. A test holds its revisions and defaults against the kinds' own.
    pub const ALL: &'static [Self] = &[RELEASE_0_1, RELEASE_0_2, RELEASE_0_3];
    pub const CURRENT: &'static Self = &Self::ALL[Self::ALL.len() - 1];

    pub fn is_current(&self) -> bool {
        self.release == Self::CURRENT.release
    }

    /// `None` if the kind decides: in this release, and for a kind that is not ours.
    pub(super) fn revisions_of(&self, kind: &str) -> Option<RangeInclusive<u32>> {
        let found = self.revisions.iter().find(|(own, _)| *own == kind);
        found
            .filter(|_| !self.is_current())
            .map(|(_, revisions)| revisions.clone())
    }

    /// The solver that these `settings` meant in this release.
    pub(super) fn parse(
        &self,
        kinds: &Kinds,
        kind: &str,
        mut settings: Value,
    ) -> Result<Solver, SettingError> {
        self.add_defaults(&kind.to_lowercase(), &mut settings);
        kinds.parse(kind, &settings)
    }
    fn add_defaults(&self, kind: &str, settings: &mut Value) {
        let found = self
            .defaults
            .iter()
            .copied()
            .flatten()
            .find(|(own, _)| *own == kind && !self.is_current());
        let defaults = found.and_then(|(_, json)| serde_json::from_str(json).ok());
        if let (Some(Value::Object(defaults)), Value::Object(settings)) = (defaults, settings) {
            for (key, value) in defaults {
                settings.entry(key).or_insert(value);
            }
        }
    }
}

/// Beyond this size a search takes about as many spin updates as it does here.
const LARGEST_SCALED: u64 = 2000;

fn few_long_runs(Searched { spins, .. }: Searched) -> Vec<(&'static str, Value)> {
    let effort = spins.min(LARGEST_SCALED).pow(3) / spins.max(1);
    vec![
        ("pt", json!({ "sweeps": (effort / 100).max(1000) })),
        ("sb", json!({ "sweeps": (effort / 2).max(10_000) })),
    ]
}

fn medium_length(spins: u64) -> u64 {
    (6 * spins.min(LARGEST_SCALED).pow(2) / spins.max(1)).max(1000)
}

/// Many runs of medium length reach a ground state more often than a few long ones, and methods
/// that have little in common are unlikely to agree on a wrong one.
fn many_unlike_runs(Searched { spins, is_wary, .. }: Searched) -> Vec<(&'static str, Value)> {
    let sweeps = medium_length(spins);
    let mut searchers = vec![
        ("sb", json!({ "sweeps": 2 * sweeps })),
        ("sa", json!({ "sweeps": sweeps })),
    ];
    // On larger problems tempering needs far longer runs than these.
    if spins <= 1000 {
        searchers.push(("pt", json!({ "sweeps": (sweeps / 16).max(200) })));
    }
    if is_wary {
        // One run that is far longer, and one that passes every scale from `u` down whatever the
        // pilot made of them.
        let from_u = json!({ "shape": "exponential", "from": 1 });
        searchers.extend([
            ("sa", json!({ "sweeps": 8 * sweeps })),
            ("sa", json!({ "sweeps": 2 * sweeps, "schedule": from_u, "unit": "natural", "closing-sweeps": 5 })),
        ]);
    }
    searchers
}

/// Populations lead on large sparse graphs, and tabu search on problems with penalties. Each gets
/// about the time of the longest of the other runs.
fn with_specialists(searched: Searched) -> Vec<(&'static str, Value)> {
    let (mut searchers, sweeps) = (many_unlike_runs(searched), medium_length(searched.spins));
    if searched.spins >= 200 && searched.mean_degree <= 64.0 {
        let clusters = searched.mean_degree <= 4.5;
        searchers.push(("pa", json!({ "sweeps": sweeps / 2, "clusters": clusters })));
    }
    if searched.is_wary {
        searchers.push(("tabu", json!({ "sweeps": 32 * sweeps })));
    }
    searchers
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use spinsweep_runners::standard_kinds;

    use super::*;

    /// The next release will go by this line to find today's trials.
    #[test]
    fn the_last_edition_is_this_release_with_its_revisions_and_defaults() {
        let (edition, kinds) = (Edition::CURRENT, standard_kinds().without("recorded"));
        assert_eq!(edition.release, Release::of(env!("CARGO_PKG_VERSION")));
        let firsts = edition
            .revisions
            .iter()
            .map(|(kind, all)| (*kind, *all.start()));
        assert_eq!(BTreeMap::from_iter(firsts), kinds.revisions().collect());
        for (kind, revisions) in edition
            .revisions
            .iter()
            .filter(|(kind, _)| kinds.program_keys(kind).is_empty())
        {
            let solver = kinds.parse(kind, &json!({})).unwrap();
            assert!(solver.at_revision(*revisions.end()).is_some(), "{kind}");
            assert!(solver.at_revision(revisions.end() + 1).is_none(), "{kind}");

            let listed = edition
                .defaults
                .iter()
                .copied()
                .flatten()
                .find(|(own, _)| own == kind);
            let listed = serde_json::from_str(listed.map_or("{}", |(_, json)| json)).unwrap();
            assert_eq!(kinds.parse(kind, &listed).as_ref(), Ok(&solver));
        }
    }
}
