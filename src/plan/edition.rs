//! What a spec means where spinsweep's own choices have changed between releases.

use serde_json::json;
use spinsweep_analysis::stats::Revision;
use spinsweep_ising::{Kinds, Solver};

use crate::error::Result;

/// The kernels' revisions, the programs' identities and the defaults that a spec's jobs are made with.
///
/// A spec keeps those of an earlier release if that release ran it to the end in this store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Edition {
    First,
    Second,
    Current,
}

impl Edition {
    /// That of the release with this version.
    pub fn of_version(version: &str) -> Self {
        match version.split('.').take(2).collect::<Vec<_>>()[..] {
            ["0", "1"] => Self::First,
            ["0", "2"] => Self::Second,
            _ => Self::Current,
        }
    }

    /// The statistics by which rounds end, and values are taken from other specs.
    pub fn statistics(self) -> Revision {
        match self {
            Self::Current => Revision::LATEST,
            _ => Revision::First,
        }
    }

    /// The solvers that take turns in a search for a reference, unless the spec names others.
    pub(super) fn searchers(
        self,
        spins: usize,
        is_wary: bool,
        kinds: &Kinds,
    ) -> Result<Vec<Solver>> {
        // Beyond this size a search takes about as many spin updates as it does here.
        const LARGEST_SCALED: u64 = 2000;
        let scaled = (spins as u64).min(LARGEST_SCALED);
        let per_spin = |updates: u64| updates / (spins as u64).max(1);
        let tables = match self {
            Self::First => {
                let effort = per_spin(scaled.pow(3));
                vec![
                    ("pt", json!({ "sweeps": (effort / 100).max(1000) })),
                    ("sb", json!({ "sweeps": (effort / 2).max(10_000) })),
                ]
            }
            // Many runs of medium length reach a ground state more often than a few long ones, and
            // methods that have little in common are unlikely to agree on a wrong one.
            Self::Second | Self::Current => {
                let sweeps = per_spin(6 * scaled * scaled).max(1000);
                let mut tables = vec![
                    ("sb", json!({ "sweeps": 2 * sweeps })),
                    ("sa", json!({ "sweeps": sweeps })),
                ];
                // On larger problems tempering needs far longer runs than these.
                if spins <= 1000 {
                    tables.push(("pt", json!({ "sweeps": (sweeps / 16).max(200) })));
                }
                if is_wary {
                    // One run that is far longer, and one that passes every scale from `u` down
                    // whatever the pilot made of them.
                    let from_u = json!({ "shape": "exponential", "from": 1 });
                    tables.extend([
                        ("sa", json!({ "sweeps": 8 * sweeps })),
                        ("sa", json!({ "sweeps": 2 * sweeps, "schedule": from_u, "unit": "natural", "closing-sweeps": 5 })),
                    ]);
                }
                tables
            }
        };
        let parse = |(kind, settings)| Ok(kinds.parse(kind, &settings)?);
        tables.into_iter().map(parse).collect()
    }

    /// The most searches on one instance for each that must agree, unless the spec says.
    pub(super) fn searches_per_agreement(self, has_own_searchers: bool) -> u64 {
        match self {
            Self::Second | Self::Current if !has_own_searchers => 512,
            _ => 16,
        }
    }
}
