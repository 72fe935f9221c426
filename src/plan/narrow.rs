//! Plans that are parts of another: with fewer instances, configurations or trials.

use std::collections::BTreeMap;
use std::sync::Arc;

use spinsweep_ising::Configuration;

use super::{Pairing, Plan, Scope};

impl Plan {
    /// The part with the first `instances(group)` of each group, and `trials(group, position)` of
    /// each configuration. `None` leaves a configuration out of that group.
    pub fn narrowed(
        &self,
        instances: impl Fn(usize) -> usize,
        trials: impl Fn(usize, u32) -> Option<u64>,
    ) -> Self {
        // Each configuration's old position and its trials, in the order of the spec.
        let mut positions: BTreeMap<(u32, u64), u32> = BTreeMap::new();
        let kept = |(group, pairing): (usize, &Pairing)| {
            let solvers = pairing.solvers.iter();
            let solvers =
                solvers.filter_map(|&position| Some((position, trials(group, position)?)));
            let searchers = pairing.searchers.iter().map(|&position| (position, 0));
            [Vec::from_iter(solvers), Vec::from_iter(searchers)]
        };
        let kept: Vec<_> = self.pairings.iter().enumerate().map(kept).collect();
        positions.extend(kept.iter().flatten().flatten().map(|&key| (key, 0)));
        let mut configurations = Vec::new();
        for (&(old, trials), new) in &mut positions {
            *new = configurations.len() as u32;
            configurations.push(Configuration {
                trials,
                ..self.configurations[old as usize].clone()
            });
        }
        let pairing = |(group, lists): (usize, [Vec<(u32, u64)>; 2])| {
            let [solvers, searchers] =
                lists.map(|list| list.iter().map(|key| positions[key]).collect());
            Pairing {
                instances: instances(group),
                solvers,
                searchers,
                searches: self.pairings[group].searches,
                is_wary: self.pairings[group].is_wary,
            }
        };
        Self {
            configurations,
            pairings: kept.into_iter().enumerate().map(pairing).collect(),
            ..self.clone()
        }
    }

    /// The same jobs, with references from `scope`.
    pub fn in_scope(self: &Arc<Self>, scope: Scope) -> Arc<Self> {
        if self.scope == scope {
            return Arc::clone(self);
        }
        Arc::new(Self {
            scope,
            ..Self::clone(self)
        })
    }

    /// For a cost estimate: a plan for each waiting point of a grid, with a solver that stands in
    /// for it. Its seed follows from the point, so that only equal points share jobs.
    pub fn stand_ins(&self) -> Vec<Self> {
        let mut plans: BTreeMap<u64, Self> = BTreeMap::new();
        for waiting in &self.waiting {
            let Some((seed, configuration)) = waiting.stand_in.as_deref() else {
                continue;
            };
            let plan = plans.entry(*seed).or_insert_with(|| {
                let mut empty = self.narrowed(|group| self.pairings[group].instances, |_, _| None);
                empty
                    .pairings
                    .iter_mut()
                    .for_each(|pairing| pairing.searchers.clear());
                Self {
                    seed: *seed,
                    waiting: Vec::new(),
                    ..empty
                }
            });
            plan.pairings[waiting.group]
                .solvers
                .push(plan.configurations.len() as u32);
            plan.configurations.push(Configuration {
                trials: waiting.trials,
                ..configuration.clone()
            });
        }
        plans.into_values().collect()
    }
}
