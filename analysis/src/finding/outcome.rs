//! What the data say about one finding, or about a comparison of two.

use serde::Serialize;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    pub value: f64,
    /// An end is infinite, or 0 for a ratio, where the data do not limit it.
    pub interval: [f64; 2],
    pub relation: Relation,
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
    /// For a value whose truth may be any amount lower, and any amount higher.
    pub(super) fn of_open_ends(is_open: [bool; 2]) -> Self {
        match is_open {
            [false, false] => Self::Near,
            [false, true] => Self::Above,
            [true, false] => Self::Below,
            [true, true] => Self::Unknown,
        }
    }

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
