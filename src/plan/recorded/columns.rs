//! What the columns of a file of trials mean, and the configurations that its rows fall into.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::path::Path;

use spinsweep_analysis::text::distinct;
use spinsweep_ising::Formulation;
use spinsweep_ising::names::{nearest, suggest};
use spinsweep_ising::{Configuration, MAX_SWEEPS, Recorded, Sense};

use super::instances::InstanceName;
use super::settings::{Series, SettingColumn, why_an_outcome};
use crate::error::Result;
use crate::sheet::{Row, Sheet};
use crate::spec::same_name;

pub(super) const INSTANCE: [&str; 4] = ["instance", "name", "file", "graph"];
/// Those that an export or a sample set has, and that say nothing of a device.
const IGNORED: [&str; 9] = [
    "spec",
    "kind",
    "runner",
    "job",
    "energy",
    "feasible",
    "is-feasible",
    "is-satisfied",
    "chain-break-fraction",
];
/// Those that hold the number of trials that a row stands for.
const COUNTS: [&str; 3] = ["num-occurrences", "occurrences", "count"];
/// What a slip of the pen must not turn into a setting.
const MEANINGFUL: [&str; 5] = ["objective", "state", "trial", "seconds", "sweeps"];
/// The keys by which a spec names things other than settings.
const RESERVED: [&str; 4] = ["file", "label", "settings", "trials"];

/// The positions of a sheet's columns.
pub(super) struct Columns<'a> {
    pub sheet: &'a Sheet,
    instance: usize,
    family: Option<usize>,
    n: Option<usize>,
    solver: Option<usize>,
    objective: Option<usize>,
    /// In place of the objective: it is always minimised.
    energy: Option<usize>,
    state: Option<usize>,
    feasible: Option<usize>,
    occurrences: Option<usize>,
    trial: Option<usize>,
    seconds: Option<usize>,
    sweeps: Option<usize>,
    settings: Vec<SettingColumn<'a>>,
}

/// One trial, as its row gives it.
pub(super) struct Entry<'a> {
    pub row: Row<'a>,
    /// Empty if there is none.
    pub state: Cow<'a, str>,
    pub stated: Option<Stated<'a>>,
    pub is_feasible: Option<bool>,
    pub seconds: Option<f64>,
}

/// An objective or an energy, as it was written.
#[derive(Clone, Copy)]
pub(super) struct Stated<'a> {
    value: f64,
    is_energy: bool,
    text: &'a str,
}

impl Stated<'_> {
    /// Half its last decimal place, if it has decimals.
    pub fn half_digit(self) -> f64 {
        half_digit(self.text)
    }

    pub fn energy(self, sense: Sense) -> f64 {
        if self.is_energy {
            Sense::Minimise
        } else {
            sense
        }
        .apply(self.value)
    }
}

impl<'a> Columns<'a> {
    /// They have no settings yet.
    pub fn find(sheet: &'a Sheet, recorded: &Recorded) -> Result<Self> {
        let column = |name| sheet.column(&[name]);
        let (mut headings, mut seen) = (sheet.headings.iter(), HashSet::new());
        if let Some(twice) =
            headings.find(|name| !name.is_empty() && !seen.insert(name.to_lowercase()))
        {
            let problem = format!("two columns are headed `{twice}`");
            return Err(sheet.error(problem).fix("remove or rename one"));
        }
        let Some(instance) = sheet.column(&INSTANCE) else {
            return Err(sheet
                .error("its first row must name the columns `instance`, and `objective` or `state`")
                .fix("`spinsweep convert --spec` writes a template"));
        };
        if sheet.indices().is_empty() {
            return Err(sheet.error("it has no trials").fix("add a row for each"));
        }
        let is_setting = |&column: &usize| {
            recorded
                .settings
                .iter()
                .flatten()
                .any(|name| *name == sheet.headings[column])
        };

        Ok(Self {
            sheet,
            occurrences: sheet.column(&COUNTS).filter(|column| !is_setting(column)),
            instance,
            family: column("family"),
            n: column("n"),
            solver: column("solver"),
            objective: column("objective"),
            energy: column("energy").filter(|_| column("objective").is_none()),
            state: column("state"),
            feasible: sheet.column(&["feasible", "is-feasible"]),
            trial: column("trial"),
            seconds: column("seconds"),
            sweeps: column("sweeps"),
            settings: Vec::new(),
        })
    }

