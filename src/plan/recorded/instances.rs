//! Finds the instance that a row of a file of trials names.

use std::collections::HashMap;
use std::fmt;

use spinsweep_analysis::text::some_of;
use spinsweep_ising::names::{did_you_mean, nearest};

use crate::plan::Group;
use crate::plan::names::{FileStems, spellings};

/// A group, and an instance in it.
pub(super) type Position = (usize, usize);

/// An export numbers a generated instance within its family and size.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct InstanceName<'a> {
    pub instance: &'a str,
    /// These two are empty if they are not given.
    pub family: &'a str,
    pub n: &'a str,
}

impl fmt::Display for InstanceName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.instance)?;
        if !self.family.is_empty() {
            write!(f, " of `{}`", self.family)?;
        }
        if !self.n.is_empty() {
            write!(f, " with n = {}", self.n)?;
        }
        Ok(())
    }
}

pub(super) struct Directory<'a> {
    groups: &'a [Group],
    /// The names that `convert --spec` gives, by group and instance.
    stems: Vec<Vec<String>>,
    /// By those names and the instances' own.
    exact: HashMap<String, Vec<Position>>,
    /// By a file's name without its folder or its endings.
    shortened: HashMap<String, Vec<Position>>,
}

impl<'a> Directory<'a> {
    pub fn new(groups: &'a [Group]) -> Self {
        let mut directory = Self {
            groups,
            stems: vec![Vec::new(); groups.len()],
            exact: HashMap::new(),
            shortened: HashMap::new(),
        };
        let mut stems = FileStems::default();
        for (place, group) in groups.iter().enumerate() {
            for index in 0..group.ids.len() {
                let (name, stem) = (group.name(index), stems.of_instance(group, index));
                let add = |names: &mut HashMap<_, Vec<_>>, name: &str| {
                    let known = names.entry(name.to_owned()).or_default();
                    if known.last() != Some(&(place, index)) {
                        known.push((place, index));
                    }
                };
                add(&mut directory.exact, &name);
                add(&mut directory.exact, &stem);
                spellings(&name).for_each(|short| add(&mut directory.shortened, short));
                directory.stems[place].push(stem);
            }
        }
        directory
    }

    /// Every place that the instance has in the spec, which may be none. If the name fits several
    /// instances, the error lists them.
    pub fn find(&self, name: InstanceName) -> Result<Vec<Position>, String> {
        let fits = |&&(group, _): &&Position| {
            let group = &self.groups[group];
            (name.family.is_empty() || name.family == group.label)
                && (name.n.is_empty() || name.n.parse() == Ok(group.n as f64))
        };
        // The row's name or the instance's may be the longer, but `G1.a` is not `G1.b`.
        let lists = spellings(name.instance).map(|short| self.exact.get(short));
        let mut lists = (lists.chain([self.shortened.get(name.instance)]).flatten())
            .map(|positions| Vec::from_iter(positions.iter().filter(fits).copied()));
        let found = lists.find(|found| !found.is_empty()).unwrap_or_default();
        let id = |&(group, index): &Position| self.groups[group].ids[index];
        if found.iter().all(|position| id(position) == id(&found[0])) {
            return Ok(found);
        }
        let stem = |&(group, index): &Position| format!("`{}`", self.stems[group][index]);
        Err(format!("any of {}", some_of(found.iter().map(stem), 3)))
    }

    pub fn fix_for(&self, name: InstanceName) -> String {
        let mut names = Vec::new();
        for (group, stems) in self.groups.iter().zip(&self.stems) {
            names.extend(stems.iter().enumerate().map(|(index, stem)| {
                if group.is_generated() {
                    stem.clone()
                } else {
                    group.name(index)
                }
            }));
        }
        let advice = match nearest(name.instance, names.iter().map(String::as_str)) {
            Some(near) if near != name.instance => did_you_mean(near),
            _ => format!(
                "it has {}.",
                some_of(names.iter().map(|name| format!("`{name}`")), 3)
            ),
        };
        format!("{advice} To use a part of the file, add skip-other-instances = true")
    }
}
