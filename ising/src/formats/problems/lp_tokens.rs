//! The words of an LP file.

use super::numbered_lines;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Minimise,
    Maximise,
    Constraints,
    Bounds,
    Integers,
    Binaries,
    /// Semi-continuous variables, special ordered sets and the like.
    Unsupported,
    End,
}

/// Of two that start alike, the longer is first.
const HEADINGS: [(Section, &[&str]); 8] = [
    (
        Section::Minimise,
        &["minimize", "minimise", "minimum", "min"],
    ),
    (
        Section::Maximise,
        &["maximize", "maximise", "maximum", "max"],
    ),
    (
        Section::Constraints,
        &[
            "subject to",
            "such that",
            "s.t.",
            "st.",
            "st",
            "lazy constraints",
        ],
    ),
    (Section::Bounds, &["bounds", "bound"]),
    (
        Section::Unsupported,
        &[
            "semi-continuous",
            "semis",
            "semi",
            "sos",
            "general constraints",
            "user cuts",
            "pwlobj",
        ],
    ),
    (
        Section::Integers,
        &["generals", "general", "gen", "integers", "integer"],
    ),
    (Section::Binaries, &["binaries", "binary", "bin"]),
    (Section::End, &["end"]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Heading(Section),
    /// A name before a colon.
    Label,
    Name,
    Number(f64),
    Relation,
    /// One of `+ - * ^ / [ ]`, or any letter that can start nothing else.
    Sign(char),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub line: usize,
}

pub(super) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    numbered_lines(text).flat_map(|(line, text)| {
        let mut rest = text.split('\\').next().unwrap_or(text);
        let mut first = heading(rest);
        std::iter::from_fn(move || {
            rest = rest.trim_start();
            let (kind, length) = first.take().or_else(|| next(rest))?;
            let text;
            (text, rest) = rest.split_at(length);
            match rest.trim_start().strip_prefix(':') {
                Some(after) if matches!(kind, Kind::Name | Kind::Number(_) | Kind::Heading(_)) => {
                    rest = after;
                    let kind = if matches!(kind, Kind::Heading(_)) {
                        kind
                    } else {
                        Kind::Label
                    };
                    Some(Token { kind, text, line })
                }
                _ => Some(Token { kind, text, line }),
            }
        })
    })
}

/// A heading has its line to itself, or starts it and is not used as a name there.
fn heading(line: &str) -> Option<(Kind, usize)> {
    let (text, is_indented) = (line.trim(), line.starts_with(char::is_whitespace));
    let all = HEADINGS
        .iter()
        .flat_map(|(section, words)| words.iter().map(move |word| (*section, *word)));
    all.into_iter().find_map(|(section, word)| {
        let (start, rest) = text.split_at_checked(word.len())?;
        let opens_sum = matches!(
            section,
            Section::Minimise | Section::Maximise | Section::Constraints
        );
        let has_more = rest.starts_with(char::is_whitespace)
            && !is_indented
            && !rest.trim_start().starts_with([':', '<', '>', '='])
            && (opens_sum || !rest.trim_start().starts_with(['+', '-']));
        let stands_out = rest.is_empty() || has_more || rest == ":" && opens_sum && word.len() > 3;
        (start.eq_ignore_ascii_case(word) && stands_out)
            .then_some((Kind::Heading(section), word.len()))
    })
}

/// The kind and the length of the token that `text` starts with.
fn next(text: &str) -> Option<(Kind, usize)> {
    let (first, is_relation) = (text.chars().next()?, |letter: char| "<=>".contains(letter));
    Some(match first {
        _ if is_relation(first) => (
            Kind::Relation,
            text.find(|letter| !is_relation(letter))
                .unwrap_or(text.len()),
        ),
        '+' | '-' | '*' | '^' | '/' | '[' | ']' | ':' => (Kind::Sign(first), 1),
        '0'..='9' | '.' => {
            let length = number_length(text);
            (
                super::finite(&text[..length]).map_or(Kind::Sign(first), Kind::Number),
                length,
            )
        }
        _ => (Kind::Name, name_length(text)),
    })
}

fn number_length(text: &str) -> usize {
    let digits = |text: &str| {
        text.find(|letter: char| !letter.is_ascii_digit() && letter != '.')
            .unwrap_or(text.len())
    };
    let mantissa = digits(text);
    let exponent = text[mantissa..]
        .strip_prefix(['e', 'E'])
        .map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    match exponent.filter(|rest| digits(rest) > 0) {
        Some(rest) => text.len() - rest.len() + digits(rest),
        None => mantissa,
    }
}

/// A name may have brackets of its own, as in `x[1,-2]`.
fn name_length(text: &str) -> usize {
    let mut depth = 0_usize;
    let is_end = |letter: char| {
        let is_end = letter.is_whitespace() || depth == 0 && "+-*^<=>:]".contains(letter);
        depth = (depth + usize::from(letter == '[')).saturating_sub(usize::from(letter == ']'));
        is_end
    };
    text.find(is_end).unwrap_or(text.len())
}
