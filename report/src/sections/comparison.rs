//! One solver against another: a point for each instance, and the paired ratio.

use spinsweep_analysis::Measure;
use spinsweep_analysis::frames::{Comparison, InstancePair, PairedRatio};
use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::text::{self, distinct};

use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure, Mark, Panel, Role, Scale, Series, Subject};
use crate::listing::{Columns, Entry};

/// With more problems than this, or one of a single instance, all share a panel.
const MOST_PROBLEMS: usize = 3;
const MOST_SERIES: usize = 8;

pub(super) fn view(comparison: &Comparison) -> Result<View, Error> {
    let (pairs, ratios) = (comparison.instances.rows()?, comparison.ratios.rows()?);
    let measure = comparison.measure;
    let mut figures = Vec::new();
    for pairs in pairs.chunk_by(|a, b| a.other == b.other) {
        let own = Vec::from_iter(ratios.iter().filter(|row| row.other == pairs[0].other));
        figures.push(figure(comparison, pairs, &own));
    }

    let unsolved = |row: &PairedRatio| {
        (row.unsolved + row.other_unsolved > 0)
            .then(|| format!("{} and {}", row.unsolved, row.other_unsolved))
    };
    let listing = Columns::of(&ratios)
        .text("Problem", |row| row.family.as_deref().unwrap_or("all"))
        .number("N", |row| row.n.map_or("all".into(), |n| n.to_string()))
        .column("Solver", |row| Entry::qualified(&row.solver, &row.caveat))
        .column("Against", |row| {
            Entry::qualified(&row.other, &row.other_caveat)
        })
        .number("Instances", |row| row.instances)
        .column(quantity(measure), ratio_entry)
        .number("Unsolved by each", |row| unsolved(row).unwrap_or_default())
        .text("Notes", |row| &row.doubts.text)
        .listing();
    Ok(View::new(figures, listing).also_in_terminal("paired by instance"))
}

fn quantity(measure: Measure) -> &'static str {
    match measure.cost() {
        Some(_) => "Ratio",
        None => "Difference",
    }
}

fn ratio_entry(row: &PairedRatio) -> Entry {
    let estimate = Estimate {
        low: row.low,
        high: row.high,
        ..Estimate::exact(row.value.unwrap_or(f64::NAN))
    };
    Entry::related(row.relation, estimate).doubted(&row.doubts)
}

/// `pairs` and `ratios` are of the same two solvers. Of the ratios for some instances, the one for
/// all of them comes last.
fn figure(comparison: &Comparison, pairs: &[InstancePair], ratios: &[&PairedRatio]) -> Figure {
    let (measure, first) = (comparison.measure, ratios[0]);
    let axis = |label: &str, caveat: &str| {
        let scale = measure.cost().map_or(Scale::Linear, |_| Scale::Log);
        let caveat = if caveat.is_empty() {
            String::new()
        } else {
            format!(" ({caveat})")
        };
        Axis {
            solver: Some(label.to_owned()),
            most: measure.cost().is_none().then_some(1.0),
            ..Axis::measured(
                &format!("{label}{caveat}: {}", measure.axis_label().to_lowercase()),
                scale,
            )
        }
    };
    let of = |family| Vec::from_iter(pairs.iter().filter(|pair| pair.family == family));
    let families = distinct(pairs.iter().map(|pair| pair.family.as_str()));
    let mut groups = Vec::from_iter(families.iter().map(|&family| (Some(family), of(family))));
    if groups.len() > MOST_PROBLEMS
        || (groups.len() > 1 && groups.iter().any(|(_, own)| own.len() < 2))
    {
        groups = vec![(None, pairs.iter().collect())];
    }
    let panel = |(family, pairs): (Option<&str>, Vec<&InstancePair>)| {
        let ratio = ratios.iter().rfind(|row| row.family.as_deref() == family);
        let ratio = ratio
            .map(|row| ratio_entry(row).plain())
            .unwrap_or_default();
        let ratio = format!(
            "{} {}",
            quantity(measure).to_lowercase(),
            ratio.replace(' ', "\u{a0}")
        );
        let x = axis(&first.other, &first.other_caveat);
        let panel = Panel::new(
            Subject::new(family, None).with(Some(&first.other)),
            x,
            series(&pairs, family.is_none()),
        );
        Panel {
            title: format!("{}: {ratio}", family.unwrap_or("All problems")),
            has_diagonal: true,
            ..panel
        }
    };
    let (side, summary) = match measure.cost() {
        Some(_) => ("Below", "ratio of the geometric means"),
        None => ("Above", "mean difference"),
    };
    let mut caption = format!(
        "{}, for {} against {}, with a point for each of {}. {side} the diagonal, {1} is better. \
         Above each panel is the {summary}, with its {} interval from the pairs. A solver with \
         several configurations has its best for each size, scored on held-out trials.",
        measure.definition(),
        first.solver,
        first.other,
        text::counted(pairs.len() as u64, "instance"),
        comparison.confidence,
    );
    if pairs
        .iter()
        .any(|pair| pair.value.bound || pair.other_value.bound)
    {
        caption +=
            " A solver with no hit on an instance is drawn at the far edge, beyond every value.";
    }
    let (y, panels) = (
        axis(&first.solver, &first.caveat),
        groups.into_iter().map(panel),
    );
    Figure::new("", caption, &y, panels.collect()).of(&first.other)
}

/// A series for each size or problem, as far as the legend can tell them apart.
fn series(pairs: &[&InstancePair], by_problem: bool) -> Vec<Series> {
    let subject = |pair: &InstancePair| match by_problem {
        true => Subject::new(Some(&pair.family), None),
        false => Subject::new(None, Some(pair.n)),
    };
    let mark = |pair: &&InstancePair| Mark {
        x: pair.other_value,
        y: pair.value,
        dagger: pair.doubts.dagger,
    };
    let subjects = distinct(pairs.iter().map(|pair| subject(pair)));
    if subjects.len() > MOST_SERIES {
        return vec![Series::new(
            "an instance",
            Role::Scatter,
            pairs.iter().map(mark),
        )];
    }
    let series = |wanted: Subject| {
        let own = pairs.iter().filter(|pair| subject(pair) == wanted);
        Series::of_subject(wanted.clone(), Role::Scatter, own.map(mark))
    };
    subjects.into_iter().map(series).collect()
}
