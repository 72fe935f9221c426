//! The solvers that race when one problem is solved against the clock.

use serde_json::{Map, Value, json};
use spinsweep_ising::{Kinds, MAX_SWEEPS, Outline, Solver};
use spinsweep_runners::batch_of;

use crate::error::Result;

/// A first turn has trials of this length. It is the shortest with the usual closing sweeps, so
/// that `--sweeps` alone repeats any turn.
const FEWEST_SWEEPS: u64 = 20;
/// Up to this many spins, trying every state takes milliseconds.
const MOST_ENUMERATED: usize = 18;

/// A solver with a way to spend a turn: on one long trial, or on several shorter ones.
pub(super) struct Entrant {
    pub solver: Solver,
    /// The settings that the race chose for it, beside `sweeps`.
    pub choices: Map<String, Value>,
    /// The trials that each thread runs in a turn, or at a time if their length is fixed.
    pub trials: u64,
    pub is_lengthened: bool,
    pub has_failed: bool,
    pub last_turn: Option<Turn>,
    /// The lowest energy of all its turns.
    pub lowest: f64,
}

/// How a turn went.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub lowest: f64,
    pub hits: u64,
    /// What [`Entrant::trials`] took on one thread.
    pub solving_seconds: f64,
    /// The rest of the turn, such as a pilot.
    pub other_seconds: f64,
}

impl Entrant {
    fn new(solver: Solver, trials: u64, may_lengthen: bool) -> Self {
        let shortest = solver
            .with_sweeps(FEWEST_SWEEPS)
            .filter(|_| may_lengthen && solver.sweeps() > 0);
        Self {
            is_lengthened: shortest.is_some(),
            trials: trials.next_multiple_of(batch_of(&solver).unwrap_or(1)),
            solver: shortest.unwrap_or(solver),
            choices: Map::new(),
            has_failed: false,
            last_turn: None,
            lowest: f64::INFINITY,
        }
    }

    /// The user's own choice. Unless it `keeps_length`, it races long trials against short ones.
    pub fn named(solver: &Solver, keeps_length: bool, outline: &Outline) -> Result<Vec<Self>> {
        let solver = solver.latest_for(outline);
        solver.check_problem(outline)?;
        let (width, long) = (
            solver.batch_width(),
            Self::new(solver.clone(), 1, !keeps_length),
        );
        Ok(match long.is_lengthened {
            true => vec![long, Self::new(solver, width.max(8), true)],
            false => vec![Self::new(solver, width, false)],
        })
    }

    /// Those of our solvers that suit a problem. The quickest to start come first, since on a large
    /// problem there may be no time for the others.
    pub fn suited(outline: &Outline, kinds: &Kinds) -> Result<Vec<Self>> {
        let (degree, plain) = (outline.mean_degree(), || json!({}));
        let field = [
            (outline.spins() <= MOST_ENUMERATED, "exact", plain(), 1),
            (true, "sa", plain(), 1),
            (true, "tabu", plain(), 1),
            (degree <= 200.0, "pa", plain(), 1),
            // With more neighbours, two states differ in one cluster that spans the graph.
            (degree <= 8.0, "pa", json!({ "clusters": true }), 1),
            (true, "sb", plain(), 1),
            (true, "pt", plain(), 1),
            (true, "sa", plain(), 64),
            (degree <= 200.0, "pa", plain(), 8),
            (degree > 200.0, "sb", plain(), 8),
            (degree > 8.0, "sb", json!({ "form": "generalised" }), 32),
            (degree > 8.0, "cac", plain(), 16),
            (!outline.is_quadratic(), "sa", plain(), 8),
        ];
        let mut entrants = Vec::new();
        for (suits, kind, choices, trials) in field {
            if !suits || kinds.is_replaced(kind) {
                continue;
            }
            let solver = kinds.parse(kind, &choices)?.latest_for(outline);
            // On a quadratic form, a solver would rarely match those that need none.
            if solver.is_native(outline) {
                entrants.push(Self {
                    choices: choices.as_object().cloned().unwrap_or_default(),
                    ..Self::new(solver, trials, true)
                });
            }
        }
        Ok(entrants)
    }

    /// Sets the length at which its trials take `seconds`. False if even the shortest take longer.
    pub fn fit_into(&mut self, seconds: f64) -> bool {
        let Some(last) = self.last_turn else {
            return true;
        };
        if !self.is_lengthened {
            return last.solving_seconds <= seconds;
        }
        // A very short turn is too roughly timed to go far from.
        let factor = (seconds / last.solving_seconds).min(if last.solving_seconds < 1e-3 {
            100.0
        } else {
            1e4
        });
        let sweeps = ((self.solver.sweeps() as f64 * factor) as u64).min(MAX_SWEEPS);
        let solver = self
            .solver
            .with_sweeps(sweeps)
            .filter(|_| sweeps >= FEWEST_SWEEPS);
        solver.map(|solver| self.solver = solver).is_some()
    }

    /// Lower is better. Turns are equally long, so among equals more hits are better.
    pub fn standing(&self) -> (f64, f64, f64) {
        let last = self
            .last_turn
            .map_or((f64::INFINITY, 0), |last| (last.lowest, last.hits));
        (self.lowest, last.0, -(last.1 as f64))
    }
}
