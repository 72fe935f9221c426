//! Verdicts as tables.

use super::verdict::{JudgedClaim, Verdict};
use crate::error::Error;
use crate::table::{Frame, Table, record};

record! {
    struct ClaimRow {
        id: String,
        text: String,
        verdict: String,
        reason: Option<String>,
        note: String,
        parts: usize,
        reproduced_parts: usize,
        kind: String,
        core_seconds_to_decide: Option<f64>,
        doubts: String,
    }
}

record! {
    struct PartRow {
        claim: String,
        what: String,
        r#where: String,
        stated: Option<f64>,
        at_least: f64,
        at_most: f64,
        relation: String,
        value: Option<f64>,
        low: f64,
        high: f64,
        verdict: String,
        reason: Option<String>,
        growth_to_decide: Option<f64>,
        doubts: String,
    }
}

/// A row for each claim.
pub(crate) fn claims_table(claims: &[JudgedClaim]) -> Result<Table, Error> {
    let row = |claim: &JudgedClaim| ClaimRow {
        id: claim.id.clone(),
        text: claim.text.clone(),
        verdict: claim.verdict.name().into(),
        reason: claim.reason.clone(),
        note: claim.note.clone(),
        parts: claim.parts.len(),
        reproduced_parts: claim.count(Verdict::Reproduced) + claim.count(Verdict::Holds),
        kind: claim.kind.name().into(),
        core_seconds_to_decide: claim.core_seconds_to_decide,
        doubts: claim.doubts.join(" "),
    };
    let frame = Frame::new(&Vec::from_iter(claims.iter().map(row)))?;
    Ok(Table::new("claims", frame.data().clone()))
}

/// A row for each part of each claim.
pub(crate) fn parts_table(claims: &[JudgedClaim]) -> Result<Table, Error> {
    let rows = claims.iter().flat_map(|claim| {
        claim.parts.iter().map(|part| PartRow {
            claim: claim.id.clone(),
            what: part.what.clone(),
            r#where: part.selection.clone(),
            stated: part.stated,
            at_least: part.accepted[0],
            at_most: part.accepted[1],
            relation: part.relation.symbol().into(),
            value: part.value,
            low: part.interval[0],
            high: part.interval[1],
            verdict: part.verdict.name().into(),
            reason: part.reason.clone(),
            growth_to_decide: part.growth_to_decide,
            doubts: part.doubts.join("; "),
        })
    });
    let frame = Frame::new(&rows.collect::<Vec<_>>())?;
    Ok(Table::new("claims", frame.data().clone()))
}
