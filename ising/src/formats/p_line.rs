//! The line `p kind sizes…`, by which DIMACS and qbsolv files announce their kind.

use super::numbers::whole;
use super::rows::{MOST_TITLES, Rows, title_note};

/// The kind in lower case, if the file has such a line below its comments and titles.
pub(super) fn kind(first: &Rows) -> Option<String> {
    let mut rows = first.clone();
    advance_to(&mut rows).map(|_| rows.cells[1].to_lowercase())
}

/// Moves from the first row to the `p` line, and gives a note for each title on the way.
pub(super) fn advance_to(rows: &mut Rows) -> Option<Vec<String>> {
    let mut notes = Vec::new();
    while !is_p_line(rows) {
        if !rows.skips_c_comment() {
            notes.push(title_note(rows));
        }
        if notes.len() > MOST_TITLES || !rows.advance() {
            return None;
        }
    }
    Some(notes)
}

/// With one size it could be an edge between two named vertices.
fn is_p_line(row: &Rows) -> bool {
    match row.cells[..] {
        ["p" | "P", kind, ..] if kind.eq_ignore_ascii_case("qubo") => true,
        ["p" | "P", kind, size, _, ..] => {
            kind.len() > 1 && kind.starts_with(char::is_alphabetic) && whole(size).is_some()
        }
        _ => false,
    }
}
