//! The summary: one row for each problem, size and solver, and a column for each measure.

use std::collections::BTreeMap;

use spinsweep_analysis::frames::BestObjective;
use spinsweep_analysis::text::distinct;
use spinsweep_analysis::{Measure, Point, Results};
use spinsweep_ising::TimeSource;

use crate::error::Error;
use crate::figure::even_chunks;
use crate::listing::{Entry, Listing};
use crate::text::those_that_apply;

#[derive(Debug)]
pub(crate) struct Overview {
    /// Whether any analysis has a column in it.
    pub has_measures: bool,
    pub listing: Listing,
    /// The same, split to suit a page.
    pub wide: Vec<Listing>,
    /// As many of its columns as suit a terminal.
    pub narrow: Listing,
    /// Explains the marks that the listing uses.
    pub key: Vec<String>,
}

impl Overview {
    pub fn new(results: &Results) -> Result<Self, Error> {
        let mut columns = Vec::new();
        for curves in &results.summary {
            columns.push((curves.measure, curves.points.rows()?));
        }
        let any =
            |test: fn(&Point) -> bool| columns.iter().flat_map(|(_, points)| points).any(test);
        let tuned = any(|point| point.held_out.is_some());
        let brackets = format!("Brackets hold {} intervals.", results.confidence);
        let key = [
            (true, brackets.as_str()),
            (
                tuned,
                "A value is that of the best configuration; held-out scores the choice on trials that took no part in it.",
            ),
            (
                any(|point| {
                    point.value.bound || point.held_out.is_some_and(|held_out| held_out.bound)
                }),
                "> is a lower bound: some instance had no hit.",
            ),
            (
                any(|point| point.doubts.dagger.is_some()),
                "† is in doubt, for a reason in the last column.",
            ),
            (
                any(is_unmeasured),
                "A time that was not measured here is followed by its source.",
            ),
        ];
        let best = results.best_objectives.rows()?;
        let split = |most: usize| {
            let parts = even_chunks(&columns, most).enumerate();
            Vec::from_iter(
                parts.map(|(index, part)| listing(part, if index == 0 { &best } else { &[] })),
            )
        };
        Ok(Self {
            has_measures: !columns.is_empty(),
            listing: listing(&columns, &best),
            wide: split(if tuned { 4 } else { 6 }),
            narrow: listing(
                &columns[..columns.len().min(if tuned { 1 } else { 2 })],
                &best,
            ),
            key: those_that_apply(key),
        })
    }
}

fn listing(columns: &[(Measure, Vec<Point>)], best: &[BestObjective]) -> Listing {
    let best: BTreeMap<_, _> = best
        .iter()
        .map(|row| ((&row.family, row.n, &row.solver), row.best_objective))
        .collect();
    let mut rows = BTreeMap::<_, Vec<Option<&Point>>>::new();
    let mut header = ["Problem", "N", "Solver", "Best objective"]
        .map(str::to_owned)
        .to_vec();
    for (index, (measure, points)) in columns.iter().enumerate() {
        header.extend([measure.heading(), "held-out".to_owned()]);
        for point in points {
            let key = (
                point.family_rank,
                point.n,
                point.solver_rank,
                &point.family,
                &point.solver,
            );
            rows.entry(key).or_insert_with(|| vec![None; columns.len()])[index] = Some(point);
        }
    }
    header.push("Doubts".into());
    let rows = rows.into_iter().map(|((_, n, _, family, label), points)| {
        let caveats = distinct(
            points
                .iter()
                .flatten()
                .flat_map(|point| point.caveats.clone()),
        );
        let solver = if caveats.is_empty() {
            label.to_owned()
        } else {
            format!("{label} ({})", caveats.join(", "))
        };
        let objective = best.get(&(family, n, label)).map(Entry::number);
        let mut row = vec![
            Entry::text(family),
            Entry::number(n),
            Entry::text(solver),
            objective.unwrap_or_default(),
        ];
        let daggers = distinct(
            points
                .iter()
                .flatten()
                .filter_map(|point| point.doubts.dagger),
        );
        for ((measure, _), point) in columns.iter().zip(points) {
            row.extend(
                point
                    .map(|point| entries(*measure, point))
                    .unwrap_or_default(),
            );
        }
        row.push(Entry::notes(
            daggers.iter().map(|each| Some(each.name().into())),
        ));
        row
    });
    Listing::new(&header, rows)
}

fn is_unmeasured(point: &Point) -> bool {
    let mut sources = point.time_sources.iter();
    sources.any(|source| *source != TimeSource::Measured)
}

/// The value and the held-out value.
fn entries(measure: Measure, point: &Point) -> [Entry; 2] {
    let mut value = Entry::measured(measure, point.value).doubted(&point.doubts);
    if is_unmeasured(point) {
        value.text += &format!(" ({})", point.time_source);
    }
    let held_out = point
        .held_out
        .map(|held_out| Entry::measured(measure, held_out).with_aside(String::new()));
    [value, held_out.unwrap_or_default()]
}
