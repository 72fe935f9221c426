//! Verdicts as listings and as JSON.

use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::{JudgedClaim, JudgedPart, Verdict, text};

use crate::error::Error;
use crate::listing::{Columns, Entry, Listing};

/// "3 reproduced, 1 inconclusive".
pub(crate) fn score(claim: &JudgedClaim) -> String {
    let counts = Verdict::ALL.map(|verdict| (claim.count(verdict), verdict));
    let counts = counts.iter().filter(|(count, _)| *count > 0);
    Vec::from_iter(counts.map(|(count, verdict)| format!("{count} {}", verdict.name()))).join(", ")
}

/// "about 2.5 more core-hours would decide it".
pub(crate) fn cost(claim: &JudgedClaim) -> Option<String> {
    let (amount, unit) = match claim.core_seconds_to_decide? {
        seconds if seconds < 120.0 => (seconds, "seconds"),
        seconds if seconds < 7200.0 => (seconds / 60.0, "minutes"),
        seconds => (seconds / 3600.0, "hours"),
    };
    let amount = text::round(amount, 2);
    Some(format!("about {amount} more core-{unit} would decide it"))
}

/// A row for each part of the claim.
pub(crate) fn listing(claim: &JudgedClaim) -> Listing {
    let why = |part: &JudgedPart| {
        let growth =
            (part.growth_to_decide).map(|times| format!("needs about {times} times the instances"));
        Entry::notes([part.reason.clone(), growth])
    };
    Columns::of(&claim.parts)
        .text("What", |part| &part.what)
        .text("Where", |part| &part.selection)
        .column("Stated", |part| Entry::rounded(part.stated))
        .number("Accepted", |part| {
            text::range(part.accepted[0], part.accepted[1])
        })
        .column("Found", found)
        .text("Verdict", |part| part.verdict.name())
        .column("Why", why)
        .text("Doubts", |part| part.doubts.join("; "))
        .listing()
}

/// A row for each claim.
pub(crate) fn digest<'a>(claims: impl IntoIterator<Item = &'a JudgedClaim>) -> Listing {
    let id = |claim: &JudgedClaim| {
        let kind = claim.kind.label().map(|label| format!("({label})"));
        Entry::text(&claim.id).with_aside(kind.unwrap_or_default())
    };
    let why = |claim: &JudgedClaim| {
        let open = claim
            .parts
            .iter()
            .filter(|part| part.verdict == claim.verdict);
        (claim.reason.clone().or(cost(claim)))
            .or(open.filter_map(|part| part.reason.clone()).next())
    };
    let doubts = |claim: &JudgedClaim| {
        let mut doubts = text::distinct(claim.parts.iter().flat_map(|part| part.doubts.clone()));
        let more = doubts.split_off(doubts.len().min(3)).len();
        doubts.extend((more > 0).then(|| format!("{more} more")));
        doubts.join("; ")
    };
    Columns::of(claims)
        .column("Claim", id)
        .text("Verdict", |claim| claim.verdict.name())
        .text("Its parts", score)
        .column("Why", |claim| why(claim).map(Entry::text))
        .text("Doubts", doubts)
        .listing()
}

pub(crate) fn json<'a>(
    claims: impl IntoIterator<Item = &'a JudgedClaim>,
) -> Result<Vec<u8>, Error> {
    let json = serde_json::to_string_pretty(&Vec::from_iter(claims)).map_err(Error::internal)?;
    Ok((json + "\n").into_bytes())
}

fn found(part: &JudgedPart) -> Entry {
    match part.value {
        None => Entry::number("no result"),
        Some(value) => Entry::related(part.relation, Estimate::within(value, part.interval)),
    }
}
