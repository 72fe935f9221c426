//! Expands `[[problem]]` into groups of instances, without generating any.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use spinsweep_ising::Family;
use spinsweep_ising::names::nearest;
use spinsweep_ising::setting::flatten;

use super::files;
use super::generator::Generator;
use super::group::{Group, ListedInstance, Members};
use crate::error::{Error, Result};
use crate::id::Id;
use crate::limits;
use crate::location::Location;
use crate::spec::{Grid, Node, Spec};

const DEFAULT_INSTANCES: u64 = 10;
/// Under `[rounds]`, `instances` is only the most that may be needed.
const DEFAULT_CAP: u64 = 128;

/// The instances that a `[[problem]]` has at least, known before any file is read.
pub(super) fn least_instances(grid: &Grid, spec: &Spec) -> Result<u64> {
    let each = match grid.points().next() {
        Some(point) if point.get("file").is_none() => instance_count(&point, spec)?,
        _ => 1,
    };
    Ok(grid.len().saturating_mul(each))
}

fn instance_count(point: &Node, spec: &Spec) -> Result<u64> {
    Ok(point
        .optional("instances", |count| count.whole(1..=limits::JOBS))?
        .unwrap_or(if spec.rounds.is_some() {
            DEFAULT_CAP
        } else {
            DEFAULT_INSTANCES
        }))
}

pub(super) fn expand(spec: &Spec) -> Result<Vec<Group>> {
    let mut groups: Vec<Group> = Vec::new();
    let mut names = files::Names::default();
    for grid in &spec.problems {
        let (mut listed, mut budget, first) = (Vec::new(), None, groups.len());
        for mut point in grid.points() {
            budget = point
                .take("budget")
                .map(|sweeps| sweeps.whole(1..=u64::MAX))
                .transpose()?;
            match (point.get("family"), point.get("file")) {
                (Some(_), Some(file)) => {
                    return Err(file
                        .error("a problem has a `family` or a `file`, not both")
                        .fix("give each its own [[problem]]"));
                }
                (None, Some(file)) => {
                    let found = files::list(&point)?;
                    names.claim(&found, &file.at)?;
                    listed.extend(found);
                }
                _ => groups.push(generated(point, grid, spec)?),
            }
        }
        groups.extend(files::group(listed));
        groups[first..]
            .iter_mut()
            .for_each(|group| group.budget = budget);
    }
    for problem in &spec.given_problems {
        let at = Location::argument(format!("the problem `{}`", problem.label));
        let listed = files::list_given(problem);
        if listed.is_empty() {
            return Err(Error::at(&at, "it has no instance").fix("give it at least one"));
        }
        names.claim(&listed, &at)?;
        groups.extend(files::group(listed));
    }
    drop_repeats(&mut groups);
    Ok(groups)
}

fn generated(mut point: Node, grid: &Grid, spec: &Spec) -> Result<Group> {
    if point.get("family").is_none()
        && let Some(typed) = nearest("file", point.entries()?.keys().map(String::as_str))
    {
        return Err(point
            .error_below(typed, "unknown key")
            .fix("did you mean `file`?"));
    }
    let named = point.required("family", "\"sk-bimodal\"")?.clone();
    let count = instance_count(&point, spec)?;
    let label = point.optional("label", Node::string)?;
    let whole = point.clone();
    for key in ["family", "instances", "label"] {
        point.take(key);
    }
    let describe = |name: &str, parameters: &serde_json::Value| {
        // Instances with other parameters must not be averaged together, so the label carries them.
        let mut shown = flatten(&point.json());
        shown.retain(|key, _| key != "n" && (label.is_none() || grid.varies(key)));
        let mut parts = Vec::from_iter(label.clone());
        if parts.is_empty() || grid.varies("family") {
            parts.push(name.into());
        }
        parts.extend(shown.iter().map(|(key, value)| format!("{key}={value}")));
        let (label, mut description) = (parts.join(" "), flatten(parameters));
        description.extend([
            ("family".into(), name.into()),
            ("problem".into(), label.as_str().into()),
        ]);
        (label, description)
    };
    if let Some(generator) = Generator::named(&named, point.json()) {
        let (label, mut description) = describe(&generator.name, &point.json());
        let listed = ListedInstance::generated(&generator, &label, spec.seed, count as usize)?;
        let n = point
            .optional("n", |n| n.whole(1..=u32::MAX.into()))?
            .unwrap_or(listed[0].n as u64);
        description.insert("n".into(), n.into());
        let ((ids, members), generator) = (Members::list(listed), Some(Arc::new(generator)));
        return Ok(Group {
            label,
            n: n as usize,
            description,
            budget: None,
            ids,
            members,
            generator,
        });
    }
    let family = Family::parse(named.text()?, &point.json()).map_err(|error| {
        let own = nearest(&error.key, ["instances", "label", "together", "budget"])
            .filter(|_| error.is_unknown_key());
        let fix = own.map_or(error.fix, spinsweep_ising::names::did_you_mean);
        whole.error_below(&error.key, error.problem).fix(fix)
    })?;
    let (label, description) = describe(family.name(), family.parameters());
    let n = family.spins();
    let (ids, members) = Members::generate(family, spec.seed, count);
    Ok(Group {
        label,
        n,
        description,
        budget: None,
        ids,
        members,
        generator: None,
    })
}

/// An instance named twice under one label would count twice in its averages.
fn drop_repeats(groups: &mut Vec<Group>) {
    let mut largest: HashMap<(String, Id), (usize, usize)> = HashMap::new();
    let mut files = HashSet::new();
    for (position, group) in groups.iter_mut().enumerate() {
        if let Members::Listed(listed) = &mut group.members {
            listed.retain(|file| {
                let is_new = files.insert((group.label.clone(), file.source.identity()));
                if !is_new {
                    tracing::warn!(
                        "{} repeats another instance of `{}`, and counts once",
                        file.name,
                        group.label
                    );
                }
                is_new
            });
            group.ids = listed
                .iter()
                .map(|file| Id::from_hash(&file.source.identity()))
                .collect();
        }
        // Generated groups with the same first instance differ only in how many they have.
        if let Some(&first) = group.ids.first() {
            let kept = largest
                .entry((group.label.clone(), first))
                .or_insert((position, 0));
            if group.ids.len() > kept.1 {
                *kept = (position, group.ids.len());
            }
        }
    }
    let kept: HashSet<usize> = largest
        .into_values()
        .map(|(position, _)| position)
        .collect();
    let mut positions = 0..;
    groups.retain(|_| {
        positions
            .next()
            .is_some_and(|position| kept.contains(&position))
    });
}
