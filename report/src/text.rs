//! What pages and terminals need to know about users' text.

/// The columns that a character takes: two for East Asian scripts and emoji, none for an accent.
pub(crate) fn columns(c: char) -> usize {
    match u32::from(c) {
        0x300..=0x36f | 0x200b..=0x200d | 0xfe00..=0xfe0f => 0,
        0x1100..=0x115f
        | 0x2e80..=0xa4cf
        | 0xac00..=0xd7a3
        | 0xf900..=0xfaff
        | 0xff00..=0xff60
        | 0x1f300..=0x3ffff => 2,
        _ => 1,
    }
}

/// Whether a field of a CSV file holds a number.
pub(crate) fn is_number(field: &str) -> bool {
    field.parse().is_ok_and(f64::is_finite)
}
