//! Verdicts, and the parts of a claim that they rest on.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::finding::Relation;
use crate::input::Group;

/// Whose statement a claim is, which decides the words of its verdicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum ClaimKind {
    /// A result that others have reported. It is reproduced or not.
    #[default]
    Published,
    /// Another way to read a published claim, found after seeing results. It holds or is refuted.
    Reading,
    /// A statement of one's own. It holds or is refuted.
    Hypothesis,
}

impl ClaimKind {
    pub const ALL: [Self; 3] = [Self::Published, Self::Reading, Self::Hypothesis];

    pub fn name(self) -> &'static str {
        match self {
            Self::Published => "published",
            Self::Reading => "reading",
            Self::Hypothesis => "hypothesis",
        }
    }

    /// What a reader must know beside the verdict.
    pub fn label(self) -> Option<&'static str> {
        match self {
            Self::Published => None,
            Self::Reading => Some("a reading found afterwards"),
            Self::Hypothesis => Some("our hypothesis"),
        }
    }

    /// Only what others have published can be reproduced.
    pub(super) fn reword(self, verdict: Verdict) -> Verdict {
        match (self, verdict) {
            (Self::Published, _) => verdict,
            (_, Verdict::Reproduced) => Verdict::Holds,
            (_, Verdict::NotReproduced) => Verdict::Refuted,
            _ => verdict,
        }
    }
}

/// From best to worst. A claim has the worst verdict of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Reproduced,
    Holds,
    /// The result is within the margin of a limit, so it is too close to matter.
    Tie,
    /// More instances of the same kind cannot decide it.
    NotTestable,
    Inconclusive,
    NotReproduced,
    Refuted,
}

impl Verdict {
    pub const ALL: [Self; 7] = [
        Self::Reproduced,
        Self::Holds,
        Self::Tie,
        Self::NotTestable,
        Self::Inconclusive,
        Self::NotReproduced,
        Self::Refuted,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Holds => "holds",
            Self::Tie => "tie",
            Self::NotTestable => "not testable",
            Self::Inconclusive => "inconclusive",
            Self::NotReproduced => "not reproduced",
            Self::Refuted => "refuted",
        }
    }
}

impl Serialize for Verdict {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// A claim with its verdict.
#[derive(Clone, Debug, Serialize)]
pub struct JudgedClaim {
    pub id: String,
    pub kind: ClaimKind,
    pub verdict: Verdict,
    /// Why it is not testable, if it is not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// If it is inconclusive: about how much more time in solvers would decide it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub core_seconds_to_decide: Option<f64>,
    pub text: String,
    pub note: String,
    /// What the verdict rests on that a reader must know, in sentences.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<String>,
    pub parts: Vec<JudgedPart>,
}

/// One check of one finding. In JSON, what is unknown or without limit is null.
#[derive(Clone, Debug, Serialize)]
pub struct JudgedPart {
    pub what: String,
    #[serde(rename = "where")]
    pub selection: String,
    pub stated: Option<f64>,
    pub accepted: [f64; 2],
    /// `None` if there is no result.
    pub value: Option<f64>,
    pub relation: Relation,
    pub interval: [f64; 2],
    pub verdict: Verdict,
    /// Why it is not testable, or why it is inconclusive if its interval does not show that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// If it is inconclusive: about how many times as many instances would decide it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub growth_to_decide: Option<f64>,
    /// The doubts of its results, in a few words each.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<String>,
    /// The problems and sizes on which more instances could decide it.
    #[serde(skip)]
    pub groups: BTreeSet<Group>,
}

impl JudgedPart {
    pub(super) fn withhold(&mut self, reason: &str) {
        (self.verdict, self.reason) = (Verdict::Inconclusive, Some(reason.into()));
        self.growth_to_decide = None;
    }
}

impl JudgedClaim {
    /// How many parts have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.parts
            .iter()
            .filter(|part| part.verdict == verdict)
            .count()
    }
}
