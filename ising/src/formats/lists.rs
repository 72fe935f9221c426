//! The layouts that are lists of `i j w`: bare triples, edge lists and qbsolv files.

use std::collections::HashMap;

use super::assemble::{Parsed, Raw, Shape};
use super::numbers::{count, entry_count, spin_count, whole};
use super::rows::Rows;
use super::weights::WeightReader;
use super::{Layout, MAX_INSTANCES, ReadError, Result, quoted};
use crate::MAX_SPINS;
use crate::instance::Labels;

#[inline]
fn cells<'a>(row: &Rows<'a>) -> Result<[&'a str; 3]> {
    row.cells[..].try_into().map_err(|_| {
        let fix = "give two labels and a weight on each line; the file may be cut short";
        row.expected("a triple `i j w`", fix)
    })
}

#[inline]
fn label(cell: &str, row: &Rows) -> Result<u64> {
    whole(cell).ok_or_else(|| {
        let problem = format!(
            "the label {} is not a whole number of 0 or more",
            quoted(cell)
        );
        row.error(problem, "number the variables; a comment starts with #")
    })
}

/// The position of a variable among `size` that are numbered from `first`.
#[inline]
pub(super) fn position(cell: &str, first: u64, size: usize, row: &Rows) -> Result<u32> {
    let index = label(cell, row)?;
    match index.checked_sub(first) {
        Some(position) if position < size as u64 => Ok(position as u32),
        _ => {
            let last = first + size as u64 - 1;
            let problem = format!("index {index} is out of the header's range, {first} to {last}");
            Err(row.error(
                problem,
                format!("number the variables from {first}, or mend the header"),
            ))
        }
    }
}

#[inline]
pub(super) fn entry<'a>(
    row: &Rows<'a>,
    first: u64,
    size: usize,
    weights: &mut WeightReader<'a>,
) -> Result<(u32, u32, f64)> {
    let [i, j, weight] = cells(row)?;
    Ok((
        position(i, first, size, row)?,
        position(j, first, size, row)?,
        weights.read(weight, row)?,
    ))
}

/// Fails if the header on line `header` states another count than was found.
pub(super) fn check_count(
    row: &Rows,
    header: usize,
    things: &str,
    stated: usize,
    found: usize,
) -> Result<()> {
    if stated == found {
        return Ok(());
    }
    let problem =
        format!("the header on line {header} states {stated} {things}, but there are {found}");
    let fix = if found < stated {
        "the file may be cut short; if it is whole, mend the header"
    } else {
        "mend the header, or remove what is extra"
    };
    Err(row.error(problem, fix))
}

/// Gives labels positions in the order that they come.
#[derive(Default)]
struct Numbering {
    /// Position + 1 for each small label, which spares nearly all files the hashing.
    small: Vec<u32>,
    large: HashMap<u64, u32>,
    labels: Vec<u64>,
}

impl Numbering {
    #[inline]
    fn position(&mut self, label: u64) -> u32 {
        let slot = if label < 1 << 23 {
            if self.small.len() <= label as usize {
                self.small.resize(label as usize + 1, 0);
            }
            &mut self.small[label as usize]
        } else {
            self.large.entry(label).or_default()
        };
        if *slot == 0 {
            self.labels.push(label);
            *slot = self.labels.len() as u32;
        }
        *slot - 1
    }
}

/// The columns of `i`, `j` and `w` in `row`, if `header` has a usual name for each.
pub(super) fn named_columns(header: &Rows, row: &Rows) -> Option<[usize; 3]> {
    const ENDS: [[&str; 2]; 7] = [
        ["i", "j"],
        ["u", "v"],
        ["source", "target"],
        ["from", "to"],
        ["row", "col"],
        ["row", "column"],
        ["node1", "node2"],
    ];
    const WEIGHTS: [&str; 5] = ["w", "weight", "value", "bias", "coupling"];
    // pandas leaves its index column without a name.
    let unnamed = row
        .cells
        .len()
        .checked_sub(header.cells.len())
        .filter(|&count| count <= 1)?;
    let column = |name: &str| {
        Some(
            unnamed
                + header
                    .cells
                    .iter()
                    .position(|cell| cell.eq_ignore_ascii_case(name))?,
        )
    };
    let weight = WEIGHTS.into_iter().find_map(column)?;
    ENDS.into_iter()
        .find_map(|[i, j]| Some([column(i)?, column(j)?, weight]))
}

