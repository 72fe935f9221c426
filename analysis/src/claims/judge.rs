//! Judges a claim against the findings of the analyses.

use super::check::Check;
use super::coverage::Coverage;
use super::decide::{Decision, Margin, Test};
use super::loss::Loss;
use super::selection::Selection;
use super::verdict::{ClaimKind, JudgedClaim, JudgedPart, Verdict};
use crate::analysis::Analysis;
use crate::doubt::Doubts;
use crate::finding::{Assessor, Basis, Finding, Operation, Relation};
use crate::input::Input;
use crate::section::Section;
use crate::stats::Revision;
use crate::text;

/// One `[[claim]]` of a spec.
#[derive(Clone, Debug, Default)]
pub struct Claim {
    pub id: String,
    pub kind: ClaimKind,
    pub text: String,
    /// How the checks stand for the text, where that is not plain.
    pub note: String,
    /// The margin of the checks that have none of their own.
    pub margin: Option<f64>,
    pub checks: Vec<Check>,
    /// Why no run can test it, if that is so. It then has no checks.
    pub untestable: Option<String>,
}

/// All that claims are judged on.
pub(crate) struct Judge<'a> {
    pub input: &'a Input,
    pub analyses: &'a [Analysis],
    pub sections: &'a [Section],
    pub coverage: Coverage<'a>,
    pub assessor: Assessor,
}

/// What a check asks for, and the finding that answers it if there is one.
#[derive(Clone, Copy)]
struct Side<'a> {
    selection: Selection<'a>,
    finding: Option<&'a Finding>,
}

/// One part of a claim, before it is judged.
struct Part<'a> {
    check: &'a Check,
    first: Side<'a>,
    /// What `first` is compared with.
    second: Option<(Operation, Side<'a>)>,
    /// Both sides, in words.
    description: String,
}

impl<'a> Part<'a> {
    fn sides(&self) -> impl Iterator<Item = Side<'a>> + Clone {
        std::iter::once(self.first).chain(self.second.map(|(_, side)| side))
    }

    fn doubts(&self) -> Doubts {
        Doubts::of_all(self.sides().filter_map(|side| Some(&side.finding?.doubts)))
    }
}

