//! Numbers as people and spreadsheets write them.

use super::{ReadError, Result, quoted};
use crate::{MAX_COUPLINGS, MAX_SPINS};

/// Also takes a decimal comma, a typeset minus, `1_000` and Fortran's `1D-3`.
pub(super) fn real(cell: &str) -> Option<f64> {
    if let Ok(number) = cell.parse() {
        return Some(number);
    }
    if cell.starts_with(['_', 'd', 'D']) {
        return None;
    }
    let respelt = cell
        .chars()
        .filter(|&letter| letter != '_')
        .map(|letter| match letter {
            ',' => '.',
            '−' | '–' => '-',
            'd' | 'D' => 'e',
            other => other,
        });
    respelt.collect::<String>().parse().ok()
}

pub(super) fn is_number(cell: &str) -> bool {
    real(cell).is_some()
}

/// A count or a label, which may be written `1e3`, `1_000` or `7.0`.
#[inline]
pub(super) fn whole(cell: &str) -> Option<u64> {
    const EXACT: f64 = (1u64 << 53) as f64;
    cell.parse().ok().or_else(|| {
        let number = real(cell).filter(|_| !may_group_thousands(cell))?;
        (number.fract() == 0.0 && (0.0..=EXACT).contains(&number)).then_some(number as u64)
    })
}

/// Whether this is like `1,234`.
pub(super) fn may_group_thousands(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['-', '+', '−', '–']);
    digits.split_once(',').is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && after.bytes().all(|byte| byte.is_ascii_digit())
    })
}

/// The number of variables that a header states.
pub(super) fn spin_count(cell: &str, line: usize) -> Result<usize> {
    match count(cell, line, "variables", MAX_SPINS)? {
        0 => Err(
            ReadError::at(line, "the header states 0 variables", "state at least 1").about_header(),
        ),
        spins => Ok(spins),
    }
}

/// The number of entries that a header states.
pub(super) fn entry_count(cell: &str, line: usize) -> Result<usize> {
    count(cell, line, "entries", MAX_COUPLINGS)
}

pub(super) fn count(cell: &str, line: usize, things: &str, limit: usize) -> Result<usize> {
    if real(cell).is_some_and(|number| number > limit as f64) {
        let problem = format!("{} {things} are over the limit of {limit}", quoted(cell));
        return Err(ReadError::at(line, problem, "check the header"));
    }
    whole(cell).map(|count| count as usize).ok_or_else(|| {
        let problem = format!("{} is not a number of {things}", quoted(cell));
        ReadError::at(line, problem, "write a whole number, without separators")
    })
}
