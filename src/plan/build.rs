//! Pairs a spec's problems with its solvers.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use spinsweep_ising::names::suggest;
use spinsweep_ising::{Configuration, Settings, Solver};

use super::edition::Searched;
use super::findings::{Findings, look_up};
use super::recorded::{Recordings, is_recorded};
use super::{Decisions, Edition, Group, Pairing, Plan, Scope, Waiting, problems, solvers};
use crate::error::{Error, Result};
use crate::id::Id;
use crate::limits;
use crate::spec::{Derived, Node, SolverTable, Spec, canonical};
use crate::store::ProgramIds;
use crate::words::grouped;

/// The most runs of a search that the spec itself names, for each that must agree.
const RUNS_OF_OWN_SEARCHERS: u64 = 16;

impl Plan {
    /// The instances of a spec. Its solvers are not read.
    pub fn groups_of(spec: &Spec) -> Result<Vec<Group>> {
        let least: Vec<u64> = spec
            .problems
            .iter()
            .map(|grid| problems::least_instances(grid, spec))
            .collect::<Result<_>>()?;
        check_size(spec, least.into_iter().fold(0, u64::saturating_add))?;
        let groups = problems::expand(spec)?;
        check_size(
            spec,
            groups.iter().map(|group| group.ids.len() as u64).sum(),
        )?;
        Ok(groups)
    }

    /// Expands and checks a spec. Jobs with values from other specs are left waiting.
    pub fn new(spec: Spec) -> Result<Self> {
        let groups = Self::groups_of(&spec)?;
        let recordings = Recordings::read(&spec, &groups)?;
        let plan = Builder::build(
            Arc::new(spec),
            groups.into(),
            Arc::new(recordings),
            &Findings::new(),
            Edition::CURRENT,
            false,
        )?;
        plan.check_kept_keys()?;
        Ok(plan)
    }

    /// The same plan in an `edition`, with the values that `findings` now give. Findings that are
    /// `partial` may lack a value, whose jobs are then left waiting.
    pub fn resolved(
        self: &Arc<Self>,
        findings: &Findings,
        edition: &'static Edition,
        partial: bool,
    ) -> Result<Arc<Self>> {
        if self.waiting.is_empty() && edition.release == self.edition.release {
            return Ok(Arc::clone(self));
        }
        let (spec, groups) = (Arc::clone(&self.spec), Arc::clone(&self.groups));
        let recordings = Arc::clone(&self.recordings);
        Builder::build(spec, groups, recordings, findings, edition, partial).map(Arc::new)
    }

    fn check_kept_keys(&self) -> Result<()> {
        let Some(tuning) = self
            .spec
            .tuning
            .as_ref()
            .filter(|tuning| !tuning.keep.is_empty())
        else {
            return Ok(());
        };
        let waiting = self.waiting.iter().map(|waiting| waiting.solver.clone());
        let solvers = self
            .configurations
            .iter()
            .map(solvers::describe)
            .chain(waiting);
        let keys: BTreeSet<String> = solvers.flat_map(Settings::into_keys).collect();
        match tuning.keep.iter().find(|(key, _)| !keys.contains(key)) {
            Some((key, at)) => Err(Error::at(at, format!("no solver has the setting `{key}`"))
                .fix(suggest(key, &keys))),
            None => Ok(()),
        }
    }
}

fn check_size(spec: &Spec, instances: u64) -> Result<()> {
    let tables = || {
        spec.solvers
            .iter()
            .chain(&spec.searchers)
            .map(|table| &table.grid)
    };
    let settings: u64 = tables().map(|grid| grid.len()).sum();
    match tables().max_by_key(|grid| grid.len()) {
        Some(largest) if instances.saturating_mul(settings) > limits::JOBS => {
            let (instances, settings, limit) =
                (grouped(instances), grouped(settings), grouped(limits::JOBS));
            let problem = format!(
                "{instances} instances × {settings} solver settings is over the limit of {limit} jobs"
            );
            Err(Error::at(largest.place(), problem)
                .fix("use fewer instances or a coarser grid, or split the spec"))
        }
        _ => Ok(()),
    }
}

struct Builder {
    plan: Plan,
    /// Where each configuration is in the plan, by label, identity and trials.
    positions: HashMap<(String, Id, u64), u32>,
    /// Filled only if the spec has exclusions or limits.
    descriptions: Vec<Settings>,
    may_lack_values: bool,
}

