//! Telling a text file's layout from its first rows.

use super::assemble::{Parsed, Raw};
use super::numbers::{is_number, whole};
use super::rows::{Rows, title_note};
use super::weights::WeightReader;
use super::{Format, Layout, ReadError, Result, dimod_json, lists, matrix, matrix_market, quoted};

/// More rows of words than this are not a title.
const MOST_TITLES: usize = 8;

pub(super) fn read(text: &str) -> Result<Parsed> {
    let start = text.trim_start();
    if text.bytes().take(4096).any(|byte| byte == 0) {
        let problem = "this is not text, NPY, gzip or zip";
        return Err(ReadError::new(
            None,
            problem,
            "unpack it, or save it as text",
        ));
    }
    if start.starts_with('{') {
        return dimod_json::read(text);
    }
    let mut rows = Rows::new(text, start.starts_with('['));
    let mut weights = WeightReader::default();
    if !rows.advance() {
        return Err(ReadError::new(
            None,
            "the file has no numbers",
            "add lines of `i j w`",
        ));
    }
    let mut parsed = if let Some(banner) = matrix_market::banner(text) {
        Parsed::one(
            Layout::MatrixMarket,
            matrix_market::read(&banner, &mut rows, &mut weights)?,
        )
    } else if start.starts_with('[') {
        matrix::read(&mut rows, Vec::new(), &mut weights)?
    } else {
        read_rows(&mut rows, &mut weights)?
    };
    weights.finish()?;
    for (line, vartype) in directives(&rows, "vartype") {
        let format = dimod_json::format_of(&vartype, Some(line))?;
        if *parsed.stated.get_or_insert(format) != format {
            let problem = "this vartype contradicts another line of the file";
            return Err(ReadError::at(line, problem, "remove the one that is wrong"));
        }
    }
    Ok(parsed)
}

/// The values of the comments `# key: value` and `# key=value` that have been passed.
fn directives(rows: &Rows, key: &str) -> Vec<(usize, String)> {
    let value = |&(line, comment): &(usize, &str)| {
        let comment = comment.to_lowercase();
        let value = comment
            .split_once(key)?
            .1
            .trim_start()
            .strip_prefix([':', '='])?;
        let word = value
            .trim_start()
            .split(|c: char| !c.is_alphanumeric() && c != '-')
            .next()?;
        Some((line, word.to_owned()))
    };
    rows.directives.iter().filter_map(value).collect()
}

