//! `kind = "trace"`: the energy and the schedule of a trial, sweep by sweep.

use spinsweep_ising::SettingError;

use super::common::{HasCommon, settings};
use super::kind::Kind;
use crate::context::Context;
use crate::error::Error;
use crate::frames::{TraceSubject, TracedRun, Traces, TrialChoice};
use crate::grid::{GridPoint, varied_keys};
use crate::section::{Frames, Section};
use crate::table::{Frame, Table, TableBuilder};
use crate::text::{self, distinct};

settings! {
    /// The energy and the schedule against the sweep, for solvers with the key `trace`.
    struct Trace {
        /// Which trial to show. By default, the best.
        trial: Option<TrialChoice>,
        /// The instance's name or number. By default, the first of each problem and size.
        instance: Option<String>,
        /// Also shows this many of the last sweeps, enlarged.
        last: Option<u64>,
        /// What to draw. By default, the energy and the schedule.
        show: Option<Vec<TraceSubject>>,
    }
}

impl Kind for Trace {
    fn validate(&self) -> Result<(), SettingError> {
        if self.last == Some(0) {
            return Err(SettingError::new(
                "last",
                "there would be no sweeps to show",
                "give 1 or more, or remove the key",
            ));
        }
        self.common().refuse_median()
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common().check(grid, None, None)?;
        let solvers = self.common().included(grid);
        if solvers
            .iter()
            .any(|solver| solver.settings.contains_key("trace"))
        {
            return Ok(());
        }
        Err(SettingError::new(
            "kind",
            "no solver here records a trace",
            "give an `emvl` or `sa` solver `trace = 1`",
        ))
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let instances = &context.input.instances;
        let included = self.common().included(&context.cells.grid);
        let untraced = included
            .iter()
            .filter(|solver| solver.get("trace").is_none());
        let mut notices: Vec<String> = distinct(untraced.map(|solver| &solver.label))
            .iter()
            .map(|label| {
                format!("{label} is left out of the traces where it lacks the key `trace`.")
            })
            .collect();
        let mut runs = Vec::new();
        for (family, n) in distinct(instances.iter().map(|each| (&each.family, each.n))) {
            let wanted = instances.iter().position(|each| {
                (&each.family, each.n) == (family, n)
                    && self.instance.as_ref().is_none_or(|name| *name == each.name)
            });
            let name = self.instance.as_deref().unwrap_or_default();
            match wanted {
                Some(instance) => runs.extend(self.runs(context, &included, instance)),
                None => notices.push(format!(
                    "{family} with N = {n} has no instance `{name}` to trace."
                )),
            }
        }
        let by_default = || vec![TraceSubject::Energy, TraceSubject::Schedule];
        let traces = Traces {
            runs: Frame::new(&runs)?,
            trial: self.trial.unwrap_or_default(),
            last: self.last,
            show: self.show.clone().unwrap_or_else(by_default),
        };
        let mut section = self
            .common()
            .section("Traces".into(), Frames::Traces(traces));
        section.tables.push(table(&runs)?);
        section.notify(notices);
        Ok(section)
    }
}

impl Trace {
    /// The chosen trace of each of the `included` solvers' configurations on one instance.
    fn runs(&self, context: &Context, included: &[&GridPoint], instance: usize) -> Vec<TracedRun> {
        let input = context.input;
        let cells = input
            .traced
            .keys()
            .filter(|&&cell| input.cells[cell].instance == instance);
        let solver_of = |&cell: &usize| &context.cells.grid[input.cells[cell].configuration];
        let run = |cell: &usize| {
            let (solver, traced, instance) = (
                solver_of(cell),
                &input.traced[cell],
                &input.instances[instance],
            );
            included.iter().find(|other| other.label == solver.label)?;
            let traces: Vec<(u64, &[f64])> = context.tally.traces(*cell).collect();
            let (trial, energies) = self.choose(&traces)?;
            let rivals = cells
                .clone()
                .map(solver_of)
                .filter(|other| other.label == solver.label);
            let varied = solver.describe(&varied_keys(&rivals.collect::<Vec<_>>()));
            let last_energy = *energies.last()?;
            Some(TracedRun {
                family: instance.family.clone(),
                n: instance.n,
                instance: instance.name.clone(),
                reference_energy: instance.reference.energy,
                solver: if varied.is_empty() {
                    solver.label.clone()
                } else {
                    format!("{}, {varied}", solver.label)
                },
                caveat: solver.caveat.map(String::from),
                sweeps: solver.sweeps(),
                trial,
                trials: traces.len(),
                every: traced.every,
                control: traced.control(),
                energies,
                schedule: traced.values().to_vec(),
                votes: traced.votes().to_vec(),
                last_energy,
                last_accuracy: instance.accuracy(last_energy),
            })
        };
        cells.clone().filter_map(run).collect()
    }

    /// The trial's number, which the mean does not have, and the energies.
    fn choose(&self, traces: &[(u64, &[f64])]) -> Option<(Option<u64>, Vec<f64>)> {
        let end = |trace: &[f64]| trace[trace.len() - 1];
        let mean = |point: usize| {
            traces.iter().map(|(_, trace)| trace[point]).sum::<f64>() / traces.len() as f64
        };
        let &(trial, trace) = match self.trial.unwrap_or_default() {
            TrialChoice::Best => traces.iter().min_by(|a, b| end(a.1).total_cmp(&end(b.1)))?,
            TrialChoice::First => traces.first()?,
            TrialChoice::Mean => {
                return Some((None, (0..traces.first()?.1.len()).map(mean).collect()));
            }
        };
        Some((Some(trial), trace.to_vec()))
    }
}

/// A row for each point that is shown of each run.
fn table(runs: &[TracedRun]) -> Result<Table, Error> {
    let points = runs.iter().flat_map(|run| {
        run.points(u64::MAX)
            .map(move |(at, sweep)| (run, at, sweep))
    });
    TableBuilder::of(points)
        .column("family", |(run, ..)| run.family.clone())
        .column("n", |(run, ..)| run.n)
        .column("instance", |(run, ..)| run.instance.clone())
        .column("solver", |(run, ..)| run.solver.clone())
        .column("trial", |(run, ..)| run.trial)
        .column("sweep", |(.., sweep)| sweep)
        .column("energy", |(run, at, _)| run.energies[at])
        .column("schedule", |(run, at, _)| text::tidy(run.schedule[at]))
        .column("votes", |(run, at, _)| run.votes.get(at).copied())
        .named("")
}
