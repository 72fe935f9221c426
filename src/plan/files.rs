//! Problems whose instances are listed one by one, from files or from memory.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use spinsweep_ising::formats::{Format, ReadOptions};
use spinsweep_ising::{Identity, Instance};

use super::best_known::BestKnown;
use super::group::{Facts, Group, ListedInstance, Members};
use crate::error::{Error, Result};
use crate::instance_file::{self, FileInstance};
use crate::location::Location;
use crate::spec::{FILE_KEYS, GivenProblem, Node};

pub(super) fn list(point: &Node) -> Result<Vec<ListedInstance>> {
    point.allow_keys(&FILE_KEYS)?;
    let file = point.required("file", "\"instances/*.txt\"")?;
    let format = |node: &Node| {
        Format::parse(node.text()?).map_err(|error| node.error(error.problem).fix(error.fix))
    };
    let options = ReadOptions {
        format: point.optional("format", format)?,
        maximize: point.optional("maximize", Node::flag)?.unwrap_or(false),
        pairs_once: point.optional("pairs-once", Node::flag)?.unwrap_or(false),
        scale: point.optional("scale", Node::real)?,
    };
    let (pattern, number) = instance_file::split_number(file.text()?, file.at.folder());
    let paths = matches(file, pattern)?;
    let root = common_folder(&paths);
    let label = point
        .optional("label", Node::string)?
        .unwrap_or_else(|| default_label(&file.at.resolve(pattern)));

    let (best_known, mut listed) = (BestKnown::read(point)?, Vec::new());
    for path in &paths {
        for FileInstance {
            instance,
            source,
            suffix,
        } in instance_file::read(path, number, options, Some(&file.at))?
        {
            let name = format!(
                "{}{suffix}",
                path.strip_prefix(root).unwrap_or(path).display()
            );
            listed.push(ListedInstance {
                label: label.clone(),
                n: instance.variables(),
                couplings: instance.couplings(),
                outline: instance.outline(),
                sense: instance.sense(),
                facts: Facts::of(&instance),
                given: best_known.of(&name, &instance),
                name,
                source,
            });
        }
    }
    best_known.check(&listed, root)?;
    Ok(listed)
}

/// The instances of a problem that the calling program gave.
pub(super) fn list_given(problem: &GivenProblem) -> Vec<ListedInstance> {
    let list = |(name, instance): &(String, Arc<Instance>)| {
        ListedInstance::in_memory(&problem.label, name.clone(), instance)
    };
    problem.instances.iter().map(list).collect()
}

/// The instance that each label, size and name stands for.
#[derive(Default)]
pub(super) struct Names(HashMap<(String, usize, String), Identity>);

impl Names {
    /// Refuses a second instance under one name: no report or export could tell the two apart.
    pub fn claim(&mut self, listed: &[ListedInstance], at: &Location) -> Result<()> {
        for each in listed {
            let (name, identity) = (
                (each.label.clone(), each.n, each.name.clone()),
                each.source.identity(),
            );
            if *self.0.entry(name).or_insert(identity) != identity {
                return Err(Error::at(
                    at,
                    format!(
                        "two different instances would both be `{}` of `{}`",
                        each.name, each.label
                    ),
                )
                .fix("give each a [[problem]] with its own `label`, or match them with one glob"));
            }
        }
        Ok(())
    }
}

/// One group for each label and size.
pub(super) fn group(mut listed: Vec<ListedInstance>) -> Vec<Group> {
    listed.sort_by(|a, b| (&a.label, a.n).cmp(&(&b.label, b.n)));
    let mut groups: Vec<Group> = Vec::new();
    for file in listed {
        match groups.last_mut() {
            Some(Group {
                label,
                n,
                members: Members::Listed(files),
                ..
            }) if (&*label, *n) == (&file.label, file.n) => files.push(file),
            _ => {
                let keys = [
                    ("problem", file.label.as_str().into()),
                    ("family", file.label.as_str().into()),
                    ("n", (file.n as u64).into()),
                ];
                groups.push(Group {
                    label: file.label.clone(),
                    n: file.n,
                    description: keys
                        .into_iter()
                        .map(|(key, value)| (key.into(), value))
                        .collect(),
                    budget: None,
                    generator: None,
                    ids: Vec::new(),
                    members: Members::Listed(vec![file]),
                });
            }
        }
    }
    groups
}

pub(super) fn is_glob(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

pub(super) fn matches(file: &Node, pattern: &str) -> Result<Vec<PathBuf>> {
    let literal = file.at.resolve(pattern);
    if literal.is_dir() {
        let fix = format!(
            "name its files with a glob, such as \"{}/*\"",
            pattern.trim_end_matches('/')
        );
        return Err(file
            .error(format!("{} is a folder", literal.display()))
            .fix(fix));
    }
    if literal.exists() {
        return Ok(vec![literal]);
    }
    let mut paths = Vec::new();
    if is_glob(pattern) {
        // The spec's own folder may have brackets in its name.
        let folder = glob::Pattern::escape(&file.at.folder().to_string_lossy());
        let options = glob::MatchOptions {
            require_literal_leading_dot: true,
            ..glob::MatchOptions::new()
        };
        let found = glob::glob_with(&Path::new(&folder).join(pattern).to_string_lossy(), options)
            .map_err(|error| {
            file.error(format!("this is not a glob: {}", error.msg))
                .fix("use *, ? and [a-z]")
        })?;
        paths = found
            .collect::<Result<_, _>>()
            .map_err(|error| file.error(error))?;
        paths.retain(|path| !path.is_dir() && !path.ends_with(instance_file::TEMPLATE));
    }
    if paths.is_empty() {
        return Err(file
            .error(format!("no file matches {}", literal.display()))
            .fix("a path is relative to the file that names it"));
    }
    Ok(paths)
}

fn common_folder(paths: &[PathBuf]) -> &Path {
    let mut folders = paths[0].ancestors().skip(1);
    folders
        .find(|folder| paths.iter().all(|path| path.starts_with(folder)))
        .unwrap_or(Path::new(""))
}

/// A file's name; for a glob, its folder and pattern.
fn default_label(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    match path.parent().and_then(Path::file_name) {
        Some(folder) if is_glob(&name) => format!("{}/{name}", folder.to_string_lossy()),
        _ => name.into_owned(),
    }
}
