//! Judges a claim against the findings of the analyses.

use super::check::Check;
use super::selection::Selection;
use super::verdict::{JudgedClaim, JudgedPart, Relation, Verdict};
use crate::analysis::Analysis;
use crate::finding::{Finding, Operation};
use crate::section::Section;

/// One `[[claim]]` of a spec.
#[derive(Clone, Debug)]
pub struct Claim {
    pub id: String,
    pub text: String,
    /// How the checks stand for the text, where that is not plain.
    pub note: String,
    pub checks: Vec<Check>,
}

impl Claim {
    pub(crate) fn judge(
        &self,
        analyses: &[Analysis],
        sections: &[Section],
        seed: u64,
    ) -> JudgedClaim {
        let parts: Vec<JudgedPart> = self
            .checks
            .iter()
            .flat_map(|check| parts(check, analyses, sections, seed))
            .collect();
        JudgedClaim {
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

fn parts(check: &Check, analyses: &[Analysis], sections: &[Section], seed: u64) -> Vec<JudgedPart> {
    let quantity = check.quantity(analyses);
    let own = sections
        .iter()
        .filter(|section| section.name.as_ref() == Some(&check.analysis));
    let findings = own
        .flat_map(|section| &section.findings)
        .filter(|finding| finding.quantity == quantity);
    // A selection with no finding still makes a part, which cannot be reproduced.
    let found_at = |selection: Selection| {
        let found: Vec<_> = findings
            .clone()
            .filter(|finding| selection.matches(finding))
            .map(Some)
            .collect();
        if found.is_empty() { vec![None] } else { found }
    };
    let part = |selection: String, result: Option<(f64, [f64; 2], Relation)>| {
        let interval = result.map_or([f64::NEG_INFINITY, f64::INFINITY], |(_, interval, _)| {
            interval
        });
        JudgedPart {
            what: check
                .what
                .clone()
                .unwrap_or_else(|| format!("{}: {quantity}", check.analysis)),
            selection,
            stated: check.stated,
            accepted: check.accepted(),
            value: result.map(|(value, ..)| value),
            relation: result.map_or(Relation::Near, |(.., relation)| relation),
            interval,
            verdict: Verdict::of(interval, check.accepted()),
        }
    };
    let mut parts = Vec::new();
    for wanted in Selection::all_of(check) {
        for first in found_at(wanted) {
            let selection = first.map_or(wanted, Selection::of);
            let words = selection.describe(first.map_or("", |first| &first.remark));
            let Some((operation, other)) = check.comparison() else {
                let result = |Finding { estimate, .. }: &Finding| {
                    (
                        estimate.value,
                        estimate.ends(),
                        if estimate.bound {
                            Relation::Above
                        } else {
                            Relation::Near
                        },
                    )
                };
                parts.push(part(words, first.map(result)));
                continue;
            };
            for second in found_at(selection.with(other)) {
                let result = first.zip(second).map(|(a, b)| {
                    let relation = [
                        Relation::Near,
                        Relation::Above,
                        Relation::Below,
                        Relation::Unknown,
                    ][usize::from(a.estimate.bound) + 2 * usize::from(b.estimate.bound)];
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
                let other = Selection::default()
                    .with(other)
                    .describe(second.map_or("", |second| &second.remark));
                parts.push(part(format!("{words}; {link} {other}"), result));
            }
        }
    }
    parts
}
