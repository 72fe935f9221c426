//! The share of instances on which each solver is within a factor of the best.

use spinsweep_analysis::frames::{PerformanceProfile, ProfileStep};
use spinsweep_analysis::text;

use super::view::View;
use crate::error::Error;
use crate::figure::{Axis, Figure, Mark, Panel, Role, Scale, Series, Subject};
use crate::listing::{Columns, Entry};

pub(super) fn view(profile: &PerformanceProfile) -> Result<View, Error> {
    let steps = profile.steps.rows()?;
    let solvers: Vec<&[ProfileStep]> = steps.chunk_by(|a, b| a.solver == b.solver).collect();
    let end = 1.25 * steps.iter().map(|step| step.factor).fold(1.6, f64::max);
    let lines = (solvers.iter().enumerate()).flat_map(|(index, steps)| {
        // Each solver has its markers at other places, so that lines which coincide can be told apart.
        let phase = (index as f64 + 0.5) / solvers.len() as f64;
        staircase(steps, end, phase)
    });
    let x = Axis::measured("Factor of the best solver's work", Scale::Log);
    let panel = Panel::new(Subject::default(), x, lines.collect());
    let caption = format!(
        "Performance profile on {}. {} are the work. A curve gives the share of instances on which a \
         solver is within a factor of the best solver there, so higher is better. An instance on \
         which it had no hit never counts. A solver with several configurations has its best for \
         each size, scored on held-out trials.",
        text::counted(
            steps.first().map_or(0, |step| step.instances as u64),
            "instance"
        ),
        profile.measure.definition(),
    );
    let y = Axis {
        most: Some(1.0),
        limits: [Some(-0.05), Some(1.05)],
        ..Axis::linear("Share of instances")
    };
    let share = |steps: &[ProfileStep], factor: f64| {
        let step = within(steps, factor);
        Entry::number(format!("{} of {}", step.within, step.instances))
            .with_aside(percentages(step))
    };
    let listing = Columns::of(solvers.iter().copied())
        .column("Solver", |steps| {
            Entry::qualified(&steps[0].solver, &steps[0].caveat)
        })
        .column("Best on", |steps| share(steps, 1.0))
        .column("Within 2 times", |steps| share(steps, 2.0))
        .column("Within 10 times", |steps| share(steps, 10.0))
        .column("Solved", |steps| share(steps, end.max(10.0)))
        .text("Notes", |steps| &steps[0].doubts.text)
        .listing();
    let figures = Figure::new("", caption, &y, vec![panel]).parted();
    Ok(View::new(figures, listing).also_in_terminal("instances"))
}

fn percentages(step: &ProfileStep) -> String {
    let [low, high] = step.share.ends().map(|end| 100.0 * end);
    format!("[{low:.0}–{high:.0}%]")
}

/// The last of a solver's steps up to `factor`, which is at least 1.
fn within(steps: &[ProfileStep], factor: f64) -> &ProfileStep {
    &steps[steps.partition_point(|step| step.factor <= factor) - 1]
}

fn staircase(steps: &[ProfileStep], end: f64, phase: f64) -> [Series; 2] {
    let ends = steps[1..].iter().map(|step| step.factor).chain([end]);
    let corners = (steps.iter().zip(ends))
        .flat_map(|(step, end)| [step.factor, end].map(|x| Mark::at(x, step.share.value)));
    let markers = (0..3).map(|third| {
        let factor = libm::pow(end, (f64::from(third) + phase) / 3.0);
        Mark::at(factor, within(steps, factor).share.value)
    });
    let (label, caveat) = (&steps[0].solver, &steps[0].caveat);
    [
        Series::of_solver(label, caveat, Role::Line, corners),
        Series::of_solver(label, caveat, Role::Points, markers),
    ]
}
