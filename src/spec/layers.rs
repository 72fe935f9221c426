//! Profiles and `--set`: changes laid over a spec.
//!
//! Under `problem`, `solver` or `analysis`, a list replaces the spec's tables and a table changes
//! them: `solver.sweeps` in every solver that has sweeps, `solver.SA.sweeps` in the one named.

use spinsweep_ising::names::{nearest, suggest};
use spinsweep_ising::{Family, Kinds, Scheduled};

use super::node::{Node, Table, Value, same_name};
use super::{FILE_KEYS, TOP_KEYS};
use crate::error::Result;

const CHANGEABLE: [&str; 3] = ["problem", "solver", "analysis"];

/// Applies `--set`, and returns the arguments that took effect.
///
/// A spec that the user has not named, and that only another spec needs, takes only changes of
/// scale. So its values exist for the sizes in use, and it keeps its own solvers and analyses.
pub(super) fn assign(
    spec: &mut Node,
    assignments: &[Node],
    is_named: bool,
    kinds: &Kinds,
) -> Result<Vec<String>> {
    let mut applied = Vec::new();
    for assignment in assignments {
        for (key, node) in assignment.entries()? {
            let (key, node) = qualify(spec, key, node, kinds)?;
            let is_scale = match key {
                "problem" => node.entries().is_ok_and(|keys| {
                    keys.keys()
                        .all(|key| takes_anywhere(spec, "problem", key, kinds))
                }),
                other => ["seed", "trials", "stop", "reference"].contains(&other),
            };
            if is_scale || is_named {
                warn_of_mixed_schedules(spec, key, &node, kinds);
                change(spec, key, node, kinds)?;
                applied.push(assignment.at.source.name.clone());
            }
        }
    }
    Ok(applied)
}

/// E-MVL's schedule is a sparsity and the others' are energies, so one number rarely suits both.
fn warn_of_mixed_schedules(spec: &Node, list: &str, changes: &Node, kinds: &Kinds) {
    let Some(schedule) = changes.get("schedule").filter(|_| list == "solver") else {
        return;
    };
    let scheduled = tables(spec, list)
        .iter()
        .filter(|table| takes(list, table, "schedule", kinds));
    let (emvl, others): (Vec<_>, Vec<_>) = scheduled
        .flat_map(|table| texts(table, "kind"))
        .partition(|kind| kinds.scheduled(kind) == Some(Scheduled::Sparsity));
    if let (Some(emvl), Some(other)) = (emvl.first(), others.first())
        && keys(schedule).any(|key| key != "shape")
    {
        tracing::warn!(
            "{} changes both the sparsity of {emvl} and the schedule of {other}; to change one, start the key with its label or kind, as in {emvl}.schedule.from",
            schedule.at.source.name
        );
    }
}

pub(super) fn apply_profile(spec: &mut Node, profile: &Node, kinds: &Kinds) -> Result<()> {
    for (key, node) in profile.entries()? {
        if ["include", "profile"].contains(&key.as_str()) {
            return Err(node
                .error("a profile cannot have this key")
                .fix("move it to the top of the spec"));
        }
        let (key, node) = qualify(spec, key, node, kinds)?;
        change(spec, key, node, kinds)?;
    }
    Ok(())
}

/// Puts a bare key such as `sweeps` under the top-level key that it belongs to.
fn qualify<'a>(spec: &Node, key: &'a str, node: &Node, kinds: &Kinds) -> Result<(&'a str, Node)> {
    // `tuning.x = …` can also mean the analysis of that kind, or a solver with that label.
    let names_a_table = ["tuning", "rounds", "limit"].contains(&key)
        && node.is_section()
        && spec.get(key).is_none()
        && CHANGEABLE
            .iter()
            .flat_map(|list| tables(spec, list))
            .any(|table| is_named(table, key));
    if TOP_KEYS.contains(&key) && !names_a_table {
        return Ok((key, node.clone()));
    }
    let belongs = |list: &&str| {
        takes_anywhere(spec, list, key, kinds)
            || tables(spec, list).iter().any(|table| is_named(table, key))
    };
    let list = match (CHANGEABLE.into_iter().find(belongs), nearest(key, TOP_KEYS)) {
        (Some(list), _) => list,
        (None, Some(top)) => {
            return Err(node
                .error(format!("unknown key `{key}`"))
                .fix(spinsweep_ising::names::did_you_mean(top)));
        }
        // The solver will refuse it, and knows which keys it has.
        (None, None) => "solver",
    };
    Ok((
        list,
        Node::table(Table::from([(key.to_owned(), node.clone())]), &node.at),
    ))
}

