//! What a problem has beyond a quadratic objective of bits or spins: long terms, constraints and
//! integer variables. All of it is stated on the spins of a [`State`](crate::State).

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::seed::Identity;
use crate::terms::{Form, Sum};

/// A spin that is up or, if the literal is negated, down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Literal(u32);

impl Literal {
    pub fn new(spin: usize, is_negated: bool) -> Self {
        Self(2 * spin as u32 + u32::from(is_negated))
    }

    #[inline(always)]
    pub fn spin(self) -> usize {
        self.0 as usize / 2
    }

    #[inline(always)]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Its place in a table that has both literals of each spin.
    #[inline(always)]
    pub fn position(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn holds(self, spins: &[i8]) -> bool {
        (spins[self.spin()] > 0) != self.is_negated()
    }

    /// How its truth changes as its spin turns up: 1 or -1.
    #[inline(always)]
    pub fn sign(self) -> f64 {
        if self.is_negated() { -1.0 } else { 1.0 }
    }
}

/// A weight times a product of literals, which are of different spins and in order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Term {
    pub weight: f64,
    pub factors: Vec<Literal>,
}

impl Term {
    /// The product: 0 or 1 in the form [`Form::Binary`], and otherwise that of the spins, ±1.
    #[inline]
    pub fn product(&self, form: Form, spins: &[i8]) -> f64 {
        let factors = self.factors.iter();
        if form == Form::Binary {
            f64::from(u8::from(factors.into_iter().all(|each| each.holds(spins))))
        } else {
            f64::from(factors.map(|each| spins[each.spin()]).product::<i8>())
        }
    }

    /// Sorts, adds up equal products in an order of their own, and drops those of weight 0.
    pub fn merge(terms: &mut Vec<Self>) {
        terms.sort_by(|a, b| (a.factors.cmp(&b.factors)).then(a.weight.total_cmp(&b.weight)));
        terms.dedup_by(|repeat, first| {
            let is_repeat = repeat.factors == first.factors;
            if is_repeat {
                first.weight += repeat.weight;
            }
            is_repeat
        });
        terms.retain(|term| term.weight != 0.0);
    }

    fn write(terms: &[Self], bytes: &mut Vec<u8>) {
        bytes.extend((terms.len() as u64).to_le_bytes());
        for term in terms {
            bytes.extend(term.weight.to_le_bytes());
            bytes.extend((term.factors.len() as u32).to_le_bytes());
            bytes.extend(term.factors.iter().flat_map(|each| each.0.to_le_bytes()));
        }
    }
}

/// `low ≤ Σ terms ≤ high`, over bits. A term of one factor is not negated. Both bounds are finite,
/// since they are limited to what the sum can reach.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Constraint {
    pub terms: Vec<Term>,
    pub low: f64,
    pub high: f64,
    /// How far outside them rounding may put a sum that meets them on paper.
    pub tolerance: f64,
}

impl Constraint {
    pub fn sum(&self, spins: &[i8]) -> f64 {
        total(&self.terms, Form::Binary, spins)
    }

    pub fn holds(&self, spins: &[i8]) -> bool {
        (self.low - self.tolerance..=self.high + self.tolerance).contains(&self.sum(spins))
    }

    /// The least and the most that such terms can add up to.
    pub fn reach(terms: &[Term]) -> (f64, f64) {
        let part = |of: fn(f64, f64) -> f64| terms.iter().map(|term| of(term.weight, 0.0)).sum();
        (part(f64::min), part(f64::max))
    }

    /// The same bytes for the same constraint, in every release.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        Term::write(&self.terms, &mut bytes);
        bytes.extend(
            [self.low, self.high]
                .iter()
                .flat_map(|end| (end + 0.0).to_le_bytes()),
        );
        bytes
    }
}

/// A variable's value as `low + stride × Σ step × bit`, over the spins from `first` on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Encoding {
    pub label: Value,
    pub first: usize,
    pub low: i64,
    /// 2 for a spin, and otherwise 1.
    pub stride: i64,
    /// The sum of the steps.
    pub span: u64,
}

