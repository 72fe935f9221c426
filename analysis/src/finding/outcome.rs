//! What the data say about one finding, or about a comparison of two.

use serde::Serialize;

use crate::doubt::Leeway;
use crate::table::named_field;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    pub value: f64,
    /// An end is infinite, or 0 for a ratio, where the data do not limit it.
    pub interval: [f64; 2],
    pub relation: Relation,
}

impl Outcome {
    /// If one end is open, the value is the other end. `centre` would overstate what is known.
    pub(super) fn new(centre: f64, interval: [f64; 2], is_open: [bool; 2]) -> Self {
        let relation = Relation::of_open_ends(is_open);
        let value = match relation {
            Relation::Above => interval[0],
            Relation::Below => interval[1],
            Relation::Near | Relation::Unknown => centre,
        };
        Self {
            value,
            interval,
            relation,
        }
    }

    pub fn within(self, interval: [f64; 2]) -> Self {
        Self::new(self.value, interval, self.relation.open_ends())
    }

    /// The same with a further margin below and above, on the scale that `there` leads to. The
    /// margins come from other trials than the interval, so their squares add.
    pub(super) fn widened(
        self,
        margins: [f64; 2],
        there: fn(f64) -> f64,
        back: fn(f64) -> f64,
    ) -> Self {
        let centre = there(self.value);
        self.within([(0, -1.0), (1, 1.0)].map(|(end, direction)| {
            let own = there(self.interval[end]);
            match margins[end] > 0.0 && own.is_finite() && centre.is_finite() {
                true => back(centre + direction * libm::hypot(own - centre, margins[end])),
                false => self.interval[end],
            }
        }))
    }

    /// The same with further ends open. `least` is the lowest that such a value can be.
    pub(super) fn opened(self, [below, above]: Leeway, least: f64) -> Self {
        let [low, high] = self.interval;
        let interval = [
            if below { least } else { low },
            if above { f64::INFINITY } else { high },
        ];
        let was_open = self.relation.open_ends();
        Self::new(
            self.value,
            interval,
            [was_open[0] || below, was_open[1] || above],
        )
    }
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

named_field!(Relation {
    Near => "estimate",
    Above => "lower bound",
    Below => "upper bound",
    Unknown => "unknown",
});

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

    pub(super) fn open_ends(self) -> [bool; 2] {
        [Self::Below, Self::Above].map(|side| self == side || self == Self::Unknown)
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
