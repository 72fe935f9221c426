//! A plan's solver settings, as the analysis knows them.

use std::collections::{BTreeSet, HashMap};

use spinsweep_analysis::Solver;
use spinsweep_ising::Configuration;

use crate::id::Id;
use crate::plan::{Plan, Waiting};

#[derive(Default)]
pub(super) struct SolverList<'a> {
    solvers: Vec<Solver>,
    positions: HashMap<(&'a str, Id), usize>,
    /// For each label and key of the dependent keys, whether some table gave it a value.
    written: HashMap<(&'a str, &'static str), bool>,
}

impl<'a> SolverList<'a> {
    /// Every setting that has a job, so that an analysis can name it before it has results.
    pub fn of(plan: &'a Plan) -> Self {
        let used: BTreeSet<_> = plan
            .pairings
            .iter()
            .flat_map(|pairing| &pairing.solvers)
            .collect();
        let mut list = Self::default();
        for &setting in used {
            list.position(&plan.configurations[setting as usize]);
        }
        list
    }

    /// A default that follows another setting is no axis of the grid, so it is not shown as one.
    pub fn finish(mut self, plan: &Plan) -> Vec<Solver> {
        for ((label, key), _) in self.written.into_iter().filter(|&(_, written)| !written) {
            let own = self.solvers.iter().filter(|solver| solver.label == label);
            let values: BTreeSet<_> = own.map(|solver| solver.settings.get(key)).collect();
            if values.len() > 1 {
                for solver in self
                    .solvers
                    .iter_mut()
                    .filter(|solver| solver.label == label)
                {
                    solver.settings.remove(key);
                }
            }
        }
        let mut seen = BTreeSet::new();
        let waiting = plan
            .waiting
            .iter()
            .filter(|waiting| seen.insert(&waiting.solver));
        self.solvers.extend(waiting.map(unresolved));
        self.solvers
    }

    pub fn position(&mut self, setting: &'a Configuration) -> usize {
        for (key, written) in Configuration::DEPENDENT_KEYS
            .into_iter()
            .zip(setting.is_written)
        {
            *self.written.entry((&setting.label, key)).or_default() |= written;
        }
        *self
            .positions
            .entry((&setting.label, Id::of_solver(&setting.solver)))
            .or_insert_with(|| {
                self.solvers.push(Solver {
                    label: setting.label.clone(),
                    kind: setting.solver.kind().into(),
                    sweeps: setting.solver.sweeps(),
                    settings: as_text(&setting.settings()),
                    caveat: setting.solver.caveat().map(String::from),
                });
                self.solvers.len() - 1
            })
    }
}

fn as_text(settings: &spinsweep_ising::Settings) -> std::collections::BTreeMap<String, String> {
    settings
        .iter()
        .map(|(key, value)| (key.clone(), value.to_string()))
        .collect()
}

fn unresolved(waiting: &Waiting) -> Solver {
    let mut settings = as_text(&waiting.solver);
    let mut take = |key| settings.remove(key).unwrap_or_default();
    let (label, kind, sweeps) = (
        take("solver"),
        take("kind"),
        take("sweeps").parse().unwrap_or(1),
    );
    Solver {
        label,
        kind,
        sweeps,
        settings,
        caveat: None,
    }
}