    pub fn has_results(&self) -> bool {
        self.objective.or(self.energy).or(self.state).is_some()
    }

    /// Whether any row has its state in one cell.
    pub fn has_states(&self) -> bool {
        self.state
            .is_some_and(|column| self.sheet.rows().any(|row| !row.cell(column).is_empty()))
    }

    /// The columns that have no fixed meaning.
    pub fn spare(&self) -> impl Iterator<Item = usize> + use<> {
        let (taken, count) = (self.with_meaning(), self.sheet.headings.len());
        (0..count).filter(move |column| !taken.contains(column))
    }

    /// `variables` are the columns that hold states.
    pub fn find_settings(&mut self, recorded: &Recorded, variables: &HashSet<usize>) -> Result<()> {
        let settings = match &recorded.settings {
            Some(names) => self.named(names)?,
            None => self.remaining(variables)?,
        };
        let setting = |column| SettingColumn::new(self.sheet, column);
        self.settings = settings.into_iter().map(setting).collect();
        Ok(())
    }

    /// The trials that a row stands for.
    pub fn occurrences(&self, row: &Row) -> Result<u64> {
        Ok(self
            .count(row, self.occurrences, crate::limits::TRIALS)?
            .unwrap_or(1))
    }

    fn named(&self, names: &[String]) -> Result<Vec<usize>> {
        let find = |name: &String| {
            self.sheet.column(&[name]).ok_or_else(|| {
                (self.sheet.error(format!("it has no column `{name}`")))
                    .fix(suggest(name, &self.sheet.headings))
            })
        };
        let mut columns = names.iter().map(find).collect::<Result<Vec<_>>>()?;
        let taken = self.with_meaning();
        columns.retain(|column| !taken.contains(column));
        Ok(columns)
    }

    fn with_meaning(&self) -> Vec<usize> {
        let others = ["family", "n", "solver"].iter().chain(&MEANINGFUL);
        let others = others.filter_map(|name| self.sheet.column(&[name]));
        others.chain([self.instance]).collect()
    }

    /// All the columns without another meaning, once they are seen to be settings.
    fn remaining(&self, variables: &HashSet<usize>) -> Result<Vec<usize>> {
        let sheet = self.sheet;
        let ignored = IGNORED.iter().chain(&COUNTS);
        let ignored = Vec::from_iter(ignored.filter_map(|name| sheet.column(&[name])));
        let mut settings = Vec::new();
        for column in self.spare() {
            let heading = &sheet.headings[column];
            let is_index = ["", "Unnamed: 0", "__index_level_0__"].contains(&heading.as_str());
            if is_index || variables.contains(&column) || ignored.contains(&column) {
                continue;
            }
            let fix = "list the columns that are settings, as in settings = [\"anneal_time\"] or \
                       settings = []; the others are then passed over";
            let missing = MEANINGFUL
                .into_iter()
                .filter(|name| sheet.column(&[name]).is_none());
            let is_slip =
                |near: &&str| near.len().abs_diff(heading.len()) <= 1 && heading.len() > 4;
            if let Some(near) = nearest(heading, missing).filter(is_slip) {
                let problem = format!("the column `{heading}` would be a setting, not `{near}`");
                return Err(sheet.error(problem).fix(format!("rename it, or {fix}")));
            }
            let mut values = Vec::from_iter(sheet.rows().map(|row| row.cell(column)));
            values.sort_unstable();
            values.dedup();
            if values.len() > 8 && 2 * values.len() > sheet.rows().len() {
                let problem = format!("`{heading}` differs from row to row, so it is no setting");
                return Err(sheet
                    .error(problem)
                    .fix(format!("name a time `seconds`, or {fix}")));
            }
            drop(values);
            if let Some(why) = self.why_an_outcome(column) {
                let problem = format!(
                    "`{heading}` {why}, so it looks like an outcome of the trials and not a setting"
                );
                return Err(sheet
                    .error(problem)
                    .fix(format!("name a time `seconds`, or {fix}")));
            }
            settings.push(column);
        }
        Ok(settings)
    }

