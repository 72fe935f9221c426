//! The polars stages: score every cell, sum up every candidate, and keep the best for each point.

use polars::prelude::*;

use super::Candidate;
use crate::measure::{Measure, Metric, Statistic};
use crate::stats::bootstrap::Sample;
use crate::tally::Part;
use crate::{Error, Tally};

/// For each group, the position of its best candidate on `part` of the trials.
pub(super) fn best(
    tally: &Tally,
    measure: Measure,
    groups: &[Vec<Candidate>],
    part: Part,
) -> Result<Vec<Option<usize>>, Error> {
    let mut best: Vec<_> = groups
        .iter()
        .map(|group| (group.len() == 1).then_some(0))
        .collect();
    if best.iter().all(Option::is_some) {
        return Ok(best);
    }
    let mut run = || -> PolarsResult<()> {
        let cells = tallied(tally, measure, groups, part)?.lazy();
        let winners = winners(candidates(scored(cells, measure), measure)).collect()?;
        let points = winners.column("point")?.u32()?.into_no_null_iter();
        for (point, candidate) in
            points.zip(winners.column("candidate")?.u32()?.into_no_null_iter())
        {
            best[point as usize] = Some(candidate as usize);
        }
        Ok(())
    };
    run().map_err(Error::internal)?;
    Ok(best)
}

/// One row for each cell that has trials. `runs` is worked out here because polars would take
/// its logarithms from the platform.
fn tallied(
    tally: &Tally,
    measure: Measure,
    groups: &[Vec<Candidate>],
    part: Part,
) -> PolarsResult<DataFrame> {
    let [mut points, mut positions, mut unsolved] = [const { Vec::<u32>::new() }; 3];
    let [mut accuracies, mut runs, mut costs] = [const { Vec::<f64>::new() }; 3];
    for (point, group) in (0..).zip(groups) {
        for (position, candidate) in (0..).zip(group) {
            for &cell in &candidate.cells {
                let (Some(sample), Some(accuracy)) = (
                    measure.sample(tally, cell, part),
                    tally.accuracy(cell, part),
                ) else {
                    continue;
                };
                let (needed, cost) = match sample {
                    Sample::Steps { hits, cost } => (hits.runs(), cost),
                    Sample::Accuracy { .. } => (1.0, tally.study.cells[cell].spin_updates),
                };
                points.push(point);
                positions.push(position);
                unsolved.push(u32::from(sample.unsolved()));
                accuracies.push(accuracy.mean);
                runs.push(needed);
                costs.push(cost);
            }
        }
    }
    df!("point" => points, "candidate" => positions, "unsolved" => unsolved, "accuracy" => accuracies, "runs" => runs, "cost" => costs)
}

/// Adds `loss`, which is lower for a better cell, and `ceiling`, the most that it could be.
fn scored(cells: LazyFrame, measure: Measure) -> LazyFrame {
    let shortfall = lit(1.0) - col("accuracy");
    let loss = match measure.metric {
        Metric::Accuracy => shortfall.clone(),
        Metric::Steps { .. } => col("cost") * col("runs"),
    };
    let ceiling = when(col("unsolved").gt(lit(0)))
        .then(lit(BEYOND_ANY_LOSS))
        .otherwise(loss.clone());
    cells.with_columns([
        loss.alias("loss"),
        ceiling.alias("ceiling"),
        shortfall.alias("shortfall"),
    ])
}

/// Stands for infinity, which sums and interpolation would turn into NaN.
const BEYOND_ANY_LOSS: f64 = 1e200;

/// One row for each candidate.
fn candidates(cells: LazyFrame, measure: Measure) -> LazyFrame {
    let statistic = |name: &str| match measure.statistic {
        Statistic::Mean => col(name).mean(),
        Statistic::Median => col(name).median(),
    };
    let summed = cells.group_by([col("point"), col("candidate")]).agg([
        len().alias("instances"),
        col("unsolved").sum(),
        statistic("loss"),
        statistic("ceiling"),
        col("shortfall").mean(),
        col("cost").mean(),
    ]);
    // Sums differ in their last bits with the number of threads; single precision hides that.
    let rounded = |name: &str| col(name).cast(DataType::Float32);
    let bound = col("ceiling").gt(lit(BEYOND_ANY_LOSS.sqrt()));
    summed.with_columns([
        when(bound.clone())
            .then(col("unsolved"))
            .otherwise(lit(0))
            .alias("unsolved"),
        // A low bound shows only that little was tried, so bounds are ranked by accuracy.
        when(bound)
            .then(rounded("shortfall"))
            .otherwise(rounded("loss"))
            .alias("loss"),
        rounded("cost"),
    ])
}

/// Complete results come first, then values before bounds, then the least loss and cost.
fn winners(candidates: LazyFrame) -> LazyFrame {
    let order = ["instances", "unsolved", "loss", "cost", "candidate"];
    let options = SortMultipleOptions::default()
        .with_order_descending_multi(order.map(|name| name == "instances"));
    candidates
        .sort(order, options)
        .group_by_stable([col("point")])
        .agg([col("candidate").first()])
}
