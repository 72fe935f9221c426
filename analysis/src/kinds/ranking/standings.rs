//! The solvers in order by one metric, and how far each trails the first.

use crate::context::Context;
use crate::curves::{SolverSamples, shared_instances};
use crate::doubt::{Cause, Doubts};
use crate::finding::{Assessor, Outcome, Relation};
use crate::frames::{RankedSolver, Standing};
use crate::measure::{Measure, Metric};
use crate::stats::Estimate;

/// An upset is a second chance to see a difference where there is none. It gets only this part of
/// the chance of error, so that the answer as a whole keeps its level.
const UPSET_ONE_IN: usize = 10;
/// Trials whose costs differ by less than this factor count as equal effort.
const LEAST_UNEQUAL_EFFORT: f64 = 1.5;

pub(super) struct Standings<'a> {
    pub measure: Measure,
    /// The best first. Those that cannot be ranked come last.
    pub solvers: Vec<SolverSamples<'a>>,
    /// The instances that all of them ran.
    pub shared: Vec<usize>,
    /// One for each solver, unless they share no instance.
    pub rows: Vec<RankedSolver>,
    pub standing: Standing,
    assessor: Assessor,
}

impl<'a> Standings<'a> {
    pub fn new(context: &Context, measure: Measure, solvers: Vec<SolverSamples<'a>>) -> Self {
        let shared = shared_instances(&Vec::from_iter(&solvers));
        let mut standings = Self {
            measure,
            solvers,
            shared,
            rows: Vec::new(),
            standing: Standing::NothingShared,
            assessor: context.assessor(),
        };
        if !standings.shared.is_empty() {
            standings.rank();
        }
        standings
    }

    /// A value comes before a bound, however low the bound is. Bounds rank by their unsolved instances.
    fn rank(&mut self) {
        let (shared, is_accuracy) = (&self.shared, self.measure.metric == Metric::Accuracy);
        let mut placed = Vec::from_iter(self.solvers.drain(..).map(|solver| {
            let has_few_trials = solver.doubts.on(shared).has_few_trials();
            let key = match solver.typical(shared, self.assessor.heedless()) {
                value if value.bound => (solver.unsolved(shared), 0.0),
                value if is_accuracy => (0, -value.value),
                value => (0, value.value),
            };
            ((has_few_trials, key.0), key.1, solver)
        }));
        placed.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let classes = Vec::from_iter(placed.iter().map(|(class, ..)| *class));
        self.solvers = placed.into_iter().map(|(.., solver)| solver).collect();

        let obstacle = match classes[0] {
            (true, _) => Some(Standing::TooFewTrials),
            (_, 1..) => Some(Standing::Unreached),
            _ if self.doubts().is_void() => Some(Standing::EmptyTarget),
            _ => None,
        };
        let rows = self.solvers.iter().zip(&classes).enumerate();
        self.rows = Vec::from_iter(rows.map(|(place, (solver, (has_few_trials, _)))| {
            self.row(solver, place > 0 && obstacle.is_none() && !has_few_trials)
        }));
        let mut trails = self.rows.iter().filter_map(|row| row.behind).peekable();
        self.standing = match obstacle {
            Some(obstacle) => obstacle,
            None if trails.peek().is_none() => Standing::Alone,
            None if trails.all(|behind| behind.ends()[0] > self.level()) => Standing::Leads,
            None => Standing::Unclear,
        };
    }

    /// The ratio or difference between equals.
    fn level(&self) -> f64 {
        f64::from(self.measure.cost().is_some())
    }

    /// How far `solver` trails the first: a ratio of work, or a difference of accuracy or of gap.
    fn behind(&self, solver: &SolverSamples, instances: &[usize], assessor: Assessor) -> Outcome {
        match self.measure.cost() {
            Some(_) => solver.against(&self.solvers[0], instances, assessor),
            None => self.solvers[0].against(solver, instances, assessor),
        }
    }

    fn row(&self, solver: &SolverSamples, is_compared: bool) -> RankedSolver {
        let (shared, doubts) = (&self.shared, solver.doubts.on(&self.shared));
        let outcome = is_compared.then(|| self.behind(solver, shared, self.assessor));
        let estimate = |outcome: Outcome| Estimate {
            value: outcome.value,
            low: Some(outcome.interval[0]),
            high: Some(outcome.interval[1]).filter(|high| high.is_finite()),
            bound: outcome.relation == Relation::Above,
        };
        let relation = outcome.map(|outcome| outcome.relation);
        let both_solved = |&index: &usize| {
            [solver, &self.solvers[0]]
                .iter()
                .all(|each| !each.samples[&index].unsolved())
        };
        let solved = Vec::from_iter(shared.iter().copied().filter(both_solved));
        let is_cut_off =
            relation == Some(Relation::Below) && (1..shared.len()).contains(&solved.len());
        let where_solved = is_cut_off.then(|| self.behind(solver, &solved, self.assessor));
        RankedSolver {
            solver: solver.label.clone(),
            metric: self.measure.title(),
            unit: self.measure.cost().map(|cost| cost.unit().into()),
            instances: shared.len(),
            unsolved: solver.unsolved(shared),
            value: solver.typical(shared, self.assessor),
            behind: outcome.map(estimate),
            behind_relation: relation,
            behind_where_solved: (where_solved.filter(|each| each.relation == Relation::Near))
                .map(estimate),
            caveat: doubts.caveat(),
            doubts: doubts.notes(),
        }
    }

    /// Those of every solver, and of setting the first against the second.
    pub fn doubts(&self) -> Doubts {
        let all = Doubts::of_all(self.solvers.iter().map(|solver| &solver.doubts));
        let mut doubts = all.on(&self.shared);
        if let ([first, second, ..], None) = (&self.solvers[..], self.measure.cost()) {
            let times = first.effort_over(second, &self.shared);
            let mut own = Doubts::about(&first.label, self.shared.iter().copied());
            own.add(
                (times.filter(|&times| times >= LEAST_UNEQUAL_EFFORT)).map(|times| {
                    Cause::LongerTrials {
                        times: crate::text::round(times, 2).round() as u64,
                        than: second.label.clone(),
                    }
                }),
            );
            doubts.inherit(&own);
        }
        doubts
    }

    /// Where another solver is clearly ahead of the first, allowing for how many places are looked at.
    pub fn upsets(&self, context: &Context) -> Vec<(String, usize, String)> {
        let groups = context.input.grouped(&self.shared);
        let places: usize = groups.iter().map(|(_, sizes)| sizes.len()).sum();
        let rivals = self.solvers.iter().zip(&self.rows);
        let rivals = Vec::from_iter(rivals.filter_map(|(solver, row)| row.behind.map(|_| solver)));
        let assessor = self
            .assessor
            .shared_by(UPSET_ONE_IN * places * rivals.len());
        let mut upsets = Vec::new();
        for (family, sizes) in groups.iter().filter(|_| places > 1) {
            for (&n, instances) in sizes {
                let is_ahead = |solver: &&&SolverSamples| {
                    self.behind(solver, instances, assessor).interval[1] < self.level()
                };
                let ahead = rivals.iter().find(is_ahead);
                upsets.extend(ahead.map(|solver| (family.to_string(), n, solver.label.clone())));
            }
        }
        upsets
    }
}
