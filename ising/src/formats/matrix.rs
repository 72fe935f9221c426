//! A square matrix as text, with or without names round it.

use std::collections::HashSet;

use super::assemble::{Parsed, Raw, Shape};
use super::numbers::{is_number, whole};
use super::rows::{Rows, title_note};
use super::weights::WeightReader;
use super::{Layout, ReadError, Result, quoted, unreadable};
use crate::instance::Labels;

/// `titles` are the rows of words above; the last may name the columns.
pub(super) fn read<'a>(
    rows: &mut Rows<'a>,
    mut titles: Vec<Rows<'a>>,
    weights: &mut WeightReader<'a>,
) -> Result<Parsed> {
    let mut size = rows.remaining();
    if is_numbered_header(rows, size - 1) {
        titles.push(rows.clone());
        rows.advance();
        size -= 1;
    }
    let width = rows.cells.len();
    let header = titles.pop_if(|title| {
        let names = title.cells.len();
        names > 1 && (names == width || names == size && width == size + 1)
    });
    let has_row_names = width == size + 1 && (header.is_some() || !is_number(rows.cells[0]));
    if width != size && !has_row_names {
        let are_terms = |row: &Rows| {
            row.cells[..row.cells.len() - 1]
                .iter()
                .all(|cell| whole(cell).is_some())
        };
        // A matrix that has lost a row is nearly square.
        if width >= 4 && size > width + 1 && rows.each().take(20).all(|row| are_terms(&row)) {
            let mut error = unreadable::higher_order(Some(rows.line));
            error.fix += "; or if the columns are something else, name three of them `i`, `j` and `w` in a first row";
            return Err(error);
        }
        let problem = format!(
            "a matrix must be square, and this has {size} rows, the first of {width} cells"
        );
        return Err(rows.error(
            problem,
            "it may be cut short; in a list, each line is `i j w`",
        ));
    }

    let (mut entries, mut lines, mut row_names) = (Vec::new(), Vec::new(), Vec::new());
    for i in 0..size as u32 {
        if rows.cells.len() != width {
            let problem = format!(
                "this row has {} cells, and the first has {width}",
                rows.cells.len()
            );
            return Err(rows.error(
                problem,
                "fill each row, with 0 for no weight; the file may be cut short",
            ));
        }
        let (name, cells) = rows.cells.split_at(width - size);
        row_names.extend(name);
        for (j, cell) in (0..).zip(cells) {
            let weight = weights.read(cell, rows)?;
            if weight != 0.0 {
                crate::memory::push(&mut entries, (i, j, weight))?;
            }
        }
        lines.push(rows.line);
        rows.advance();
    }

    let mut notes: Vec<String> = titles.iter().map(title_note).collect();
    let mut names: Vec<&str> = row_names;
    if let Some(header) = &header {
        let columns = &header.cells[header.cells.len() - size..];
        if let Some(at) = names
            .iter()
            .zip(columns)
            .position(|(row, column)| row.to_lowercase() != column.to_lowercase())
        {
            let (row, column) = (quoted(names[at]), quoted(columns[at]));
            let problem = format!(
                "row {} is called {row}, but that column is called {column}",
                at + 1
            );
            return Err(ReadError::at(
                lines[at],
                problem,
                "give rows and columns the same names, in one order; a row may be missing",
            ));
        }
        notes.push(format!(
            "line {}: {} is read as the variables' names",
            header.line,
            quoted(header.text)
        ));
        if names.is_empty() {
            names = columns.to_vec();
        }
    } else if has_row_names {
        notes.push("the first column is read as the variables' names".to_owned());
    }
    let labels = if names.is_empty() {
        Labels::From(0)
    } else {
        named(
            names.into_iter().map(String::from).collect(),
            Some(header.map_or(lines[0], |row| row.line)),
        )?
    };
    let raw = Raw {
        row_lines: lines,
        ..Raw::new(Shape::Matrix, size, labels, entries)
    };
    Ok(Parsed {
        notes,
        ..Parsed::one(Layout::Matrix, raw)
    })
}

/// Whether this row numbers the columns of the `below` rows under it, as pandas does.
fn is_numbered_header(row: &Rows, below: usize) -> bool {
    let names = &row.cells[usize::from(!is_number(row.cells[0]))..];
    let counts_from = |first: u64| {
        (first..)
            .zip(names)
            .all(|(at, name)| whole(name) == Some(at))
    };
    let has_row_names = || row.peek().is_some_and(|next| next.cells.len() == below + 1);
    below > 0 && names.len() == below && (counts_from(0) || counts_from(1) || has_row_names())
}

/// Labels from names, which must all differ.
pub(super) fn named(names: Vec<String>, line: Option<usize>) -> Result<Labels> {
    let mut seen = HashSet::new();
    if let Some(name) = names.iter().find(|&name| !seen.insert(name)) {
        let problem = format!("two variables are called {}", quoted(name));
        return Err(ReadError::new(line, problem, "give each its own name"));
    }
    let number = |name: &String| {
        name.parse()
            .ok()
            .filter(|number: &u64| number.to_string() == *name)
    };
    let numbers: Option<Vec<u64>> = names.iter().map(number).collect();
    Ok(numbers.map_or(Labels::Names(names), Labels::Numbers))
}