impl Builder {
    fn build(
        spec: Arc<Spec>,
        groups: Arc<[Group]>,
        recordings: Arc<Recordings>,
        findings: &Findings,
        edition: &'static Edition,
        may_lack_values: bool,
    ) -> Result<Plan> {
        let searches = spec.search.map_or(0, |rule| {
            let usual = if spec.searchers.is_empty() {
                edition.search.runs_for_each
            } else {
                RUNS_OF_OWN_SEARCHERS
            };
            rule.searches.unwrap_or(usual * rule.agree)
        });
        let pairing = |group: &Group| Pairing {
            instances: group.ids.len(),
            searches,
            is_wary: edition.search.can_be_wary
                && spec.searchers.is_empty()
                && group.may_have_penalties(),
            ..Pairing::default()
        };
        let pairings = groups.iter().map(pairing).collect();
        let plan = Plan {
            spec: Arc::clone(&spec),
            seed: spec.seed,
            stop: spec.stop,
            edition,
            scope: Scope::Store,
            last_release: None,
            decisions: Decisions::default(),
            groups,
            recordings: Arc::clone(&recordings),
            configurations: Vec::new(),
            pairings,
            waiting: Vec::new(),
            programs: Vec::new(),
        };
        let mut builder = Self {
            plan,
            positions: HashMap::new(),
            descriptions: Vec::new(),
            may_lack_values,
        };
        for (table, recorded) in spec.solvers.iter().zip(&recordings.tables) {
            let points = table.grid.points();
            for point in points.filter(|point| !solvers::is_ruled_out(point, table, &spec)) {
                if !is_recorded(&point) {
                    builder.add_point(table, &point, findings)?;
                    continue;
                }
                for (configuration, groups) in recorded {
                    builder.pair(groups.iter().copied(), configuration.clone(), &point)?;
                }
            }
        }
        builder.check_conditions()?;
        builder.add_searchers()?;
        let Plan {
            configurations,
            pairings,
            ..
        } = &mut builder.plan;
        for pairing in pairings {
            drop_repeats(&mut pairing.solvers, configurations);
            drop_repeats(&mut pairing.searchers, configurations);
        }
        Ok(builder.plan)
    }

    fn add_point(&mut self, table: &SolverTable, point: &Node, findings: &Findings) -> Result<()> {
        let (spec, groups) = (Arc::clone(&self.plan.spec), Arc::clone(&self.plan.groups));
        let values = if table.derived.is_empty() {
            Vec::new()
        } else {
            Derived::find_all(point)?
        };
        if values.is_empty() {
            return self.pair(
                0..groups.len(),
                solvers::read(point, table, &spec, self.plan.edition)?,
                point,
            );
        }
        let solver = solvers::describe_unresolved(point, &spec.kinds)?;
        let stand_in = solvers::stand_in(point, table, &spec).map(Arc::new);
        let reports: Option<HashMap<_, _>> = values
            .iter()
            .map(|value| Some((value.spec.clone(), findings.get(&canonical(&value.spec))?)))
            .collect();
        for (position, group) in groups.iter().enumerate() {
            if spec
                .exclusions
                .iter()
                .any(|exclusion| exclusion.covers(&group.description, &solver))
            {
                continue;
            }
            let mut resolved = point.clone();
            let substituted = reports.as_ref().map(|reports| {
                Derived::substitute(&mut resolved, &mut |value| {
                    look_up(reports[&value.spec], value, group)
                })
            });
            match substituted {
                Some(Ok(())) => {}
                Some(Err(error)) if !self.may_lack_values => return Err(error),
                _ => {
                    let fewer = stand_in
                        .as_deref()
                        .zip(budget(&spec, group, &solver))
                        .and_then(|((_, stand_in), budget)| {
                            solvers::within_budget(stand_in, budget)
                        });
                    self.plan.waiting.push(Waiting {
                        group: position,
                        solver: solver.clone(),
                        trials: fewer
                            .map_or(table.trials.unwrap_or(spec.trials), |fewer| fewer.trials),
                        values: values.clone(),
                        stand_in: stand_in.clone(),
                    });
                    continue;
                }
            }
            let point = resolved;
            self.pair(
                position..position + 1,
                solvers::read(&point, table, &spec, self.plan.edition)?,
                &point,
            )?;
        }
        self.descriptions.push(solver);
        Ok(())
    }

    fn pair(
        &mut self,
        groups: impl Iterator<Item = usize>,
        mut configuration: Configuration,
        point: &Node,
    ) -> Result<()> {
        configuration.solver = self.in_edition(configuration.solver);
        let description = if self.plan.spec.conditions().next().is_none() {
            Settings::new()
        } else {
            solvers::describe(&configuration)
        };
        let position = self.intern(configuration);
        let (spec, all) = (Arc::clone(&self.plan.spec), Arc::clone(&self.plan.groups));
        for index in groups {
            let group = &all[index];
            if !spec
                .exclusions
                .iter()
                .any(|exclusion| exclusion.covers(&group.description, &description))
            {
                let configuration = &self.plan.configurations[position as usize];
                check_fits(&configuration.solver, group, point)?;
                let fewer = budget(&spec, group, &description)
                    .and_then(|budget| solvers::within_budget(configuration, budget));
                let position = fewer.map_or(position, |fewer| self.intern(fewer));
                self.plan.pairings[index].solvers.push(position);
            }
        }
        self.descriptions.push(description);
        Ok(())
    }

