//! The summary: one row for each problem, size and solver, and a column for each measure.

use std::collections::BTreeMap;

use crate::curves::{Axis, Curves, Point, Request};
use crate::measure::Measure;
use crate::study::distinct;
use crate::table::{Entry, Listing, Table};
use crate::tally::Part;
use crate::{Error, Study, Tally, TimeSource, text};

#[derive(Debug)]
pub(super) struct Overview {
    /// Whether any analysis has a column in it.
    pub has_measures: bool,
    pub listing: Listing,
    /// The same, split to suit a terminal.
    pub narrow: Vec<Listing>,
    /// Explains the marks that the listing uses.
    pub key: Vec<&'static str>,
}

pub(super) fn summarise(tally: &Tally) -> Result<(Table, Overview), Error> {
    let study = tally.study;
    let mut columns: Vec<Curves> = Vec::new();
    for measure in tally
        .analyses
        .iter()
        .filter_map(|analysis| analysis.kind().measure(study))
    {
        if columns
            .iter()
            .all(|column| column.request.measure != measure)
        {
            columns.push(Curves::new(
                tally,
                Request {
                    measure,
                    axis: Axis::Size,
                    series: None,
                    solvers: None,
                },
            )?);
        }
    }
    let mut table = Table {
        name: "summary".to_owned(),
        ..Table::default()
    };
    for part in columns
        .iter()
        .filter(|column| !column.points.is_empty())
        .map(|column| column.table(""))
    {
        table.columns = part.columns;
        table.rows.extend(part.rows);
    }
    let any = |test: fn(&Point) -> bool| columns.iter().flat_map(|column| &column.points).any(test);
    let tuned = any(|point| point.held_out.is_some());
    let key = [
        (true, "Brackets hold 95% intervals."),
        (
            tuned,
            "A value is that of the best configuration; held-out scores the choice on trials that took no part in it.",
        ),
        (
            any(|point| {
                point.best.estimate.bound
                    || point
                        .held_out
                        .as_ref()
                        .is_some_and(|score| score.estimate.bound)
            }),
            "> is a lower bound: some instance had no hit.",
        ),
        (
            any(|point| point.best.weak_reference),
            "† is against a weak reference.",
        ),
        (
            any(|point| point.best.missing_trials > 0),
            "* has trials missing.",
        ),
        (
            any(|point| !point.best.time_sources.is_empty()),
            "Times are measured unless marked rtl-sim or model.",
        ),
    ];
    let best = best_objectives(tally);
    let overview = Overview {
        has_measures: !columns.is_empty(),
        listing: listing(study, &columns, &best),
        narrow: (columns.chunks(if tuned { 2 } else { 3 }).enumerate())
            .map(|(index, part)| {
                if index == 0 {
                    listing(study, part, &best)
                } else {
                    listing(study, part, &Objectives::new())
                }
            })
            .collect(),
        key: key
            .into_iter()
            .filter(|(applies, _)| *applies)
            .map(|(_, line)| line)
            .collect(),
    };
    Ok((table, overview))
}

type Objectives<'a> = BTreeMap<(&'a str, usize, &'a str), f64>;

/// The best objective of each solver, for each problem and size that is a single instance.
fn best_objectives<'a>(tally: &Tally<'a>) -> Objectives<'a> {
    let study = tally.study;
    let mut counts = BTreeMap::<(&str, usize), usize>::new();
    study
        .instances
        .iter()
        .for_each(|each| *counts.entry((&each.family, each.n)).or_default() += 1);
    let mut lowest = BTreeMap::<(usize, &str), f64>::new();
    for (index, cell) in study
        .cells
        .iter()
        .enumerate()
        .filter(|(index, _)| tally.trials(*index, Part::All) > 0)
    {
        let best = lowest
            .entry((cell.instance, &study.solvers[cell.solver].label))
            .or_insert(f64::INFINITY);
        *best = tally
            .lowest_energy(index)
            .map_or(*best, |energy| energy.min(*best));
    }
    let objectives = lowest
        .into_iter()
        .filter_map(|((instance, label), energy)| {
            let each = &study.instances[instance];
            let single = counts[&(each.family.as_str(), each.n)] == 1;
            single.then(|| {
                (
                    (each.family.as_str(), each.n, label),
                    each.objective.of(energy),
                )
            })
        });
    objectives.collect()
}

fn listing(study: &Study, columns: &[Curves], best: &Objectives) -> Listing {
    let (families, labels) = (study.families(), study.labels());
    let rank = |names: &[&str], name: &str| names.iter().position(|known| *known == name);
    let mut rows = BTreeMap::<_, Vec<Option<&Point>>>::new();
    let mut header = ["Problem", "N", "Solver", "Best objective"]
        .map(str::to_owned)
        .to_vec();
    for (index, column) in columns.iter().enumerate() {
        header.extend([column.request.measure.heading(), "held-out".to_owned()]);
        for point in &column.points {
            let place = (
                rank(&families, point.family),
                point.n,
                rank(&labels, point.label),
                point.family,
                point.label,
            );
            rows.entry(place)
                .or_insert_with(|| vec![None; columns.len()])[index] = Some(point);
        }
    }
    let rows = rows.into_iter().map(|((_, n, _, family, label), points)| {
        let caveats = distinct(points.iter().flatten().flat_map(|point| point.caveats()));
        let solver = if caveats.is_empty() {
            label.to_owned()
        } else {
            format!("{label} ({})", caveats.join(", "))
        };
        let objective = best
            .get(&(family, n, label))
            .map(|&value| Entry::number(text::tidy(value)));
        let mut row = vec![
            Entry::text(family),
            Entry::number(n),
            Entry::text(solver),
            objective.unwrap_or_default(),
        ];
        for (column, point) in columns.iter().zip(points) {
            row.extend(
                point
                    .map(|point| entries(column.request.measure, point))
                    .unwrap_or_default(),
            );
        }
        row
    });
    Listing::new(&header, rows)
}

/// The value and the held-out value.
fn entries(measure: Measure, point: &Point) -> [Entry; 2] {
    let best = &point.best;
    let mut value = measure.entry(best.estimate);
    value.text.extend(best.weak_reference.then_some('†'));
    value.text.extend((best.missing_trials > 0).then_some('*'));
    if best
        .time_sources
        .iter()
        .any(|source| *source != TimeSource::Measured)
    {
        value.text += &format!(" ({})", best.time_source());
    }
    let held_out = point
        .held_out
        .as_ref()
        .map(|score| measure.entry(score.estimate).with_aside(String::new()));
    [value, held_out.unwrap_or_default()]
}
