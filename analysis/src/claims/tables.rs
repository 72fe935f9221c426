//! Verdicts as tables.

use super::verdict::{JudgedClaim, Verdict};
use crate::error::Error;
use crate::table::{Table, TableBuilder};

/// A row for each claim.
pub(crate) fn claims_table(claims: &[JudgedClaim]) -> Result<Table, Error> {
    let reproduced =
        |claim: &JudgedClaim| claim.count(Verdict::Reproduced) + claim.count(Verdict::Holds);
    TableBuilder::of(claims)
        .column("id", |claim| claim.id.clone())
        .column("text", |claim| claim.text.clone())
        .column("verdict", |claim| claim.verdict.name().to_owned())
        .column("reason", |claim| claim.reason.clone())
        .column("note", |claim| claim.note.clone())
        .column("parts", |claim| claim.parts.len())
        .column("reproduced_parts", reproduced)
        .column("kind", |claim| claim.kind.name().to_owned())
        .column("core_seconds_to_decide", |each| each.core_seconds_to_decide)
        .column("doubts", |claim| claim.doubts.join(" "))
        .named("claims")
}

/// A row for each part of each claim.
pub(crate) fn parts_table(claims: &[JudgedClaim]) -> Result<Table, Error> {
    let parts = claims
        .iter()
        .flat_map(|claim| claim.parts.iter().map(move |part| (claim, part)));
    TableBuilder::of(parts)
        .column("claim", |(claim, _)| claim.id.clone())
        .column("what", |(_, part)| part.what.clone())
        .column("where", |(_, part)| part.selection.clone())
        .column("stated", |(_, part)| part.stated)
        .column("at_least", |(_, part)| part.accepted[0])
        .column("at_most", |(_, part)| part.accepted[1])
        .column("relation", |(_, part)| part.relation.symbol().to_owned())
        .column("value", |(_, part)| part.value)
        .column("low", |(_, part)| part.interval[0])
        .column("high", |(_, part)| part.interval[1])
        .column("verdict", |(_, part)| part.verdict.name().to_owned())
        .column("reason", |(_, part)| part.reason.clone())
        .column("growth_to_decide", |(_, part)| part.growth_to_decide)
        .column("doubts", |(_, part)| part.doubts.join("; "))
        .named("claims")
}
