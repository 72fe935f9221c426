//! The energy's mean, deviation and histogram at a fixed sparsity or temperature.

use spinsweep_analysis::frames::{ChainLevel, ChainLevels, Histogram};
use spinsweep_analysis::stats::Estimate;
use spinsweep_analysis::text::distinct;

use super::chains;
use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure, Role, Series, Subject};
use crate::listing::{Columns, Entry, Listing};

type Level<'a> = (&'a ChainLevel, &'a Histogram);
type Average = (&'static str, &'static str, fn(&ChainLevel) -> Estimate);

/// Each one's name, its heading and its column.
const AVERAGES: [Average; 2] = [
    ("mean", "Mean energy", |level| level.mean),
    ("deviation", "Standard deviation of the energy", |level| {
        level.deviation
    }),
];

const SPREAD: Average = ("spread", "Mean energy", |level| {
    Estimate::around(level.mean.value, level.deviation.value)
});

/// `histograms` has a row for each level.
pub(super) fn view(chains: &ChainLevels, histograms: &[Histogram]) -> Result<View, Error> {
    let levels = chains.levels.rows()?;
    let subject = |level: &ChainLevel| (level.family.clone(), level.solver.clone(), level.control);
    let mut figures = Vec::new();
    for wanted in distinct(levels.iter().map(subject)) {
        let own: Vec<Level> = levels
            .iter()
            .zip(histograms)
            .filter(|(level, _)| subject(level) == wanted)
            .collect();
        let sizes: Vec<&[Level]> = own.chunk_by(|(a, _), (b, _)| a.n == b.n).collect();
        let what_ran = chains::what_ran(own.iter().map(|&(level, _)| level), chains.burn_in);
        let solvers = levels.iter().map(|level| &level.solver);
        let subject = chains::subject(&wanted.0, None, &wanted.1, solvers);
        let about = format!(
            "{what_ran} Bars are {} intervals that allow for autocorrelation.",
            chains.confidence
        );
        figures.extend(AVERAGES.map(|average| average_figure(&sizes, &subject, average, &about)));
        figures.extend(histogram_figures(&sizes, &subject, &what_ran));
        let bars = "Bars reach one standard deviation of the energy to each side.";
        figures.push(Figure {
            is_on_request: true,
            ..average_figure(&sizes, &subject, SPREAD, &format!("{what_ran} {bars}"))
        });
    }
    Ok(View::new(figures, listing(&levels)))
}

fn average_figure(
    sizes: &[&[Level]],
    subject: &Subject,
    (name, heading, of): Average,
    about: &str,
) -> Figure {
    let series = |levels: &&[Level]| {
        let marks = levels
            .iter()
            .map(|(level, _)| chains::mark(level.at, of(level), level.unsettled));
        Series {
            solver: Some(levels[0].0.solver.clone()),
            ..Series::of_subject(Subject::new(None, Some(levels[0].0.n)), Role::Curve, marks)
        }
    };
    let (first, _) = sizes[0][0];
    let caption = format!(
        "{heading} under {} at a fixed {}. {about}",
        first.solver,
        first.control.name(),
    );
    let panel = chains::panel(
        subject.clone(),
        first.control,
        sizes.iter().map(series).collect(),
    );
    Figure::new(name, caption, &Axis::linear(heading), vec![panel]).of(&first.family)
}

fn histogram_figures(sizes: &[&[Level]], subject: &Subject, what_ran: &str) -> Vec<Figure> {
    let (first, _) = sizes[0][0];
    let line = |(level, histogram): &Level| {
        chains::histogram(
            &level.solver,
            (level.control, level.at),
            Role::Line,
            &histogram.bins,
        )
    };
    let panel = |levels: &&[Level]| {
        chains::histogram_panel(
            Subject {
                n: Some(levels[0].0.n),
                ..subject.clone()
            },
            levels.iter().flat_map(line).collect(),
        )
    };
    let caption = format!(
        "Histograms of the energy under {}, on the first instance of each size. {what_ran}",
        first.solver
    );
    let (y, panels) = (Axis::linear(chains::DENSITY), sizes.iter().map(panel));
    Figure::new("histograms", caption, &y, panels.collect())
        .of(&first.family)
        .parted()
}

fn listing(levels: &[ChainLevel]) -> Listing {
    Columns::of(levels)
        .text("Problem", |row| &row.family)
        .number("N", |row| row.n)
        .text("Solver", |row| &row.solver)
        .text("At", |row| row.control.at(row.at))
        .column("Mean energy", |row| Entry::estimate(row.mean))
        .column("Standard deviation", |row| Entry::estimate(row.deviation))
        .number("Largest R̂", |row| format!("{:.3}", row.largest_r_hat))
        .column("Fewest independent samples", |row| {
            Entry::rounded(row.fewest_independent_samples)
        })
        .column("Notes", |row| {
            chains::notes(row.unsettled, row.instances, &row.caveat)
        })
        .listing()
}
