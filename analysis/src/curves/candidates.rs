//! Selects the cells that a request is about, and groups them into candidates: the cells of one
//! configuration at one point of a curve.

use polars::prelude::*;
use spinsweep_ising::TimeSource;

use super::request::{Axis, CurveRequest};
use crate::cells::Cells;
use crate::error::Error;
use crate::grid::{self, GridPoint};
use crate::input::StopRule;
use crate::measure::{Cost, Metric};
use crate::stats::sample::Sample;
use crate::stats::steps::Hits;
use crate::table::{Frame, Record, record};
use crate::tally::{ByHalf, Spread, Trials, by_half};
use crate::target::Target;

record! {
    /// Where a configuration belongs among the curves.
    struct Placement {
        configuration: usize,
        label_rank: usize,
        lacks_x: bool,
        /// Its position in the order of solver, series and x.
        candidate_rank: usize,
        /// The least `candidate_rank` of the configurations that it competes with.
        point_rank: usize,
    }
}

record! {
    /// A cell, with the hits and the cost that the request is about.
    pub(super) struct SelectedCell {
        cell: usize,
        instance_index: usize,
        family_rank: usize,
        label_rank: usize,
        /// Of one trial. For accuracy it is the spin updates, which only break ties.
        cost: f64,
        seconds: Option<f64>,
        batch: u64,
        time_source: Option<TimeSource>,
        missing_trials: u64,
        stopped_early: bool,
        varies: bool,
        trials: ByHalf<u64>,
        hits: ByHalf<u64>,
        accuracy: ByHalf<Option<Spread>>,
    }
}

impl SelectedCell {
    /// What these of the cell's trials say, or `None` if it has none.
    pub fn sample(&self, metric: Metric, stop: Option<StopRule>, trials: Trials) -> Option<Sample> {
        let spread = self.accuracy.of(trials)?;
        let hits = |target| Hits {
            hits: self.hits.of(trials),
            trials: self.trials.of(trials),
            batch: matches!(
                metric,
                Metric::Steps {
                    cost: Cost::Latency,
                    ..
                }
            )
            .then_some(self.batch),
            inverse: trials != Trials::Choosing
                && self.stopped_early
                && stop.is_some_and(|rule| rule.target == target),
        };
        Some(match metric {
            Metric::Accuracy | Metric::Gap => spread.into(),
            Metric::Share(target) => Sample::Share(hits(target)),
            Metric::Steps { target, .. } => Sample::Steps {
                hits: hits(target),
                cost: self.cost,
            },
        })
    }
}

record! {
    pub(super) struct Candidate {
        /// The same for all the candidates of a point, and rising from one point to the next.
        point: usize,
        configuration: usize,
        /// Its cells are this many consecutive ones, from `first_cell`.
        cell_count: usize,
        first_cell: usize,
    }
}

pub(super) struct Candidates {
    /// In order of point, configuration and instance.
    cells: Vec<SelectedCell>,
    /// In order of point and configuration.
    pub rows: Vec<Candidate>,
    pub frame: DataFrame,
    /// Says which solvers were left out, and why.
    pub notices: Vec<String>,
}

impl Candidates {
    pub fn new(cells: &Cells, request: &CurveRequest) -> Result<Self, Error> {
        let mut selected = select_cells(cells, request)?
            .sort(["order"], SortMultipleOptions::default())
            .collect()?;
        let mut notices = Vec::new();
        if selected.column("cost")?.has_nulls() || selected.column("lacks_x")?.bool()?.any() {
            let is_usable = col("cost").is_not_null().and(col("lacks_x").not());
            let unusable = selected.clone().lazy().filter(is_usable.clone().not());
            notices = left_out(unusable, &cells.grid, request)?;
            selected = selected.lazy().filter(is_usable).collect()?;
        }
        let frame = selected
            .clone()
            .lazy()
            .with_row_index("row", None)
            .group_by_stable([col("candidate")])
            .agg([
                col("point").first(),
                col("configuration").first(),
                col("row").first().alias("first_cell"),
                len().alias("cell_count"),
            ])
            .collect()?;
        Ok(Self {
            cells: SelectedCell::from_frame(&selected)?,
            rows: Candidate::from_frame(&frame)?,
            frame,
            notices,
        })
    }

    pub fn cells_of(&self, candidate: &Candidate) -> &[SelectedCell] {
        &self.cells[candidate.first_cell..][..candidate.cell_count]
    }
}

