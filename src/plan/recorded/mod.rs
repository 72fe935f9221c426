//! Solvers of the kind `recorded`: their files are read, checked and cut into jobs.

mod columns;
mod instances;
mod settings;
mod states;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use spinsweep_analysis::text::tidy;
use spinsweep_ising::{Configuration, Instance, Recorded};

use self::columns::{Columns, Entry};
use self::instances::{Directory, Position};
use super::{Group, solvers};
use crate::error::{Error, Result};
use crate::id::Id;
use crate::sheet::Sheet;
use crate::spec::{Node, SolverTable, Spec};
use crate::store::{Coverage, RecordedJob, RecordedJobs};

/// All that a spec takes from files of trials.
#[derive(Default)]
pub(crate) struct Recordings {
    pub jobs: Arc<RecordedJobs>,
    /// For each of the spec's solver tables, its configurations, each with the groups it has rows for.
    pub(super) tables: Vec<Vec<(Configuration, Vec<usize>)>>,
    /// The files with rows whose instances the spec lacks, and the numbers of those.
    pub skipped: Vec<(String, u64)>,
    /// The files whose settings the spec does not list, and the columns that were taken for them.
    pub assumed_settings: Vec<(String, Vec<String>)>,
}

pub(super) fn is_recorded(point: &Node) -> bool {
    let kind = point.get("kind").and_then(|kind| kind.text().ok());
    kind.is_some_and(|kind| spinsweep_ising::names::keyword(kind) == Recorded::KIND)
}

impl Recordings {
    pub(super) fn read(spec: &Spec, groups: &[Group]) -> Result<Self> {
        let mut reader = Reader {
            spec,
            groups,
            jobs: RecordedJobs::new(),
            skipped: Vec::new(),
            assumed_settings: Vec::new(),
        };
        let mut tables = Vec::new();
        for table in &spec.solvers {
            let mut configurations = Vec::new();
            for point in table.grid.points().filter(is_recorded) {
                configurations.extend(reader.read(table, &point)?);
            }
            tables.push(configurations);
        }
        Ok(Self {
            jobs: Arc::new(reader.jobs),
            tables,
            skipped: reader.skipped,
            assumed_settings: reader.assumed_settings,
        })
    }
}

struct Reader<'a> {
    spec: &'a Spec,
    groups: &'a [Group],
    jobs: RecordedJobs,
    skipped: Vec<(String, u64)>,
    assumed_settings: Vec<(String, Vec<String>)>,
}

impl Reader<'_> {
    fn read(
        &mut self,
        table: &SolverTable,
        point: &Node,
    ) -> Result<Vec<(Configuration, Vec<usize>)>> {
        if table.trials.is_some() || !table.derived.is_empty() {
            return Err(point
                .error_below(
                    "kind",
                    "a recorded solver's trials and settings are its file's rows",
                )
                .fix("remove `trials`, and any value from another spec"));
        }
        let solver = solvers::parse_solver(point, &self.spec.kinds)?;
        let (Some(recorded), Some(file)) = (solver.downcast::<Recorded>(), point.get("file"))
        else {
            return Err(point.error_below("kind", "this kind is not spinsweep's own `recorded`"));
        };
        let sheet = Sheet::read(&file.at.resolve(&recorded.file), &file.at)?;
        let columns = Columns::find(&sheet, recorded)?;
        let assumed = Some(columns.setting_names())
            .filter(|names| recorded.settings.is_none() && !names.is_empty());
        self.assumed_settings
            .extend(assumed.map(|names| (recorded.file.clone(), names)));
        let label = point.optional("label", Node::string)?;
        let (mut configurations, entries) = columns.read_rows(recorded, label)?;

        let mut groups = vec![Vec::new(); configurations.len()];
        for ((group, index), entries) in self.by_instance(&columns, &entries, recorded)? {
            let instance = self.groups[group].source(index).load();
            let (instance, id) = (
                instance.map_err(Error::input)?,
                self.groups[group].ids[index],
            );
            let mut by_configuration = BTreeMap::<usize, Vec<&Entry>>::new();
            for entry in entries {
                let own = by_configuration.entry(entry.configuration).or_default();
                own.push(entry);
            }
            for (position, entries) in by_configuration {
                let (job, configuration) = (
                    score(&sheet, entries, &instance, id)?,
                    &mut configurations[position],
                );
                configuration.trials = configuration.trials.max(job.energies.len() as u64);
                groups[position].push(group);
                let key = Id::of_job(id, Id::of_solver(&configuration.solver), self.spec.seed);
                if self.jobs.get(&key).is_some_and(|other| *other != job) {
                    return Err(sheet
                        .error("another [[solver]] names a file so, and gets other rows")
                        .fix("give the two files different names"));
                }
                self.jobs.insert(key, job);
            }
        }
        groups.iter_mut().for_each(Vec::dedup);
        Ok(configurations.into_iter().zip(groups).collect())
    }

    fn by_instance<'a>(
        &mut self,
        columns: &Columns,
        entries: &'a [Entry<'a>],
        recorded: &Recorded,
    ) -> Result<BTreeMap<Position, Vec<&'a Entry<'a>>>> {
        let (directory, mut known) = (Directory::new(self.groups), HashMap::new());
        let (mut found, mut skipped) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for entry in entries {
            let name = columns.instance_name(entry.row);
            let positions = known.entry(name).or_insert_with(|| directory.find(name));
            match positions {
                Ok(positions) if positions.is_empty() => skipped.push(entry),
                Ok(positions) => (positions.iter())
                    .for_each(|&position| found.entry(position).or_default().push(entry)),
                Err(names) => {
                    let problem = format!("`{}` could be {names}", name.instance);
                    let fix = "use one of those names, or add the columns `family` and `n`";
                    return Err(columns.sheet.error_in(entry.row, problem).fix(fix));
                }
            }
        }
        match skipped.first() {
            Some(first) if !recorded.skip_other_instances || found.is_empty() => {
                let name = columns.instance_name(first.row);
                let problem = format!("the spec has no instance {name}");
                Err((columns.sheet.error_in(first.row, problem)).fix(directory.fix_for(name)))
            }
            Some(_) => {
                self.skipped
                    .push((recorded.file.clone(), skipped.len() as u64));
                Ok(found)
            }
            None => Ok(found),
        }
    }
}

