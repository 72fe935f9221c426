//! Verdicts as tables.

use super::{Judged, Part, Verdict};
use crate::stats::Estimate;
use crate::table::{Entry, Listing, Row, Table};
use crate::text;

impl Judged {
    /// "3 reproduced, 1 inconclusive".
    pub fn score(&self) -> String {
        let count = |verdict: Verdict| {
            let count = self
                .parts
                .iter()
                .filter(|part| part.verdict == verdict)
                .count();
            (count > 0).then(|| format!("{count} {}", verdict.name()))
        };
        let verdicts = [
            Verdict::Reproduced,
            Verdict::Inconclusive,
            Verdict::NotReproduced,
        ];
        Vec::from_iter(verdicts.into_iter().filter_map(count)).join(", ")
    }

    pub fn listing(&self) -> Listing {
        let header = ["What", "Where", "Stated", "Accepted", "Found", "Verdict"];
        Listing::new(&header, self.parts.iter().map(Part::entries))
    }

    pub fn digest<'a>(claims: impl IntoIterator<Item = &'a Self>) -> Listing {
        let row = |claim: &Self| {
            vec![
                Entry::text(&claim.id),
                Entry::text(claim.verdict.name()),
                Entry::text(claim.score()),
            ]
        };
        Listing::new(
            &["Claim", "Verdict", "Its parts"],
            claims.into_iter().map(row),
        )
    }

    pub fn table(claims: &[Self]) -> Table {
        let row = |claim: &Self, part: &Part| -> Row {
            vec![
                ("claim", claim.id.as_str().into()),
                ("what", part.what.as_str().into()),
                ("where", part.place.as_str().into()),
                ("stated", part.stated.into()),
                ("at_least", part.accepted[0].into()),
                ("at_most", part.accepted[1].into()),
                ("relation", part.relation.into()),
                ("value", part.value.into()),
                ("low", part.interval[0].into()),
                ("high", part.interval[1].into()),
                ("verdict", part.verdict.name().into()),
            ]
        };
        Table::new(
            "claims",
            claims
                .iter()
                .flat_map(|claim| claim.parts.iter().map(move |part| row(claim, part))),
        )
    }
}

impl Part {
    fn entries(&self) -> Vec<Entry> {
        let accepted = match self
            .accepted
            .map(|end| end.is_finite().then(|| text::number(end)))
        {
            [Some(least), Some(most)] => format!("{least} to {most}"),
            [Some(least), None] => format!("≥ {least}"),
            [None, most] => format!("≤ {}", most.unwrap_or_default()),
        };
        let [low, high] = self.interval.map(Some);
        let found = match (self.value, self.relation) {
            (None, _) => Entry::number("no result"),
            (_, "?") => Entry::number("two bounds"),
            (Some(value), relation) => {
                let entry = Entry::estimate(Estimate {
                    value,
                    low,
                    high,
                    bound: false,
                });
                Entry {
                    text: format!("{relation} {}", entry.text).trim_start().to_owned(),
                    ..entry
                }
            }
        };
        vec![
            Entry::text(&self.what),
            Entry::text(&self.place),
            Entry::number(self.stated.map(text::number).unwrap_or_default()),
            Entry::number(accepted),
            found,
            Entry::text(self.verdict.name()),
        ]
    }
}
