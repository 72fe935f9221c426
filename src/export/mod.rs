//! Flat tables of trials, in the order of the plan, for other tools.

mod csv;
mod parquet;
mod states;
mod table;

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use spinsweep_ising::{Sense, SettingValue};
pub(crate) use table::to_table;

use self::states::States;
use crate::error::{Error, IoContext, Result};
use crate::plan::{Group, Plan};
use crate::status::{JobStatus, PlanStatus};
use crate::store::{Scratch, StoredEnergies};

#[derive(Clone, Copy)]
pub(crate) enum FileKind {
    Csv,
    Parquet,
}

impl FileKind {
    pub fn of(path: &Path) -> Result<Self> {
        match path
            .extension()
            .map(|extension| extension.to_string_lossy().to_lowercase())
            .as_deref()
        {
            Some("csv") => Ok(Self::Csv),
            Some("parquet") => Ok(Self::Parquet),
            _ => Err(Error::input(format!(
                "cannot tell what kind of file {} should be",
                path.display()
            ))
            .fix("end its name in .parquet or .csv")),
        }
    }
}

/// Each can hold the values of those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Type {
    Flag,
    Whole,
    Real,
    Text,
}

/// What one column holds for some consecutive trials of a job.
enum Values<'a> {
    Text(&'a str),
    Whole(u64),
    Real(f64),
    Absent,
    CountingFrom(u64),
    /// An infeasible trial has none.
    Energies(&'a [f64], Sense),
    /// Whether each of these energies is that of a feasible trial.
    Feasible(&'a [f64]),
    Texts(&'a [Option<String>]),
}

trait Sink {
    fn write(&mut self, rows: usize, columns: &[Values<'_>]) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<()>;
}

/// The columns of every export. Then come `feasible` if a problem has constraints, `state` if it is
/// asked for, and one for each solver setting.
const COLUMNS: [(&str, Type); 12] = [
    ("spec", Type::Text),
    ("family", Type::Text),
    ("n", Type::Whole),
    ("instance", Type::Text),
    ("solver", Type::Text),
    ("kind", Type::Text),
    ("sweeps", Type::Whole),
    ("trial", Type::Whole),
    ("energy", Type::Real),
    ("objective", Type::Real),
    ("runner", Type::Text),
    ("job", Type::Text),
];

/// Writes the trials that count to a file, and returns their number. The file replaces any of its
/// name only once it is whole, and is not written if there are no trials.
pub(crate) fn to_file(
    path: &Path,
    kind: FileKind,
    specs: &[(&Plan, &PlanStatus)],
    has_states: bool,
) -> Result<u64> {
    // Files have always had every numeric setting as a real number.
    let layout = Layout::of(specs, Type::Real, has_states);
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder).cannot("create", folder)?;
    let scratch = Scratch::new(folder).cannot("write", path)?;
    let sink = scratch.file().try_clone().and_then(|file| match kind {
        FileKind::Csv => csv::sink(file, &layout.columns),
        FileKind::Parquet => parquet::sink(file, &layout.columns),
    });
    let mut sink = sink.cannot("write", path)?;
    let written = layout.read(specs, |rows, values| {
        sink.write(rows, values).cannot("write", path)
    })?;
    if written > 0 {
        sink.finish().cannot("write", path)?;
        scratch.publish(path)?;
    }
    Ok(written)
}

/// The columns for some specs.
struct Layout {
    columns: Vec<(String, Type)>,
    settings: BTreeMap<String, Type>,
    has_constraints: bool,
    /// Whether a trial may be infeasible, or may have found nothing.
    may_lack_results: bool,
    has_states: bool,
}

impl Layout {
    fn of(specs: &[(&Plan, &PlanStatus)], counts: Type, has_states: bool) -> Self {
        let settings = setting_columns(specs, counts);
        let has_constraints = specs
            .iter()
            .any(|(plan, _)| plan.groups.iter().any(Group::has_constraints));
        let optional = [
            has_constraints.then_some(("feasible", Type::Flag)),
            has_states.then_some(("state", Type::Text)),
        ];
        let fixed = Vec::from_iter(COLUMNS.into_iter().chain(optional.into_iter().flatten()));
        let apart = |key: &String| {
            if fixed.iter().any(|(name, _)| name == key) {
                format!("settings.{key}")
            } else {
                key.clone()
            }
        };
        let columns: Vec<_> = fixed
            .iter()
            .map(|&(name, kind)| (name.to_owned(), kind))
            .chain(settings.iter().map(|(key, &kind)| (apart(key), kind)))
            .collect();
        Self {
            columns,
            settings,
            has_constraints,
            may_lack_results: has_constraints
                || specs
                    .iter()
                    .flat_map(|(plan, _)| &plan.configurations)
                    .any(|each| !each.solver.is_repeatable()),
            has_states,
        }
    }

    /// Visits the trials that count, some rows at a time, and returns their number.
    fn read(
        &self,
        specs: &[(&Plan, &PlanStatus)],
        mut visit: impl FnMut(usize, &[Values<'_>]) -> Result<()>,
    ) -> Result<u64> {
        let mut count = 0;
        for (plan, status) in specs {
            let mut states = self
                .has_states
                .then(|| States::new(plan, status))
                .transpose()?;
            status.snapshot.read(status.counted(), |trials| {
                count += trials.energies.len() as u64;
                self.rows(
                    plan,
                    &status.jobs[trials.tag],
                    &trials,
                    states.as_mut(),
                    &mut visit,
                )
            })?;
        }
        Ok(count)
    }

    fn rows(
        &self,
        plan: &Plan,
        need: &JobStatus,
        trials: &StoredEnergies<'_>,
        mut states: Option<&mut States>,
        visit: &mut impl FnMut(usize, &[Values<'_>]) -> Result<()>,
    ) -> Result<()> {
        const ROWS_AT_ONCE: usize = 8192;
        let (group, setting, index) = (
            plan.group(need.cell),
            plan.configuration(need.cell),
            need.cell.instance as usize,
        );
        let (instance, job, keys) = (group.name(index), need.job.to_string(), setting.settings());
        let texts: BTreeMap<_, _> = keys
            .iter()
            .map(|(key, value)| (key, value.to_string()))
            .collect();
        for (first, energies) in (trials.first..)
            .step_by(ROWS_AT_ONCE)
            .zip(trials.energies.chunks(ROWS_AT_ONCE))
        {
            let fixed: [Values; COLUMNS.len()] = [
                Values::Text(&plan.spec.name),
                Values::Text(&group.label),
                Values::Whole(group.n as u64),
                Values::Text(&instance),
                Values::Text(&setting.label),
                Values::Text(setting.solver.kind()),
                Values::Whole(setting.solver.sweeps()),
                Values::CountingFrom(first),
                Values::Energies(energies, Sense::Minimise),
                Values::Energies(energies, group.sense(index)),
                Values::Text(trials.runner),
                Values::Text(&job),
            ];
            let states = states
                .as_mut()
                .map(|states| states.of(need, first, energies))
                .transpose()?;
            let optional = [
                self.has_constraints.then_some(Values::Feasible(energies)),
                states.as_deref().map(Values::Texts),
            ];
            let settings = self
                .settings
                .iter()
                .map(|(key, kind)| match (keys.get(key), kind) {
                    (Some(_), Type::Text) => Values::Text(&texts[key]),
                    (Some(&SettingValue::Whole(count)), Type::Whole) => Values::Whole(count as u64),
                    (Some(value), _) => value.as_number().map_or(Values::Absent, Values::Real),
                    (None, _) => Values::Absent,
                });
            visit(
                energies.len(),
                &fixed
                    .into_iter()
                    .chain(optional.into_iter().flatten())
                    .chain(settings)
                    .collect::<Vec<_>>(),
            )?;
        }
        Ok(())
    }
}

/// A setting's column holds numbers if all its values are numbers, and has the type `counts` if
/// they are all counts.
fn setting_columns(specs: &[(&Plan, &PlanStatus)], counts: Type) -> BTreeMap<String, Type> {
    let mut columns = BTreeMap::new();
    for (plan, _) in specs {
        let used: std::collections::HashSet<_> = plan
            .pairings
            .iter()
            .flat_map(|pairing| &pairing.solvers)
            .collect();
        for (key, value) in used
            .into_iter()
            .flat_map(|&setting| plan.configurations[setting as usize].settings())
        {
            let own = match value {
                SettingValue::Whole(whole) if (0..=i64::MAX.into()).contains(&whole) => counts,
                SettingValue::Whole(_) | SettingValue::Real(_) => Type::Real,
                _ => Type::Text,
            };
            let kind = columns.entry(key).or_insert(own);
            *kind = own.max(*kind);
        }
    }
    columns
}
