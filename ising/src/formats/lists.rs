//! The layouts that are lists of `i j w`: bare triples and edge lists.

use std::collections::HashMap;

use super::assemble::{Parsed, Raw, Shape};
use super::columns::Columns;
use super::numbers::{count, entry_count, spin_count, whole};
use super::rows::Rows;
use super::weights::WeightReader;
use super::{Layout, MAX_INSTANCES, ReadError, Result, quoted};
use crate::instance::Labels;
use crate::pairs::Triple;
use crate::{MAX_SPINS, memory};

#[inline]
fn cells<'a>(row: &Rows<'a>) -> Result<[&'a str; 3]> {
    row.cells[..].try_into().map_err(|_| {
        let fix = if row.cells.len() > 3 {
            "give two labels and a weight on each line; write terms of three or more variables \
             as a Python dict: {(0, 1, 2): -1, …}"
        } else {
            "give two labels and a weight on each line; the file may be cut short"
        };
        row.expected("a triple `i j w`", fix)
    })
}

#[inline]
pub(super) fn label(cell: &str, row: &Rows) -> Result<u64> {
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
            Err(row
                .error(
                    problem,
                    format!("number the variables from {first}, or mend the header"),
                )
                .about_header())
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
    Err(row.error(problem, fix).about_header())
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

/// Entries whose variables are the numbers that appear, in rising order.
#[derive(Default)]
pub(super) struct Numbered {
    numbering: Numbering,
    entries: Vec<Triple>,
}

impl Numbered {
    #[inline]
    pub fn push(&mut self, i: u64, j: u64, weight: f64, row: &Rows) -> Result<()> {
        let (i, j) = (self.numbering.position(i), self.numbering.position(j));
        memory::push(&mut self.entries, (i, j, weight))?;
        if self.numbering.labels.len() > MAX_SPINS {
            return Err(row.error(
                format!("the variables pass the limit of {MAX_SPINS}"),
                "split the problem",
            ));
        }
        Ok(())
    }

    pub fn finish(mut self) -> Raw {
        let mut sorted = self.numbering.labels.clone();
        sorted.sort_unstable();
        let mut ranks = vec![0; sorted.len()];
        for (rank, &label) in (0..).zip(&sorted) {
            ranks[self.numbering.position(label) as usize] = rank;
        }
        for (i, j, _) in &mut self.entries {
            (*i, *j) = (ranks[*i as usize], ranks[*j as usize]);
        }
        Raw::new(
            Shape::Lines,
            sorted.len(),
            Labels::Numbers(sorted),
            self.entries,
        )
    }
}

/// Lines of `i j w`, or those `columns` of wider ones.
pub(super) fn triples<'a>(
    rows: &mut Rows<'a>,
    columns: Option<Columns>,
    weights: &mut WeightReader<'a>,
) -> Result<Raw> {
    let (mut numbered, width) = (Numbered::default(), rows.cells.len());
    while !rows.cells.is_empty() {
        let (i, j, weight) = match columns {
            Some(columns) => {
                let ([i, j], weight) = columns.read(rows, width, weights)?;
                (label(i, rows)?, label(j, rows)?, weight)
            }
            None => {
                let [i, j, weight] = cells(rows)?;
                (
                    label(i, rows)?,
                    label(j, rows)?,
                    weights.read(weight, rows)?,
                )
            }
        };
        numbered.push(i, j, weight, rows)?;
        rows.advance();
    }
    Ok(numbered.finish())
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
        if rows.cells.len() == 1 {
            return Err(rows.expected("a header `n m`", "in a list, each line is `i j w`"));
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
        let (first, entries) = numbered_entries(rows, size, stated.is_some(), weights)?;
        check_count(rows, header, "entries", lines, entries.len())?;
        instances.push(Raw::new(Shape::Lines, size, Labels::From(first), entries));
    }
    check_count(
        rows,
        first_line,
        "instances",
        stated.unwrap_or(1),
        instances.len(),
    )?;
    Ok(Parsed {
        problem: None,
        layout: Layout::EdgeList,
        stated: None,
        usual: None,
        instances,
        notes,
    })
}

/// The entries below a header of `size` variables, and the first variable's number: 0 if an entry
/// has that index, and else 1. With `has_several`, they end at the next header.
fn numbered_entries<'a>(
    rows: &mut Rows<'a>,
    size: usize,
    has_several: bool,
    weights: &mut WeightReader<'a>,
) -> Result<(u64, Vec<Triple>)> {
    let (mut entries, mut first) = (Vec::new(), None);
    while rows.advance() && !(has_several && rows.cells.len() == 2) {
        if first.is_none() {
            let [i, j, _] = cells(rows)?;
            let ends = [label(i, rows)?, label(j, rows)?];
            if ends.contains(&0) {
                first = Some(0);
                // The entries so far were taken to be numbered from 1.
                for (i, j, _) in &mut entries {
                    (*i, *j) = (*i + 1, *j + 1);
                }
            } else if ends.contains(&(size as u64)) {
                first = Some(1);
            }
        }
        memory::push(
            &mut entries,
            entry(rows, first.unwrap_or(1), size, weights)?,
        )?;
    }
    Ok((first.unwrap_or(1), entries))
}
