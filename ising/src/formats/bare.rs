//! Rows that announce no kind. Their shape decides the layout, before any reader starts.

use super::assemble::Parsed;
use super::columns::{Columns, is_over_an_index};
use super::named_edges::NamedEdges;
use super::numbers::{is_number, whole};
use super::rows::{MOST_TITLES, Rows, title_note};
use super::small_square::{self, Usual};
use super::weights::WeightReader;
use super::{Layout, ReadError, Result, comments, first_row, graphs, lists, matrix, quoted};

pub(super) fn read<'a>(rows: &mut Rows<'a>, weights: &mut WeightReader<'a>) -> Result<Parsed> {
    if let Some(edges) = NamedEdges::find(rows, comments::layout(rows)) {
        return edges.read(rows, weights);
    }
    let mut titles = Vec::new();
    while is_title(rows)
        || rows
            .peek()
            .is_some_and(|next| is_over_an_index(rows, &next))
    {
        titles.push(rows.clone());
        if titles.len() > MOST_TITLES || !rows.advance() {
            let fix = "give two variables and a weight on each line; comments start with #";
            return Err(titles[0].expected("a row of numbers", fix));
        }
    }
    // Isakov's files, some matrices and some graphs start with their size.
    let mut size = None;
    if let (1, Some(next)) = (rows.cells.len(), rows.peek()) {
        if graphs::are_pairs(&next) && !are_empty_lists(&next) {
            size = Some(std::mem::replace(rows, next));
        } else if !is_edge_list_header(&next) {
            titles.push(std::mem::replace(rows, next));
        }
    }

    let stated = comments::layout(rows);
    let columns = titles
        .iter()
        .rev()
        .find_map(|header| Some((header.cells.len(), Columns::named(header, rows)?)));
    // The variables of a matrix may have those names too.
    let may_be_matrix = |names: usize| {
        names == rows.remaining()
            && (names == rows.cells.len() && names > 2 || !is_number(rows.cells[0]))
    };
    let mut notes = Vec::new();
    let layout = match (stated, columns) {
        (Some(layout), _) => layout,
        (_, Some((names, columns))) if !may_be_matrix(names) => columns.layout(),
        _ if size.is_some() => Layout::Pairs,
        _ => layout_of(rows, &mut notes)?,
    };
    let columns = columns
        .map(|(_, columns)| columns)
        .filter(|columns| columns.layout() == layout);
    if stated.is_none() && titles.is_empty() && size.is_none() {
        notes.extend(first_row::doubt(rows, layout)?);
    }
    let mut parsed = match layout {
        Layout::Matrix => matrix::read(rows, std::mem::take(&mut titles), weights)?,
        Layout::Pairs if columns.is_none() => graphs::pairs(rows, size.as_ref(), stated.is_some())?,
        Layout::Triples | Layout::Pairs => {
            notes.extend(columns.and_then(|columns| columns.note(rows)));
            Parsed::one(layout, lists::triples(rows, columns, weights)?)
        }
        _ => {
            let first = rows.clone();
            lists::edge_lists(rows, weights).map_err(|error| doubt_header(error, &first))?
        }
    };
    parsed
        .notes
        .splice(0..0, titles.iter().map(title_note).chain(notes));
    Ok(parsed)
}

/// Whether the rows from this one on are all `n 0`: the headers of edge lists with no edges.
fn are_empty_lists(row: &Rows) -> bool {
    row.each().all(|row| {
        row.cells
            .get(1)
            .is_some_and(|count| whole(count) == Some(0))
    })
}

/// A first triple with a faulty weight looks like a header, and the error then comes later.
fn doubt_header(mut error: ReadError, first: &Rows) -> ReadError {
    if first.cells.len() > 1 && error.is_about_header {
        error.fix += &format!(
            ". Line {}, {}, is taken as the header `n m`; if it is a triple, its weight is missing or is not a number",
            first.line,
            quoted(first.text)
        );
    }
    error
}

/// A row that is mostly numbers is data with a fault in it, unless a word leads it and plain
/// triples follow, as in `lattice 4 4`.
fn is_title(row: &Rows) -> bool {
    let numbers = row.cells.iter().filter(|cell| is_number(cell)).count();
    let is_word =
        |cell: &str| !is_number(cell) && cell.len() > 1 && cell.starts_with(char::is_alphabetic);
    let starts_list =
        |next: Rows| next.cells.len() <= 3 && next.cells.iter().all(|cell| is_number(cell));
    2 * numbers <= row.cells.len() && !is_edge_list_header(row)
        || is_word(row.cells[0]) && row.peek().is_some_and(starts_list)
}

/// Two numbers, and then words at most. Anything else there is a weight with a fault in it.
fn is_edge_list_header(row: &Rows) -> bool {
    const MISSING: [&str; 5] = ["na", "n/a", "null", "none", "missing"];
    let is_word = |cell: &&str| {
        cell.starts_with(char::is_alphabetic)
            && !cell.contains(|letter: char| letter.is_ascii_digit())
            && !is_number(cell)
            && !MISSING.contains(&cell.to_lowercase().as_str())
    };
    match row.cells[..] {
        [spins, entries, ref rest @ ..] => {
            is_number(spins) && is_number(entries) && rest.first().is_none_or(is_word)
        }
        _ => false,
    }
}

fn layout_of(row: &Rows, notes: &mut Vec<String>) -> Result<Layout> {
    let width = row.cells.len();
    if let Some(square) = small_square::numbers(row).filter(|_| width > 1) {
        let is_matrix = small_square::is_matrix(&square, Usual::Terms, notes);
        let is_matrix = is_matrix.map_err(|error| error.on_line(row.line))?;
        return Ok(if is_matrix {
            Layout::Matrix
        } else {
            Layout::Triples
        });
    }
    let next = row.peek();
    let next_width = next.as_ref().map_or(0, |next| next.cells.len());
    let is_named = |row: &Rows| !is_number(row.cells[0]);
    Ok(match width {
        1 => Layout::EdgeList,
        2 if next_width == 2 && is_headed_two_by_two(row)? => Layout::Matrix,
        2 if next_width == 2 && graphs::are_pairs(row) => Layout::Pairs,
        _ if is_edge_list_header(row) => Layout::EdgeList,
        3 if is_named(row) && next.as_ref().is_some_and(is_named) => Layout::Matrix,
        // Three column names, over three rows that each start with a name.
        3 if next_width == 4 && row.remaining() == 4 => Layout::Matrix,
        2 | 3 => Layout::Triples,
        _ => Layout::Matrix,
    })
}

/// Above two rows of two numbers, `0,1` or `1,2` names the columns of a matrix, or is an edge.
fn is_headed_two_by_two(row: &Rows) -> Result<bool> {
    let is_header =
        (row.cells == ["0", "1"] || row.cells == ["1", "2"]) && row.text.contains([',', ';', '\t']);
    let square = row.peek().and_then(|next| small_square::numbers(&next));
    let Some(square) = square.filter(|_| is_header) else {
        return Ok(false);
    };
    let first = whole(row.cells[0]).map(|first| [first, first + 1]);
    let edges = square
        .iter()
        .map(|row| small_square::ends(row))
        .chain([first]);
    match edges.collect::<Option<Vec<_>>>() {
        Some(edges) if small_square::are_natural_terms(&edges, true) => {
            Err(small_square::ambiguous("these three rows", Layout::Pairs).on_line(row.line))
        }
        _ => Ok(true),
    }
}
