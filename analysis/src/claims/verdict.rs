//! Verdicts, and the parts of a claim that they rest on.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::finding::Relation;
use crate::input::Group;

/// From best to worst. A claim has the worst verdict of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Reproduced,
    /// The result is within the margin of a limit, so it is too close to matter.
    Tie,
    /// More instances of the same kind cannot decide it.
    NotTestable,
    Inconclusive,
    NotReproduced,
}

impl Verdict {
    pub const ALL: [Self; 5] = [
        Self::Reproduced,
        Self::Tie,
        Self::NotTestable,
        Self::Inconclusive,
        Self::NotReproduced,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Tie => "tie",
            Self::NotTestable => "not testable",
            Self::Inconclusive => "inconclusive",
            Self::NotReproduced => "not reproduced",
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
    pub verdict: Verdict,
    /// Why it is not testable, if it is not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    pub text: String,
    pub note: String,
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
    /// The problems and sizes whose trials it rests on.
    #[serde(skip)]
    pub groups: BTreeSet<Group>,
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
