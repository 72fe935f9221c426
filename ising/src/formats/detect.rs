//! Telling a text file's layout from its first rows.

use super::assemble::{Parsed, Raw};
use super::columns::{Columns, is_over_an_index};
use super::comments::{self, directives};
use super::literal::Literal;
use super::numbers::{is_number, whole};
use super::rows::{MOST_TITLES, Rows, title_note};
use super::weights::WeightReader;
use super::{
    Format, Layout, ReadError, Result, bqpjson, dimod_json, graphs, lists, matrix, matrix_market,
    python_terms, quoted,
};

pub(super) fn read(text: &str) -> Result<Parsed> {
    if text.bytes().take(4096).any(|byte| byte == 0) {
        let problem =
            "this is not text, nor a binary file of NumPy, SciPy or dimod, nor an archive";
        return Err(ReadError::new(
            None,
            problem,
            "unpack it, or save it as text",
        ));
    }
    let start = text.trim_start();
    if start.starts_with('{') && text.contains("\"variable_labels\"") {
        return dimod_json::read(text);
    }
    if start.starts_with('{') && text.contains("\"variable_ids\"") {
        return bqpjson::read(text);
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
    let first = rows.clone();
    let mut parsed = if start.starts_with('[') {
        read_bracketed(text, &mut rows, &mut weights)?
    } else if let Some((line, literal)) = python_literal(text, &rows) {
        python_terms::read(&Literal::parse(literal, line)?)?
    } else if graphs::is_networkx_edge(&rows) {
        graphs::networkx(&mut rows)?
    } else if let Some(banner) = matrix_market::banner(text) {
        Parsed::one(
            Layout::MatrixMarket,
            matrix_market::read(&banner, &mut rows, &mut weights)?,
        )
    } else {
        // Names are tried last, since a row with a word in it is more often a title or a fault.
        read_rows(&mut rows, &mut weights).or_else(|error| {
            weights = WeightReader::default();
            let named = graphs::named(&first, &mut weights).ok_or(error)?;
            rows = first;
            while rows.advance() {}
            named
        })?
    };
    weights.finish()?;
    comments::apply(&rows, &mut parsed)?;
    Ok(parsed)
}

/// The text from the first row on, and its line, if that starts a Python dict, tuple or list. It
/// may follow `Q =`.
fn python_literal<'a>(text: &'a str, first: &Rows) -> Option<(usize, &'a str)> {
    let from_row = text[first.text.as_ptr().addr() - text.as_ptr().addr()..].trim_start();
    let after_name =
        from_row.trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
    let value = after_name
        .trim_start()
        .strip_prefix('=')
        .map_or(from_row, str::trim_start);
    let starts = [
        "{",
        "({",
        "[(",
        "[{",
        "defaultdict(",
        "Counter(",
        "OrderedDict(",
    ];
    starts
        .iter()
        .any(|start| value.starts_with(start))
        .then_some((first.line, value))
}

/// A printed matrix if it is square, and otherwise a list of terms.
fn read_bracketed<'a>(
    text: &str,
    rows: &mut Rows<'a>,
    weights: &mut WeightReader<'a>,
) -> Result<Parsed> {
    let (width, are_labels) = (rows.cells.len(), |row: Rows| {
        row.cells.iter().take(2).all(|cell| whole(cell).is_some())
    });
    let may_be_terms = (2..=3).contains(&width)
        && std::iter::successors(Some(rows.clone()), Rows::peek)
            .take(4)
            .all(are_labels);
    let is_wide = width > 4 && rows.cells.iter().all(|cell| is_number(cell));
    match matrix::read(rows, Vec::new(), weights) {
        Ok(mut parsed) if width == parsed.instances[0].size || !may_be_terms && is_wide => {
            if may_be_terms {
                parsed.notes.push(format!("{width} lists of {width} numbers are read as a matrix; if they are terms, write each in round brackets"));
            }
            Ok(parsed)
        }
        Err(error) if is_wide => Err(error),
        as_matrix => match Literal::parse(text, 1) {
            Ok(literal) => python_terms::read(&literal).or_else(|error| {
                if width == 3 || width == 2 {
                    Err(error)
                } else {
                    as_matrix.or(Err(error))
                }
            }),
            Err(error) if may_be_terms || !is_number(rows.cells.first().unwrap_or(&"0")) => {
                as_matrix.or(Err(error))
            }
            Err(_) => as_matrix,
        },
    }
}

