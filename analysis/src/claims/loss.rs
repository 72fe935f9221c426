//! "The best setting is in this range", judged by what is lost by staying in the range.
//!
//! Near an optimum a curve is flat, and no amount of data tells where its lowest point is. It can
//! tell whether any setting outside the range is better by more than a margin.

use crate::finding::{Assessor, Finding, Operation, Outcome, Relation};

/// The loss that is accepted if the claim gives no margin: a share of the work, or an accuracy.
const DEFAULT_MARGIN_OF_WORK: f64 = 0.1;
const DEFAULT_MARGIN_OF_ACCURACY: f64 = 0.001;

/// The points of a curve, inside and outside a range of x. Neither list is empty.
pub(super) struct Loss<'a> {
    inside: Vec<&'a Finding>,
    outside: Vec<&'a Finding>,
}

impl<'a> Loss<'a> {
    /// The error says why the range cannot be tested.
    pub fn new(points: &'a [Finding], [least, most]: [f64; 2]) -> Result<Self, &'static str> {
        let is_inside = |point: &&Finding| point.at.is_some_and(|x| least <= x && x <= most);
        let (inside, outside): (Vec<_>, Vec<_>) = points.iter().partition(is_inside);
        match (inside.len(), outside.len()) {
            (0, _) => Err("no value in the range was tried; add one to the grid"),
            (_, 0) => Err("no value outside the range was tried; add one to the grid"),
            _ => Ok(Self { inside, outside }),
        }
    }

    /// What the loss is, in words.
    pub fn description(&self) -> &'static str {
        if self.is_work() {
            "least work in the range over least outside it"
        } else {
            "best accuracy outside the range minus best in it"
        }
    }

    pub fn accepted(&self, margin: Option<f64>) -> [f64; 2] {
        let most = if self.is_work() {
            1.0 + margin.unwrap_or(DEFAULT_MARGIN_OF_WORK)
        } else {
            margin.unwrap_or(DEFAULT_MARGIN_OF_ACCURACY)
        };
        [f64::NEG_INFINITY, most]
    }

    /// The loss is small if one inside point is nearly as good as every outside point, and large
    /// if one outside point beats every inside point. Any point may be that one, so each end
    /// shares its chance of error among the points that could be.
    pub fn outcome(&self, assessor: Assessor) -> Outcome {
        let loss = |assessor: Assessor, inside: &Finding, outside: &Finding| {
            if self.is_work() {
                assessor.compare(inside, outside, Operation::Ratio)
            } else {
                assessor.compare(outside, inside, Operation::Difference)
            }
        };
        let (for_high, for_low) = (
            assessor.shared_by(self.inside.len()),
            assessor.shared_by(self.outside.len()),
        );
        let against_all = |inside: &&Finding| {
            let each: Vec<Outcome> = self
                .outside
                .iter()
                .map(|outside| loss(for_high, inside, outside))
                .collect();
            // A bound is no value: it must not pass for the best point inside or outside.
            let values = each
                .iter()
                .filter(|one| one.relation == Relation::Near)
                .map(|one| one.value);
            (
                values.reduce(f64::max),
                greatest(each.iter().map(|one| one.interval[1])),
            )
        };
        let (values, highs): (Vec<_>, Vec<_>) = self.inside.iter().map(against_all).unzip();
        let low = greatest(self.outside.iter().map(|outside| {
            least(
                self.inside
                    .iter()
                    .map(|inside| loss(for_low, inside, outside).interval[0]),
            )
        }));
        let high = least(highs.into_iter());
        let (value, relation) = match values.into_iter().flatten().reduce(f64::min) {
            Some(value) => (value, Relation::Near),
            None if high.is_finite() => (high, Relation::Below),
            None if low > 0.0 => (low, Relation::Above),
            None => (1.0, Relation::Unknown),
        };
        Outcome {
            value,
            interval: [low, high],
            relation,
        }
    }

    pub fn is_work(&self) -> bool {
        self.inside[0].is_work()
    }
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

fn greatest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::NEG_INFINITY, f64::max)
}