impl Judge<'_> {
    pub fn judge(&self, claim: &Claim) -> JudgedClaim {
        let parts: Vec<Part> = claim
            .checks
            .iter()
            .flat_map(|check| self.parts(check))
            .collect();
        let judged = parts.iter().map(|part| {
            let judged = self.judge_part(part, part.check.margin.or(claim.margin), parts.len());
            JudgedPart {
                verdict: claim.kind.reword(judged.verdict),
                ..judged
            }
        });
        let doubts =
            Doubts::of_all(&Vec::from_iter(parts.iter().map(Part::doubts))).sentences(self.input);
        let parts: Vec<JudgedPart> = judged.collect();
        let worst = parts.iter().map(|part| part.verdict).max();
        let verdict = worst.unwrap_or(Verdict::NotTestable);
        let untestable = parts
            .iter()
            .filter(|part| part.verdict == Verdict::NotTestable);
        let reasons = untestable.filter_map(|part| part.reason.clone());
        let reasons = text::distinct(reasons.chain(claim.untestable.clone()));
        JudgedClaim {
            id: claim.id.clone(),
            kind: claim.kind,
            verdict,
            reason: (verdict == Verdict::NotTestable).then(|| reasons.join(". Also, ")),
            core_seconds_to_decide: (self.coverage.seconds_to_decide(&parts))
                .filter(|_| verdict == Verdict::Inconclusive),
            text: claim.text.clone(),
            note: claim.note.clone(),
            doubts: doubts.into_iter().map(|doubt| doubt.text).collect(),
            parts,
        }
    }

    fn parts<'a>(&'a self, check: &'a Check) -> Vec<Part<'a>> {
        let quantity = check.quantity(self.analyses);
        let own = self
            .sections
            .iter()
            .filter(|section| section.name.as_ref() == Some(&check.analysis));
        let findings = own
            .flat_map(|section| match check.comparison() {
                Some(_) if !section.pooled_findings.is_empty() => &section.pooled_findings,
                _ => &section.findings,
            })
            .filter(|finding| finding.quantity == quantity);
        // A selection with no finding still makes a part, which cannot be reproduced.
        let sides = |selection: Selection<'a>, beside: Option<&Finding>| {
            let mut found = Vec::from_iter(
                findings
                    .clone()
                    .filter(|finding| selection.matches(finding)),
            );
            if let Some(first) = beside.filter(|_| self.input.revision > Revision::First) {
                found = first.counterparts(found);
            }
            let found: Vec<Side> = found
                .into_iter()
                .map(|finding| Side {
                    selection: Selection::of(finding),
                    finding: Some(finding),
                })
                .collect();
            if found.is_empty() {
                vec![Side {
                    selection,
                    finding: None,
                }]
            } else {
                found
            }
        };
        let remark = |side: Side<'a>| side.finding.map_or("", |finding| &finding.remark);
        let mut parts = Vec::new();
        for first in Selection::all_of(check)
            .into_iter()
            .flat_map(|each| sides(each, None))
        {
            let description = first.selection.describe(remark(first));
            let Some((operation, other)) = check.comparison() else {
                parts.push(Part {
                    check,
                    first,
                    second: None,
                    description,
                });
                continue;
            };
            let link = if operation == Operation::Ratio {
                "over"
            } else {
                "minus"
            };
            for second in sides(first.selection.with(other), first.finding) {
                let other = Selection::default().with(other).describe(remark(second));
                parts.push(Part {
                    check,
                    first,
                    second: Some((operation, second)),
                    description: format!("{description}; {link} {other}"),
                });
            }
        }
        parts
    }

    fn judge_part(&self, part: &Part, margin: Option<f64>, parts: usize) -> JudgedPart {
        let check = part.check;
        let quantity = check.quantity(self.analyses);
        let doubts = part.doubts();
        let mut judged = JudgedPart {
            what: (check.what.clone()).unwrap_or_else(|| format!("{}: {quantity}", check.analysis)),
            selection: part.description.clone(),
            stated: check.stated,
            accepted: check.accepted(),
            value: None,
            relation: Relation::Near,
            interval: [f64::NEG_INFINITY, f64::INFINITY],
            verdict: Verdict::Inconclusive,
            reason: None,
            growth_to_decide: None,
            doubts: doubts.labels(),
            groups: part
                .sides()
                .flat_map(|side| self.coverage.groups_of(side.selection))
                .collect(),
        };
        let untested = judged.clone();
        let obstacle = match self.test(part, margin, parts, self.assessor, &mut judged) {
            Ok(decision) => {
                let (outcome, verdict) = (decision.outcome, decision.verdict);
                (judged.value, judged.relation) = (Some(outcome.value), outcome.relation);
                (judged.interval, judged.verdict) = (outcome.interval, verdict);
                (judged.reason, judged.growth_to_decide) = (decision.reason, decision.growth);
                let is_unknown =
                    verdict == Verdict::Inconclusive && outcome.relation == Relation::Unknown;
                why_both_are_bounds(part).filter(|_| is_unknown)
            }
            Err(why) => Some(why),
        };
        if let Some(why) = obstacle {
            (judged.verdict, judged.reason) = if part
                .sides()
                .any(|side| self.coverage.is_due(side.selection))
            {
                (
                    Verdict::Inconclusive,
                    Some("its trials have not all run".into()),
                )
            } else {
                (Verdict::NotTestable, Some(why.into()))
            };
        }
        if self.assessor.heeds_doubts() {
            let heedless = || {
                self.test(
                    part,
                    margin,
                    parts,
                    self.assessor.heedless(),
                    &mut untested.clone(),
                )
            };
            let is_decided =
                |verdict| !matches!(verdict, Verdict::Inconclusive | Verdict::NotTestable);
            let is_open = part
                .sides()
                .filter_map(|side| side.finding)
                .any(|each| each.leeway != [false; 2]);
            let overturned = match is_open || judged.relation != Relation::Near {
                true => "the doubts could overturn what its interval shows",
                false => {
                    "a setting that narrowly lost could overturn it; raise `tuning.budget`, or `trials` if there is no race"
                }
            };
            let reason = match is_decided(judged.verdict) {
                true => doubts
                    .is_void()
                    .then_some("the target is empty: plain descent reaches it"),
                false => (heedless().is_ok_and(|decision| is_decided(decision.verdict)))
                    .then_some(overturned),
            };
            if let Some(reason) = reason {
                judged.withhold(reason);
                // More instances of the same kind remove no doubt.
                judged.groups.clear();
            }
        }
        // Fewer trials only widen an interval, but a missing setting can move it.
        if (part.sides()).any(|side| self.coverage.is_thinned(side.selection)) {
            judged.withhold("some of its settings have not been tried");
        }
        judged
    }

    /// The error says why there is nothing to test. A range of best settings is tested by its
    /// loss, which replaces what `judged` says is accepted.
    fn test(
        &self,
        part: &Part,
        margin: Option<f64>,
        parts: usize,
        assessor: Assessor,
        judged: &mut JudgedPart,
    ) -> Result<Decision, &'static str> {
        let first = usable(part.first)?;
        let second = part
            .second
            .map(|(operation, side)| usable(side).map(|found| (operation, found)))
            .transpose()?;
        if let (Basis::Curve(points), None) = (&first.basis, second) {
            let loss = Loss::new(points, judged.accepted)?;
            let best = Some(first.estimate).filter(|best| !best.bound);
            let best = best.map_or(String::new(), |best| {
                format!("best at {}; ", text::tidy(best.value))
            });
            let [least, most] = judged.accepted;
            judged.selection += &format!(
                "; {best}{} ({})",
                loss.description(),
                text::range(least, most)
            );
            (judged.stated, judged.accepted) = (None, loss.accepted(margin));
            let test = Test {
                accepted: judged.accepted,
                margin: Margin::None,
                is_relative: loss.is_work(),
                parts,
            };
            return Ok(test.decide(assessor, |assessor| loss.outcome(assessor)));
        }
        let is_relative = second.map_or(first.is_work(), |(operation, _)| {
            operation == Operation::Ratio
        });
        let margin = margin.map_or(
            Margin::None,
            if is_relative {
                Margin::Share
            } else {
                Margin::Amount
            },
        );
        let test = Test {
            accepted: judged.accepted,
            margin,
            is_relative,
            parts,
        };
        Ok(test.decide(assessor, |assessor| match second {
            Some((operation, second)) => assessor.compare(first, second, operation),
            None => assessor.alone(first),
        }))
    }
}

fn usable<'a>(side: Side<'a>) -> Result<&'a Finding, &'static str> {
    let finding = side.finding.ok_or(
        "this run has no such result; check that the spec and its profile have that size, problem and solver",
    )?;
    let is_unfair = |finding: &Finding| matches!(finding.basis, Basis::NotHeldOut);
    match &finding.basis {
        Basis::Curve(points) if !points.iter().any(is_unfair) => Ok(finding),
        Basis::Curve(_) | Basis::NotHeldOut => Err(
            "there are too few trials to choose settings on some and score them on others; raise `trials`",
        ),
        Basis::Lacking(why) => Err(why),
        _ => Ok(finding),
    }
}

/// `None` if more instances could still turn one of the bounds into a value.
fn why_both_are_bounds(part: &Part) -> Option<&'static str> {
    let samples: Vec<_> = part
        .sides()
        .map(|side| side.finding?.samples())
        .collect::<Option<_>>()?;
    if samples.iter().all(|side| side.is_mostly_unsolved()) {
        Some("both sides have no hit on most instances; raise `trials` or `sweeps`")
    } else if samples.iter().all(|side| side.has_weak_reference) {
        Some("both sides are scored against a weak reference; raise `reference.searches`")
    } else {
        None
    }
}