impl Encoding {
    pub fn value(&self, spins: &[i8]) -> i64 {
        let bits = steps(self.span).zip(&spins[self.first..]);
        let sum: u64 = bits.filter(|(_, spin)| **spin > 0).map(|bit| bit.0).sum();
        self.low + self.stride * sum as i64
    }

    /// Bits that give this value, if any do.
    pub fn bits(&self, value: i64) -> Option<Vec<bool>> {
        let above = value
            .checked_sub(self.low)
            .filter(|above| above % self.stride == 0)?;
        let mut rest = u64::try_from(above / self.stride).ok()?;
        let mut bits = Vec::new();
        for step in Vec::from_iter(steps(self.span)).into_iter().rev() {
            bits.insert(0, rest >= step);
            rest -= if rest >= step { step } else { 0 };
        }
        (rest == 0).then_some(bits)
    }
}

/// 1, 2, 4, … and what is left: the fewest numbers whose sums are exactly 0 to `span`.
pub(crate) fn steps(span: u64) -> impl Iterator<Item = u64> + Clone {
    (0..u64::BITS - span.leading_zeros()).map(move |bit| (1 << bit).min(span - ((1 << bit) - 1)))
}

/// All that the quadratic terms of an instance leave out.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Structure {
    /// The objective's terms of three or more spins, in the form of its other terms.
    pub long_terms: Vec<Term>,
    pub constraints: Vec<Constraint>,
    /// Empty if each spin is a variable.
    pub encodings: Vec<Encoding>,
    /// With those, the problem as JSON in its own variables, which digits cannot give back exactly.
    pub statement: Option<String>,
}

impl Structure {
    /// Whether there is more to solve than the quadratic terms.
    pub fn needs_formulation(&self) -> bool {
        !self.long_terms.is_empty() || !self.constraints.is_empty()
    }

    /// The objective's long terms, and the terms of the constraints.
    pub fn all_terms(&self) -> impl Iterator<Item = &Term> {
        let of_constraints = self.constraints.iter().flat_map(|each| &each.terms);
        self.long_terms.iter().chain(of_constraints)
    }

    /// A hash of this and of the `quadratic` terms. Labels are not in it.
    pub fn hash(&self, quadratic: Identity) -> Identity {
        let mut bytes = quadratic.to_vec();
        Term::write(&self.long_terms, &mut bytes);
        bytes.extend((self.constraints.len() as u64).to_le_bytes());
        bytes.extend(self.constraints.iter().flat_map(Constraint::to_bytes));
        for each in &self.encodings {
            bytes.extend(
                [each.low, each.stride, each.span as i64]
                    .map(i64::to_le_bytes)
                    .concat(),
            );
        }
        blake3::derive_key("spinsweep problem content", &bytes)
    }
}

pub(crate) fn total(terms: &[Term], form: Form, spins: &[i8]) -> f64 {
    let mut sum = Sum::from(0.0);
    terms
        .iter()
        .for_each(|term| sum.add(term.weight * term.product(form, spins)));
    sum.total()
}

/// The largest number of which all these are multiples, if they have at most six decimals.
pub(crate) fn common_unit(numbers: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let are_whole = |factor: &f64| {
        let fits = |number: f64| (number * factor).round() / factor == number;
        numbers
            .clone()
            .all(|number| fits(number) && (number * factor).abs() < 1e15)
    };
    let factor = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6]
        .into_iter()
        .find(are_whole)?;
    let wholes = numbers.map(|number| (number * factor).round() as i64);
    Some(wholes.fold(0, crate::terms::greatest_common_divisor).max(1) as f64 / factor)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_of_a_range_has_bits_and_no_other_does() {
        for span in 0..40 {
            let encoding = Encoding {
                label: Value::Null,
                first: 0,
                low: -3,
                stride: 1,
                span,
            };
            for value in -5..45 {
                let state = encoding.bits(value).map(crate::State::from_ups);
                let expected = (-3..=span as i64 - 3).contains(&value).then_some(value);
                assert_eq!(state.map(|state| encoding.value(state.spins())), expected);
            }
            assert_eq!(steps(span).sum::<u64>(), span);
        }
    }
}
