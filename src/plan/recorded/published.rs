//! Solvers of the kind `published`: a file of other people's results, or their law.

use spinsweep_analysis::text::distinct;
use spinsweep_analysis::{Cost, Costs, Published, PublishedLaw};
use spinsweep_ising::names::suggest;
use spinsweep_ising::setting::read;

use super::instances::{Directory, InstanceName};
use crate::error::Result;
use crate::plan::Group;
use crate::sheet::Sheet;
use crate::spec::{Node, PUBLISHED};

const KEYS: [&str; 6] = ["kind", "label", "source", "file", "law", "problem"];

pub(super) fn read_table(table: &Node, groups: &[Group]) -> Result<Published> {
    table.allow_keys(&KEYS)?;
    let mut published = Published {
        label: table
            .optional("label", Node::string)?
            .unwrap_or(PUBLISHED.into()),
        source: table
            .required("source", "\"Goto et al. (2021)\"")?
            .string()?,
        law: table.optional("law", |law| law.parse_with(read::<PublishedLaw>))?,
        ..Published::default()
    };
    match (table.get("file"), published.law) {
        (Some(file), None) => read_file(
            &Sheet::read(&file.at.resolve(file.text()?), &file.at)?,
            groups,
            &mut published,
        )?,
        (None, Some(_)) => {}
        _ => {
            return Err(table
                .error("published results are a `file` or a `law`")
                .fix(
                    "give one, such as law = { alpha = 0.02, beta = -3.5 } for 10^(alpha n + beta)",
                ));
        }
    }
    let problems = distinct(groups.iter().map(|group| &group.label));
    published.problem = match (table.get("problem"), &problems[..]) {
        (Some(named), _) if problems.contains(&&named.string()?) => named.string()?,
        (Some(named), _) => {
            return Err(named
                .error("there is no such problem")
                .fix(suggest(named.text()?, problems)));
        }
        (None, [only]) => (*only).clone(),
        (None, _) if !published.by_instance.is_empty() => String::new(),
        (None, _) => {
            return Err(table
                .error("the spec has several problems, and these results are by size")
                .fix("say which they are of, with `problem`"));
        }
    };
    Ok(published)
}

/// Rows of other instances are passed over, as in a file of best-known values.
fn read_file(sheet: &Sheet, groups: &[Group], published: &mut Published) -> Result<()> {
    let units = [Cost::Seconds, Cost::Sweeps, Cost::Joules].into_iter();
    let units =
        Vec::from_iter(units.filter_map(|cost| Some((cost, sheet.column(&[cost.unit()])?))));
    let (names, sizes, directory) = (
        sheet.column(&super::columns::INSTANCE),
        sheet.column(&["n"]),
        Directory::new(groups),
    );
    if units.is_empty() || names.or(sizes).is_none() {
        return Err(sheet
            .error("its first row must name `instance` or `n`, and `seconds`, `sweeps` or `joules`")
            .fix("give the work to the solution, with 99% certainty"));
    }
    for row in sheet.rows() {
        let refuse = |problem: String, fix: &str| Err(sheet.error_in(&row, problem).fix(fix));
        let mut costs = Costs::new();
        for &(cost, column) in &units {
            match sheet.number(&row, column)? {
                Some(work) if work <= 0.0 => {
                    return refuse(
                        format!("{work} {} is no cost", cost.unit()),
                        "leave the cell empty if it is not known",
                    );
                }
                work => costs.extend(work.map(|work| (cost, work))),
            }
        }
        let cell = |column: Option<usize>| column.map_or("", |column| row.cell(column));
        let mut is_repeat = false;
        if names.is_some() {
            let name = InstanceName {
                instance: cell(names),
                family: "",
                n: cell(sizes),
            };
            let found = directory.find(name).map_err(|all| {
                sheet
                    .error_in(&row, format!("{name} could be {all}"))
                    .fix("use one of those names")
            })?;
            for (group, index) in found {
                let key = (
                    groups[group].label.clone(),
                    groups[group].n,
                    groups[group].name(index),
                );
                is_repeat |= published.by_instance.insert(key, costs.clone()).is_some();
            }
        } else {
            let Some(n) = sheet
                .as_number(cell(sizes))
                .filter(|n| *n >= 1.0 && n.fract() == 0.0)
            else {
                return refuse(
                    format!("`{}` is no size", cell(sizes)),
                    "give a whole number above 0",
                );
            };
            is_repeat = published.by_size.insert(n as usize, costs).is_some();
        }
        if is_repeat {
            return refuse(
                "an earlier row has the same instance or size".into(),
                "give each solver a file of its own",
            );
        }
    }
    if published.by_instance.is_empty() && published.by_size.is_empty() {
        return Err(sheet
            .error("no row is of an instance of the spec")
            .fix("name each by its file, with or without its ending"));
    }
    Ok(())
}