    fn why_an_outcome(&self, column: usize) -> Option<&'static str> {
        let (sheet, mut rows) = (self.sheet, HashMap::<_, Vec<_>>::new());
        for (index, row) in sheet.indices().zip(sheet.rows()) {
            let key = (self.instance_name(&row), cell(&row, self.solver));
            rows.entry(key).or_default().push(index);
        }
        let series = rows.values().map(|rows| Series {
            sheet,
            rows,
            column,
            objective: self.objective.or(self.energy),
        });
        why_an_outcome(sheet, &Vec::from_iter(series))
    }

    /// The headings of the columns that are settings.
    pub fn setting_names(&self) -> Vec<String> {
        Vec::from_iter(
            self.settings
                .iter()
                .map(|each| self.sheet.headings[each.column].clone()),
        )
    }

    pub fn instance_name<'r>(&self, row: &Row<'r>) -> InstanceName<'r> {
        InstanceName {
            instance: row.cell(self.instance),
            family: cell(row, self.family),
            n: cell(row, self.n),
        }
    }

    /// The file's configurations, with no trials yet, and which of them each row has, by its index.
    pub fn configurations(
        &self,
        recorded: &Recorded,
        formulation: Formulation,
        label: Option<String>,
        is_verified: bool,
    ) -> Result<(Vec<Configuration>, Vec<u32>)> {
        let has_several = distinct(self.sheet.rows().map(|row| cell(&row, self.solver))).len() > 1;
        let mut configurations = Vec::<Configuration>::new();
        let (mut of_rows, mut by_cells) =
            (vec![0; self.sheet.indices().end as usize], HashMap::new());
        for (of_row, row) in of_rows[1..].iter_mut().zip(self.sheet.rows()) {
            let row = &row;
            let keys = [self.solver, self.sweeps].into_iter().flatten();
            let keys = keys.chain(self.settings.iter().map(|each| each.column));
            let cells = Vec::from_iter(keys.map(|column| row.cell(column)));
            if !by_cells.contains_key(&cells) {
                let mut own = self.solver_of(row, recorded)?;
                own.is_verified = is_verified;
                let name = cell(row, self.solver);
                if has_several {
                    own.values.insert("recorded-as".into(), name.into());
                }
                let label = label_of(label.as_deref(), name, has_several, &recorded.file);
                let solver = own.into_solver().with_formulation(formulation);
                // `0.5` and `0.50` are one setting.
                let known = configurations
                    .iter()
                    .position(|known| known.solver == solver);
                by_cells.insert(cells.clone(), known.unwrap_or(configurations.len()));
                if known.is_none() {
                    configurations.push(Configuration::new(label, solver, 0));
                }
            }
            *of_row = by_cells[&cells] as u32;
        }
        Ok((configurations, of_rows))
    }

    fn solver_of(&self, row: &Row, recorded: &Recorded) -> Result<Recorded> {
        let mut own = recorded.clone();
        let sweeps = self.count(row, self.sweeps, MAX_SWEEPS)?;
        own.sweeps = sweeps.filter(|&sweeps| sweeps > 0).or(recorded.sweeps);
        for setting in &self.settings {
            let heading = &self.sheet.headings[setting.column];
            let Some(value) = setting.value(row)? else {
                continue;
            };
            let key = if RESERVED.iter().any(|key| same_name(key, heading)) {
                format!("column.{heading}")
            } else {
                heading.clone()
            };
            own.values.insert(key, value);
        }
        Ok(own)
    }

    /// Whether a row has a state, in one cell or in the columns of its instance's `variables`.
    pub fn has_state(&self, row: &Row, variables: &[usize]) -> bool {
        let mut columns = variables.iter().chain(&self.state);
        columns.any(|&column| !row.cell(column).is_empty())
    }

    pub fn trial(&self, row: &Row) -> Result<Option<u64>> {
        self.count(row, self.trial, 1 << 53)
    }

    /// `variables` has the column of each variable, or is empty.
    pub fn entry(&self, index: u32, variables: &[usize]) -> Result<Entry<'a>> {
        let row = &self.sheet.row(index);
        // A sample set's energies are those of the model that was sampled, which may be scaled or have penalties.
        let is_sample_set = self.occurrences.is_some() && !variables.is_empty();
        let column = self.objective.or(self.energy.filter(|_| !is_sample_set));
        let stated = self.number(row, column)?.map(|value| Stated {
            value,
            is_energy: self.energy.is_some(),
            text: cell(row, column),
        });
        let state = if variables.is_empty() || !self.has_state(row, variables) {
            Cow::from(cell(row, self.state))
        } else {
            Vec::from_iter(variables.iter().map(|&column| row.cell(column)))
                .join(" ")
                .into()
        };
        let seconds = self.number(row, self.seconds)?;
        let is_feasible = match &*cell(row, self.feasible).to_lowercase() {
            "true" | "1" => Some(true),
            "false" | "0" => Some(false),
            _ => None,
        };
        if let Some(seconds) = seconds.filter(|&seconds| seconds < 0.0) {
            let problem = format!("{seconds} seconds is not a time");
            return Err(self
                .sheet
                .error_in(row, problem)
                .fix("leave the cell empty if it is not known"));
        }
        Ok(Entry {
            row: *row,
            state,
            stated,
            is_feasible,
            seconds,
        })
    }

    fn number(&self, row: &Row, column: Option<usize>) -> Result<Option<f64>> {
        column.map_or(Ok(None), |column| self.sheet.number(row, column))
    }

    fn count(&self, row: &Row, column: Option<usize>, most: u64) -> Result<Option<u64>> {
        match self.number(row, column)? {
            Some(number) if number.fract() != 0.0 || !(0.0..=most as f64).contains(&number) => {
                let heading = column.map_or("", |column| &self.sheet.headings[column]);
                Err(
                    (self.sheet.error_in(row, format!("`{heading}` is {number}")))
                        .fix(format!("give a whole number from 0 to {most}")),
                )
            }
            number => Ok(number.map(|number| number as u64)),
        }
    }
}

fn cell<'a>(row: &Row<'a>, column: Option<usize>) -> &'a str {
    column.map_or("", |column| row.cell(column))
}

/// `name` is what the column `solver` says.
fn label_of(label: Option<&str>, name: &str, has_several: bool, file: &str) -> String {
    match (label, name) {
        (Some(label), _) if has_several => format!("{label}: {name}"),
        (Some(label), _) => label.into(),
        (None, "") => Path::new(file)
            .file_prefix()
            .unwrap_or_default()
            .to_string_lossy()
            .into(),
        // Apart from a solver of the spec's own with that label.
        (None, name) => format!("{name} (recorded)"),
    }
}

/// Half the last place of `-12.35` or `1.2e3`. A number with no decimals is taken as exact.
fn half_digit(text: &str) -> f64 {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let decimals = digits
        .split_once(['.', ','])
        .map_or(0, |(_, rest)| rest.len() as i32);
    let place = exponent
        .parse::<i32>()
        .unwrap_or(0)
        .saturating_sub(decimals);
    // Parsed, because `powi` may differ from one machine to the next.
    let half = format!("0.5000001e{place}").parse().unwrap_or(0.0);
    if decimals > 0 { half } else { 0.0 }
}