fn read_rows<'a>(rows: &mut Rows<'a>, weights: &mut WeightReader<'a>) -> Result<Parsed> {
    let has_p_line = |row: &Rows| lists::is_qbsolv_header(row) || graphs::is_dimacs_header(row);
    let mut past_comments = rows.clone();
    while past_comments.skips_c_comment() && past_comments.advance() {}
    let mut titles = Vec::new();
    if has_p_line(&past_comments) {
        *rows = past_comments;
    }
    while !has_p_line(rows) && (is_title(rows) || is_over_an_index(rows)) {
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

    let named = |(_, name): (usize, String)| {
        [Layout::Matrix, Layout::Triples, Layout::Pairs]
            .into_iter()
            .find(|layout| layout.name() == name)
    };
    let stated = directives(rows, "layout").into_iter().find_map(named);
    let columns = titles
        .last()
        .and_then(|header| Some((header.cells.len(), Columns::named(header, rows)?)));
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
        notes.extend(doubt_first_row(rows, layout));
    }
    let one = |raw: Raw| Parsed::one(layout, raw);
    let mut parsed = match layout {
        Layout::Matrix => matrix::read(rows, std::mem::take(&mut titles), weights)?,
        Layout::Pairs if columns.is_none() => graphs::pairs(rows, size.as_ref(), stated.is_some())?,
        Layout::Triples | Layout::Pairs => {
            notes.extend(columns.and_then(|columns| columns.note(rows)));
            one(lists::triples(rows, columns, weights)?)
        }
        Layout::Qbsolv => Parsed {
            stated: Some(Format::Qubo),
            ..one(lists::qbsolv(rows, weights)?)
        },
        Layout::Dimacs => one(graphs::dimacs(rows, weights)?),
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
    std::iter::successors(Some(row.clone()), Rows::peek).all(|row| {
        row.cells
            .get(1)
            .is_some_and(|count| whole(count) == Some(0))
    })
}

/// A note, if the first row of a list may be no entry at all.
fn doubt_first_row(row: &Rows, layout: Layout) -> Option<String> {
    let numbers: Vec<u64> = row
        .cells
        .iter()
        .map(|cell| whole(cell))
        .collect::<Option<_>>()?;
    let (other, remedy) = match (layout, &numbers[..]) {
        (Layout::Triples, [0, 1, 2]) | (Layout::Pairs, [0, 1])
            if row.text.contains([',', ';', '\t']) =>
        {
            ("the column names that pandas writes", "start it with #")
        }
        (Layout::Triples, &[height, width, entries])
            if height == width && entries + 1 == row.remaining() as u64 && entries > 0 =>
        {
            (
                "the size line of a Matrix Market file",
                "start it with #, or put the `%%MatrixMarket` line back",
            )
        }
        _ => return None,
    };
    Some(format!(
        "line {}: {} is read as an entry, but may be {other}. If so, {remedy}; if not, put `# layout: {}` above it",
        row.line,
        quoted(row.text),
        layout.name()
    ))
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
    if lists::is_qbsolv_header(row) {
        return Ok(Layout::Qbsolv);
    }
    if graphs::is_dimacs_header(row) {
        return Ok(Layout::Dimacs);
    }
    let next = row.peek();
    let next_width = next.as_ref().map_or(0, |next| next.cells.len());
    let third = next.as_ref().and_then(Rows::peek);
    let is_last = |row: &Option<Rows>| row.as_ref().is_some_and(|row| row.peek().is_none());
    let is_named = |row: &Rows| !is_number(row.cells[0]);
    Ok(match row.cells.len() {
        1 => Layout::EdgeList,
        2 if next_width == 2 && is_two_by_two(row) => Layout::Matrix,
        2 if next_width == 2 && graphs::are_pairs(row) => Layout::Pairs,
        _ if is_edge_list_header(row) => Layout::EdgeList,
        3 if is_named(row) && next.as_ref().is_some_and(is_named) => Layout::Matrix,
        // Three column names, over three rows that each start with a name.
        3 if next_width == 4 && row.remaining() == 4 => Layout::Matrix,
        3 if is_last(&third) => three_by_three([Some(row), next.as_ref(), third.as_ref()], notes)?,
        2 | 3 => Layout::Triples,
        _ => Layout::Matrix,
    })
}

/// Two rows of two numbers are a matrix. Above them, `0,1` or `1,2` are its columns' names.
fn is_two_by_two(row: &Rows) -> bool {
    let is_header =
        (row.cells == ["0", "1"] || row.cells == ["1", "2"]) && row.text.contains([',', ';', '\t']);
    row.remaining() == 2 + usize::from(is_header) || row.remaining() == 2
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
