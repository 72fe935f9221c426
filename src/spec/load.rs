//! From paths to specs, each after the specs that it needs.

use spinsweep_ising::names::suggest;
use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::include::{self, canonical, check_nesting};
use super::layers::{apply_profile, assign};
use super::node::{Node, same_name};
use super::options::{LoadOptions, SpecSource};
use super::{Spec, parse};
use crate::error::{Error, Result};
use crate::location::{Location, Source};

struct Loader<'a> {
    options: &'a LoadOptions,
    assignments: Vec<Node>,
    named: HashSet<PathBuf>,
    /// The specs whose needs are being loaded.
    open: Vec<PathBuf>,
    done: HashSet<PathBuf>,
    loaded: Vec<Spec>,
    profiles: BTreeSet<String>,
}

/// The spec files that `path` stands for: itself, or those in it if it is a folder.
pub(crate) fn find_specs(path: &Path) -> Result<Vec<PathBuf>> {
    if path.is_dir() {
        return specs_in(path);
    }
    include::read(&Source::read(path, None)?)?;
    Ok(vec![path.to_owned()])
}

pub(crate) fn load_all(specs: &[SpecSource], options: &LoadOptions) -> Result<Vec<Spec>> {
    let assignments = options.assignments.iter();
    let mut loader = Loader {
        options,
        assignments: assignments
            .map(|typed| parse::assignment(typed))
            .collect::<Result<_>>()?,
        named: specs.iter().map(|spec| canonical(spec.path())).collect(),
        open: Vec::new(),
        done: HashSet::new(),
        loaded: Vec::new(),
        profiles: BTreeSet::new(),
    };
    specs.iter().try_for_each(|spec| loader.load(spec, None))?;
    loader.check_profile()?;
    Ok(loader.loaded)
}

impl Loader<'_> {
    fn load(&mut self, spec: &SpecSource, needed_at: Option<&Location>) -> Result<()> {
        let path = spec.path();
        let name = canonical(path);
        if let Some(at) = needed_at {
            check_nesting(&name, &self.open, at, "need")?;
        }
        if !self.done.insert(name.clone()) {
            return Ok(());
        }
        let named = self.named.contains(&name);
        let source = match spec {
            SpecSource::File(path) => Source::read(path, needed_at)?,
            SpecSource::Text(source) => source.clone(),
        };
        let spec = self.read(path, include::read(&source)?.root, named)?;
        self.open.push(name);
        spec.derived().try_for_each(|derived| {
            self.load(&SpecSource::File(derived.spec.clone()), Some(&derived.at))
        })?;
        for panel in &spec.borrowed_panels {
            self.load(&SpecSource::File(panel.spec.clone()), Some(&panel.table.at))?;
            let mut lenders = self.loaded.iter().filter(|other| panel.is_from(other));
            lenders.try_for_each(|lender| panel.check(lender))?;
        }
        self.open.pop();
        self.loaded.push(spec);
        Ok(())
    }

    fn read(&mut self, path: &Path, mut root: Node, named: bool) -> Result<Spec> {
        let profiles = root.take("profile");
        let (mut chosen, mut others) = (None, Vec::new());
        for (name, profile) in profiles
            .as_ref()
            .map(Node::entries)
            .transpose()?
            .into_iter()
            .flatten()
        {
            let mut changed = root.clone();
            apply_profile(&mut changed, profile, &self.options.kinds)?;
            if !name
                .chars()
                .all(|letter| letter.is_alphanumeric() || "-_".contains(letter))
            {
                return Err(profile
                    .error("a profile's name becomes part of a folder's")
                    .fix("use letters, digits, - and _"));
            }
            if named {
                self.profiles.insert(name.clone());
            }
            match &self.options.profile {
                Some(wanted) if same_name(wanted, name) => {
                    chosen = Some((Some(name.clone()), changed))
                }
                _ => others.push(changed),
            }
        }
        let (profile, mut root) = chosen.unwrap_or((None, root));
        let assignments = assign(&mut root, &self.assignments, named, &self.options.kinds)?;
        let spec = Spec {
            assignments,
            is_named: named,
            ..Spec::read(path, &root, profile, self.options)?
        };
        // A fault in another profile is better met now than on the day that it is used.
        others
            .iter()
            .try_for_each(|other| Spec::read(path, other, None, self.options).map(drop))?;
        Ok(spec)
    }

    fn check_profile(&self) -> Result<()> {
        let Some(wanted) = &self.options.profile else {
            return Ok(());
        };
        if !self.profiles.iter().any(|name| same_name(name, wanted)) {
            let fix = if self.profiles.is_empty() {
                format!("add [profile.{wanted}] to the spec")
            } else {
                suggest(wanted, &self.profiles)
            };
            return Err(Error::at(
                &Location::argument(format!("--profile {wanted}")),
                "there is no such profile",
            )
            .fix(fix));
        }
        for spec in self.loaded.iter().filter(|spec| spec.profile.is_none()) {
            tracing::warn!(
                "{} has no profile `{wanted}`, and is taken as it stands",
                spec.path.display()
            );
        }
        Ok(())
    }
}

/// The specs in a folder and below it: every TOML file but fragments and runners files.
fn specs_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    find_toml(folder, &mut paths)?;
    paths.sort();
    let documents: Vec<_> = paths
        .iter()
        .map(|path| include::read(&Source::read(path, None)?))
        .collect::<Result<_>>()?;
    let included: HashSet<_> = documents
        .iter()
        .flat_map(|document| &document.included)
        .collect();
    let is_fragment = |path: &Path, root: &Node| {
        included.contains(&canonical(path))
            && (root.get("problem").is_none() || root.get("solver").is_none())
    };
    let specs = paths
        .into_iter()
        .zip(&documents)
        .filter(|(path, document)| !is_fragment(path, &document.root));
    let specs: Vec<_> = specs.map(|(path, _)| path).collect();
    if specs.is_empty() {
        return Err(Error::input(format!("{} holds no spec", folder.display()))
            .fix("name a .toml file, or a folder with some"));
    }
    Ok(specs)
}

fn find_toml(folder: &Path, found: &mut Vec<PathBuf>) -> Result<()> {
    let unreadable = |error| Error::input(format!("cannot list {}: {error}", folder.display()));
    for entry in folder.read_dir().map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if name.starts_with(['.', '_']) || name == "runners.toml" {
            continue;
        }
        // Links to folders are not followed, so the walk cannot loop.
        if entry.file_type().map_err(unreadable)?.is_dir() {
            find_toml(&entry.path(), found)?;
        } else if name.ends_with(".toml") {
            found.push(entry.path());
        }
    }
    Ok(())
}
