//! A listing as a table in GitHub's Markdown.

use spinsweep_analysis::text::printable;

use crate::listing::{Entry, Listing};

pub(crate) fn markdown(listing: &Listing, caption: &str) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let row = |row: &Vec<Entry>| line(row.iter().map(|entry| escaped(&entry.plain())).collect());
    let rule = |heading: &Entry| if heading.numeric { "---:" } else { "---" }.to_owned();
    let rows: String = listing.rows.iter().map(row).collect();
    format!(
        "{}{}{rows}\nTable: {}\n",
        row(&listing.header),
        line(listing.header.iter().map(rule).collect()),
        escaped(caption)
    )
}

/// Nothing in the text can start a link, a tag, a formula, emphasis or another cell.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        escaped.extend(r"\`*_[]<>|&~^$@".contains(c).then_some('\\'));
        escaped.push(c);
    }
    escaped
}
