//! A first row of whole numbers that may be a header, and no entry of the list below it.

use super::comments::directives;
use super::numbers::whole;
use super::rows::Rows;
use super::{Layout, Result, quoted};

/// Refuses the row if the others show it to be a header as likely as not. If they show nothing, as
/// when a graph starts with the edge `0,1`, it is an entry and gets a note.
pub(super) fn doubt(row: &Rows, layout: Layout) -> Result<Option<String>> {
    let numbers: Option<Vec<u64>> = row.cells.iter().map(|cell| whole(cell)).collect();
    // dimod's text has no such header.
    let Some(numbers) = numbers.filter(|_| directives(row, "vartype").is_empty()) else {
        return Ok(None);
    };
    let below = || row.each().skip(1);
    let (other, remedy, is_likely) = match (layout, &numbers[..]) {
        (Layout::Triples, [0, 1, 2]) | (Layout::Pairs, [0, 1])
            if row.text.contains([',', ';', '\t']) =>
        {
            let is_repeated = below().any(|other| other.cells.starts_with(&row.cells[..2]));
            (
                "the column names that pandas writes",
                "start it with #",
                is_repeated,
            )
        }
        (Layout::Triples, &[height, width, entries])
            if height == width && entries > 0 && entries == row.remaining() as u64 - 1 =>
        {
            let is_index = |cell: &&str| whole(cell).is_some_and(|at| (1..=height).contains(&at));
            if !below().all(|entry| entry.cells.iter().take(2).all(is_index)) {
                return Ok(None);
            }
            let remedy = "put the `%%MatrixMarket` line back, or start it with #";
            ("the size line of a Matrix Market file", remedy, true)
        }
        _ => return Ok(None),
    };
    let (text, layout) = (quoted(row.text), layout.name());
    let settled = format!("{remedy}; if not, put `# layout: {layout}` above it");
    if is_likely {
        let problem = format!("{text} may be an entry, or {other}");
        return Err(row.error(problem, format!("if it is a header, {settled}")));
    }
    Ok(Some(format!(
        "line {}: {text} is read as an entry, but may be {other}. If so, {settled}",
        row.line
    )))
}
