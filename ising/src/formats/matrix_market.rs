//! Matrix Market files.

use super::assemble::{Parsed, Raw, Shape};
use super::lists::{check_count, entry, position};
use super::numbers::{entry_count, spin_count};
use super::rows::Rows;
use super::weights::WeightReader;
use super::{Layout, ReadError, Result, quoted};
use crate::instance::Labels;
use crate::memory;

/// The line `%%MatrixMarket …`, in lower case.
#[derive(Default)]
struct Banner {
    line: usize,
    text: String,
}

/// Looks past the first line, or a title above would turn the size line into a triple.
fn banner(text: &str) -> Option<Banner> {
    let head = &text[..text.floor_char_boundary(4096)];
    (1..)
        .zip(head.replace("\r\n", "\n").split(['\n', '\r']))
        .find_map(|(line, text)| {
            let text = text.to_lowercase().replace([',', ';', '"'], " ");
            let text = text
                .trim_start()
                .strip_prefix('%')?
                .trim_start_matches(['%', ' ']);
            Some(Banner {
                line,
                text: text.strip_prefix("matrixmarket")?.to_owned(),
            })
        })
}

pub(super) fn has_banner(first: &Rows) -> bool {
    banner(first.file()).is_some()
}

pub(super) fn read<'a>(rows: &mut Rows<'a>, weights: &mut WeightReader<'a>) -> Result<Parsed> {
    let banner = banner(rows.file()).unwrap_or_default();
    let words: Vec<&str> = banner.text.split_whitespace().collect();
    let [
        "matrix",
        storage @ ("coordinate" | "array"),
        field @ ("pattern" | "integer" | "unsigned-integer" | "real" | "double"),
        symmetry @ ("symmetric" | "general"),
    ] = words[..]
    else {
        let problem = format!(
            "a Matrix Market {} is not an instance",
            quoted(&banner.text)
        );
        let fix = "save a pattern, integer or real matrix that is symmetric or general";
        return Err(ReadError::at(banner.line, problem, fix));
    };
    let header = rows.line;
    let (height, width, stated) = match (storage, &rows.cells[..]) {
        ("coordinate", &[height, width, lines]) => {
            (height, width, Some(entry_count(lines, header)?))
        }
        ("array", &[height, width]) => (height, width, None),
        _ => return Err(rows.expected("the size of the matrix", "write `rows columns entries`")),
    };
    let (size, is_symmetric) = (spin_count(height, header)?, symmetry == "symmetric");
    if spin_count(width, header)? != size {
        return Err(rows.expected(
            "a square matrix",
            "give one row and one column for each variable",
        ));
    }
    // An array goes column by column, and from the diagonal down if it is symmetric.
    let mut places = (0..size as u32)
        .flat_map(|j| (if is_symmetric { j } else { 0 }..size as u32).map(move |i| (i, j)));
    let mut entries = Vec::new();
    while rows.advance() {
        let entry = match (storage, field, &rows.cells[..]) {
            ("array", _, &[weight]) => {
                let (i, j) = places.next().unwrap_or_default();
                (i, j, weights.read(weight, rows)?)
            }
            ("array", ..) => return Err(rows.expected("one number", "give one on each line")),
            (_, "pattern", &[i, j]) => (
                position(i, 1, size, rows)?,
                position(j, 1, size, rows)?,
                1.0,
            ),
            (_, "pattern", _) => {
                return Err(rows.expected("a pair `i j`", "a pattern has no weights"));
            }
            _ => entry(rows, 1, size, weights)?,
        };
        memory::push(&mut entries, entry)?;
    }
    let full = if is_symmetric {
        size * (size + 1) / 2
    } else {
        size * size
    };
    check_count(
        rows,
        header,
        "entries",
        stated.unwrap_or(full),
        entries.len(),
    )?;
    if stated.is_none() {
        entries.retain(|entry| entry.2 != 0.0);
    }
    let shape = if is_symmetric {
        Shape::Triangle
    } else {
        Shape::Matrix
    };
    let raw = Raw::new(shape, size, Labels::From(1), entries);
    Ok(Parsed::one(Layout::MatrixMarket, raw))
}
