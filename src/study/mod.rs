//! Describes a plan and its stored trials to the analysis crate, and gets the report.

mod notices;
mod times;

use std::collections::{BTreeSet, HashMap};

use spinsweep_analysis::{Cell, Evidence, Instance, Report, Solver, StopRule, Study, Tally};

use self::notices::{progress_notices, provenance, unreachable_notice, untimed_notice};
use crate::error::{Error, Result};
use crate::id::Id;
use crate::plan::{FOLLOWERS, Plan, Setting};
use crate::standing::{Standing, scored_instance};
use crate::store::Store;

/// Checks the spec's analyses against its labels and keys, before anything runs.
pub(crate) fn check_analyses(plan: &Plan) -> Result<()> {
    if plan.spec.analyses.is_empty() {
        return Ok(());
    }
    let mut list = SolverList::default();
    let used: BTreeSet<_> = plan
        .pairings
        .iter()
        .flat_map(|pairing| &pairing.solvers)
        .collect();
    for &setting in used {
        list.position(&plan.settings[setting as usize]);
    }
    let waiting = plan.waiting.iter().map(|waiting| {
        let mut settings = waiting.solver.clone();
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
    });
    let study = Study {
        solvers: list.solvers.into_iter().chain(waiting).collect(),
        ..Study::default()
    };
    let mut names = BTreeSet::new();
    plan.spec.analyses.iter().try_for_each(|(analysis, table)| {
        if analysis.name().is_some_and(|name| !names.insert(name)) {
            return Err(table
                .error_below("name", "an earlier analysis has this name")
                .fix("rename one"));
        }
        analysis.check(&study).map_err(|error| {
            table
                .error_below(&error.key, error.problem)
                .maybe_fix(error.fix)
        })
    })
}

/// Analyses the trials that count. Times are those of `runner` where it has any.
pub(crate) fn analyse(
    plan: &Plan,
    store: &Store,
    standing: &Standing,
    runner: Option<&str>,
) -> Result<Report> {
    let spec = &plan.spec;
    let mut study = Study {
        title: spec.title.clone(),
        description: spec.description.clone(),
        seed: spec.seed,
        ..Study::default()
    };
    let (times, mut timers) = (standing.snapshot.times()?, BTreeSet::new());
    let mut solvers = SolverList::default();
    // For each of the standing's jobs, its cell in the study.
    let mut cells = Vec::with_capacity(standing.jobs.len());
    for needs in standing
        .jobs
        .chunk_by(|a, b| (a.cell.group, a.cell.instance) == (b.cell.group, b.cell.instance))
    {
        let Some(instance) = scored_instance(plan, standing, needs[0].cell) else {
            cells.extend(needs.iter().map(|_| None));
            continue;
        };
        study
            .notices
            .extend(unreachable_notice(plan, needs[0].cell, &instance));
        for need in needs {
            let (setting, timing) = (
                plan.setting(need.cell),
                times::usual(&times, need.job, runner),
            );
            timers.extend(timing.map(|(timer, _)| timer));
            cells.push(Some(study.cells.len()));
            study.cells.push(Cell {
                instance: study.instances.len(),
                solver: solvers.position(setting),
                spin_updates: plan.updates(need.cell),
                timing: timing.map(|(_, timing)| timing),
                planned_trials: setting.trials,
                stop: spec.stop.map(|stop| StopRule {
                    hits: stop.hits,
                    target: stop.target,
                }),
            });
        }
        study.instances.push(instance);
    }
    study.solvers = solvers.finish();
    study
        .notices
        .extend(progress_notices(plan, store, standing)?);
    study.provenance = provenance(plan, &timers);
    study.notices.extend(untimed_notice(runner, &timers));
    study.timers = times::of_each(&times, &standing.jobs, &cells);
    count_trials_as_searches(&mut study, plan, standing, &cells)?;

    let analyses: Vec<_> = spec
        .analyses
        .iter()
        .map(|(analysis, _)| analysis.clone())
        .collect();
    let mut tally = Tally::new(&study, &analyses).map_err(Error::failed)?;
    standing.snapshot.read(standing.counted(), |trials| {
        cells[trials.tag].map_or(Ok(()), |cell| {
            tally
                .push(cell, trials.first, trials.energies)
                .map_err(Error::failed)
        })
    })?;
    tally.report().map_err(Error::failed)
}

#[derive(Default)]
struct SolverList<'a> {
    solvers: Vec<Solver>,
    positions: HashMap<(&'a str, Id), usize>,
    /// For each label and key of [`FOLLOWERS`], whether some table gave it a value.
    written: HashMap<(&'a str, &'static str), bool>,
}

impl<'a> SolverList<'a> {
    /// A default that follows another setting is no axis of the grid, so it is not shown as one.
    fn finish(mut self) -> Vec<Solver> {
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
        self.solvers
    }

    fn position(&mut self, setting: &'a Setting) -> usize {
        for (key, written) in FOLLOWERS.into_iter().zip(setting.written) {
            *self.written.entry((&setting.label, key)).or_default() |= written;
        }
        *self
            .positions
            .entry((&setting.label, setting.id))
            .or_insert_with(|| {
                self.solvers.push(Solver {
                    label: setting.label.clone(),
                    kind: setting.solver.kind().into(),
                    sweeps: setting.solver.sweeps(),
                    settings: setting.keys(),
                    caveat: setting.solver.caveat().map(String::from),
                });
                self.solvers.len() - 1
            })
    }
}

/// Where no search ran, the spec's own trials are the evidence for a best-found reference.
fn count_trials_as_searches(
    study: &mut Study,
    plan: &Plan,
    standing: &Standing,
    cells: &[Option<usize>],
) -> Result<()> {
    let is_unsearched = |instance: &Instance| {
        matches!(
            instance.reference.evidence,
            Evidence::BestFound { searches: 0, .. }
        )
    };
    let unsearched: Vec<bool> = study.instances.iter().map(is_unsearched).collect();
    let instance_of = |tag: usize| {
        cells[tag]
            .map(|cell| study.cells[cell].instance)
            .filter(|&instance| unsearched[instance])
    };
    // A job listed under two labels is one piece of evidence.
    let mut first_tags = HashMap::new();
    let wanted = standing.counted().filter(|wanted| {
        !plan
            .setting(standing.jobs[wanted.tag].cell)
            .solver
            .repeats_itself()
            && instance_of(wanted.tag).is_some_and(|instance| {
                *first_tags
                    .entry((instance, wanted.job))
                    .or_insert(wanted.tag)
                    == wanted.tag
            })
    });
    standing.snapshot.read(wanted, |trials| {
        if let Some(instance) =
            instance_of(trials.tag).map(|instance| &mut study.instances[instance])
        {
            let threshold = instance.threshold(1.0);
            if let Evidence::BestFound { reached, searches } = &mut instance.reference.evidence {
                *reached += trials
                    .energies
                    .iter()
                    .filter(|&&energy| energy <= threshold)
                    .count() as u64;
                *searches += trials.energies.len() as u64;
            }
        }
        Ok(())
    })
}
