//! Turns points of a `[[solver]]` grid into solvers.

use spinsweep_ising::names::{did_you_mean, nearest};
use spinsweep_ising::setting::flatten;
use spinsweep_ising::{Configuration, Kinds, SettingError, Settings, Solver};

use super::Edition;
use crate::error::{Error, Result};
use crate::spec::{Derived, Node, SolverTable, Spec};

/// The same with fewer trials, if its own would spend more than `budget` sweeps.
pub(super) fn within_budget(configuration: &Configuration, budget: u64) -> Option<Configuration> {
    if configuration.solver.is_recorded() {
        return None;
    }
    // Two are needed for a spread, and for a held-out figure.
    let trials = budget.checked_div(configuration.solver.sweeps())?.max(2);
    (trials < configuration.trials).then(|| Configuration {
        trials,
        ..configuration.clone()
    })
}

/// The keys by which an `[[exclude]]` can name a configuration.
pub(crate) fn describe(configuration: &Configuration) -> Settings {
    let mut keys = flatten(&configuration.solver.settings());
    keys.extend([
        ("solver".into(), configuration.label.as_str().into()),
        ("kind".into(), configuration.solver.kind().into()),
    ]);
    keys
}

fn try_parse(
    point: &Node,
    kinds: &Kinds,
    edition: &Edition,
) -> Result<Result<Solver, SettingError>> {
    let kind = point.required("kind", "\"sa\"")?.text()?;
    let mut settings = point.json();
    if let Some(settings) = settings.as_object_mut() {
        settings.retain(|key, _| key != "kind" && key != "label");
    }
    Ok(edition.parse(kinds, kind, settings))
}

fn explain(point: &Node, error: SettingError) -> Error {
    let own = nearest(&error.key, ["label", "trials", "together", "optional"])
        .filter(|_| error.is_unknown_key());
    let fix = own.map_or(error.fix, did_you_mean);
    point.error_below(&error.key, error.problem).fix(fix)
}

pub(crate) fn parse_solver(point: &Node, kinds: &Kinds) -> Result<Solver> {
    parse_in(Edition::CURRENT, point, kinds)
}

pub(super) fn parse_in(edition: &Edition, point: &Node, kinds: &Kinds) -> Result<Solver> {
    try_parse(point, kinds, edition)?.map_err(|error| explain(point, error))
}

/// Reads a `point` of the grid of `table`.
pub(super) fn read(
    point: &Node,
    table: &SolverTable,
    spec: &Spec,
    edition: &Edition,
) -> Result<Configuration> {
    let solver = parse_in(edition, point, &spec.kinds)?;
    let label = point
        .optional("label", Node::string)?
        .unwrap_or_else(|| solver.kind().into());
    // Enumerating again would tell nothing new.
    let trials = table.trials.unwrap_or(if solver.is_exhaustive() {
        1
    } else {
        spec.trials
    });
    let is_written = Configuration::DEPENDENT_KEYS
        .map(|key| key.split('.').try_fold(point, Node::get).is_some());
    Ok(Configuration {
        is_optional: table.is_optional,
        seeks_length: table.best_length.is_some(),
        is_written,
        ..Configuration::new(label, solver, trials)
    })
}

/// Whether `point` has one of the lengths of `sweeps = "best"` that its other settings rule out,
/// as `closing-sweeps` does the shortest.
pub(super) fn is_ruled_out(point: &Node, table: &SolverTable, spec: &Spec) -> bool {
    let Some(at) = &table.best_length else {
        return false;
    };
    let mut point = point.clone();
    Derived::remove(&mut point);
    if parse_solver(&point, &spec.kinds).is_ok() {
        return false;
    }
    [10, 15, 20].into_iter().any(|doublings| {
        point.overlay_key("sweeps", Node::scalar((1 << doublings).into(), at));
        parse_solver(&point, &spec.kinds).is_ok()
    })
}

/// For a point whose derived values are not known yet: a seed that follows from the point, and the
/// point with the solver's defaults in place of those values.
pub(super) fn stand_in(
    point: &Node,
    table: &SolverTable,
    spec: &Spec,
) -> Option<(u64, Configuration)> {
    let mut without = point.clone();
    Derived::remove(&mut without);
    let hash = blake3::hash(format!("{} {}", spec.seed, point.json()).as_bytes());
    let seed = u64::from_le_bytes(*hash.as_bytes().first_chunk()?);
    Some((seed, read(&without, table, spec, Edition::CURRENT).ok()?))
}

/// Checks all that can be checked of a point whose derived values are not known yet, and
/// describes it with those values blank.
pub(super) fn describe_unresolved(point: &Node, kinds: &Kinds) -> Result<Settings> {
    let (mut guessed, mut without, mut blank) = (point.clone(), point.clone(), point.clone());
    Derived::substitute(&mut guessed, &mut |_| Ok(1.into()))?;
    Derived::substitute(&mut blank, &mut |_| Ok("".into()))?;
    Derived::remove(&mut without);
    let mut keys = match try_parse(&guessed, kinds, Edition::CURRENT)? {
        Ok(solver) => flatten(&solver.settings()),
        // The made-up value may itself be out of range. So a fault counts only if it is about a
        // key, or is still there when the value is left out.
        Err(error)
            if error.is_unknown_key()
                || try_parse(&without, kinds, Edition::CURRENT)?.err().as_ref() == Some(&error) =>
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
