//! Verdicts, and the parts of a claim that they rest on.

use serde::Serialize;

/// From best to worst. A claim has the worst verdict of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Reproduced,
    Inconclusive,
    NotReproduced,
}

impl Verdict {
    pub(super) fn of([low, high]: [f64; 2], [least, most]: [f64; 2]) -> Self {
        if least <= low && high <= most {
            Self::Reproduced
        } else if high < least || most < low {
            Self::NotReproduced
        } else {
            Self::Inconclusive
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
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
}

/// How the truth relates to a part's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// The value is an estimate.
    Near,
    /// The value is a lower bound.
    Above,
    /// The value is an upper bound.
    Below,
    /// The value compares two bounds, so it says nothing.
    Unknown,
}

impl Relation {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Near => "",
            Self::Above => ">",
            Self::Below => "<",
            Self::Unknown => "?",
        }
    }
}

impl Serialize for Relation {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.symbol())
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