/// The cells of the requested solvers, with the columns of [`SelectedCell`] and three keys:
/// `point`, `candidate` and `order`.
///
/// Each key packs several ranks into one integer, since polars sorts and groups by one column
/// many times faster than by several.
fn select_cells(cells: &Cells, request: &CurveRequest) -> Result<LazyFrame, Error> {
    let cost = match request.measure.cost() {
        None => col("spin_updates"),
        Some(cost) => {
            let amount = col(match cost {
                Cost::Sweeps => "sweeps",
                Cost::SpinUpdates => "spin_updates",
                Cost::Seconds | Cost::Latency => "seconds",
                Cost::Joules => "joules",
            })
            .cast(DataType::Float64);
            let is_known = amount.clone().gt(lit(0.0)).and(amount.clone().is_finite());
            when(is_known).then(amount).otherwise(lit(NULL))
        }
    };
    let hits = by_half(&format!(
        "hits_{}",
        request.measure.target().unwrap_or(Target::SOLUTION).key()
    ));
    let hits = hits
        .into_iter()
        .zip(by_half("hits"))
        .map(|(from, to)| col(from).alias(to));
    let accuracies =
        by_half("accuracy").map(|name| [format!("{name}_sd"), format!("{name}_trials"), name]);
    let kept = "cell instance_index configuration family_rank instance_rank group_rank seconds batch time_source missing_trials stopped_early varies";
    let columns = (kept.split(' ').map(col))
        .chain(by_half("trials").map(col))
        .chain(accuracies.concat().into_iter().map(col))
        .chain(hits)
        .chain([cost.alias("cost")]);
    let placements = placements(&cells.grid, request)?.data().clone().lazy();
    let selected = cells
        .frame
        .clone()
        .lazy()
        .select(columns.collect::<Vec<_>>());
    let instances = cells
        .frame
        .column("instance_rank")?
        .i64()?
        .max()
        .map_or(1, |last| last + 1);
    let group = col(if request.axis == Axis::Instance {
        "instance_rank"
    } else {
        "group_rank"
    });
    let start = group * lit(cells.grid.len() as i64);
    let candidate = start.clone() + col("candidate_rank");
    let keys = [
        (start + col("point_rank")).alias("point"),
        candidate.clone().alias("candidate"),
        (candidate * lit(instances) + col("instance_rank")).alias("order"),
    ];
    Ok(selected
        .inner_join(placements, "configuration", "configuration")
        .with_columns(keys))
}

fn placements(grid: &[GridPoint], request: &CurveRequest) -> Result<Frame<Placement>, Error> {
    let labels = grid::labels(grid);
    let [series, xs] = [request.series.as_deref(), request.axis.key()]
        .map(|key| key.map_or(vec![Some(0); grid.len()], |key| grid::ranks(grid, key)));
    let is_included = |point: &GridPoint| {
        (request.solvers.as_ref()).is_none_or(|labels| labels.contains(&point.label))
    };
    let included = grid
        .iter()
        .enumerate()
        .filter(|(_, point)| is_included(point));
    let label_rank = |point: &GridPoint| {
        labels
            .iter()
            .take_while(|label| **label != point.label)
            .count()
    };
    let mut keys = Vec::from_iter(
        included.map(|(index, point)| ((label_rank(point), series[index], xs[index]), index)),
    );
    keys.sort_unstable();
    let mut rows = Vec::new();
    for rivals in keys.chunk_by(|a, b| a.0 == b.0) {
        let point_rank = rows.len();
        for &((label_rank, _, x), configuration) in rivals {
            rows.push(Placement {
                configuration,
                label_rank,
                lacks_x: x.is_none(),
                candidate_rank: rows.len(),
                point_rank,
            });
        }
    }
    Frame::new(&rows)
}

record! {
    struct LeftOut {
        label_rank: usize,
        lacking: String,
    }
}

/// A notice for each solver that has trials, but lacks the cost or the setting on the x axis.
fn left_out(
    unusable: LazyFrame,
    grid: &[GridPoint],
    request: &CurveRequest,
) -> Result<Vec<String>, Error> {
    let lacking = when(col("lacks_x"))
        .then(lit(request.axis.key().unwrap_or_default()))
        .otherwise(lit(request.measure.cost().map_or("", Cost::unit)));
    let found = unusable
        .filter(col("trials").gt(lit(0)))
        .with_column(lacking.alias("lacking"))
        .group_by([col("label_rank"), col("lacking")])
        .agg([len()])
        .sort(["label_rank", "lacking"], SortMultipleOptions::default())
        .collect()?;
    let labels = grid::labels(grid);
    let notice = |row: LeftOut| left_out_notice(labels[row.label_rank], &row.lacking);
    Ok(LeftOut::from_frame(&found)?
        .into_iter()
        .map(notice)
        .collect())
}

pub(crate) fn left_out_notice(label: &str, lacking: &str) -> String {
    let fix = if lacking == Cost::Joules.unit() {
        " State `watts` for its runner, or in its `device`."
    } else {
        ""
    };
    format!("{label} is left out wherever a value for {lacking} is needed and it has none.{fix}")
}
