//! Graphs in the DIMACS layout: `p edge n m`, and then lines `e i j`, which may have a weight.

use super::assemble::{Parsed, Raw, Shape};
use super::lists::{check_count, position};
use super::mirrors::Mirrors;
use super::mirrors::count_pairs_once;
use super::numbers::{entry_count, spin_count};
use super::rows::Rows;
use super::weights::WeightReader;
use super::{Layout, Result, p_line, quoted};
use crate::instance::Labels;
use crate::memory;

const KINDS: [&str; 5] = ["edge", "edges", "col", "sp", "max-cut"];

/// Any `p` line will do, so that a problem of another kind is refused by its name.
pub(super) fn has_header(first: &Rows) -> bool {
    p_line::kind(first).is_some()
}

pub(super) fn read<'a>(rows: &mut Rows<'a>, weights: &mut WeightReader<'a>) -> Result<Parsed> {
    let mut notes = p_line::advance_to(rows).unwrap_or_default();
    let header = rows.line;
    let (size, stated) = match rows.cells[..] {
        [_, kind, ..] if !KINDS.contains(&kind.to_lowercase().as_str()) => {
            let problem = format!("a DIMACS problem of the kind {} is not read", quoted(kind));
            return Err(rows.error(problem, "if it is a graph, write `p edge`"));
        }
        [_, _, size, edges] => (spin_count(size, header)?, entry_count(edges, header)?),
        _ => return Err(rows.expected("`p edge <vertices> <edges>`", "mend the header")),
    };
    let (mut entries, mut first_vertex_line) = (Vec::new(), None);
    while rows.advance() {
        if rows.skips_c_comment() {
            continue;
        }
        let (i, j, weight) = match rows.cells[..] {
            ["e" | "E" | "a" | "A", i, j] => (i, j, 1.0),
            ["e" | "E" | "a" | "A", i, j, weight] => (i, j, weights.read(weight, rows)?),
            ["n" | "N", vertex, _] => {
                position(vertex, 1, size, rows)?;
                first_vertex_line.get_or_insert(rows.line);
                continue;
            }
            _ => {
                return Err(rows.expected(
                    "an edge `e i j`",
                    "keep only edges and `c` comments; the file may be cut short",
                ));
            }
        };
        let (i, j) = (position(i, 1, size, rows)?, position(j, 1, size, rows)?);
        memory::push(&mut entries, (i, j, weight))?;
    }
    notes.extend(first_vertex_line.map(|line| {
        format!("line {line}: the vertices' weights, in lines `n i w`, are passed over")
    }));

    // Colouring files may list each edge from both its ends, count it so, or both.
    let (listed, mirrors) = (entries.len(), Mirrors::of(&mut entries));
    if stated == 2 * listed && listed > 0 && mirrors.both_ways == 0 {
        notes.push(format!(
            "line {header}: the header states {stated} edges and there are {listed}, so it is taken to count \
             each from both its ends; if it does not, the file is cut short"
        ));
    } else if !(2 * stated == listed && mirrors.are_everywhere()) {
        check_count(rows, header, "edges", stated, listed)?;
    }
    let mut raw = Raw::new(Shape::Lines, size, Labels::From(1), entries);
    if mirrors.both_ways > 0 && mirrors.unequal.is_none() {
        count_pairs_once(&mut raw.entries, &raw.labels)?;
        notes.push(format!(
            "edges that are listed from both their ends count once: there are {}",
            mirrors.both_ways
        ));
    }
    Ok(Parsed {
        notes,
        ..Parsed::one(Layout::Dimacs, raw)
    })
}
