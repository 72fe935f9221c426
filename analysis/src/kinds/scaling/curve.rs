//! One solver's work against the size, and the doubts that its exponents inherit.

use crate::curves::{Point, ScoredPoint};
use crate::doubt::{Cause, Doubts, Leeway};
use crate::finding::{Basis, Finding};
use crate::frames::Law;
use crate::measure::Measure;
use crate::stats::{Estimate, mean};
use crate::text::distinct;

/// The quantities that claims may check, in the order of [`Law::ALL`].
pub(super) const SLOPES: [&str; 3] = ["power-law.b", "exponential.b", "root-exponential.b"];

pub(super) struct Curve<'a> {
    pub measure: Measure,
    /// In rising order of size, bounds included.
    pub points: Vec<&'a ScoredPoint>,
}

impl Curve<'_> {
    pub fn first(&self) -> &Point {
        &self.points[0].row
    }

    /// The doubts about a slope through the sizes in this range, and the ends that they leave open.
    pub fn doubts(&self, law: Law, [smallest, largest]: [usize; 2]) -> (Doubts, Leeway) {
        let all = self
            .points
            .iter()
            .map(|point| (point.row.n, &point.judged().doubts));
        let mut doubts = Doubts::of_all(all.clone().map(|(_, doubts)| doubts));
        let fitted = all.filter(|(n, _)| (smallest..=largest).contains(n));
        let leeway = bias_of_lengths(&Vec::from_iter(fitted.map(|(n, own)| (law.x(n), own))));
        let biases = [(leeway[0], false), (leeway[1], true)].into_iter();
        let biases = biases.filter(|(is_biased, _)| *is_biased);
        doubts.add(biases.map(|(_, is_too_low)| Cause::BiasedExponent { is_too_low }));
        (doubts, leeway)
    }

    /// Less work at a large size lowers the slope, and at a small size raises it. The sizes were
    /// tuned apart, so their regrets add in quadrature.
    fn regrets(&self, law: Law, [smallest, largest]: [usize; 2]) -> [f64; 2] {
        let fitted = self
            .points
            .iter()
            .filter(|point| (smallest..=largest).contains(&point.row.n));
        let (xs, regrets): (Vec<_>, Vec<_>) = fitted
            .map(|point| (law.x(point.row.n), point.regret))
            .unzip();
        let centre = mean(&xs);
        let spread: f64 = xs.iter().map(|x| (x - centre) * (x - centre)).sum();
        [1.0, -1.0].map(|side| {
            let shifts = xs
                .iter()
                .zip(&regrets)
                .map(|(x, regret)| (side * (x - centre)).max(0.0) * regret / spread);
            shifts.fold(0.0, libm::hypot)
        })
    }

    /// The slope `b` through the sizes in this `range`.
    pub fn finding(
        &self,
        law: Law,
        b: Estimate,
        range @ [smallest, largest]: [usize; 2],
        is_held_out: bool,
        is_poor_fit: bool,
        basis: Basis,
    ) -> Finding {
        let (mut doubts, leeway) = self.doubts(law, range);
        doubts.add(is_poor_fit.then_some(Cause::PoorFit));
        let held_out = if is_held_out { ", held-out" } else { "" };
        Finding {
            family: Some(self.first().family.clone()),
            remark: format!("N from {smallest} to {largest}{held_out}"),
            doubts,
            leeway,
            regrets: self.regrets(law, range),
            ..Finding::new(SLOPES[law as usize], &self.first().solver, b, basis)
        }
    }
}

/// Trials of the wrong length overstate the work. At the small sizes that flattens the curve, and at
/// the large ones it steepens it (Rønnow et al., "Defining and detecting quantum speedup"). The best
/// length grows with the size. So a length that is too long at both ends errs more at the small
/// one, and one that is too short at both errs more at the large one.
fn bias_of_lengths(sizes: &[(f64, &Doubts)]) -> Leeway {
    let centre = mean(&Vec::from_iter(sizes.iter().map(|(x, _)| *x)));
    let at_each_end = |is_wrong: fn(&Cause) -> bool| {
        let wrong = || sizes.iter().filter(|(_, doubts)| doubts.has(is_wrong));
        [
            wrong().any(|(x, _)| *x < centre),
            wrong().any(|(x, _)| *x > centre),
        ]
    };
    let [long_at_small, long_at_large] = at_each_end(|cause| {
        *cause == Cause::EveryTrialHits || cause.length_edge().is_some_and(|edge| !edge.is_greatest)
    });
    let [short_at_small, short_at_large] =
        at_each_end(|cause| cause.length_edge().is_some_and(|edge| edge.is_greatest));
    [
        short_at_large || long_at_large && !long_at_small,
        long_at_small || short_at_small && !short_at_large,
    ]
}

/// A fit's `own` notes, which already tell of bounds, and then its doubts.
pub(super) fn notes(own: impl IntoIterator<Item = Option<String>>, doubts: &Doubts) -> String {
    let others = (doubts.clone()).only(|cause| !matches!(cause, Cause::Unsolved { .. }));
    distinct(own.into_iter().flatten().chain(others.labels())).join("; ")
}
