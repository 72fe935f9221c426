//! Text in brackets: a printed matrix, or terms in a dict or a list.

use super::assemble::Parsed;
use super::literal::Literal;
use super::numbers::is_number;
use super::rows::Rows;
use super::small_square::{self, Usual};
use super::weights::WeightReader;
use super::{Layout, Result, comments, matrix, python_terms};

const OPENINGS: [&str; 8] = [
    "{",
    "({",
    "([{",
    "[",
    "BinaryPolynomial(",
    "defaultdict(",
    "Counter(",
    "OrderedDict(",
];

pub(super) fn are_opened(first: &Rows) -> bool {
    let value = without_assignment(first.onwards());
    OPENINGS.iter().any(|opening| value.starts_with(opening))
}

/// The value may follow `Q =`.
fn without_assignment(text: &str) -> &str {
    let text = text.trim_start();
    let after_name =
        text.trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
    let value = after_name.trim_start().strip_prefix('=');
    value.map_or(text, str::trim_start)
}

pub(super) fn read<'a>(rows: &mut Rows<'a>, weights: &mut WeightReader<'a>) -> Result<Parsed> {
    let (value, stated) = (without_assignment(rows.onwards()), comments::layout(rows));
    let mut lists = rows.in_brackets(value);
    let mut notes = Vec::new();
    if !(value.starts_with('[') && lists.advance() && is_matrix(&lists, stated, &mut notes)?) {
        return python_terms::read(
            &Literal::parse(value.trim_start_matches("BinaryPolynomial"), rows.line)?,
            stated,
        );
    }
    if value.matches('[').count() != value.matches(']').count() {
        let fix = "close each one; the file may be cut short";
        return Err(rows.error("the brackets of the matrix do not match", fix));
    }
    let mut parsed = matrix::read(&mut lists, Vec::new(), weights)?;
    parsed.notes.extend(notes);
    Ok(parsed)
}

/// Lists of numbers are a matrix if they make a square, or are too long to be terms.
fn is_matrix(first: &Rows, stated: Option<Layout>, notes: &mut Vec<String>) -> Result<bool> {
    let width = first.cells.len();
    if !first.cells.iter().all(|cell| is_number(cell)) {
        return Ok(false);
    }
    if let Some(layout) = stated {
        return Ok(layout == Layout::Matrix);
    }
    match small_square::numbers(first) {
        Some(square) => small_square::is_matrix(&square, Usual::Matrix, notes)
            .map_err(|error| error.on_line(first.line)),
        None => Ok(width > 4 || width == 4 && first.remaining() <= 4),
    }
}
