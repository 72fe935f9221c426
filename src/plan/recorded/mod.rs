//! Solvers of the kind `recorded`: their files are read, checked and cut into jobs.

mod columns;
mod instances;
mod jobs;
mod published;
mod settings;
mod states;
mod variables;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use spinsweep_analysis::Published;
use spinsweep_ising::{Configuration, Recorded};

use self::columns::Columns;
use self::instances::{Directory, Position};
use self::states::States;
use super::{Group, files, solvers};
use crate::error::{Error, Result};
use crate::id::Id;
use crate::sheet::Sheet;
use crate::spec::{Node, SolverTable, Spec};
use crate::store::RecordedJobs;

/// What a row takes beyond its cells, while the rows are checked, sorted and scored.
const ROW_BYTES: u64 = 48;
/// The most names whose instances are kept at hand.
const MOST_REMEMBERED: usize = 100_000;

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
    pub published: Vec<Published>,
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
        let mut published = Vec::<Published>::new();
        for table in &spec.published {
            let own = published::read_table(table, groups)?;
            let labels = spec
                .solvers
                .iter()
                .flat_map(|table| table.grid.points())
                .filter_map(|point| point.get("label").or(point.get("kind"))?.string().ok());
            if labels
                .chain(published.iter().map(|other| other.label.clone()))
                .any(|label| label == own.label)
            {
                return Err(table
                    .error_below("label", "another solver has this label")
                    .fix("give published results a label of their own"));
            }
            published.push(own);
        }
        Ok(Self {
            published,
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
        let sheet = self.sheet(file, &recorded.file)?;
        sheet.check_room(ROW_BYTES)?;
        let mut columns = Columns::find(&sheet, recorded)?;
        let by_instance = self.by_instance(&columns, recorded)?;
        let variables = variables::find(&columns, self.groups, by_instance.keys().copied())?;
        let variables_of =
            |position: &Position| variables.get(position).map_or(&[][..], Vec::as_slice);
        columns.find_settings(
            recorded,
            &HashSet::from_iter(variables.values().flatten().copied()),
        )?;
        let assumed = Some(columns.setting_names())
            .filter(|names| recorded.settings.is_none() && !names.is_empty());
        self.assumed_settings
            .extend(assumed.map(|names| (recorded.file.clone(), names)));
        let label = point.optional("label", Node::string)?;
        let is_verified = by_instance.iter().all(|(position, rows)| {
            let has_state = |&row: &u32| columns.has_state(&sheet.row(row), variables_of(position));
            rows.iter().all(has_state)
        });
        let (mut configurations, of_rows) =
            columns.configurations(recorded, solver.formulation(), label, is_verified)?;

        let mut groups = vec![Vec::new(); configurations.len()];
        for ((group, index), rows) in by_instance {
            let instance = self.groups[group].source(index).load();
            let (instance, id) = (
                instance.map_err(Error::input)?,
                self.groups[group].ids[index],
            );
            let (rows, variables) = (
                jobs::in_order(&columns, rows, &of_rows)?,
                variables_of(&(group, index)),
            );
            let states = States::of(&instance);
            for rows in rows.chunk_by(|a, b| a.configuration == b.configuration) {
                let entries = rows.iter().map(|row| columns.entry(row.index, variables));
                let position = rows[0].configuration as usize;
                let (job, configuration) = (
                    jobs::score(&sheet, entries, &states, id)?,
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

    /// The file, or all that a glob matches. Without a column `instance`, a file is of the instance that
    /// it is named after, or else of the spec's only one.
    fn sheet(&self, file: &Node, pattern: &str) -> Result<Sheet> {
        let path = file.at.resolve(pattern);
        let paths = if path.exists() || !files::is_glob(pattern) {
            vec![path.clone()]
        } else {
            files::matches(file, pattern)?
        };
        let sheets = paths
            .iter()
            .map(|path| Sheet::read(path, &file.at))
            .collect::<Result<Vec<_>>>()?;
        let only = match self.groups {
            [group] if group.ids.len() == 1 && paths.len() == 1 => Some(group.name(0)),
            _ => None,
        };
        let name_of = |path: &Path| {
            only.clone()
                .unwrap_or_else(|| path.file_stem().unwrap_or_default().display().to_string())
        };
        Sheet::joined(sheets, &path, &columns::INSTANCE, name_of)
    }

    /// The indices of each instance's rows, each as often as it occurred.
    fn by_instance(
        &mut self,
        columns: &Columns,
        recorded: &Recorded,
    ) -> Result<BTreeMap<Position, Vec<u32>>> {
        let (sheet, directory, mut known) =
            (columns.sheet, Directory::new(self.groups), HashMap::new());
        let (mut found, mut skipped, mut repeats) = (BTreeMap::<_, Vec<_>>::new(), Vec::new(), 0);
        for (index, row) in sheet.indices().zip(sheet.rows()) {
            let name = columns.instance_name(&row);
            // A file with a new name on each row would fill the memory.
            if known.len() == MOST_REMEMBERED {
                known.clear();
            }
            let positions = known.entry(name).or_insert_with(|| directory.find(name));
            match positions {
                Ok(positions) if positions.is_empty() => skipped.push(index),
                Ok(positions) => {
                    let count = columns.occurrences(&row)?;
                    repeats += count.saturating_sub(1) * positions.len() as u64;
                    if count > 1 {
                        sheet.check_room_for(repeats * ROW_BYTES)?;
                    }
                    for &position in positions.iter().filter(|_| count > 0) {
                        found
                            .entry(position)
                            .or_default()
                            .extend(std::iter::repeat_n(index, count as usize));
                    }
                }
                Err(names) => {
                    let problem = format!("`{}` could be {names}", name.instance);
                    let fix = "use one of those names, or add the columns `family` and `n`";
                    return Err(sheet.error_in(&row, problem).fix(fix));
                }
            }
        }
        match skipped.first().map(|&index| sheet.row(index)) {
            Some(first) if !recorded.skip_other_instances || found.is_empty() => {
                let name = columns.instance_name(&first);
                let problem = format!("the spec has no instance {name}");
                Err(sheet.error_in(&first, problem).fix(directory.fix_for(name)))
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