fn read_rows<'a>(rows: &mut Rows<'a>, weights: &mut WeightReader<'a>) -> Result<Parsed> {
    let mut past_comments = rows.clone();
    while lists::is_qbsolv_comment(&past_comments) && past_comments.advance() {}
    let mut titles = Vec::new();
    if lists::is_qbsolv_header(&past_comments) {
        *rows = past_comments;
    }
    while !lists::is_qbsolv_header(rows) && is_title(rows) {
        titles.push(rows.clone());
        if titles.len() > MOST_TITLES || !rows.advance() {
            let fix =
                "labels are whole numbers (dimod JSON takes names), and comments start with #";
            return Err(titles[0].expected("a row of numbers", fix));
        }
    }
    // Isakov's files, and some matrices, start with their size.
    if rows.cells.len() == 1 && rows.peek().is_some_and(|next| !is_edge_list_header(&next)) {
        titles.push(rows.clone());
        rows.advance();
    }

    let stated = directives(rows, "layout")
        .into_iter()
        .find_map(|(_, name)| Layout::parse(&name).ok());
    let mut notes = Vec::new();
    let columns = titles
        .last()
        .and_then(|header| lists::named_columns(header, rows));
    // The variables of a matrix may have those names too.
    let may_be_matrix = || match rows.cells.len().checked_sub(rows.remaining()) {
        Some(0) => true,
        Some(1) => !is_number(rows.cells[0]),
        _ => false,
    };
    let layout = match stated {
        Some(layout @ (Layout::Matrix | Layout::Triples)) => layout,
        _ if columns.is_some() && !may_be_matrix() => Layout::Triples,
        _ => layout_of(rows, &mut notes)?,
    };
    let one = |raw: Raw| Parsed::one(layout, raw);
    let mut parsed = match layout {
        Layout::Matrix => matrix::read(rows, std::mem::take(&mut titles), weights)?,
        Layout::Triples => {
            if let Some([i, j, w]) =
                columns.filter(|&columns| columns != [0, 1, 2] || rows.cells.len() > 3)
            {
                notes.push(format!(
                    "by their names, columns {}, {} and {} are read as `i j w`, and no others",
                    i + 1,
                    j + 1,
                    w + 1
                ));
            }
            one(lists::triples(rows, columns, weights)?)
        }
        Layout::Qbsolv => Parsed {
            stated: Some(Format::Qubo),
            ..one(lists::qbsolv(rows, weights)?)
        },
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

/// A first triple with a faulty weight looks like a header, and the error then comes later.
fn doubt_header(mut error: ReadError, first: &Rows) -> ReadError {
    if first.cells.len() > 1 && error.problem.contains("header") {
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
    if lists::is_qbsolv_header(row) {
        return Ok(Layout::Qbsolv);
    }
    let next = row.peek();
    let next_width = next.as_ref().map_or(0, |next| next.cells.len());
    let third = next.as_ref().and_then(Rows::peek);
    let is_last = |row: &Option<Rows>| row.as_ref().is_some_and(|row| row.peek().is_none());
    let is_named = |row: &Rows| !is_number(row.cells[0]);
    Ok(match row.cells.len() {
        1 => Layout::EdgeList,
        2 if next_width == 2 && row.remaining() <= 3 => Layout::Matrix,
        _ if is_edge_list_header(row) => Layout::EdgeList,
        3 if is_named(row) && next.as_ref().is_some_and(is_named) => Layout::Matrix,
        // Three column names, over three rows that each start with a name.
        3 if next_width == 4 && row.remaining() == 4 => Layout::Matrix,
        3 if is_last(&third) => three_by_three([Some(row), next.as_ref(), third.as_ref()], notes)?,
        2 | 3 => Layout::Triples,
        _ => Layout::Matrix,
    })
}

/// Three rows of three numbers may be three triples or a matrix.
fn three_by_three(rows: [Option<&Rows>; 3], notes: &mut Vec<String>) -> Result<Layout> {
    let rows: Vec<&Rows> = rows.into_iter().flatten().collect();
    let mut cells = [[0.0; 3]; 3];
    for (row, values) in rows.iter().zip(&mut cells) {
        let read = row
            .cells
            .iter()
            .map(|cell| WeightReader::default().read(cell, row));
        match read.collect::<Result<Vec<f64>>>()?.try_into() {
            Ok(three) => *values = three,
            Err(_) => return Ok(Layout::Triples),
        }
    }
    let everywhere = |holds: fn(f64, f64) -> bool| {
        [(0, 1), (0, 2), (1, 2)]
            .iter()
            .all(|&(i, j)| holds(cells[i][j], cells[j][i]))
    };
    let has_matrix_shape = everywhere(|upper, lower| upper == lower)
        || everywhere(|upper, _| upper == 0.0)
        || everywhere(|_, lower| lower == 0.0);
    let has_labels = rows
        .iter()
        .all(|row| row.cells[..2].iter().all(|cell| whole(cell).is_some()));
    let is_three_fields =
        cells.iter().all(|row| row[0] == row[1]) && are_distinct(cells.map(|row| row[0]));
    let (layout, other) = match (has_labels, has_matrix_shape) {
        (false, true) => return Ok(Layout::Matrix),
        (false, false) => (Layout::Matrix, Layout::Triples),
        (true, true) if !is_three_fields => {
            let problem = "three rows of three numbers may be a matrix or three triples `i j w`";
            let fix = "put the line `# layout: matrix` or `# layout: triples` above them";
            return Err(rows[0].error(problem, fix));
        }
        (true, _) => (Layout::Triples, Layout::Matrix),
    };
    notes.push(format!(
        "three rows of three numbers are read as `{}`; if they are not, put `# layout: {}` above them",
        layout.name(),
        other.name()
    ));
    Ok(layout)
}

fn are_distinct([a, b, c]: [f64; 3]) -> bool {
    a != b && b != c && a != c
}