/// The rows of one job, in the order of their trials, with every state scored.
fn score(
    sheet: &Sheet,
    mut entries: Vec<&Entry>,
    instance: &Instance,
    id: Id,
) -> Result<RecordedJob> {
    entries.sort_by_key(|entry| entry.trial);
    let is_repeat = |pair: &&[&Entry]| pair[0].trial.is_some() && pair[0].trial == pair[1].trial;
    if let Some([first, second]) = entries.windows(2).find(is_repeat) {
        let (trial, first) = (first.trial.unwrap_or(0), first.row.place);
        let problem = format!("trial {trial} of this instance and setting is also on {first}");
        return Err(sheet
            .error_in(second.row, problem)
            .fix("remove a row that was copied; if they are two trials, number them apart or drop the column `trial`"));
    }
    let mut job = RecordedJob {
        instance: id,
        energies: Vec::new(),
        coverage: Coverage::default(),
        lowest_verified: f64::INFINITY,
        has_bare_objectives: false,
        rounding: 0.0,
        seconds: entries.iter().filter_map(|entry| entry.seconds).collect(),
    };
    job.coverage.insert(0..entries.len() as u64);
    let mut lowest_bare = f64::INFINITY;
    for entry in entries {
        let stated = entry.stated.map(|stated| stated.energy(instance.sense()));
        let energy = match (entry.state, stated) {
            ("", Some(stated)) => {
                lowest_bare = lowest_bare.min(stated);
                stated
            }
            _ => {
                let energy = verified_energy(sheet, entry, instance)?;
                job.lowest_verified = job.lowest_verified.min(energy);
                energy
            }
        };
        job.energies.push(energy);
    }
    if lowest_bare.is_finite() {
        job.has_bare_objectives = true;
        job.rounding = instance.published_tolerance(lowest_bare);
    }
    Ok(job)
}

fn verified_energy(sheet: &Sheet, entry: &Entry, instance: &Instance) -> Result<f64> {
    let state = states::read(entry.state, instance.spins())
        .map_err(|(problem, fix)| sheet.error_in(entry.row, problem).fix(fix))?;
    let (energy, sense) = (instance.energy(&state), instance.sense());
    let Some(stated) = entry.stated else {
        return Ok(energy);
    };
    let (claimed, slack) = (stated.energy(sense), stated.half_digit);
    // The first tests are quick, and the last reads every coupling.
    let off = (claimed - energy).abs();
    if off <= slack || off <= 1e-6 * energy.abs() && off < 0.5 || off <= instance.tolerance() {
        return Ok(energy);
    }
    let [claimed, actual] = [claimed, energy].map(|energy| sense.apply(energy));
    let problem = format!(
        "the objective is given as {claimed}, but the state's is {}",
        tidy(actual)
    );
    let fix = if (claimed + actual).abs() <= slack.max(1e-6 * actual.abs()) {
        format!(
            "the sign is the other way round: the objective is the one to {}",
            sense.verb()
        )
    } else {
        "check the order of the spins, and the objective's sign and constant; or leave the \
         objective out, and the state alone is scored"
            .into()
    };
    Err(sheet.error_in(entry.row, problem).fix(fix))
}
