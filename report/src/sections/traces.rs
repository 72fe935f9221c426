//! The energy and the schedule of a trial, sweep by sweep.

use spinsweep_analysis::frames::{TraceSubject, TracedRun, Traces, TrialChoice};
use spinsweep_analysis::{Control, text};

use super::chains::{control_heading, control_scale};
use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure, Mark, Panel, Role, Series, Subject};
use crate::listing::{Columns, Listing};

/// Up to this many points have a marker each.
const MOST_MARKERS: usize = 60;

pub(super) fn view(traces: &Traces) -> Result<View, Error> {
    let runs = traces.runs.rows()?;
    let instances = runs.chunk_by(|a, b| (&a.family, a.n) == (&b.family, b.n));
    let figures = instances.flat_map(|runs| figures(traces, runs));
    Ok(View::new(figures.collect(), listing(&runs)))
}

/// `runs` are on one instance, and not empty.
fn figures(traces: &Traces, runs: &[TracedRun]) -> Vec<Figure> {
    let (first, shows) = (&runs[0], |subject| traces.show.contains(&subject));
    let instance = format!("instance {}", first.instance);
    let subject = Subject::new(Some(&first.family), Some(first.n)).with(Some(&instance));
    let figure = |plot: &str, caption: String, y: Axis, series: Vec<Series>| {
        let panel = Panel::new(subject.clone(), Axis::linear("Sweep"), series);
        Figure::new(plot, caption, &y, vec![panel]).of(&format!("{} {}", first.family, first.n))
    };
    let sweeps = text::counted_range(runs.iter().map(|run| run.sweeps), "sweep");
    let trials = text::counted_range(runs.iter().map(|run| run.trials as u64), "trial");
    let which = match traces.trial {
        TrialChoice::Best => "in the best",
        TrialChoice::First => "in the first",
        TrialChoice::Mean => "as the mean",
    };
    let mut figures = Vec::new();
    let windows = [Some(u64::MAX), traces.last].into_iter().flatten();
    for last in windows.filter(|_| shows(TraceSubject::Energy)) {
        let mut series: Vec<Series> = runs
            .iter()
            .map(|run| series_of(run, &run.energies, last))
            .collect();
        let xs = || {
            series
                .iter()
                .flat_map(|series| &series.marks)
                .map(|mark| mark.x.value)
        };
        let ends = [xs().reduce(f64::min), xs().reduce(f64::max)]
            .into_iter()
            .flatten();
        series.push(Series::new(
            "reference",
            Role::Dashed,
            ends.map(|x| Mark::at(x, first.reference_energy)),
        ));
        let (name, part) = match last {
            u64::MAX => ("energy", String::new()),
            last => (
                "end",
                format!(" over the last {}", text::counted(last, "sweep")),
            ),
        };
        figures.push(figure(
            name,
            format!("The energy{part}, {which} of {trials} of {sweeps}."),
            Axis::linear("Energy"),
            series,
        ));
    }
    for control in [Control::Sparsity, Control::Temperature]
        .into_iter()
        .filter(|_| shows(TraceSubject::Schedule))
    {
        let own = || runs.iter().filter(|run| run.control == control);
        let series = own()
            .map(|run| series_of(run, &run.schedule, u64::MAX))
            .collect();
        let caption = format!(
            "The {} in each sweep of a trial of {sweeps}.",
            control.name()
        );
        let scale = control_scale(control, own().flat_map(|run| run.schedule.iter().copied()));
        let y = Axis::new(control_heading(control), scale);
        figures.push(figure(control.name(), caption, y, series));
    }
    if shows(TraceSubject::Votes) {
        let series = runs
            .iter()
            .map(|run| series_of(run, &run.votes, u64::MAX))
            .collect();
        let caption = format!(
            "The votes drawn by a spin with the most neighbours, in each sweep of a trial of {sweeps}."
        );
        figures.push(figure(
            "votes",
            caption,
            Axis::linear("Votes drawn, n"),
            series,
        ));
    }
    figures.into_iter().flat_map(Figure::parted).collect()
}

/// One of the run's lists of `values`, over its `last` sweeps.
fn series_of(run: &TracedRun, values: &[f64], last: u64) -> Series {
    let mark = |(point, sweep): (usize, u64)| Some(Mark::at(sweep as f64, *values.get(point)?));
    let marks: Vec<Mark> = run.points(last).filter_map(mark).collect();
    let role = if marks.len() <= MOST_MARKERS {
        Role::Curve
    } else {
        Role::Line
    };
    Series::of_solver(
        &run.solver,
        run.caveat.as_deref().unwrap_or_default(),
        role,
        marks,
    )
}

fn listing(runs: &[TracedRun]) -> Listing {
    Columns::of(runs)
        .text("Problem", |run| &run.family)
        .number("N", |run| run.n)
        .text("Instance", |run| &run.instance)
        .text("Solver", |run| &run.solver)
        .number("Trial", |run| run.trial.map_or("mean".into(), text::count))
        .number("Last energy", |run| text::tidy(run.last_energy))
        .number("Accuracy", |run| format!("{:.4}", run.last_accuracy))
        .listing()
}
