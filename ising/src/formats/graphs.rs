//! Graphs as their own tools write them: bare pairs, and networkx's edge lists.

use super::assemble::{Parsed, Raw, Shape};
use super::lists;
use super::literal::Literal;
use super::named::NamedEntries;
use super::numbers::spin_count;
use super::python_terms::edge_weight;
use super::rows::Rows;
use super::weights::WeightReader;
use super::{Layout, Result, quoted};
use crate::instance::Labels;
use crate::memory;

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
        memory::push(&mut edges, (lists::label(i, rows)?, lists::label(j, rows)?))?;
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
        } else if *m > range(below).1.max(*n).saturating_add(1) {
            // As an edge, it would lead to a vertex far beyond all others.
            let problem = format!("line {line}, {text}, states {m} edges, but there are {count}");
            let fix = "the file may be cut short; if that line is an edge, put `# layout: pairs` above it";
            return Err(rows.error(problem, fix));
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
pub(super) fn networkx(rows: &mut Rows, _: &mut WeightReader) -> Result<Parsed> {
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
        edges.push(first, second, edge_weight(&data).ok_or_else(refuse)?)?;
        rows.advance();
    }
    Ok(Parsed {
        notes,
        ..Parsed::one(Layout::Networkx, edges.finish()?)
    })
}
