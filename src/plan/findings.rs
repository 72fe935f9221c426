//! Values that one spec takes from another's analysis: checked early, and looked up later.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use spinsweep_analysis::{Query, Results};
use spinsweep_ising::SettingValue;
use spinsweep_ising::names::{did_you_mean, nearest, suggest};

use super::{Group, Plan};
use crate::error::{Error, Result};
use crate::spec::{Derived, canonical};

/// The analyses of specs that have run in full, by canonical path.
pub(crate) type Findings = HashMap<PathBuf, Arc<Results>>;

impl Plan {
    /// Checks, before `needed` runs, that it will have the values that this plan waits for.
    pub fn check_against(&self, needed: &Self) -> Result<()> {
        let path = canonical(&needed.spec.path);
        let specs = self.spec.derived().map(|value| &value.spec);
        let spellings: BTreeSet<_> = specs.filter(|spec| canonical(spec) == path).collect();
        if spellings.is_empty() {
            return Ok(());
        }
        let keys = needed.keys_by_label();
        for waiting in &self.waiting {
            for value in waiting
                .values
                .iter()
                .filter(|value| spellings.contains(&value.spec))
            {
                check(value, &self.groups[waiting.group], needed, &keys)?;
            }
        }
        Ok(())
    }

    fn keys_by_label(&self) -> BTreeMap<String, BTreeSet<String>> {
        let settings = self.configurations.iter().map(super::solvers::describe);
        let mut keys: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        for solver in settings.chain(self.waiting.iter().map(|waiting| waiting.solver.clone())) {
            keys.entry(solver["solver"].to_string())
                .or_default()
                .extend(solver.into_keys());
        }
        keys
    }
}

fn check(
    value: &Derived,
    group: &Group,
    needed: &Plan,
    keys: &BTreeMap<String, BTreeSet<String>>,
) -> Result<()> {
    let refuse = |lack: String, fix: String| {
        Err(Error::at(
            &value.at,
            format!("{} has no {lack}", needed.spec.path.display()),
        )
        .fix(fix))
    };
    let Derived {
        solver,
        analysis,
        value: key,
        ..
    } = value;
    let (family, n) = looked_up(value, group);
    let is_run = |group: &Group| group.label == family && group.n == n;
    if key != spinsweep_analysis::Derived::POOLED && !needed.groups.iter().any(is_run) {
        let fix = "add that problem there, or choose another here with `family` and `n`";
        return refuse(format!("{family} with n = {n}"), fix.into());
    }
    let analyses = needed.spec.analyses.iter();
    let names: Vec<_> = analyses
        .filter_map(|(analysis, _)| analysis.name())
        .collect();
    if !names.contains(&analysis.as_str()) {
        let fix = if names.is_empty() {
            "give one there a `name`".into()
        } else {
            suggest(analysis, &names)
        };
        return refuse(format!("analysis with the name `{analysis}`"), fix);
    }
    let Some(settings) = keys.get(solver) else {
        return refuse(
            format!("solver called `{solver}`"),
            suggest(solver, keys.keys()),
        );
    };
    // A key far from every setting may be a fitted parameter, which only the analysis knows.
    match nearest(key, settings.iter().map(String::as_str)) {
        Some(setting) if setting != key => {
            refuse(format!("setting `{key}`"), did_you_mean(setting))
        }
        _ => Ok(()),
    }
}

fn looked_up<'a>(value: &'a Derived, group: &'a Group) -> (&'a str, usize) {
    (
        value.family.as_deref().unwrap_or(&group.label),
        value.n.unwrap_or(group.n),
    )
}

pub(super) fn look_up(results: &Results, value: &Derived, group: &Group) -> Result<SettingValue> {
    let (family, n) = looked_up(value, group);
    let query = Query {
        analysis: &value.analysis,
        solver: &value.solver,
        key: &value.value,
        family,
        n,
    };
    let found = results.lookup(&query).cloned();
    found.map_err(|error| Error::at(&value.at, format!("{}: {error}", value.spec.display())))
}
