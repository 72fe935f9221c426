//! The key `best-known` of a problem: one value, a table by instance name, or a CSV file.

use std::collections::HashMap;
use std::path::Path;

use spinsweep_ising::Instance;
use spinsweep_ising::names::suggest;

use super::group::{Given, ListedInstance};
use super::names::spellings;
use crate::error::Result;
use crate::instance_file;
use crate::sheet::Sheet;
use crate::spec::{Node, same_name};

const NAME_HEADINGS: [&str; 4] = ["instance", "name", "file", "graph"];
const VALUE_HEADINGS: [&str; 5] = ["best-known", "value", "objective", "best", "optimum"];
const EVIDENCE_HEADINGS: [&str; 2] = ["evidence", "status"];

/// An entry in a hash table that may be half empty, and a short name.
const ENTRY_BYTES: u64 = 130;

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
    let sheet = Sheet::read(path, &node.at)?;
    let (names, values, evidence, first) = match (
        sheet.column(&NAME_HEADINGS),
        sheet.column(&VALUE_HEADINGS),
    ) {
        (Some(names), Some(values)) => (names, values, sheet.column(&EVIDENCE_HEADINGS), 1),
        _ if has_no_header(&sheet) => (0, 1, (sheet.headings.len() > 2).then_some(2), 0),
        _ => {
            return Err(sheet
                .error("its first row does not name the columns of instances and values")
                .fix("start the file with the row `instance,best-known`, or give each row just a name and a value"));
        }
    };
    sheet.check_room(ENTRY_BYTES)?;
    let mut known = HashMap::with_capacity(sheet.rows().len());
    for index in first..sheet.indices().end {
        let row = &sheet.row(index);
        let (name, Some(number)) = (row.cell(names), sheet.number(row, values)?) else {
            continue;
        };
        let proven = match evidence.map_or("", |column| row.cell(column)) {
            "" => proven,
            word => is_proven(word).ok_or_else(|| {
                sheet
                    .error_in(row, format!("unknown evidence `{word}`"))
                    .fix(suggest(word, ["published", "proven"]))
            })?,
        };
        if known
            .insert(name.to_owned(), (number, proven))
            .is_some_and(|(old, _)| old != number)
        {
            let problem = format!("`{name}` already has another value");
            return Err(sheet.error_in(row, problem).fix("keep one"));
        }
    }
    Ok(known)
}

/// Whether the first row is a name, a value and perhaps its evidence. Of several numbers, any could
/// be the value.
fn has_no_header(sheet: &Sheet) -> bool {
    match &sheet.headings[..] {
        [_, value] => sheet.as_number(value).is_some(),
        [_, value, evidence] => sheet.as_number(value).is_some() && is_proven(evidence).is_some(),
        _ => false,
    }
}
