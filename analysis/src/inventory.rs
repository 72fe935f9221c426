//! The results that need no analysis: what ran, the references, and notices about both.

use polars::prelude::*;
use spinsweep_ising::Sense;

use crate::cells::Cells;
use crate::doubt::{Cause, Doubts};
use crate::error::Error;
use crate::frames::{BestObjective, ReferenceRow, SolverRow};
use crate::grid::{self, GridPoint};
use crate::input::Input;
use crate::notice::Notice;
use crate::reference::{Evidence, ScoredInstance};
use crate::stats::Confidence;
use crate::table::{Field, Frame, Record};
use crate::tally::{Tally, Trials};
use crate::target::Target;
use crate::text::{self, distinct};

/// What was run, in a sentence.
pub(crate) fn extent(input: &Input, cells: &Cells) -> Result<String, Error> {
    let trials = u64::read_all("trials", &cells.frame)?.iter().sum();
    // Published results end the grid, and have no trials.
    let grid = &cells.grid[..cells.grid.len() - input.published.len()];
    Ok(format!(
        "{} of {} ({}) on {}.",
        text::counted(trials, "trial"),
        text::counted(grid::labels(grid).len() as u64, "solver"),
        text::counted(grid.len() as u64, "configuration"),
        text::counted(input.instances.len() as u64, "instance"),
    ))
}

pub(crate) fn missing_trials_notice(cells: &Cells) -> Result<Option<Notice>, Error> {
    let missing: u64 = u64::read_all("missing_trials", &cells.frame)?.iter().sum();
    if missing == 0 {
        return Ok(None);
    }
    let incomplete = (cells.frame.clone().lazy())
        .filter(col("missing_trials").gt(lit(0)))
        .select([col("solver").unique_stable()])
        .collect()?;
    let text = format!(
        "Results are incomplete for {}, with {} missing. Run the spec again to finish them.",
        text::some_of(String::read_all("solver", &incomplete)?, 6),
        text::counted(missing, "planned trial")
    );
    Ok(Some(Notice {
        topic: Some(Cause::MissingTrials.topic()),
        ..text.into()
    }))
}

/// Says which solvers had infeasible trials, and how those count.
pub(crate) fn feasibility_notice(input: &Input, tally: &Tally) -> Option<Notice> {
    let labels = distinct(input.configurations.iter().map(|each| &each.label));
    let of_solver = |label: &String| {
        let cells = (0..).zip(&input.cells).filter(|(_, cell)| {
            input.instances[cell.instance].has_constraints
                && input.configurations[cell.configuration].label == *label
        });
        let counts = cells.map(|(cell, _)| {
            [
                tally.hits(cell, Target::Feasible, Trials::All),
                tally.trials(cell, Trials::All),
            ]
        });
        let [feasible, all] = counts.fold([0, 0], |sums, own| [sums[0] + own[0], sums[1] + own[1]]);
        (feasible < all).then(|| {
            format!(
                "{} of {} of {label}",
                text::count(all - feasible),
                text::count(all)
            )
        })
    };
    let solvers = text::some_of(labels.into_iter().filter_map(of_solver), 6);
    (!solvers.is_empty()).then(|| format!(
"Some trials ended infeasible: {solvers}. They are misses, with an accuracy of 0. Mean objectives and gaps are those of the feasible trials."
).into())
}

pub(crate) fn looks_notice(input: &Input) -> Option<String> {
    (input.looks > 1).then(|| format!(
        "Intervals and verdicts are at {}, because the results may be looked at {} times. Over all those looks they hold at {}.",
        input.confidence(), input.looks, Confidence::USUAL
    ))
}

