//! The files of qbsolv: a line `p qubo`, and then triples that are numbered from 0.

use super::assemble::{Parsed, Raw, Shape};
use super::lists::{check_count, entry};
use super::numbers::{entry_count, spin_count};
use super::rows::Rows;
use super::weights::WeightReader;
use super::{Format, Layout, Result, p_line};
use crate::instance::Labels;
use crate::memory;

pub(super) fn has_header(first: &Rows) -> bool {
    p_line::kind(first).is_some_and(|kind| kind == "qubo")
}

pub(super) fn read<'a>(rows: &mut Rows<'a>, weights: &mut WeightReader<'a>) -> Result<Parsed> {
    let notes = p_line::advance_to(rows).unwrap_or_default();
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
        if !rows.skips_c_comment() {
            memory::push(&mut entries, entry(rows, 0, size, weights)?)?;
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
    let raw = Raw::new(Shape::Lines, size, Labels::From(0), entries);
    Ok(Parsed {
        stated: Some(Format::Qubo),
        notes,
        ..Parsed::one(Layout::Qbsolv, raw)
    })
}
