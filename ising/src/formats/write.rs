//! Writing each layout. Numbers have all their digits and no exponent, since dimod's text
//! reader skips a line that has one.

use std::io::{self, Write};

use super::{Format, Layout, dimod_json, npy};
use crate::instance::Labels;
use crate::pairs::Triple;
use crate::terms::{Form, Terms};

/// The number of the first variable, unless the layout writes the labels themselves.
pub(super) fn first_number(layout: Layout, labels: &Labels) -> Option<u64> {
    match (layout, labels) {
        (Layout::DimodJson, _) | (Layout::Triples, Labels::From(_) | Labels::Numbers(_)) => None,
        (Layout::EdgeList | Layout::MatrixMarket, _) => Some(1),
        _ => Some(0),
    }
}

pub(super) fn write(
    terms: &Terms,
    labels: &Labels,
    format: Format,
    layout: Layout,
    out: &mut impl Write,
) -> io::Result<()> {
    let size = terms.linear.len();
    // A symmetric matrix shares a QUBO's weight between its two triangles.
    let mirrored = if terms.form == Form::Binary { 2.0 } else { 1.0 };
    let entries = match layout {
        Layout::DimodJson => return dimod_json::write(terms, labels, out),
        Layout::Matrix | Layout::Npy => {
            return dense(entries(terms, mirrored, false), size, layout, out);
        }
        Layout::MatrixMarket => entries(terms, mirrored, false),
        _ => entries(terms, format.line_count(), layout == Layout::Triples),
    };
    let lines = entries.len();
    match layout {
        Layout::EdgeList => writeln!(out, "{size} {lines}")?,
        Layout::Qbsolv => {
            let pairs = terms.pairs.count();
            writeln!(out, "p qubo 0 {size} {} {pairs}", lines - pairs)?;
        }
        Layout::MatrixMarket => {
            writeln!(
                out,
                "%%MatrixMarket matrix coordinate real symmetric\n{size} {size} {lines}"
            )?;
        }
        _ => {
            if matches!(format, Format::Spin | Format::Qubo) {
                writeln!(out, "# vartype={}", dimod_json::vartype(terms.form))?;
            }
            // These could pass for a matrix, or start like a Matrix Market file.
            let starts_with_size =
                |&(i, j, weight): &Triple| i == j && weight == (lines - 1) as f64;
            if lines == 3 || entries.first().is_some_and(starts_with_size) {
                writeln!(out, "# layout: triples")?;
            }
        }
    }
    let first = first_number(layout, labels);
    let number = |i: u32| match first {
        Some(first) => first + u64::from(i),
        None => labels.number(i as usize).unwrap_or(i.into()),
    };
    entries.into_iter().try_for_each(|(i, j, weight)| {
        let (i, j) = if layout == Layout::MatrixMarket {
            (j, i)
        } else {
            (i, j)
        };
        writeln!(out, "{} {} {weight}", number(i), number(j))
    })
}

/// The linear terms, and then the pairs with each weight over `divisor`. With `names_all`, a
/// variable that nothing else mentions gets a linear term of 0.
fn entries(terms: &Terms, divisor: f64, names_all: bool) -> Vec<Triple> {
    let mut is_unnamed = vec![names_all; terms.linear.len()];
    terms
        .pairs
        .for_each(|i, j, _| (is_unnamed[i], is_unnamed[j]) = (false, false));
    let linear = (0..)
        .zip(&terms.linear)
        .filter(|&(i, &term)| term != 0.0 || is_unnamed[i as usize]);
    let mut entries: Vec<Triple> = linear.map(|(i, &term)| (i, i, term)).collect();
    terms
        .pairs
        .for_each(|i, j, weight| entries.push((i as u32, j as u32, weight / divisor)));
    entries
}

fn dense(
    mut entries: Vec<Triple>,
    size: usize,
    layout: Layout,
    out: &mut impl Write,
) -> io::Result<()> {
    if layout == Layout::Npy {
        out.write_all(&npy::header(size))?;
    } else if matches!(size, 1 | 3) {
        writeln!(out, "# layout: matrix")?;
    }
    for at in 0..entries.len() {
        let (i, j, weight) = entries[at];
        if i != j {
            entries.push((j, i, weight));
        }
    }
    entries.sort_unstable_by_key(|&(i, j, _)| (i, j));
    let mut entries = entries.into_iter().peekable();
    for i in 0..size as u32 {
        for j in 0..size as u32 {
            let weight = entries
                .next_if(|entry| (entry.0, entry.1) == (i, j))
                .map_or(0.0, |entry| entry.2);
            match layout {
                Layout::Npy => out.write_all(&weight.to_le_bytes())?,
                _ if j as usize + 1 == size => writeln!(out, "{weight}")?,
                _ => write!(out, "{weight},")?,
            }
        }
    }
    Ok(())
}
