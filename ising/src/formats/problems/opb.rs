//! The OPB format of the pseudo-Boolean competitions, with products of literals.

use std::iter::Peekable;

use super::{Named, check_room, finite, numbered_lines, parsed, range};
use crate::Sense;
use crate::formats::assemble::Parsed;
use crate::formats::{Layout, ReadError, Result, quoted};
use crate::problem::{Domain, Product};

const FORM: &str = "write terms such as `+2 x1 ~x3`, and end each statement with `;`";

/// The words outside comments, with their lines. `;`, a label and a relation need no blanks around them.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = numbered_lines(text).filter(|(_, line)| !line.trim_start().starts_with('*'));
    lines.flat_map(|(line, text)| {
        text.split_whitespace()
            .flat_map(parts)
            .map(move |word| (line, word))
    })
}

fn parts(mut word: &str) -> impl Iterator<Item = &str> {
    let is_relation = |letter: char| "<=>".contains(letter);
    std::iter::from_fn(move || {
        let end = match word.chars().next()? {
            ';' => Some(1),
            first if is_relation(first) => word.find(|letter| !is_relation(letter)),
            _ => (word.find(|letter| is_relation(letter) || ";:".contains(letter)))
                .map(|at| at + usize::from(word[at..].starts_with(':'))),
        };
        let part;
        (part, word) = word.split_at(end.unwrap_or(word.len()));
        Some(part)
    })
}

/// The number after `key` in the first line, if that is a comment.
fn promised(text: &str, key: &str) -> Option<usize> {
    let (_, line) = numbered_lines(text.trim_start().strip_prefix('*')?).next()?;
    line.split_once(key)?
        .1
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

pub(in crate::formats) fn is_announced(text: &str) -> bool {
    let mut start = words(text).map(|(_, word)| word);
    match (start.next(), start.next()) {
        _ if promised(text, "#variable=").is_some() => true,
        (Some("min:" | "max:" | "soft:"), _) => text.contains(';'),
        (Some(weight), Some(name)) => {
            finite(weight).is_some() && number_in(name).is_some() && text.trim_end().ends_with(';')
        }
        _ => false,
    }
}

/// The 7 of `x7` or `~x7`.
fn number_in(name: &str) -> Option<u64> {
    name.trim_start_matches('~').strip_prefix('x')?.parse().ok()
}

fn is_name(word: &str) -> bool {
    let name = word.strip_prefix('~').unwrap_or(word);
    name.starts_with(|first: char| first.is_alphabetic() || first == '_') && !name.ends_with(':')
}

pub(in crate::formats) fn read(text: &str) -> Result<Parsed> {
    check_room(text)?;
    let mut named = Named::new(Domain::BINARY);
    // `x2` comes before `x10`, wherever the two first appear.
    let names = words(text).filter(|(_, word)| is_name(word));
    let names = names.map(|(_, word)| (number_in(word), word.trim_start_matches('~')));
    for (_, name) in std::collections::BTreeSet::from_iter(names) {
        named.index(name);
    }
    let mut words = words(text).peekable();
    if let Some((line, _)) = words.next_if(|(_, word)| *word == "soft:") {
        return Err(ReadError::at(
            line,
            "this is a WBO file, whose constraints are soft",
            "write it as OPB, with a variable in the objective for each soft constraint",
        ));
    }
    if let Some((_, sense)) = words.next_if(|(_, word)| ["min:", "max:"].contains(word)) {
        named.problem.sense = if sense == "max:" {
            Sense::Maximise
        } else {
            Sense::Minimise
        };
        named.problem.objective = sum(&mut words, &mut named);
        take(&mut words, "a weight or `;`", |word| {
            (word == ";").then_some(())
        })?;
    }
    while let Some(&(line, _)) = words.peek() {
        let terms = sum(&mut words, &mut named);
        // The competitions have no strict relations, and other programs differ on what they mean.
        let is_relation = |word: &&str| word.contains('=') && range(word, 0.0).is_some();
        let relation = take(&mut words, "a weight, `>=`, `<=` or `=`", |word| {
            Some(word).filter(is_relation)
        })?;
        let (low, high) = take(&mut words, "a number", |word| {
            range(relation, finite(word)?)
        })?;
        take(&mut words, "`;`", |word| (word == ";").then_some(()))?;
        named
            .problem
            .constrain(&format!("on line {line}"), terms, low..=high);
    }
    let found = named.problem.rows.len();
    if let Some(count) = promised(text, "#constraint=").filter(|&count| count != found) {
        let problem = format!("the header promises {count} constraints, and the file has {found}");
        return Err(ReadError::at(
            1,
            problem,
            "correct the header, unless the file is cut short",
        ));
    }
    let unused =
        promised(text, "#variable=").and_then(|count| count.checked_sub(named.indices.len()));
    let note = unused.filter(|&unused| unused > 0).map(|unused| {
        format!("{unused} of the variables that the header counts appear nowhere, and are left out")
    });
    Ok(parsed(named.problem, Layout::Opb, Vec::from_iter(note)))
}

fn sum<'a>(
    words: &mut Peekable<impl Iterator<Item = (usize, &'a str)>>,
    named: &mut Named<'a>,
) -> Vec<Product> {
    let mut products = Vec::new();
    while let Some(weight) = words.peek().and_then(|(_, word)| finite(word)) {
        words.next();
        let names = std::iter::from_fn(|| words.next_if(|(_, word)| is_name(word)));
        let factors = names.map(|(_, word)| match word.strip_prefix('~') {
            Some(name) => !named.variable(name),
            None => named.variable(word),
        });
        products.push((weight, factors.collect()));
    }
    products
}

/// The next word as `read` makes of it, or an error that says what was `expected`.
fn take<'a, T>(
    words: &mut impl Iterator<Item = (usize, &'a str)>,
    expected: &str,
    read: impl FnOnce(&'a str) -> Option<T>,
) -> Result<T> {
    let Some((line, word)) = words.next() else {
        return Err(ReadError::new(
            None,
            format!("expected {expected}, and the file ends"),
            "it may be cut short",
        ));
    };
    read(word).ok_or_else(|| {
        ReadError::at(
            line,
            format!("expected {expected}, found {}", quoted(word)),
            FORM,
        )
    })
}
