//! Graphs as their own tools write them: bare pairs, DIMACS, networkx's edge lists, named vertices.

use super::assemble::{Parsed, Raw, Shape};
use super::columns::Columns;
use super::lists::{self, check_count, position};
use super::literal::Literal;
use super::named::NamedEntries;
use super::numbers::{entry_count, is_number, spin_count, whole};
use super::python_terms::edge_weight;
use super::rows::{MOST_TITLES, Rows, title_note};
use super::weights::WeightReader;
use super::{Layout, Result, quoted};
use crate::instance::Labels;

/// Whether every row from this one on has two cells, but perhaps a last that was cut short.
pub(super) fn are_pairs(row: &Rows) -> bool {
    let mut rows = row.clone();
    while rows.cells.len() == 2 && rows.advance() {}
    row.cells.len() == 2
        && (rows.cells.is_empty() || rows.cells.len() == 1 && rows.peek().is_none())
}

/// Edges of weight 1. `size` is a row above them with the number of vertices, if there is one. If
/// there is not, the first row may be `n m`.
pub(super) fn pairs(rows: &mut Rows, size: Option<&Rows>, is_all_edges: bool) -> Result<Parsed> {
    let (first, mut edges, mut notes) = (rows.clone(), Vec::new(), Vec::new());
    while !rows.cells.is_empty() {
        let [i, j] = rows.cells[..] else {
            return Err(rows.expected("a pair `i j`", "the file may be cut short"));
        };
        edges.push((lists::label(i, rows)?, lists::label(j, rows)?));
        rows.advance();
    }
    let range = |edges: &[(u64, u64)]| {
        let ends = || edges.iter().flat_map(|&(i, j)| [i, j]);
        (ends().min().unwrap_or(1), ends().max().unwrap_or(0))
    };
    let holds = |size: u64, edges: &[(u64, u64)]| match range(edges) {
        (0, highest) => highest < size,
        (_, highest) => highest <= size,
    };
    let mut header = size;
    if let [(n, m), below @ ..] = &edges[..]
        && size.is_none()
        && !is_all_edges
        && !below.is_empty()
        && holds(*n, below)
    {
        let (line, text, count) = (first.line, quoted(first.text), below.len() as u64);
        if *m == count {
            notes.push(format!("line {line}: {text} is read as the numbers of vertices and edges; if it is an edge, put `# layout: pairs` above it"));
            header = Some(&first);
            edges.remove(0);
        } else {
            notes.push(format!(
                "line {line}: {text} is read as an edge; if it is the numbers of vertices and edges, the file \
                 may be cut short, as {count} follow. If it is an edge, `# layout: pairs` above it says so"
            ));
        }
    }
    let raw = match header {
        Some(header) => {
            let (size, (lowest, highest)) =
                (spin_count(header.cells[0], header.line)?, range(&edges));
            if !holds(size as u64, &edges) {
                return Err(header.error(
                    format!("{size} vertices cannot be numbered from {lowest} to {highest}"),
                    "mend this number, or remove the line",
                ));
            }
            let first = lowest.min(1);
            let entries = edges
                .into_iter()
                .map(|(i, j)| ((i - first) as u32, (j - first) as u32, 1.0));
            Raw::new(Shape::Lines, size, Labels::From(first), entries.collect())
        }
        None => {
            let mut numbered = lists::Numbered::default();
            edges
                .into_iter()
                .try_for_each(|(i, j)| numbered.push(i, j, 1.0, rows))?;
            numbered.finish()
        }
    };
    Ok(Parsed {
        notes,
        ..Parsed::one(Layout::Pairs, raw)
    })
}

pub(super) fn is_dimacs_header(row: &Rows) -> bool {
    const KINDS: [&str; 5] = ["edge", "edges", "col", "sp", "max-cut"];
    matches!(row.cells[..], ["p" | "P", kind, _, _] if KINDS.contains(&kind.to_lowercase().as_str()))
}

/// `p edge n m`, and then lines `e i j`, which may have a weight.
pub(super) fn dimacs<'a>(rows: &mut Rows<'a>, weights: &mut WeightReader<'a>) -> Result<Raw> {
    let header = rows.line;
    let (size, stated) = (
        spin_count(rows.cells[2], header)?,
        entry_count(rows.cells[3], header)?,
    );
    let mut entries = Vec::new();
    while rows.advance() {
        if rows.skips_c_comment() {
            continue;
        }
        let (i, j, weight) = match rows.cells[..] {
            ["e" | "E" | "a" | "A", i, j] => (i, j, 1.0),
            ["e" | "E" | "a" | "A", i, j, weight] => (i, j, weights.read(weight, rows)?),
            _ => {
                return Err(rows.expected(
                    "an edge `e i j`",
                    "keep only edges and `c` comments; the file may be cut short",
                ));
            }
        };
        entries.push((
            position(i, 1, size, rows)?,
            position(j, 1, size, rows)?,
            weight,
        ));
    }
    // Some files count each edge from both its ends.
    if stated != 2 * entries.len() {
        check_count(rows, header, "edges", stated, entries.len())?;
    }
    Ok(Raw::new(Shape::Lines, size, Labels::From(1), entries))
}

