//! Chooses the best configuration for each point.

use polars::prelude::*;

use super::candidates::{Candidate, Candidates};
use crate::error::Error;
use crate::input::StopRule;
use crate::measure::{Measure, Metric};
use crate::stats::{Confidence, mean};
use crate::table::{Record, record};
use crate::tally::Trials;

record! {
    /// The winners of one point, as indices into the candidates.
    pub(super) struct Choice {
        /// Chosen on all trials.
        best: usize,
        /// Chosen on the choosing half, to be scored on the other.
        held_out: usize,
    }
}

record! {
    /// What candidates are ranked by, in order of importance. Lower is better.
    struct Rank {
        /// Minus the number of instances with trials, so that complete results come first.
        incompleteness: f64,
        /// 0 unless the result is only a bound, so that values come before bounds.
        unsolved: usize,
        loss: f64,
        cost: f64,
    }
}

/// One choice for each point, in order.
pub(super) fn choose(
    candidates: &Candidates,
    measure: Measure,
    stop: Option<StopRule>,
) -> Result<Vec<Choice>, Error> {
    let rows = &candidates.rows;
    if rows.windows(2).all(|pair| pair[0].point != pair[1].point) {
        let unopposed = |best| Choice {
            best,
            held_out: best,
        };
        return Ok((0..rows.len()).map(unopposed).collect());
    }
    let winners = |trials: Trials, name: &str| -> PolarsResult<LazyFrame> {
        let ranks = rows
            .iter()
            .map(|row| rank(candidates, row, measure, stop, trials));
        let ranks = Rank::to_frame(&ranks.collect::<Vec<_>>())?;
        let order = ["incompleteness", "unsolved", "loss", "cost", "candidate"];
        Ok(ranks
            .hstack(&[candidates.frame.column("point")?.clone()])?
            .lazy()
            .with_row_index("candidate", None)
            .sort(order, SortMultipleOptions::default())
            .group_by_stable([col("point")])
            .agg([col("candidate").first().alias(name)]))
    };
    let choices = winners(Trials::All, "best")?
        .inner_join(winners(Trials::Choosing, "held_out")?, "point", "point")
        .sort(["point"], SortMultipleOptions::default())
        .collect()?;
    Ok(Choice::from_frame(&choices)?)
}

/// The sums here are plain Rust, in the order of the instances. polars would add in an order that
/// depends on the number of threads.
fn rank(
    candidates: &Candidates,
    candidate: &Candidate,
    measure: Measure,
    stop: Option<StopRule>,
    trials: Trials,
) -> Rank {
    let [mut shortfalls, mut costs, mut losses] = [const { Vec::new() }; 3];
    for cell in candidates.cells_of(candidate) {
        let sample = cell.sample(measure.metric, stop, trials);
        if let Some((sample, accuracy)) = sample.zip(cell.accuracy.of(trials)) {
            shortfalls.push(1.0 - accuracy.mean);
            costs.push(cell.cost);
            losses.push(match measure.metric {
                Metric::Accuracy | Metric::Gap => 1.0 - accuracy.mean,
                Metric::Steps { .. } if sample.unsolved() => f64::INFINITY,
                Metric::Steps { .. } => sample.value(Confidence::USUAL),
            });
        }
    }
    let mut rank = Rank {
        incompleteness: -(losses.len() as f64),
        unsolved: 0,
        loss: 0.0,
        cost: 0.0,
    };
    if losses.is_empty() {
        return rank;
    }
    // Values that agree to single precision are a tie, which goes to the cheaper trial.
    let rounded = |value: f64| f64::from(value as f32);
    rank.cost = rounded(mean(&costs));
    rank.loss = rounded(measure.statistic.of(&mut losses));
    if rank.loss.is_infinite() {
        // A low bound shows only that little was tried, so bounds are ranked by accuracy.
        rank.unsolved = losses.iter().filter(|loss| loss.is_infinite()).count();
        rank.loss = rounded(mean(&shortfalls));
    }
    rank
}
