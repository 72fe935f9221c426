//! Chooses the best configuration for each point.

use polars::prelude::*;

use super::candidates::{Candidate, Candidates};
use crate::error::Error;
use crate::input::Input;
use crate::measure::{Cost, Measure, Metric, Statistic};
use crate::stats::{Confidence, Revision, Tries, log_cost, mean};
use crate::table::{Record, record};
use crate::tally::Trials;

record! {
    /// The winners of one point, as indices into the candidates.
    pub(super) struct Choice {
        /// Chosen on all trials.
        best: usize,
        /// Chosen on the choosing half, to be scored on the other.
        held_out: usize,
        /// The next best on the choosing half; `held_out` itself if it had no rival.
        runner_up: usize,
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
    input: &Input,
) -> Result<Vec<Choice>, Error> {
    let rows = &candidates.rows;
    if rows.windows(2).all(|pair| pair[0].point != pair[1].point) {
        let unopposed = |best| Choice {
            best,
            held_out: best,
            runner_up: best,
        };
        return Ok((0..rows.len()).map(unopposed).collect());
    }
    let winners = |trials: Trials, [name, next]: [&str; 2]| -> PolarsResult<LazyFrame> {
        let ranks = rows
            .iter()
            .map(|row| rank(candidates, row, measure, input, trials));
        let ranks = Rank::to_frame(&ranks.collect::<Vec<_>>())?;
        let order = ["incompleteness", "unsolved", "loss", "cost", "candidate"];
        Ok(ranks
            .hstack(&[candidates.frame.column("point")?.clone()])?
            .lazy()
            .with_row_index("candidate", None)
            .sort(order, SortMultipleOptions::default())
            .group_by_stable([col("point")])
            .agg([
                col("candidate").first().alias(name),
                col("candidate").head(Some(2)).last().alias(next),
            ]))
    };
    let choices = winners(Trials::All, ["best", "second"])?
        .inner_join(
            winners(Trials::Choosing, ["held_out", "runner_up"])?,
            "point",
            "point",
        )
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
    input: &Input,
    trials: Trials,
) -> Rank {
    let [mut shortfalls, mut costs, mut losses] = [const { Vec::new() }; 3];
    for cell in candidates.cells_of(candidate) {
        let sample = cell.sample(measure.metric, input.stop, trials);
        if let Some((sample, accuracy)) = sample.zip(cell.accuracy.of(trials)) {
            shortfalls.push(1.0 - accuracy.mean);
            costs.push(cell.cost);
            losses.push(match measure.metric {
                Metric::Accuracy | Metric::Gap => 1.0 - accuracy.mean,
                Metric::Share(_) => 1.0 - sample.value(Confidence::USUAL),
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
    // Comparisons are of log costs. A choice by the mean would turn on one unsolved instance.
    let for_comparisons = trials == Trials::Choosing
        && measure.statistic == Statistic::Mean
        && measure.cost() != Some(Cost::Latency)
        && input.revision > Revision::First;
    let tries =
        tries(candidates, candidate).filter(|_| for_comparisons && measure.cost().is_some());
    rank.loss = rounded(match tries {
        Some(tries) => mean(&Vec::from_iter(
            tries
                .iter()
                .map(|&(cost, hits, trials)| log_cost(cost, hits, trials)),
        )),
        None => measure.statistic.of(&mut losses),
    });
    if rank.loss.is_infinite() {
        // A low bound shows only that little was tried, so bounds are ranked by accuracy.
        rank.unsolved = losses.iter().filter(|loss| loss.is_infinite()).count();
        rank.loss = rounded(mean(&shortfalls));
    }
    rank
}

/// A candidate's trials on the choosing half. `None` if over a quarter of its instances have no hit
/// there, since its log costs would then be far too low.
fn tries(candidates: &Candidates, candidate: &Candidate) -> Option<Vec<Tries>> {
    let cells = candidates.cells_of(candidate).iter();
    let tries = cells.map(|cell| {
        (
            cell.cost,
            cell.hits.of(Trials::Choosing),
            cell.trials.of(Trials::Choosing),
        )
    });
    let tries = Vec::from_iter(tries.filter(|&(.., trials)| trials > 0));
    let unsolved = tries.iter().filter(|&&(_, hits, _)| hits == 0).count();
    (!tries.is_empty() && 4 * unsolved <= tries.len()).then_some(tries)
}

impl Choice {
    /// By how much the runner-up's log work may be less than that of the held-out configuration.
    pub fn regret(&self, candidates: &Candidates) -> f64 {
        let [chosen, rival] =
            [self.held_out, self.runner_up].map(|at| tries(candidates, &candidates.rows[at]));
        match chosen
            .zip(rival)
            .filter(|_| self.held_out != self.runner_up)
        {
            Some((chosen, rival)) if chosen.len() == rival.len() => {
                crate::stats::regret(&chosen, &rival)
            }
            _ => 0.0,
        }
    }
}
