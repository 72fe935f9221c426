//! Three rows of three numbers may be a matrix or three triples, and two rows of two a matrix or
//! two edges. Text, lists in a file and lists in Python are all decided here.

use std::collections::BTreeSet;

use super::numbers::real;
use super::rows::Rows;
use super::{Layout, ReadError, Result};

/// What rows that are written in some way mostly are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Usual {
    Matrix,
    Terms,
    Either,
}

/// The rows from this one on, if they are a square of at most nine numbers.
pub(super) fn numbers(first: &Rows) -> Option<Vec<Vec<f64>>> {
    let size = Some(first.cells.len()).filter(|&size| size <= 3)?;
    let numbers = |row: Rows| {
        let numbers: Vec<f64> = row
            .cells
            .iter()
            .map(|cell| real(cell))
            .collect::<Option<_>>()?;
        (numbers.len() == size).then_some(numbers)
    };
    let rows: Vec<_> = first
        .each()
        .take(size + 1)
        .map(numbers)
        .collect::<Option<_>>()?;
    (rows.len() == size).then_some(rows)
}

/// Whether a square of numbers is a matrix and not a list of terms. The usual reading is taken,
/// unless the other is natural too: then neither is. Two rows of two are usually a matrix.
pub(super) fn is_matrix(
    square: &[Vec<f64>],
    usual: Usual,
    notes: &mut Vec<String>,
) -> Result<bool> {
    let (count, list, usual) = match square.len() {
        2 => ("two", Layout::Pairs, Usual::Matrix),
        3 => ("three", Layout::Triples, usual),
        _ => return Ok(true),
    };
    let is_shaped = is_symmetric_or_triangular(square);
    let is_matrix = match square
        .iter()
        .map(|row| ends(row))
        .collect::<Option<Vec<_>>>()
    {
        // Where terms are usual, a lopsided matrix may be terms with a faulty label.
        None if is_shaped || usual != Usual::Terms => return Ok(true),
        None => true,
        Some(ends) => {
            // Three fields of 0 are triangular by chance.
            let are_fields =
                ends.iter().all(|[i, j]| i == j) && BTreeSet::from_iter(&ends).len() == 3;
            match (
                usual,
                is_shaped && !are_fields,
                are_natural_terms(&ends, list == Layout::Pairs),
            ) {
                (Usual::Matrix, _, false) | (Usual::Either, true, false) => true,
                (Usual::Terms, false, _) | (Usual::Either, false, true) => false,
                _ => return Err(ambiguous(&format!("{count} rows of {count} numbers"), list)),
            }
        }
    };
    if list == Layout::Triples {
        let (layout, other) = if is_matrix {
            ("matrix", "triples")
        } else {
            ("triples", "matrix")
        };
        notes.push(format!(
            "three rows of three numbers are read as `{layout}`; if they are not, put `# layout: {other}` above them"
        ));
    }
    Ok(is_matrix)
}

pub(super) fn ambiguous(rows: &str, list: Layout) -> ReadError {
    let list = list.name();
    ReadError::new(
        None,
        format!("{rows} may be a matrix or a list of {list}"),
        format!("put the line `# layout: matrix` or `# layout: {list}` above them"),
    )
}

/// The first two numbers of a row, lower first, if they can number variables.
pub(super) fn ends(row: &[f64]) -> Option<[u64; 2]> {
    let label = |number: f64| (number >= 0.0 && number.fract() == 0.0).then_some(number as u64);
    let (i, j) = (label(*row.first()?)?, label(*row.get(1)?)?);
    Some([i.min(j), i.max(j)])
}

/// Whether no pair repeats, and the variables are numbered from 0 or 1 without a gap. Edges must
/// also have no loop, and be connected.
pub(super) fn are_natural_terms(ends: &[[u64; 2]], are_edges: bool) -> bool {
    let pairs = BTreeSet::from_iter(ends);
    let labels = BTreeSet::from_iter(ends.as_flattened().iter().copied());
    let has_no_gap = (0..=1).any(|first| {
        labels
            .iter()
            .copied()
            .eq(first..first + labels.len() as u64)
    });
    let is_graph = ends.iter().all(|[i, j]| i != j) && labels.len() <= ends.len() + 1;
    pairs.len() == ends.len() && has_no_gap && (is_graph || !are_edges)
}

pub(super) fn is_symmetric_or_triangular(square: &[Vec<f64>]) -> bool {
    let everywhere = |holds: fn(f64, f64) -> bool| {
        (0..square.len()).all(|j| (0..j).all(|i| holds(square[i][j], square[j][i])))
    };
    everywhere(|upper, lower| upper == lower)
        || everywhere(|upper, _| upper == 0.0)
        || everywhere(|_, lower| lower == 0.0)
}
