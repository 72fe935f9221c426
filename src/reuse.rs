//! Decides which stored trials of Python functions and samplers still count: those whose process
//! loaded only files and packages that are unchanged.

use std::collections::BTreeMap;
use std::sync::Arc;

use spinsweep_analysis::text::some_of;
use spinsweep_runners::{Loaded, PythonSolver};

use crate::error::Result;
use crate::plan::Plan;
use crate::store::{Outdated, PythonRows, Store};

const UNRECORDED: &str = "release 0.2 did not record which files and packages it loaded";

/// Also warns of each solver whose latest trials do not count.
pub(crate) fn outdated(plans: &[Arc<Plan>], store: &Store) -> Result<Outdated> {
    let (solvers, mut outdated) = (python_solvers(plans), Outdated::default());
    if solvers.is_empty() {
        return Ok(outdated);
    }
    let stored = store.snapshot()?.python_rows()?;
    let is_of = |rows: &PythonRows, solver: &PythonSolver| {
        PythonSolver::named_in(&rows.settings) == Some((&solver.name, solver.content.as_deref()))
    };
    for solver in &solvers {
        let has_name = |rows: &&PythonRows| {
            PythonSolver::named_in(&rows.settings).is_some_and(|(name, _)| name == solver.name)
        };
        let named = Vec::from_iter(
            stored
                .iter()
                .filter(has_name)
                .map(|rows| (rows, rows.loaded.as_deref().and_then(Loaded::parse))),
        );
        let now = present(
            solver,
            named.iter().filter_map(|(_, loaded)| loaded.as_ref()),
        );
        // Where the present is not known or does not count, older trials must agree with newer ones.
        let mut expected = if solver.is_vouched {
            Loaded::default()
        } else {
            now.clone()
        };
        for (rows, loaded) in named.iter().filter(|(rows, _)| is_of(rows, solver)) {
            match loaded
                .as_ref()
                .map(|loaded| (loaded, changes(loaded, &expected)))
            {
                None if solver.is_function && !solver.is_vouched => {
                    outdated.insert(rows, UNRECORDED.into())
                }
                None => {}
                Some((_, Some(changes))) => outdated.insert(rows, changes),
                Some((loaded, None)) => {
                    expected.files.extend(loaded.files.clone());
                    expected.packages.extend(
                        loaded
                            .packages
                            .clone()
                            .into_iter()
                            .filter(|_| !loaded.is_remote),
                    );
                }
            }
        }

        let counts = |rows: &PythonRows| {
            outdated.why(rows.solver, rows.loaded.as_deref()).is_none()
                && solvers.iter().any(|any| is_of(rows, any))
        };
        let latest = || {
            named
                .iter()
                .take_while(|(rows, _)| rows.finished == named[0].0.finished)
        };
        if let Some((rows, loaded)) = latest()
            .next()
            .filter(|_| !latest().any(|(rows, _)| counts(rows)))
        {
            warn(solver, rows, loaded.clone(), &now);
        }
    }
    Ok(outdated)
}

fn python_solvers(plans: &[Arc<Plan>]) -> Vec<PythonSolver> {
    let mut solvers = Vec::new();
    for plan in plans {
        let stand_ins = plan
            .waiting
            .iter()
            .filter_map(|waiting| waiting.stand_in.as_deref());
        let all = plan
            .configurations
            .iter()
            .chain(stand_ins.map(|(_, configuration)| configuration));
        for solver in all.filter_map(|each| PythonSolver::of(&each.solver)) {
            if !solvers.contains(&solver) {
                solvers.push(solver);
            }
        }
    }
    solvers
}

fn present<'a>(solver: &PythonSolver, all: impl Iterator<Item = &'a Loaded>) -> Loaded {
    let mut wanted = Loaded::default();
    for loaded in all.cloned() {
        wanted
            .files
            .extend(loaded.files.into_iter().chain(loaded.sent));
        wanted.packages.extend(loaded.packages);
    }
    let is_needed = wanted != Loaded::default();
    is_needed
        .then(|| solver.present(&wanted))
        .flatten()
        .unwrap_or_default()
}

/// In words, if there are any.
fn changes(then: &Loaded, now: &Loaded) -> Option<String> {
    fn differing<'a>(
        then: &'a BTreeMap<String, String>,
        now: &'a BTreeMap<String, String>,
    ) -> impl Iterator<Item = [&'a String; 3]> {
        then.iter()
            .filter_map(|(name, old)| Some([name, old, now.get(name).filter(|new| *new != old)?]))
    }
    let files = differing(&then.files, &now.files).map(|[name, _, new]| {
        format!(
            "{name} {}",
            if new.is_empty() {
                "is gone"
            } else {
                "has changed"
            }
        )
    });
    let packages = differing(&then.packages, &now.packages).filter(|_| !then.is_remote);
    let all = Vec::from_iter(
        files.chain(packages.map(|[name, old, new]| format!("{name} was {old} and is {new}"))),
    );
    (!all.is_empty()).then(|| some_of(all, 4))
}

fn warn(solver: &PythonSolver, rows: &PythonRows, loaded: Option<Loaded>, now: &Loaded) {
    let why = match loaded {
        None if solver.is_function => UNRECORDED.into(),
        loaded => {
            let mut loaded = loaded.unwrap_or_default();
            loaded.files.append(&mut loaded.sent);
            changes(&loaded, now).unwrap_or("its code or data have changed".into())
        }
    };
    let (name, content) = (
        solver.name.trim_end_matches(".pickle"),
        rows.settings["content"].as_str().unwrap_or_default(),
    );
    tracing::warn!(
        "the stored trials of `{name}` do not count, since {why}. If they would be the same now, adopt them with content = \"{content}\""
    );
}
