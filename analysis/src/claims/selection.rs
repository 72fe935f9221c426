//! Which findings a check is about.

use super::check::{Check, Other};
use crate::finding::Finding;
use crate::text;

/// Selects findings by their keys. A key that is `None` matches anything.
#[derive(Clone, Copy, Default)]
pub(super) struct Selection<'a> {
    solver: Option<&'a str>,
    family: Option<&'a str>,
    n: Option<usize>,
    at: Option<f64>,
}

impl<'a> Selection<'a> {
    /// Every combination of the values that a check lists.
    pub fn all_of(check: &'a Check) -> Vec<Self> {
        fn or_any<T>(values: &[T]) -> impl Iterator<Item = Option<&T>> {
            (0..values.len().max(1)).map(|index| values.get(index))
        }
        let mut all = Vec::new();
        for family in or_any(&check.family) {
            for solver in or_any(&check.solver) {
                for n in or_any(&check.n) {
                    all.extend(or_any(&check.at).map(|at| Self {
                        solver: solver.map(String::as_str),
                        family: family.map(String::as_str),
                        n: n.copied(),
                        at: at.copied(),
                    }));
                }
            }
        }
        all
    }

    pub fn of(finding: &'a Finding) -> Self {
        Self {
            solver: Some(&finding.solver),
            family: finding.family.as_deref(),
            n: finding.n,
            at: finding.at,
        }
    }

    pub fn with(self, to: &'a Other) -> Self {
        Self {
            solver: to.solver.as_deref().or(self.solver),
            family: to.family.as_deref().or(self.family),
            n: to.n.or(self.n),
            at: to.at.or(self.at),
        }
    }

    pub fn matches(self, finding: &Finding) -> bool {
        fn fits<T: PartialEq>(wanted: Option<T>, found: Option<T>) -> bool {
            wanted.is_none() || wanted == found
        }
        let found = Selection::of(finding);
        fits(self.solver, found.solver)
            && fits(self.family, found.family)
            && fits(self.n, found.n)
            && fits(self.at, found.at)
    }

    /// Whether it may match findings on this problem and size, of `solver` if that is given.
    pub fn covers(self, family: &str, n: usize, solver: Option<&str>) -> bool {
        self.family.is_none_or(|own| own == family)
            && self.n.is_none_or(|own| own == n)
            && self
                .solver
                .zip(solver)
                .is_none_or(|(own, solver)| own == solver)
    }

    pub fn describe(self, remark: &str) -> String {
        let words = [
            self.solver.map(str::to_owned),
            self.family.map(str::to_owned),
            self.n.map(|n| format!("N = {n}")),
            self.at.map(|at| format!("at {}", text::tidy(at))),
            (!remark.is_empty()).then(|| remark.to_owned()),
        ];
        Vec::from_iter(words.into_iter().flatten()).join(", ")
    }
}
