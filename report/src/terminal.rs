//! A report in short, for a terminal: the answer, one table, the verdicts and the doubts.

use spinsweep_analysis::Results;
use spinsweep_analysis::text::{counted, printable};

use crate::claims;
use crate::listing::Listing;
use crate::overview::Overview;
use crate::sections::View;

const MOST_ROWS: usize = 12;

/// `remark` comes before the doubts.
pub(crate) fn summary(
    results: &Results,
    views: &[View],
    overview: &Overview,
    remark: Option<&str>,
) -> String {
    let answer = views.iter().find_map(|view| view.answer.as_ref());
    let mut parts = vec![format!(
        "{}\n{}\n",
        printable(&results.title),
        results.extent
    )];
    parts.extend(answer.map(|answer| format!("{}\n", answer.verdict)));
    parts.extend(table(results, views, overview));
    if !results.verdicts.is_empty() {
        parts.push(claims::digest(&results.verdicts).plain());
    }
    parts.extend(remark.map(|remark| format!("{remark}\n")));

    // A notice tells of a doubt wherever it applies, and not only where the answer has it.
    let topics = results.notice_topics();
    let own = answer.into_iter().flat_map(|answer| &answer.doubts);
    let own =
        own.filter(|doubt| !(doubt.topic.as_deref()).is_some_and(|topic| topics.contains(&topic)));
    let doubts = (results.notices().into_iter()).chain(own.map(|doubt| doubt.text.as_str()));
    let doubts = String::from_iter(doubts.map(|doubt| format!("Notice: {doubt}\n")));
    parts.extend((!doubts.is_empty()).then_some(doubts));
    parts.join("\n")
}

/// The answer's own table; without one, that of the first analysis.
fn table(results: &Results, views: &[View], overview: &Overview) -> Option<String> {
    let shown = |listing: &Listing| {
        let rows = listing.rows.iter().take(MOST_ROWS).cloned().collect();
        let short = Listing {
            rows,
            header: listing.header.clone(),
            left_out: 0,
        };
        let more = listing.rows.len() + listing.left_out - short.rows.len();
        let more =
            (more > 0).then(|| format!("The report has {}.", counted(more as u64, "more row")));
        let key = Some(short.key(results.confidence)).filter(|key| !key.is_empty());
        short.plain() + &Vec::from_iter(key.into_iter().chain(more)).join(" ") + "\n"
    };
    let has_rows = |listing: &&Listing| !listing.rows.is_empty();
    let of_answer = views.iter().find(|view| view.answer.is_some());
    let of_answer = of_answer
        .map(|view| &view.listing)
        .filter(has_rows)
        .map(shown);
    let of_first = || {
        let (what, listing) = views.first()?.digest.as_ref()?;
        let title = printable(&results.sections[0].title);
        Some(format!(
            "{title} ({what})\n{}",
            shown(Some(listing).filter(has_rows)?)
        ))
    };
    of_answer
        .or_else(of_first)
        .or_else(|| Some(&overview.narrow).filter(has_rows).map(shown))
}
