//! Verdicts as listings and as JSON.

use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::{JudgedClaim, JudgedPart, Verdict, text};

use crate::error::Error;
use crate::listing::{Entry, Listing};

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
    let header = [
        "What", "Where", "Stated", "Accepted", "Found", "Verdict", "Why", "Doubts",
    ];
    Listing::new(&header, claim.parts.iter().map(entries))
}

/// A row for each claim.
pub(crate) fn digest<'a>(claims: impl IntoIterator<Item = &'a JudgedClaim>) -> Listing {
    let row = |claim: &JudgedClaim| {
        let open = claim
            .parts
            .iter()
            .filter(|part| part.verdict == claim.verdict);
        let why = (claim.reason.clone().or(cost(claim)))
            .or(open.filter_map(|part| part.reason.clone()).next());
        let mut doubts = text::distinct(claim.parts.iter().flat_map(|part| part.doubts.clone()));
        let more = doubts.split_off(doubts.len().min(3)).len();
        doubts.extend((more > 0).then(|| format!("{more} more")));
        vec![
            Entry::text(&claim.id).with_aside(
                claim
                    .kind
                    .label()
                    .map_or(String::new(), |label| format!("({label})")),
            ),
            Entry::text(claim.verdict.name()),
            Entry::text(score(claim)),
            Entry::text(why.unwrap_or_default()),
            Entry::text(doubts.join("; ")),
        ]
    };
    Listing::new(
        &["Claim", "Verdict", "Its parts", "Why", "Doubts"],
        claims.into_iter().map(row),
    )
}

pub(crate) fn json<'a>(
    claims: impl IntoIterator<Item = &'a JudgedClaim>,
) -> Result<Vec<u8>, Error> {
    let json = serde_json::to_string_pretty(&Vec::from_iter(claims)).map_err(Error::internal)?;
    Ok((json + "\n").into_bytes())
}

fn entries(part: &JudgedPart) -> Vec<Entry> {
    let accepted = text::range(part.accepted[0], part.accepted[1]);
    let [low, high] = part.interval.map(Some);
    let found = match part.value {
        None => Entry::number("no result"),
        Some(value) => Entry::related(
            part.relation,
            Estimate {
                low,
                high,
                ..Estimate::exact(value)
            },
        ),
    };
    let growth =
        (part.growth_to_decide).map(|times| format!("needs about {times} times the instances"));
    vec![
        Entry::text(&part.what),
        Entry::text(&part.selection),
        Entry::rounded(part.stated),
        Entry::number(accepted),
        found,
        Entry::text(part.verdict.name()),
        Entry::text(Vec::from_iter(part.reason.clone().into_iter().chain(growth)).join("; ")),
        Entry::text(part.doubts.join("; ")),
    ]
}
