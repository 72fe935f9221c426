//! The frame that every stage starts from: a row for each instance and configuration.
//!
//! It is the join of three smaller frames, whose rows are [`InstanceColumns`],
//! [`ConfigurationColumns`] with a column for each setting, and [`CellColumns`] with the hits of
//! each target.

use polars::prelude::*;
use spinsweep_ising::TimeSource;

use crate::error::Error;
use crate::grid::{self, GridPoint};
use crate::input::Input;
use crate::measure::Cost;
use crate::table::{Field, Record, Table, record, select};
use crate::tally::{ByHalf, Spread, Tally, Trials};
use crate::target::Target;
use crate::text;

record! {
    struct InstanceColumns {
        instance_index: usize,
        /// The problem's position in the spec.
        family_rank: usize,
        /// Its position in the order of problem and size.
        instance_rank: usize,
        /// The least `instance_rank` of its problem and size.
        group_rank: usize,
        family: String,
        n: usize,
        instance: String,
        /// In the problem's own objective.
        reference: Option<f64>,
        weak_reference: bool,
    }
}

record! {
    struct ConfigurationColumns {
        configuration: usize,
        /// The label's position in the spec.
        solver_rank: usize,
        solver: String,
        settings: String,
        caveat: Option<String>,
        sweeps: u64,
    }
}

record! {
    struct CellColumns {
        cell: usize,
        instance_index: usize,
        configuration: usize,
        spin_updates: f64,
        seconds: Option<f64>,
        joules: Option<f64>,
        /// The trials that end together.
        batch: u64,
        time_source: Option<TimeSource>,
        missing_trials: u64,
        stopped_early: bool,
        /// Whether its trials ended at more than one energy.
        varies: bool,
        best_energy: Option<f64>,
        best_objective: Option<f64>,
        /// Of the feasible trials, as the gap is.
        mean_objective: Option<f64>,
        /// Their share, if some may not be feasible.
        feasible: Option<f64>,
        /// The mean objective's distance from the reference, as a share of the reference.
        gap: Option<f64>,
        trials: ByHalf<u64>,
        accuracy: ByHalf<Option<Spread>>,
    }
}

/// Cells, with the configurations that their `configuration` column points into.
#[derive(Debug)]
pub(crate) struct Cells {
    pub frame: DataFrame,
    pub grid: Vec<GridPoint>,
}

/// The prefix of the settings' columns, which keeps a user's keys apart from our own names.
const SETTING: &str = "setting.";

impl Cells {
    pub fn new(input: &Input, grid: Vec<GridPoint>, tally: &Tally) -> Result<Self, Error> {
        let frame = counts(input, tally)?
            .lazy()
            .inner_join(instances(input)?.lazy(), "instance_index", "instance_index")
            .inner_join(
                configurations(&grid)?.lazy(),
                "configuration",
                "configuration",
            )
            .sort(["cell"], SortMultipleOptions::default())
            .collect()?;
        Ok(Self { frame, grid })
    }

    /// `cells.csv`, which has all of a configuration's settings in one column of text.
    pub fn report_table(&self, targets: &[Target]) -> Result<Table, Error> {
        let columns = format!(
            "family n instance solver settings caveat sweeps spin_updates seconds time_source \
             trials missing_trials stopped_early best_objective accuracy accuracy_sd {}",
            hit_columns(targets)
        );
        select(&self.frame, "cells", &columns)
    }

    /// The table for scripts, which has each setting in a column of its own. A setting that is
    /// named like another column keeps the prefix `setting.`.
    pub fn typed_table(&self, targets: &[Target]) -> Result<Table, Error> {
        let leading = "family n instance solver sweeps";
        let trailing = format!(
            "trials missing_trials stopped_early reference weak_reference best_objective \
             accuracy accuracy_sd gap {} spin_updates seconds time_source caveat \
             mean_objective feasible joules",
            hit_columns(targets)
        );
        let [leading, trailing] =
            [leading, &trailing].map(|names| self.frame.select(names.split_whitespace()));
        let (mut frame, trailing) = (leading?, trailing?);
        for column in self.frame.columns() {
            if let Some(key) = column.name().strip_prefix(SETTING) {
                let is_taken = frame.column(key).is_ok() || trailing.column(key).is_ok();
                let name = if is_taken {
                    column.name().as_str()
                } else {
                    key
                };
                frame.with_column(column.clone().with_name(name.into()))?;
            }
        }
        Ok(Table::new("cells", frame.hstack(trailing.columns())?))
    }
}

