//! Turns points of a `[[solver]]` grid into solvers.

use spinsweep_ising::names::{did_you_mean, nearest};
use spinsweep_ising::setting::flatten;
use spinsweep_ising::{Configuration, SettingError, Settings, Solver};

use crate::error::{Error, Result};
use crate::spec::{Derived, Node, SolverTable};

/// The same with fewer trials, if its own would spend more than `budget` sweeps.
pub(super) fn within_budget(configuration: &Configuration, budget: u64) -> Option<Configuration> {
    // Two are needed for a spread, and for a held-out figure.
    let trials = budget.checked_div(configuration.solver.sweeps())?.max(2);
    (trials < configuration.trials).then(|| Configuration {
        trials,
        ..configuration.clone()
    })
}

/// The keys by which an `[[exclude]]` can name a configuration.
pub(super) fn describe(configuration: &Configuration) -> Settings {
    let mut keys = flatten(&configuration.solver.settings());
    keys.extend([
        ("solver".into(), configuration.label.as_str().into()),
        ("kind".into(), configuration.solver.kind().into()),
    ]);
    keys
}

fn try_parse(point: &Node) -> Result<Result<Solver, SettingError>> {
    let kind = point.required("kind", "\"sa\"")?.text()?;
    let mut settings = point.json();
    if let Some(settings) = settings.as_object_mut() {
        settings.retain(|key, _| key != "kind" && key != "label");
    }
    Ok(Solver::parse(kind, &settings))
}

fn explain(point: &Node, error: SettingError) -> Error {
    let own = nearest(&error.key, ["label", "trials", "together", "optional"])
        .filter(|_| error.is_unknown_key());
    let fix = own.map_or(error.fix, |own| did_you_mean(own));
    point.error_below(&error.key, error.problem).fix(fix)
}

pub(crate) fn parse_solver(point: &Node) -> Result<Solver> {
    try_parse(point)?.map_err(|error| explain(point, error))
}

/// `point` is of `table`, and `default_trials` is the spec's count.
pub(super) fn read(
    point: &Node,
    table: &SolverTable,
    default_trials: u64,
) -> Result<Configuration> {
    let solver = parse_solver(point)?;
    let label = point
        .optional("label", Node::string)?
        .unwrap_or_else(|| solver.kind().into());
    // Enumerating again would tell nothing new.
    let trials = table.trials.unwrap_or(if solver.is_exhaustive() {
        1
    } else {
        default_trials
    });
    let is_written = Configuration::DEPENDENT_KEYS
        .map(|key| key.split('.').try_fold(point, Node::get).is_some());
    Ok(Configuration {
        is_optional: table.is_optional,
        is_written,
        ..Configuration::new(label, solver, trials)
    })
}

/// Checks all that can be checked of a point whose derived values are not known yet, and
/// describes it with those values blank.
pub(super) fn describe_unresolved(point: &Node) -> Result<Settings> {
    let (mut guessed, mut without, mut blank) = (point.clone(), point.clone(), point.clone());
    Derived::substitute(&mut guessed, &mut |_| Ok(1.into()))?;
    Derived::substitute(&mut blank, &mut |_| Ok("".into()))?;
    Derived::remove(&mut without);
    let mut keys = match try_parse(&guessed)? {
        Ok(solver) => flatten(&solver.settings()),
        // A fault that goes away with the guess may be the guess's.
        Err(error)
            if error.is_unknown_key() || try_parse(&without)?.err().as_ref() == Some(&error) =>
        {
            return Err(explain(point, error));
        }
        Err(_) => Settings::new(),
    };
    keys.extend(flatten(&blank.json()));
    let kind = keys
        .get("kind")
        .map(|kind| kind.to_string().to_lowercase())
        .unwrap_or_default();
    let label = keys.remove("label").unwrap_or(kind.as_str().into());
    keys.insert("solver".into(), label);
    Ok(keys)
}