pub(super) fn is_networkx_edge(row: &Rows) -> bool {
    row.text.trim_end().ends_with('}')
        && row
            .text
            .split_once('{')
            .is_some_and(|(ends, _)| networkx_ends(ends).is_some())
}

fn networkx_ends(text: &str) -> Option<[&str; 2]> {
    let is_gap = |letter: char| letter.is_whitespace() || ",;".contains(letter);
    let text = text.trim_matches(is_gap);
    // The vertices of a grid are tuples.
    let middle = if text.starts_with('(') {
        text.find(')')? + 1
    } else {
        text.find(is_gap)?
    };
    let (first, second) = (&text[..middle], text[middle..].trim_start_matches(is_gap));
    (!second.is_empty() && (second.starts_with('(') || !second.contains(is_gap)))
        .then_some([first, second])
}

/// `u v {'weight': 2}`, as `networkx.write_edgelist` writes it.
pub(super) fn networkx(rows: &mut Rows) -> Result<Parsed> {
    let (mut edges, mut notes) = (NamedEntries::default(), Vec::new());
    while !rows.cells.is_empty() {
        let refuse = || {
            rows.expected(
                "an edge `u v {'weight': w}`",
                "the weight must be a number; the file may be cut short",
            )
        };
        let (ends, data) = rows.text.split_at(rows.text.find('{').ok_or_else(refuse)?);
        let ([first, second], data) = (
            networkx_ends(ends).ok_or_else(refuse)?,
            Literal::parse(data, rows.line)?,
        );
        if notes.is_empty()
            && data.get("weight").is_none()
            && !matches!(&data, Literal::Dict(entries) if entries.is_empty())
        {
            notes.push(format!(
                "line {}: an edge with no `weight` counts as 1, and its other data is passed over",
                rows.line
            ));
        }
        edges.push(first, second, edge_weight(&data).ok_or_else(refuse)?);
        rows.advance();
    }
    Ok(Parsed {
        notes,
        ..Parsed::one(Layout::Networkx, edges.finish()?)
    })
}

/// Lines of two names and perhaps a weight. `None` if most rows from `start` on are not like that.
pub(super) fn named<'a>(
    start: &Rows<'a>,
    weights: &mut WeightReader<'a>,
) -> Option<Result<Parsed>> {
    const SAMPLED: usize = 50;
    let sample = Vec::from_iter(
        std::iter::successors(Some(start.clone()), Rows::peek).take(MOST_TITLES + SAMPLED),
    );
    let by_header = sample
        .windows(2)
        .take(MOST_TITLES)
        .enumerate()
        .find_map(|(at, rows)| Some((at + 1, Columns::named(&rows[0], &rows[1])?)));
    let (first, columns) = by_header.or_else(|| {
        let width = sample[sample.len() / 2].cells.len();
        let is_edge = |row: &Rows| {
            row.cells.len() == width && row.cells.get(2).is_none_or(|weight| is_number(weight))
        };
        let first = sample.iter().take(MOST_TITLES + 1).position(is_edge)?;
        (2..=3)
            .contains(&width)
            .then(|| (first, Columns::in_order(0, width)))
    })?;
    // Rows of numbers above the first named edge are entries, not titles: the names are then a fault.
    let is_entry =
        |row: &Rows| row.cells.len() >= 3 && row.cells.iter().all(|cell| is_number(cell));
    if sample[..first].iter().any(is_entry) {
        return None;
    }
    let has_a_name = |row: &&Rows| {
        let is_name =
            |&column: &usize| !is_number(row.cells[column]) && !row.cells[column].starts_with('#');
        row.cells.len() == sample[first].cells.len() && columns.ends.iter().any(is_name)
    };
    if 2 * sample[first..].iter().filter(has_a_name).count() <= sample.len() - first {
        return None;
    }
    let mut read = || {
        let (mut rows, mut edges) = (sample[first].clone(), NamedEntries::default());
        let width = rows.cells.len();
        while !rows.cells.is_empty() {
            let (ends, weight) = columns.read(&rows, width, weights)?;
            if ends.contains(&"") {
                return Err(rows.expected("two names", "fill both columns"));
            }
            // `7` and `7.0` are one vertex, as they are among numbered ones.
            let [i, j] = ends.map(|name| {
                whole(name).map_or_else(|| name.to_owned(), |number| number.to_string())
            });
            edges.push(&i, &j, weight);
            rows.advance();
        }
        let mut notes: Vec<_> = sample[..first].iter().map(title_note).collect();
        let reappears = |name: &&str| {
            sample[first + 1..]
                .iter()
                .any(|row| row.cells.contains(name))
        };
        if first == 0 && width == 2 && !start.cells.iter().any(reappears) {
            notes.push(format!(
                "line {}: {} is read as an edge; if it names the columns, start it with #",
                start.line,
                quoted(start.text)
            ));
        }
        Ok(Parsed {
            notes,
            ..Parsed::one(columns.layout(), edges.finish()?)
        })
    };
    Some(read())
}
