//! The solvers in order: a figure of how far each trails the first, and the table.

use spinsweep_analysis::frames::{BestObjective, RankedSolver, Ranking};
use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::{Cost, Dagger, Metric, Relation, text};

use super::answer::answer;
use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure, Mark, Panel, Role, Scale, Series, Subject};
use crate::listing::{Columns, Entry};

/// `best` has the solvers' best objectives on the problems that have a single instance.
pub(super) fn view(ranking: &Ranking, best: &[BestObjective]) -> Result<View, Error> {
    let (solvers, measure) = (ranking.solvers.rows()?, ranking.measure);
    let behind_heading = match measure.cost() {
        Some(_) => "Times the first",
        None => "Behind the first",
    };
    let solver = |row: &RankedSolver| {
        let caveat = (!row.caveat.is_empty()).then(|| format!("({})", row.caveat));
        Entry::text(&row.solver).with_aside(caveat.unwrap_or_default())
    };
    let value = |row: &RankedSolver| Entry::measured(measure, row.value).doubted(&row.doubts);
    let behind = |row: &RankedSolver| match measure.metric {
        Metric::Gap => Some(Entry::measured(measure, row.behind?)),
        _ => Some(Entry::related(row.behind_relation?, row.behind?)),
    };
    let unsolved = |row: &RankedSolver| {
        (row.unsolved > 0).then(|| format!("{} of {}", row.unsolved, row.instances))
    };
    let is_only_instance = ranking.instances + ranking.unshared_instances == 1;
    let best_objective = |row: &RankedSolver| {
        let own = best.iter().find(|best| best.solver == row.solver)?;
        is_only_instance.then(|| Entry::number(own.best_objective))
    };
    let listing = Columns::of(&solvers)
        .column("Solver", solver)
        .column(&measure.axis_label(), value)
        .column(behind_heading, behind)
        .number("Unsolved", |row| unsolved(row).unwrap_or_default())
        .column("Best objective", best_objective)
        .text("Doubts", |row| row.doubts.dagger.map_or("", Dagger::name))
        .listing();
    Ok(View {
        answer: Some(answer(ranking, &solvers)),
        ..View::new(figure(ranking, &solvers).parted(), listing)
    })
}

/// Work is drawn as the paired ratio to the first solver, as the answer gives it. The intervals of
/// the values themselves would mostly show how much the instances differ.
fn figure(ranking: &Ranking, solvers: &[RankedSolver]) -> Figure {
    let (measure, level) = (ranking.measure, ranking.confidence);
    let is_drawable =
        |row: &RankedSolver| matches!(row.behind_relation, Some(Relation::Near | Relation::Above));
    let is_relative =
        measure.cost().is_some() && solvers.len() > 1 && solvers[1..].iter().all(is_drawable);
    let series = solvers.iter().zip(0..).map(|(row, place)| {
        let y = match is_relative {
            true => row.behind.unwrap_or(Estimate::exact(1.0)),
            false if measure.metric == Metric::Gap => row.value.map(|gap| 100.0 * gap),
            false => row.value,
        };
        let mark = Mark::new(f64::from(place), y, row.doubts.dagger);
        Series::of_solver(&row.solver, &row.caveat, Role::Points, [mark])
    });
    let names = solvers.iter().map(|row| row.solver.clone()).collect();
    let x = Axis::new("", Scale::Categories(names));
    let panel = Panel::new(Subject::default(), x, series.collect());
    let instances = text::counted(ranking.instances as u64, "instance");
    let (definition, label) = (measure.definition(), measure.axis_label());
    let (y, caption) = match measure.cost() {
        Some(cost) if is_relative => {
            let unit = if cost == Cost::Sweeps {
                "in sweeps, "
            } else {
                ""
            };
            (
                Axis::new(
                    &format!("{}, {unit}over the best", measure.title()),
                    Scale::Log,
                ),
                format!(
                    "{definition}, divided by those of {}, so lower is better. A point is the geometric mean over {instances}; bars are {level} intervals from the pairs.",
                    solvers[0].solver
                ),
            )
        }
        Some(_) => (
            Axis::new(&label, Scale::Log),
            format!(
                "{definition}. A point is the geometric mean over {instances}; bars are {level} intervals."
            ),
        ),
        None => (
            match measure.metric {
                Metric::Gap => Axis::linear("Gap (%)"),
                _ => Axis {
                    most: Some(1.0),
                    ..Axis::linear(&label)
                },
            },
            format!(
                "{definition}. A point is the mean over {instances}; bars are {level} intervals."
            ),
        ),
    };
    Figure::new("", caption, &y, vec![panel])
}
