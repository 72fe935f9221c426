//! The key `best-known` of a problem: one value, a table by instance name, or a CSV file.

use std::collections::HashMap;
use std::path::Path;

use spinsweep_ising::Instance;
use spinsweep_ising::names::suggest;

use super::group::{Given, ListedInstance};
use crate::error::{Error, Result};
use crate::instance_file;
use crate::spec::{Node, same_name};

const NAME_HEADINGS: [&str; 4] = ["instance", "name", "file", "graph"];
const VALUE_HEADINGS: [&str; 5] = ["best-known", "value", "objective", "best", "optimum"];
const EVIDENCE_HEADINGS: [&str; 2] = ["evidence", "status"];

/// An objective, and whether it is proven to be the optimum.
type Known = (f64, bool);

pub(super) enum BestKnown<'a> {
    Nothing,
    One(&'a Node, Known),
    ByName(&'a Node, HashMap<String, Known>),
    /// A file may list a whole collection, of which a spec uses a part.
    File(&'a Node, HashMap<String, Known>),
}

impl<'a> BestKnown<'a> {
    pub fn read(problem: &'a Node) -> Result<Self> {
        let proven = problem
            .optional("evidence", read_evidence)?
            .unwrap_or(false);
        let Some(node) = problem.get("best-known") else {
            return Ok(Self::Nothing);
        };
        if let Ok(entries) = node.entries() {
            let entry =
                |(name, value): (&String, &Node)| Ok((name.clone(), read_value(value, proven)?));
            return Ok(Self::ByName(
                node,
                entries.iter().map(entry).collect::<Result<_>>()?,
            ));
        }
        match node.text() {
            // A number in quotes is a slip, and not the name of a file.
            Ok(path) if path.trim().parse::<f64>().is_err() => Ok(Self::File(
                node,
                read_file(node, &node.at.resolve(path), proven)?,
            )),
            _ => Ok(Self::One(node, (node.real()?, proven))),
        }
    }

    pub fn of(&self, name: &str, instance: &Instance) -> Option<Given> {
        let &(objective, proven) = match self {
            Self::Nothing => None,
            Self::One(_, known) => Some(known),
            Self::ByName(_, values) => values.get(name),
            Self::File(_, values) => spellings(name).find_map(|name| values.get(name)),
        }?;
        let energy = instance.sense().apply(objective);
        Some(Given {
            energy,
            tolerance: instance.published_tolerance(energy),
            proven,
        })
    }

    /// Refuses values that cannot be meant for these instances, which lie below `root`.
    pub fn check(&self, listed: &[ListedInstance], root: &Path) -> Result<()> {
        match self {
            Self::One(node, _) if listed.len() > 1 => Err(node
                .error(format!(
                    "one value cannot be the best of {} instances",
                    listed.len()
                ))
                .fix(format!(
                    "give a table by name: best-known = {{ {:?} = …, … }}",
                    listed[0].name
                ))),
            Self::File(node, _) if listed.iter().all(|file| file.given.is_none()) => Err(node
                .error("no row of this file names one of the problem's instances")
                .fix(format!(
                    "name them as their files are named, such as {}",
                    listed[0].name
                ))),
            Self::ByName(node, _) => (node.entries()?.iter())
                .try_for_each(|(name, value)| check_name(name, value, listed, root)),
            _ => Ok(()),
        }
    }
}

/// `set/G1.txt.gz`, then without each ending in turn, and then all those without the folder.
fn spellings(name: &str) -> impl Iterator<Item = &str> {
    let file = name.rsplit(['/', '\\']).next().unwrap_or(name);
    [name, file].into_iter().flat_map(|name| {
        // The instances of one file differ only in their numbers, which must stay.
        std::iter::successors(Some(name), |name| {
            Some(name.rsplit_once('.').filter(|_| !name.contains('#'))?.0)
        })
    })
}

fn is_proven(word: &str) -> Option<bool> {
    [("proven", true), ("published", false)]
        .into_iter()
        .find_map(|(known, proven)| same_name(word, known).then_some(proven))
}

fn read_evidence(node: &Node) -> Result<bool> {
    let word = node.text()?;
    is_proven(word).ok_or_else(|| {
        node.error(format!("unknown evidence `{word}`"))
            .fix(suggest(word, ["published", "proven"]))
    })
}

fn read_value(node: &Node, proven: bool) -> Result<Known> {
    if node.entries().is_err() {
        return Ok((node.real()?, proven));
    }
    node.allow_keys(&["value", "evidence"])?;
    let proven = node.optional("evidence", read_evidence)?.unwrap_or(proven);
    Ok((node.required("value", "11624")?.real()?, proven))
}

fn check_name(name: &str, value: &Node, listed: &[ListedInstance], root: &Path) -> Result<()> {
    // A value may be for a file that a narrower glob leaves out.
    let exists = root
        .join(instance_file::split_number(name, root).0)
        .is_file();
    let needs_number = listed.iter().any(|file| {
        file.name
            .strip_prefix(name)
            .is_some_and(|rest| rest.starts_with('#'))
    });
    if exists && !needs_number {
        return Ok(());
    }
    let names = listed.iter().map(|file| &file.name);
    let fix = format!(
        "{} (a name with a dot goes in quotes)",
        suggest(name, names)
    );
    Err(value
        .error(format!("no instance is called `{name}`"))
        .fix(fix))
}

fn read_file(node: &Node, path: &Path, proven: bool) -> Result<HashMap<String, Known>> {
    let bytes = std::fs::read(path).map_err(|error| {
        node.error(format!("cannot read {}: {error}", path.display()))
            .fix("give a number, a table by name, or a CSV file's path from the file that names it")
    })?;
    let text = spinsweep_ising::text::decode(&bytes);
    // Emptied and not removed, so that the lines keep their numbers.
    let lines = text
        .lines()
        .map(|line| if line.trim().is_empty() { "" } else { line });
    let text = Vec::from_iter(lines).join("\n");
    let first_line = text
        .lines()
        .find(|line| !line.trim().is_empty() && !line.starts_with('#'));
    let is_in_first_line =
        |mark: &u8| first_line.is_some_and(|line| line.as_bytes().contains(mark));
    let separator = b"\t;"
        .iter()
        .copied()
        .find(is_in_first_line)
        .unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .comment(Some(b'#'))
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let fault = |problem: String| -> Error { node.error(format!("{}: {problem}", path.display())) };
    let malformed =
        |error: csv::Error| fault(error.to_string()).fix("give every row a cell for each heading");

    let headings = reader.headers().map_err(malformed)?.clone();
    let column = |names: &[&str]| {
        let position = |name: &&str| {
            headings
                .iter()
                .position(|heading| same_name(&heading.replace(' ', "-"), name))
        };
        names.iter().find_map(position)
    };
    let (Some(names), Some(values)) = (column(&NAME_HEADINGS), column(&VALUE_HEADINGS)) else {
        return Err(fault(
            "its first row does not name the columns of instances and values".into(),
        )
        .fix("start the file with the row `instance,best-known`"));
    };
    let (evidence, mut known) = (column(&EVIDENCE_HEADINGS), HashMap::new());
    for row in reader.records() {
        let row = row.map_err(malformed)?;
        let line = row.position().map_or(0, csv::Position::line);
        let (name, value) = (&row[names], &row[values]);
        if value.is_empty() {
            continue;
        }
        let number = read_number(value, separator).ok_or_else(|| {
            fault(format!("line {line}: `{value}` is not a number"))
                .fix("write it without separators of thousands, or leave the cell empty")
        })?;
        let proven = match evidence.map_or("", |column| &row[column]) {
            "" => proven,
            word => is_proven(word).ok_or_else(|| {
                fault(format!("line {line}: unknown evidence `{word}`"))
                    .fix(suggest(word, ["published", "proven"]))
            })?,
        };
        if known
            .insert(name.to_owned(), (number, proven))
            .is_some_and(|(old, _)| old != number)
        {
            return Err(
                fault(format!("line {line}: `{name}` already has another value")).fix("keep one"),
            );
        }
    }
    Ok(known)
}

/// Spreadsheets that separate by semicolons write a decimal comma, so `1.200` there may be 1200.
fn read_number(cell: &str, separator: u8) -> Option<f64> {
    let mut plain = cell.replace('−', "-");
    if separator == b';' {
        if plain
            .rsplit_once('.')
            .is_some_and(|(_, digits)| digits.len() == 3)
        {
            return None;
        }
        plain = plain.replace(',', ".");
    }
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}
