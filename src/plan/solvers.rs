//! Turns points of a `[[solver]]` grid into solvers.

use spinsweep_ising::{SettingError, Solver};

use crate::error::{Error, Result, nearest};
use crate::id::Id;
use crate::spec::{Derived, Description, Node, SolverTable, flatten, is_unknown_key};
use crate::store::SolverInfo;

/// The keys whose defaults depend on other settings: on `sweeps`, and on the schedule's start and shape.
pub(crate) const FOLLOWERS: [&str; 2] = ["closing-sweeps", "schedule.to"];

/// One solver with every setting fixed.
#[derive(Clone)]
pub(crate) struct Setting {
    pub label: String,
    pub solver: Solver,
    pub id: Id,
    /// Trials on each instance; the cap, under a stopping rule.
    pub trials: u64,
    /// Whether a run succeeds without its jobs.
    pub is_optional: bool,
    /// Whether the spec gives each of the [`FOLLOWERS`].
    pub written: [bool; 2],
}

impl Setting {
    pub fn new(label: String, solver: Solver, trials: u64) -> Self {
        Self {
            label,
            id: Id::from_hash(&solver.identity()),
            solver,
            trials,
            is_optional: false,
            written: [false; 2],
        }
    }

    /// The same with fewer trials, if these would spend more than `budget` sweeps.
    pub(super) fn within(&self, budget: u64) -> Option<Self> {
        // Two are needed for a spread, and for a held-out figure.
        let trials = budget.checked_div(self.solver.sweeps())?.max(2);
        (trials < self.trials).then(|| Self {
            trials,
            ..self.clone()
        })
    }

    /// The keys that the solver has beside `sweeps`, with defaults filled in.
    pub fn keys(&self) -> Description {
        let mut keys = flatten(&self.solver.settings());
        keys.retain(|key, _| key != "sweeps");
        keys
    }

    pub(super) fn description(&self) -> Description {
        let mut keys = flatten(&self.solver.settings());
        keys.extend([
            ("solver".into(), self.label.clone()),
            ("kind".into(), self.solver.kind().into()),
        ]);
        keys
    }

    /// How the store describes the solver.
    pub fn info(&self) -> SolverInfo {
        SolverInfo {
            id: self.id,
            kind: self.solver.kind().into(),
            revision: self.solver.revision().into(),
            sweeps: self.solver.sweeps(),
            settings: self.solver.settings().to_string(),
            exhaustive: self.solver.is_exhaustive(),
        }
    }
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
        .filter(|_| is_unknown_key(&error));
    let fix = own.map_or(error.fix, |own| format!("did you mean `{own}`?"));
    point.error_below(&error.key, error.problem).fix(fix)
}

pub(crate) fn parse_solver(point: &Node) -> Result<Solver> {
    try_parse(point)?.map_err(|error| explain(point, error))
}

/// `point` is of `table`, and `default_trials` is the spec's count.
pub(super) fn read(point: &Node, table: &SolverTable, default_trials: u64) -> Result<Setting> {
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
    let written = FOLLOWERS.map(|key| key.split('.').try_fold(point, Node::get).is_some());
    Ok(Setting {
        is_optional: table.is_optional,
        written,
        ..Setting::new(label, solver, trials)
    })
}

/// Checks all that can be checked of a point whose derived values are not known yet, and
/// describes it with those values blank.
pub(super) fn describe_unresolved(point: &Node) -> Result<Description> {
    let (mut guessed, mut without, mut blank) = (point.clone(), point.clone(), point.clone());
    Derived::substitute(&mut guessed, &mut |_| Ok("1".into()))?;
    Derived::substitute(&mut blank, &mut |_| Ok(String::new()))?;
    Derived::remove(&mut without);
    let mut keys = match try_parse(&guessed)? {
        Ok(solver) => flatten(&solver.settings()),
        // A fault that goes away with the guess may be the guess's.
        Err(error)
            if is_unknown_key(&error) || try_parse(&without)?.err().as_ref() == Some(&error) =>
        {
            return Err(explain(point, error));
        }
        Err(_) => Description::new(),
    };
    keys.extend(flatten(&blank.json()));
    let kind = keys
        .get("kind")
        .map(|kind| kind.to_lowercase())
        .unwrap_or_default();
    let label = keys.remove("label").unwrap_or(kind);
    keys.insert("solver".into(), label);
    Ok(keys)
}
