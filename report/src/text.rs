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

/// With a capital letter, to start a label or a sentence.
pub(crate) fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

pub(crate) fn those_that_apply<const N: usize>(sentences: [(bool, &str); N]) -> Vec<String> {
    let kept = sentences.into_iter().filter(|(applies, _)| *applies);
    kept.map(|(_, sentence)| sentence.to_owned()).collect()
}

/// What stands for a character that a font lacks, so that two labels never look the same.
pub(crate) fn code_of(c: char) -> String {
    format!("[U+{:04X}]", u32::from(c))
}

/// Breaks text into lines no wider than `room`, between words where it can. If that takes more
/// than `most` lines, the last loses its middle: names often differ only at their ends.
pub(crate) fn wrap(
    words: &str,
    room: f64,
    most: usize,
    width: impl Fn(char) -> f64,
) -> Vec<String> {
    // How many of `letters` fit into `room`.
    let fitting = |letters: &mut dyn Iterator<Item = &char>, room: f64| {
        let ends = letters.scan(0.0, |end, &c| {
            *end += width(c);
            Some(*end)
        });
        ends.take_while(|end| *end <= room + 1e-9).count()
    };
    let letters: Vec<char> = words.trim().chars().collect();
    let (mut rest, mut lines) = (&letters[..], Vec::new());
    while !rest.is_empty() {
        let fit = fitting(&mut rest.iter(), room).max(1);
        if fit == rest.len() {
            lines.push(String::from_iter(rest));
            break;
        }
        if lines.len() + 1 >= most {
            let half = (room - width('…')) / 2.0;
            let head = &rest[..fitting(&mut rest.iter(), half)];
            let tail = &rest[rest.len() - fitting(&mut rest.iter().rev(), half)..];
            lines.push(head.iter().chain(&['…']).chain(tail).collect());
            break;
        }
        let after = |marks: &[char], reach: usize| {
            (rest[..reach].iter().rposition(|c| marks.contains(c))).map(|place| place + 1)
        };
        let end = after(&[' '], fit + 1).or(after(&['-', '_', '/', ',', '\u{a0}'], fit));
        let (line, others) = rest.split_at(end.unwrap_or(fit));
        lines.push(String::from_iter(line).trim_end().to_owned());
        rest = &others[others.iter().take_while(|c| **c == ' ').count()..];
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_breaks_between_words_then_at_hyphens_and_last_loses_its_middle() {
        let lines = |words, most| wrap(words, 7.0, most, |_| 1.0);
        assert_eq!(lines("one two three", 9), ["one two", "three"]);
        assert_eq!(lines("sk-gaussian", 9), ["sk-", "gaussia", "n"]);
        assert_eq!(lines("one two three four G22", 2), ["one two", "thr…G22"]);
        assert!(lines(" ", 1).is_empty());
    }
}