pub(crate) fn reference_notices(input: &Input) -> Vec<String> {
    let mut notices = Vec::new();
    let mut about =
        |opening: &str, closing: &str, describe: &dyn Fn(&ScoredInstance) -> Option<String>| {
            let instances = text::some_of(input.instances.iter().filter_map(describe), 4);
            if !instances.is_empty() {
                notices.push(format!("{opening} {instances}. {closing}"));
            }
        };
    about(
        "A trial beat the reference of",
        "Every figure uses the new value.",
        &|each| {
            let [old, new] = [each.reference.beaten?, each.reference.energy]
                .map(|energy| each.objective(energy));
            Some(format!("{} ({new} replaces {old})", each.full_name()))
        },
    );
    let flat = "Accuracy there is 1 for a trial that reaches it and 0 for any other.";
    about(
        "The reference is no better than a random state for",
        flat,
        &|each| (!each.has_scale() && !each.has_constraints).then(|| each.full_name()),
    );
    about(
        "There is no gap where the reference is 0, as for",
        flat,
        &|each| (each.has_constraints && each.best_known() == Some(0.0)).then(|| each.full_name()),
    );
    about(
        "No trial found a feasible state of",
        "It counts as unsolved. Try longer trials, `sa` or `pt` with no `formulation`, or a higher penalty.",
        &|each| each.best_known().is_none().then(|| each.full_name()),
    );
    notices
}

/// The doubts that concern every solver, whichever analyses the spec has.
pub(crate) fn doubts_of_instances(input: &Input, targets: &[Target]) -> Doubts {
    let mut doubts = Doubts::about("", 0..input.instances.len());
    let weak = Cause::WeakReference { is_target: true };
    doubts.add_where(weak, |index| input.has_weak_reference(index));
    for &target in targets {
        let empty = input.where_empty(target);
        doubts.add_where(Cause::EmptyTarget(target), |index| empty.contains(&index));
    }
    doubts
}

pub(crate) const REFERENCE_COLUMNS: &str = "family n instance sense objective energy \
    baseline_energy evidence proven_by reached searches weak beaten_objective";

pub(crate) fn references(input: &Input) -> Result<Frame<ReferenceRow>, Error> {
    let row = |each: &ScoredInstance| {
        let reference = &each.reference;
        let (evidence, proven_by, counts) = match &reference.evidence {
            Evidence::Proven { by } => ("proven", Some(by.clone()), None),
            Evidence::Published => ("published", None, None),
            Evidence::BestFound {
                reached, searches, ..
            } => ("best-found", None, Some((*reached, *searches))),
        };
        let sense = match each.sense {
            Sense::Minimise => "minimise",
            Sense::Maximise => "maximise",
        };
        ReferenceRow {
            family: each.family.clone(),
            n: each.n,
            instance: each.name.clone(),
            sense: sense.into(),
            objective: each.best_known(),
            energy: each.best_known().map(|_| reference.energy),
            baseline_energy: each.baseline,
            evidence: evidence.into(),
            proven_by,
            reached: counts.map(|(reached, _)| reached),
            searches: counts.map(|(_, searches)| searches),
            weak: reference.evidence.is_weak(),
            beaten_objective: reference.beaten.map(|energy| each.objective(energy)),
        }
    };
    Frame::new(&Vec::from_iter(input.instances.iter().map(row)))
}

pub(crate) fn solvers(grid: &[GridPoint]) -> Result<Frame<SolverRow>, Error> {
    let row = |label: &str| {
        let own: Vec<&GridPoint> = grid.iter().filter(|point| point.label == label).collect();
        SolverRow {
            solver: label.into(),
            configurations: own.len(),
            kinds: distinct(
                own.iter()
                    .filter_map(|point| Some(point.get("kind")?.to_string())),
            ),
            settings: grid::describe_all(&own),
            caveat: distinct(own.iter().filter_map(|point| point.caveat)).join("; "),
        }
    };
    Frame::new(&Vec::from_iter(grid::labels(grid).into_iter().map(row)))
}

pub(crate) fn best_objectives(
    cells: &Cells,
    references: &Frame<ReferenceRow>,
) -> Result<Frame<BestObjective>, Error> {
    let group = [col("family"), col("n")];
    let single = (references.data().clone().lazy())
        .group_by(group.clone())
        .agg([len().alias("instances")])
        .filter(col("instances").eq(lit(1)))
        .collect()?;
    if single.height() == 0 {
        return Ok(Frame::from_data(BestObjective::to_frame(&[])?));
    }
    let best = (cells.frame.clone().lazy())
        .filter(col("best_energy").is_not_null())
        .join(
            single.lazy(),
            group.clone(),
            group,
            JoinArgs::new(JoinType::Inner),
        )
        .sort(["best_energy", "cell"], SortMultipleOptions::default())
        .group_by_stable([col("family"), col("n"), col("solver")])
        .agg([col("best_objective").first()])
        .collect()?;
    Ok(Frame::from_data(best))
}
