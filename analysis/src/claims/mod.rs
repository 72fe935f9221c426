//! Claims: statements about the analyses' results, written as data and judged by their intervals.

mod check;
mod finding;
mod list;

pub use check::Check;
use check::Other;
pub(crate) use finding::{Basis, Finding, Operation};
use serde::Serialize;

use crate::report::Section;
use crate::{Analysis, text};

/// One `[[claim]]` of a spec.
#[derive(Clone, Debug)]
pub struct Claim {
    pub id: String,
    pub text: String,
    /// How the checks stand for the text, where that is not plain.
    pub note: String,
    pub checks: Vec<Check>,
}

/// From best to worst. A claim has the worst verdict of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Reproduced,
    Inconclusive,
    NotReproduced,
}

impl Verdict {
    fn of([low, high]: [f64; 2], [least, most]: [f64; 2]) -> Self {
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
#[derive(Debug, Serialize)]
pub(crate) struct Judged {
    pub id: String,
    pub verdict: Verdict,
    pub text: String,
    pub note: String,
    pub parts: Vec<Part>,
}

/// One check at one place. In JSON, what is unknown or without limit is null.
#[derive(Debug, Serialize)]
pub(crate) struct Part {
    what: String,
    #[serde(rename = "where")]
    place: String,
    stated: Option<f64>,
    accepted: [f64; 2],
    /// `None` if there is no result.
    value: Option<f64>,
    /// `>` or `<` if the value is only a bound, and `?` if it compares two bounds.
    relation: &'static str,
    interval: [f64; 2],
    verdict: Verdict,
}

/// Which findings are meant. What is `None` may be anything.
#[derive(Clone, Copy, Default)]
struct Place<'a> {
    solver: Option<&'a str>,
    family: Option<&'a str>,
    n: Option<usize>,
    at: Option<f64>,
}

impl<'a> Place<'a> {
    /// Every combination of the values that a check lists.
    fn all_of(check: &'a Check) -> Vec<Self> {
        fn spread<'a, T: 'a>(
            places: Vec<Place<'a>>,
            values: &'a [T],
            set: fn(Place<'a>, &'a T) -> Place<'a>,
        ) -> Vec<Place<'a>> {
            if values.is_empty() {
                return places;
            }
            places
                .into_iter()
                .flat_map(|place| values.iter().map(move |value| set(place, value)))
                .collect()
        }
        let places = spread(vec![Self::default()], &check.family, |place, family| Self {
            family: Some(family),
            ..place
        });
        let places = spread(places, &check.solver, |place, solver| Self {
            solver: Some(solver),
            ..place
        });
        let places = spread(places, &check.n, |place, &n| Self {
            n: Some(n),
            ..place
        });
        spread(places, &check.at, |place, &at| Self {
            at: Some(at),
            ..place
        })
    }

    fn of(finding: &'a Finding) -> Self {
        Self {
            solver: Some(&finding.solver),
            family: finding.family.as_deref(),
            n: finding.n,
            at: finding.at,
        }
    }

    fn moved(self, to: &'a Other) -> Self {
        Self {
            solver: to.solver.as_deref().or(self.solver),
            family: to.family.as_deref().or(self.family),
            n: to.n.or(self.n),
            at: to.at.or(self.at),
        }
    }

    fn holds(self, finding: &Finding) -> bool {
        fn fits<T: PartialEq>(wanted: Option<T>, found: Option<T>) -> bool {
            wanted.is_none() || wanted == found
        }
        let found = Place::of(finding);
        fits(self.solver, found.solver)
            && fits(self.family, found.family)
            && fits(self.n, found.n)
            && fits(self.at, found.at)
    }

    fn describe(self, remark: &str) -> String {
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

impl Claim {
    pub(crate) fn judge(&self, analyses: &[Analysis], sections: &[Section], seed: u64) -> Judged {
        let parts: Vec<Part> = self
            .checks
            .iter()
            .flat_map(|check| parts(check, analyses, sections, seed))
            .collect();
        Judged {
            id: self.id.clone(),
            verdict: parts
                .iter()
                .map(|part| part.verdict)
                .max()
                .unwrap_or(Verdict::Inconclusive),
            text: self.text.clone(),
            note: self.note.clone(),
            parts,
        }
    }
}

fn parts(check: &Check, analyses: &[Analysis], sections: &[Section], seed: u64) -> Vec<Part> {
    let quantity = check.quantity(analyses);
    let own = sections
        .iter()
        .filter(|section| section.name.as_ref() == Some(&check.analysis));
    let findings = own
        .flat_map(|section| &section.findings)
        .filter(|finding| finding.quantity == quantity);
    // A place with no finding still makes a part, which cannot be reproduced.
    let found_at = |place: Place| {
        let found: Vec<_> = findings
            .clone()
            .filter(|finding| place.holds(finding))
            .map(Some)
            .collect();
        if found.is_empty() { vec![None] } else { found }
    };
    let part = |place: String, result: Option<(f64, [f64; 2], &'static str)>| {
        let interval = result.map_or([f64::NEG_INFINITY, f64::INFINITY], |(_, interval, _)| {
            interval
        });
        Part {
            what: check
                .what
                .clone()
                .unwrap_or_else(|| format!("{}: {quantity}", check.analysis)),
            place,
            stated: check.stated,
            accepted: check.accepted(),
            value: result.map(|(value, ..)| value),
            relation: result.map_or("", |(.., relation)| relation),
            interval,
            verdict: Verdict::of(interval, check.accepted()),
        }
    };
    let mut parts = Vec::new();
    for wanted in Place::all_of(check) {
        for first in found_at(wanted) {
            let place = first.map_or(wanted, Place::of);
            let words = place.describe(first.map_or("", |first| &first.remark));
            let Some((operation, other)) = check.comparison() else {
                let result = |Finding { estimate, .. }: &Finding| {
                    (
                        estimate.value,
                        estimate.ends(),
                        if estimate.bound { ">" } else { "" },
                    )
                };
                parts.push(part(words, first.map(result)));
                continue;
            };
            for second in found_at(place.moved(other)) {
                let result = first.zip(second).map(|(a, b)| {
                    let relation = ["", ">", "<", "?"]
                        [usize::from(a.estimate.bound) + 2 * usize::from(b.estimate.bound)];
                    (
                        operation.apply(a.estimate.value, b.estimate.value),
                        a.compared(b, operation, seed),
                        relation,
                    )
                });
                let link = if operation == Operation::Ratio {
                    "over"
                } else {
                    "minus"
                };
                let other = Place::default()
                    .moved(other)
                    .describe(second.map_or("", |second| &second.remark));
                parts.push(part(format!("{words}; {link} {other}"), result));
            }
        }
    }
    parts
}
