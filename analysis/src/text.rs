//! Numbers, lists and users' text, formatted for notices and reports.

use std::collections::BTreeSet;

/// Replaces what could drive a terminal, reorder a line or make XML invalid.
pub fn printable(text: &str) -> String {
    let unfit = |c: char| {
        c.is_control()
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars()
        .map(|c| match c {
            '\n' | '\r' | '\t' => ' ',
            c if unfit(c) => '\u{fffd}',
            c => c,
        })
        .collect()
}

/// A name safe for a file or an anchor; empty if the text has no ASCII letter or digit.
pub fn slug(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let mut slug = words.collect::<Vec<_>>().join("-").to_ascii_lowercase();
    slug.truncate(60);
    slug
}

/// Three significant digits, with an exponent only for the very large and very small.
pub fn number(value: f64) -> String {
    to_digits(value, 3)
}

/// A share as a percentage, to three digits.
pub fn percent(share: f64) -> String {
    number(100.0 * share) + "%"
}

/// Like [`number`], with this many significant digits.
pub fn to_digits(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.0$e}", digits - 1).replace("inf", "∞");
    let rounded: f64 = scientific.parse().unwrap_or(value);
    match rounded.abs() {
        size if size >= 1e6 || (size < 1e-3 && size > 0.0) => scientific,
        size if size >= 1e3 && size.fract() == 0.0 => format!(
            "{}{}",
            if rounded < 0.0 { "-" } else { "" },
            count(size as u64)
        ),
        _ => (rounded + 0.0).to_string(),
    }
}

/// Rounds to this many significant digits.
pub fn round(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// Rounds to twelve significant digits, which removes the noise of binary arithmetic.
pub fn tidy(value: f64) -> f64 {
    if value.fract() == 0.0 {
        return value + 0.0;
    }
    round(value, 12)
}

/// 12345 as "12,345".
pub fn count(value: u64) -> String {
    match value {
        0..1000 => value.to_string(),
        _ => format!("{},{:03}", count(value / 1000), value % 1000),
    }
}

/// "1 trial", "2 trials".
pub fn counted(value: u64, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        count(value),
        if value == 1 { "" } else { "s" }
    )
}

/// "20 instances", or "5 to 20 instances".
pub fn counted_range(values: impl Iterator<Item = u64> + Clone, noun: &str) -> String {
    let (least, most) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
    if least == most {
        counted(most, noun)
    } else {
        format!("{} to {}", count(least), counted(most, noun))
    }
}

/// "1 to 2", or "≥ 1" or "≤ 2" if an end is infinite.
pub fn range(least: f64, most: f64) -> String {
    match [least, most].map(|end| end.is_finite().then(|| number(end))) {
        [Some(least), Some(most)] => format!("{least} to {most}"),
        [Some(least), None] => format!("≥ {least}"),
        [None, most] => format!("≤ {}", most.unwrap_or_default()),
    }
}

/// The first `limit` items, and how many more there are.
pub fn some_of(items: impl IntoIterator<Item = String>, limit: usize) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(limit).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// A line for each of the `rows`, in columns that are flush left unless `is_flush_right`. `room`
/// gives the places that a character takes.
pub fn aligned(
    rows: &[Vec<String>],
    is_flush_right: impl Fn(usize) -> bool,
    room: fn(char) -> usize,
) -> String {
    let width = |text: &String| text.chars().map(room).sum::<usize>();
    let mut lines = vec![String::new(); rows.len()];
    for column in 0..rows.first().map_or(0, Vec::len) {
        let widest = rows.iter().map(|row| width(&row[column])).max();
        for (line, row) in lines.iter_mut().zip(rows) {
            let text = &row[column];
            let padding = " ".repeat(widest.unwrap_or(0) - width(text));
            *line += &match is_flush_right(column) {
                true => format!("{padding}{text}  "),
                false => format!("{text}{padding}  "),
            };
        }
    }
    String::from_iter(lines.iter().flat_map(|line| [line.trim_end(), "\n"]))
}

/// The items in order of first appearance, each once.
pub fn distinct<T: Ord + Clone>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    items
        .into_iter()
        .filter(|item| seen.insert(item.clone()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_three_digits() {
        let shown = [0.0, 0.012345, 999.6, 12345.0, -2500.0, 999_999.0, 2.5e-5].map(number);
        assert_eq!(
            shown,
            [
                "0", "0.0123", "1,000", "12,300", "-2,500", "1.00e6", "2.50e-5"
            ]
        );
    }

    #[test]
    fn slugs_cannot_leave_a_folder() {
        assert_eq!(slug("../../Été: STT/STS"), "t-stt-sts");
    }
}