fn hit_columns(targets: &[Target]) -> String {
    targets
        .iter()
        .map(|target| format!("hits_{0} p_{0} ", target.key()))
        .collect()
}

fn instances(input: &Input) -> PolarsResult<DataFrame> {
    let families = input.families();
    let keys = input.instances.iter().enumerate().map(|(index, each)| {
        let family_rank = families
            .iter()
            .take_while(|name| **name != each.family)
            .count();
        ((family_rank, each.n), index)
    });
    let mut keys: Vec<_> = keys.collect();
    keys.sort_unstable();
    let mut rows = Vec::new();
    for group in keys.chunk_by(|a, b| a.0 == b.0) {
        let group_rank = rows.len();
        for &((family_rank, n), index) in group {
            let each = &input.instances[index];
            rows.push(InstanceColumns {
                instance_index: index,
                family_rank,
                instance_rank: rows.len(),
                group_rank,
                family: each.family.clone(),
                n,
                instance: each.name.clone(),
                reference: each.best_known(),
                weak_reference: each.reference.evidence.is_weak(),
            });
        }
    }
    InstanceColumns::to_frame(&rows)
}

fn configurations(grid: &[GridPoint]) -> PolarsResult<DataFrame> {
    let labels = grid::labels(grid);
    let rows = grid
        .iter()
        .enumerate()
        .map(|(index, point)| ConfigurationColumns {
            configuration: index,
            solver_rank: labels
                .iter()
                .take_while(|label| **label != point.label)
                .count(),
            solver: point.label.clone(),
            settings: grid::describe_all(&[point]),
            caveat: point.caveat.map(String::from),
            sweeps: point.sweeps(),
        });
    let keys = grid::setting_keys(&Vec::from_iter(grid));
    let settings = keys.into_iter().filter(|key| *key != "sweeps");
    let settings =
        settings.map(|key| grid::setting_column(grid, key).into_polars(&format!("{SETTING}{key}")));
    ConfigurationColumns::to_frame(&rows.collect::<Vec<_>>())?.hstack(&settings.collect::<Vec<_>>())
}

fn counts(input: &Input, tally: &Tally) -> PolarsResult<DataFrame> {
    let rows = input.cells.iter().enumerate().map(|(index, cell)| {
        let (instance, time) = (&input.instances[cell.instance], cell.times.first());
        let solver = &input.configurations[cell.configuration].solver;
        let accuracy = ByHalf(Trials::EACH.map(|trials| tally.accuracy(index, trials)));
        let (best_energy, if_feasible) = (
            tally.lowest_energy(index),
            tally.accuracy_if_feasible(index, Trials::All),
        );
        CellColumns {
            cell: index,
            instance_index: cell.instance,
            configuration: cell.configuration,
            spin_updates: solver.spin_updates(instance.variables) as f64,
            seconds: time.map(|time| time.seconds),
            joules: Cost::Joules.of_trial(input, cell),
            batch: input.batch(cell),
            time_source: time.map(|time| input.timers[time.timer].source),
            missing_trials: tally.missing(index),
            stopped_early: tally.stopped(index),
            varies: tally.varies(index),
            best_energy,
            best_objective: best_energy.map(|energy| text::tidy(instance.sense.apply(energy))),
            feasible: tally.feasible_share(index),
            mean_objective: if_feasible.and_then(|spread| instance.objective_at(spread.mean)),
            gap: if_feasible.and_then(|spread| instance.gap(spread.mean)),
            trials: ByHalf(Trials::EACH.map(|trials| tally.trials(index, trials))),
            accuracy,
        }
    });
    let mut frame = CellColumns::to_frame(&rows.collect::<Vec<_>>())?;
    for &target in tally.targets() {
        let cells = || 0..input.cells.len();
        let hits =
            cells().map(|cell| ByHalf(Trials::EACH.map(|trials| tally.hits(cell, target, trials))));
        let rates = cells().map(|cell| tally.hit_rate(cell, target));
        frame.hstack_mut(&Field::write_all(&format!("hits_{}", target.key()), hits)?)?;
        frame.hstack_mut(&Field::write_all(&format!("p_{}", target.key()), rates)?)?;
    }
    Ok(frame)
}