/// The variables are the labels that appear, in rising order.
pub(super) fn triples<'a>(
    rows: &mut Rows<'a>,
    columns: Option<[usize; 3]>,
    weights: &mut WeightReader<'a>,
) -> Result<Raw> {
    let (mut numbering, mut entries) = (Numbering::default(), Vec::new());
    let width = rows.cells.len();
    while !rows.cells.is_empty() {
        let [i, j, weight] = match columns {
            Some(columns) if rows.cells.len() == width => columns.map(|column| rows.cells[column]),
            Some(_) => {
                return Err(rows.expected(
                    &format!("{width} cells"),
                    "fill each column; the file may be cut short",
                ));
            }
            None => cells(rows)?,
        };
        let (i, j) = (
            numbering.position(label(i, rows)?),
            numbering.position(label(j, rows)?),
        );
        entries.push((i, j, weights.read(weight, rows)?));
        if numbering.labels.len() > MAX_SPINS {
            return Err(rows.error(
                format!("the variables pass the limit of {MAX_SPINS}"),
                "split the problem",
            ));
        }
        rows.advance();
    }
    let mut sorted = numbering.labels.clone();
    sorted.sort_unstable();
    let mut ranks = vec![0; sorted.len()];
    for (rank, &label) in (0..).zip(&sorted) {
        ranks[numbering.position(label) as usize] = rank;
    }
    for (i, j, _) in &mut entries {
        (*i, *j) = (ranks[*i as usize], ranks[*j as usize]);
    }
    Ok(Raw::new(
        Shape::Lines,
        sorted.len(),
        Labels::Numbers(sorted),
        entries,
    ))
}

/// One edge list, or a count and then that many.
pub(super) fn edge_lists<'a>(
    rows: &mut Rows<'a>,
    weights: &mut WeightReader<'a>,
) -> Result<Parsed> {
    let (first_line, mut stated) = (rows.line, None);
    if let [cell] = rows.cells[..] {
        stated = Some(count(cell, first_line, "instances", MAX_INSTANCES)?);
        if !rows.advance() {
            let fix = "it may be cut short; above a 1 × 1 matrix, put `# layout: matrix`";
            return Err(rows.error("the file ends after one number", fix));
        }
    }
    let (mut instances, mut notes, mut all_spins) = (Vec::new(), Vec::new(), 0);
    while let [size, lines, stray @ ..] = &rows.cells[..] {
        let header = rows.line;
        let (size, lines) = (spin_count(size, header)?, entry_count(lines, header)?);
        if !stray.is_empty() {
            notes.push(format!(
                "line {header}: {} after the header is passed over",
                quoted(&stray.join(" "))
            ));
        }
        all_spins += size;
        if all_spins > MAX_SPINS || instances.len() == MAX_INSTANCES {
            let problem = format!(
                "the file passes the limit of {MAX_SPINS} variables or {MAX_INSTANCES} instances"
            );
            return Err(ReadError::at(header, problem, "split it"));
        }
        let mut entries = Vec::new();
        while rows.advance() && (stated.is_none() || rows.cells.len() != 2) {
            entries.push(entry(rows, 1, size, weights)?);
        }
        check_count(rows, header, "entries", lines, entries.len())?;
        instances.push(Raw::new(Shape::Lines, size, Labels::From(1), entries));
    }
    check_count(
        rows,
        first_line,
        "instances",
        stated.unwrap_or(1),
        instances.len(),
    )?;
    Ok(Parsed {
        layout: Layout::EdgeList,
        stated: None,
        instances,
        notes,
    })
}

pub(super) fn is_qbsolv_comment(row: &Rows) -> bool {
    matches!(row.cells[..], [first, ..] if first.starts_with(['c', 'C']))
}

pub(super) fn is_qbsolv_header(row: &Rows) -> bool {
    matches!(row.cells[..], ["p" | "P", kind, ..] if kind.eq_ignore_ascii_case("qubo"))
}

pub(super) fn qbsolv<'a>(rows: &mut Rows<'a>, weights: &mut WeightReader<'a>) -> Result<Raw> {
    let header = rows.line;
    let [_, _, _topology, size, diagonal, others] = rows.cells[..] else {
        return Err(rows.expected(
            "`p qubo 0 <variables> <diagonal lines> <other lines>`",
            "mend the header",
        ));
    };
    let size = spin_count(size, header)?;
    let (diagonal, others) = (entry_count(diagonal, header)?, entry_count(others, header)?);
    let mut entries = Vec::new();
    while rows.advance() {
        if !is_qbsolv_comment(rows) {
            entries.push(entry(rows, 0, size, weights)?);
        }
    }
    let found = entries.iter().filter(|(i, j, _)| i == j).count();
    check_count(rows, header, "diagonal lines", diagonal, found)?;
    check_count(
        rows,
        header,
        "lines off the diagonal",
        others,
        entries.len() - found,
    )?;
    Ok(Raw::new(Shape::Lines, size, Labels::From(0), entries))
}