    /// The solver with the identity that it has in the plan's edition.
    fn in_edition(&mut self, solver: Solver) -> Solver {
        let Some(first) = spinsweep_runners::without_content(&solver, &self.plan.spec.kinds) else {
            return solver;
        };
        self.plan.programs.push(ProgramIds {
            without_content: Id::of_solver(&first),
            with_content: Id::of_solver(&solver),
        });
        match self.plan.edition {
            Edition {
                reads_programs: false,
                ..
            } => first,
            Edition {
                heeds_line_endings: true,
                ..
            } => spinsweep_runners::with_line_endings(&solver, &self.plan.spec.kinds)
                .unwrap_or(solver),
            _ => solver,
        }
    }

    fn intern(&mut self, configuration: Configuration) -> u32 {
        *self
            .positions
            .entry((
                configuration.label.clone(),
                Id::of_solver(&configuration.solver),
                configuration.trials,
            ))
            .or_insert_with(|| {
                self.plan.configurations.push(configuration);
                self.plan.configurations.len() as u32 - 1
            })
    }

    fn check_conditions(&self) -> Result<()> {
        let Plan {
            spec,
            groups,
            pairings,
            waiting,
            ..
        } = &self.plan;
        let all: Vec<_> = groups
            .iter()
            .map(|group| &group.description)
            .chain(&self.descriptions)
            .collect();
        spec.conditions().try_for_each(|each| each.check(&all))?;
        if waiting.is_empty() && pairings.iter().all(|pairing| pairing.solvers.is_empty()) {
            return Err(
                Error::at(spec.solvers[0].grid.place(), "every job is excluded")
                    .fix("narrow an [[exclude]]"),
            );
        }
        Ok(())
    }

    fn add_searchers(&mut self) -> Result<()> {
        let (spec, groups) = (Arc::clone(&self.plan.spec), Arc::clone(&self.plan.groups));
        if spec.search.is_none() {
            return Ok(());
        }
        let edition = self.plan.edition;
        let points = spec.searchers.iter().flat_map(|table| table.grid.points());
        let chosen: Vec<_> = points
            .map(|point| Ok((solvers::parse_in(edition, &point, &spec.kinds)?, point)))
            .collect::<Result<_>>()?;
        for (index, group) in groups.iter().enumerate() {
            if !self.plan.is_used(index) || group.is_planted() {
                continue;
            }
            chosen
                .iter()
                .try_for_each(|(solver, point)| check_fits(solver, group, point))?;
            let searchers = match chosen.as_slice() {
                [] => (edition.search.searchers)(Searched {
                    spins: group.spins() as u64,
                    mean_degree: group
                        .outlines()
                        .map(|each| each.mean_degree())
                        .fold(0.0, f64::max),
                    is_wary: self.plan.pairings[index].is_wary,
                })
                .into_iter()
                .filter(|(kind, _)| !spec.kinds.is_replaced(kind))
                .map(|(kind, settings)| edition.parse(&spec.kinds, kind, settings))
                .collect::<Result<Vec<_>, _>>()?,
                chosen => chosen.iter().map(|(solver, _)| solver.clone()).collect(),
            };
            // On a quadratic form, a searcher of ours would rarely match those that need none.
            let suits = |solver: &Solver| {
                !chosen.is_empty() || group.outlines().all(|each| solver.is_native(&each))
            };
            for solver in searchers.into_iter().filter(suits) {
                let solver = self.in_edition(solver);
                let position = self.intern(Configuration::new(
                    format!("reference search ({})", solver.kind()),
                    solver,
                    0,
                ));
                self.plan.pairings[index].searchers.push(position);
            }
        }
        Ok(())
    }
}

/// The sweeps that one job of `solver` may spend on this group: the least that is given.
fn budget(spec: &Spec, group: &Group, solver: &Settings) -> Option<u64> {
    let limits = spec.limits.iter();
    let limits = limits.filter(|limit| limit.conditions.covers(&group.description, solver));
    limits.map(|limit| limit.budget).chain(group.budget).min()
}

fn check_fits(solver: &Solver, group: &Group, point: &Node) -> Result<()> {
    group
        .outlines()
        .try_for_each(|outline| solver.check_problem(&outline))
        .map_err(|error| {
            let fix = format!(
                "{}; an [[exclude]] can keep this solver off large problems",
                error.fix
            );
            point
                .error_below(
                    "kind",
                    format!("on {} with n = {}: {}", group.label, group.n, error.problem),
                )
                .fix(fix)
        })
}

/// A configuration listed twice under one label counts once, with the larger number of trials.
fn drop_repeats(positions: &mut Vec<u32>, configurations: &[Configuration]) {
    let mut places: HashMap<(&str, Id), usize> = HashMap::new();
    for position in std::mem::take(positions) {
        let configuration = &configurations[position as usize];
        let place = *places
            .entry((&configuration.label, Id::of_solver(&configuration.solver)))
            .or_insert(positions.len());
        match positions.get_mut(place) {
            None => positions.push(position),
            Some(kept) if configurations[*kept as usize].trials < configuration.trials => {
                *kept = position
            }
            Some(_) => {}
        }
    }
}
