//! What a file's comments say of its objective: understood where that is certain, and else named.

use super::assemble::Parsed;
use super::numbers::real;
use super::rows::Rows;
use super::{Format, Layout, ReadError, Result, dimod_json, quoted};

/// QOBLIB's name for the constant. Its files list one triangle of a symmetric matrix.
const QOBLIB_OFFSET: &str = "objectiveoffset";
const OFFSETS: [&str; 6] = [
    QOBLIB_OFFSET,
    "offset",
    "energyoffset",
    "constant",
    "constantterm",
    "constantoffset",
];
/// The starts of words that hint at a change to the objective.
const HINTS: [&str; 12] = [
    "offset",
    "constant",
    "scale",
    "scaling",
    "rescale",
    "shift",
    "maximi",
    "minimi",
    "negate",
    "multipl",
    "divide",
    "objectiveoffset",
];

/// The values of the comments `# key: value` and `# key=value` that have been passed.
pub(super) fn directives(rows: &Rows, key: &str) -> Vec<(usize, String)> {
    let value = |&(line, comment): &(usize, &str)| {
        let comment = comment.to_lowercase();
        let value = comment
            .split_once(key)?
            .1
            .trim_start()
            .strip_prefix([':', '='])?;
        let word = value
            .trim_start()
            .split(|c: char| !c.is_alphanumeric() && c != '-')
            .next()?;
        Some((line, word.to_owned()))
    };
    rows.comments.iter().filter_map(value).collect()
}

/// The layout that a comment such as `# layout: matrix` states.
pub(super) fn layout(rows: &Rows) -> Option<Layout> {
    directives(rows, "layout")
        .into_iter()
        .find_map(|(_, name)| {
            let layouts = [Layout::Matrix, Layout::Triples, Layout::Pairs];
            layouts.into_iter().find(|layout| layout.name() == name)
        })
}

/// A comment that is just a name and a number, as in `# offset = 7`. The name is in lower case and
/// has only its letters.
fn named_number(comment: &str) -> Option<(String, f64)> {
    let is_gap = |letter: char| letter.is_whitespace() || ":=;\"".contains(letter);
    let text = comment.trim_matches(|letter| is_gap(letter) || letter == ',');
    let text = text
        .strip_prefix(['c', 'C'])
        .filter(|rest| rest.starts_with(is_gap))
        .unwrap_or(text);
    let (name, number) = text.rsplit_once(is_gap)?;
    let number = real(number)
        .filter(|value| value.is_finite() && !super::numbers::may_group_thousands(number))?;
    let is_plain = !name.contains(|letter: char| letter.is_ascii_digit());
    is_plain.then(|| {
        (
            name.to_lowercase()
                .replace(|letter: char| !letter.is_alphabetic(), ""),
            number,
        )
    })
}

/// Applies the comments that `rows` has passed.
pub(super) fn apply(rows: &Rows, parsed: &mut Parsed) -> Result<()> {
    for (line, vartype) in directives(rows, "vartype") {
        let format = dimod_json::format_of(&vartype, Some(line))?;
        if *parsed.stated.get_or_insert(format) != format {
            let problem = "this vartype contradicts another line of the file";
            return Err(ReadError::at(line, problem, "remove the one that is wrong"));
        }
    }
    let numbers: Vec<_> = rows
        .comments
        .iter()
        .filter_map(|&(line, comment)| Some((line, named_number(comment)?)))
        .collect();
    // A number counts only if nothing competes with it, and if it can belong to only one instance.
    let only = |names: &[&str]| {
        let mut found = numbers
            .iter()
            .filter(|(_, (name, _))| names.contains(&name.as_str()));
        found
            .next()
            .filter(|_| found.next().is_none() && parsed.instances.len() == 1)
    };
    // Elsewhere a scale may describe how the weights were drawn. Here it is bqpjson's.
    let (offset, scale) = (
        only(&OFFSETS),
        only(&["scale"]).filter(|_| parsed.layout == Layout::Qbsolv),
    );
    if let Some((line, (name, offset))) = offset {
        parsed.instances[0].offset += offset;
        parsed.usual = (name == QOBLIB_OFFSET).then_some((Format::Biqmac, *line));
        if *offset != 0.0 {
            parsed.notes.push(format!(
                "line {line}: the constant {offset} is added to the objective"
            ));
        }
    }
    if let Some((line, (_, scale))) = scale.filter(|(_, (_, scale))| *scale != 1.0) {
        parsed.instances[0].scale(*scale);
        parsed.notes.push(format!(
            "line {line}: the objective, with its constant, is multiplied by {scale}"
        ));
    }
    // QOBLIB's other comments are the model that the numbers were made from.
    if parsed.usual.is_none() {
        let is_understood =
            |line: usize| offset.into_iter().chain(scale).any(|(own, _)| *own == line);
        let doubts = rows
            .comments
            .iter()
            .filter(|&&(line, comment)| !is_understood(line) && hints_at_a_change(comment));
        parsed.notes.extend(doubts.take(8).map(|(line, comment)| {
            format!(
                "line {line}: the comment {} may be about the objective, and is not applied; a constant is written `# offset = 7`",
                quoted(comment)
            )
        }));
    }
    Ok(())
}

fn hints_at_a_change(comment: &str) -> bool {
    let comment = comment.to_lowercase();
    let mut words = comment.split(|letter: char| !letter.is_alphabetic());
    words.any(|word| HINTS.iter().any(|hint| word.starts_with(hint)))
}