fn tables<'a>(spec: &'a Node, list: &str) -> &'a [Node] {
    spec.get(list).map_or(&[], Node::items)
}

fn change(spec: &mut Node, list: &str, changes: Node, kinds: &Kinds) -> Result<()> {
    if !CHANGEABLE.contains(&list) || !changes.is_section() {
        if ["exclude", "limit"].contains(&list) {
            spec.take(list);
        }
        spec.overlay_key(list, changes);
        return Ok(());
    }
    let mut tables = tables(spec, list).to_vec();
    if tables.is_empty() {
        return Err(changes
            .error(format!("the spec has no [[{list}]] to change"))
            .fix(format!("add a [[{list}]] table")));
    }
    let (named, general): (Vec<_>, Vec<_>) = changes.entries()?.iter().partition(|(key, node)| {
        node.is_section() && tables.iter().any(|table| is_named(table, key))
    });
    for (key, node) in general {
        let takers: Vec<bool> = tables
            .iter()
            .map(|table| takes(list, table, key, kinds))
            .collect();
        let is_unknown = !takers.contains(&true);
        if is_unknown && node.is_section() && nearest(key, tables.iter().flat_map(keys)).is_none() {
            let names = tables.iter().filter_map(|table| names(table).next());
            return Err(node
                .error(format!("no {list} is called `{key}` or has such a key"))
                .fix(suggest(key, names)));
        }
        for (table, takes) in tables.iter_mut().zip(takers) {
            if takes || is_unknown {
                table.overlay_key(key, node.clone());
            }
        }
    }
    for (name, node) in named {
        // A label is more exact than a kind, which may be spelt the same.
        let by_label = tables.iter().any(|table| has_label(table, name));
        for table in tables.iter_mut().filter(|table| {
            if by_label {
                has_label(table, name)
            } else {
                is_named(table, name)
            }
        }) {
            node.entries()?
                .iter()
                .for_each(|(key, node)| table.overlay_key(key, node.clone()));
        }
    }
    spec.take(list);
    spec.overlay_key(
        list,
        Node {
            value: Value::List(tables),
            at: changes.at,
        },
    );
    Ok(())
}

fn keys(table: &Node) -> impl Iterator<Item = &str> {
    table
        .entries()
        .into_iter()
        .flat_map(Table::keys)
        .map(String::as_str)
}

fn texts<'a>(table: &'a Node, key: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    table
        .get(key)
        .into_iter()
        .flat_map(Node::items)
        .filter_map(|item| item.text().ok())
}

fn names(table: &Node) -> impl Iterator<Item = &str> {
    ["label", "name", "kind", "family"]
        .into_iter()
        .flat_map(|key| texts(table, key))
}

fn is_named(table: &Node, name: &str) -> bool {
    names(table).any(|own| same_name(own, name))
}

fn has_label(table: &Node, name: &str) -> bool {
    texts(table, "label").any(|own| same_name(own, name))
}

fn takes_anywhere(spec: &Node, list: &str, key: &str, kinds: &Kinds) -> bool {
    tables(spec, list)
        .iter()
        .any(|table| takes(list, table, key, kinds))
}

/// Whether `key` means something in this table, even if the table leaves it at its default.
fn takes(list: &str, table: &Node, key: &str, kinds: &Kinds) -> bool {
    table.get(key).is_some()
        || match list {
            "problem" if table.get("file").is_some() => FILE_KEYS.contains(&key),
            "problem" => {
                ["instances", "budget"].contains(&key)
                    || texts(table, "family").any(|name| Family::has_key(name, key))
            }
            "solver" => {
                ["trials", "device"].contains(&key)
                    || texts(table, "kind").any(|kind| kinds.has_key(kind, key))
            }
            _ => false,
        }
}
