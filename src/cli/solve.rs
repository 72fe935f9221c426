//! `spinsweep solve`: one solver on one instance file, with no spec and no store.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use serde::{Serialize, Serializer};
use spinsweep_ising::{Instance, Solver, State};
use spinsweep_runners::{CpuRunner, Event, Job, Outcome, Runner};

use super::{FormatArguments, count, threads};
use crate::error::{Error, Result};
use crate::execute::{Progress, cut, dispatch};
use crate::instance_file::{self, FileInstance};
use crate::plan::parse_solver;
use crate::spec::{Location, Node, Table, parse};
use crate::terminal::{self, counted};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The instance file; FILE#3 picks the third instance of a file with several
    file: PathBuf,
    #[command(flatten)]
    format: FormatArguments,
    /// The solver's kind
    #[arg(long, value_name = "KIND", default_value = "sa")]
    solver: String,
    /// Sweeps in each trial [default: the solver's own]
    #[arg(long, value_name = "S", value_parser = |text: &str| count(text, spinsweep_ising::MAX_SWEEPS))]
    sweeps: Option<u64>,
    /// Independent trials [default: 100, or 1 for an exhaustive solver]
    #[arg(long, value_name = "R", value_parser = |text: &str| count(text, 100_000_000))]
    trials: Option<u64>,
    /// Seeds the trials
    #[arg(long, value_name = "X", default_value_t = 1)]
    seed: u64,
    /// Trials to run at once [default: one for each core]
    #[arg(long, value_name = "K", value_parser = threads)]
    threads: Option<NonZeroUsize>,
    /// Give a solver setting, named as in a spec: schedule.from=0.3
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

#[derive(Serialize)]
struct Solved {
    objective: f64,
    #[serde(serialize_with = "in_order")]
    solution: Vec<(String, i8)>,
    objectives: Vec<f64>,
    seconds: f64,
    /// In trials alone, summed over threads.
    solver_seconds: f64,
    sense: &'static str,
    /// Trials that reached `objective`.
    hits: u64,
    solver: String,
    settings: serde_json::Value,
    caveat: Option<String>,
}

fn in_order<S: Serializer>(solution: &[(String, i8)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(solution.iter().map(|(label, value)| (label, value)))
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    let solver = solver(arguments)?;
    let runner = CpuRunner::new(arguments.threads)
        .map_err(|error| Error::input(error.problem).fix(error.fix))?;
    let FileInstance {
        instance, source, ..
    } = instance(arguments)?;
    solver
        .check_size(instance.spins())
        .map_err(|error| Error::input(error.problem).fix(error.fix))?;
    let instance = Arc::new(instance);
    let runner: Arc<dyn Runner> = Arc::new(runner.with_instance(Arc::clone(&instance)));

    let trials = arguments
        .trials
        .unwrap_or(if solver.is_exhaustive() { 1 } else { 100 });
    let job = Job {
        tag: 0,
        instance: source,
        solver: solver.clone(),
        seed: arguments.seed,
        trials: 0..trials,
    };
    // This converts the couplings, which belongs to loading rather than to solving.
    let tolerance = instance.tolerance();
    let started = Instant::now();
    let (energies, best, solver_seconds) = run(&runner, job, &instance)?;
    let seconds = started.elapsed().as_secs_f64();

    let state = State::from_bits(&best.best_state, instance.spins());
    let state = state.ok_or_else(|| Error::failed("the solver gave a state of the wrong size"))?;
    let threshold = best.best_energy() + tolerance;
    let solved = Solved {
        objective: instance.objective(&state),
        solution: instance.solution(&state),
        hits: energies
            .iter()
            .filter(|&&energy| energy <= threshold)
            .count() as u64,
        objectives: energies
            .into_iter()
            .map(|energy| instance.sense().apply(energy))
            .collect(),
        seconds,
        sense: instance.sense().verb(),
        solver_seconds,
        solver: solver.kind().into(),
        settings: solver.settings(),
        caveat: solver.caveat().map(String::from),
    };
    terminal::print(json, &solved, text)
}

fn solver(arguments: &Arguments) -> Result<Solver> {
    let at = Location::argument(format!("--solver {}", arguments.solver));
    let mut table = Node::table(Table::new(), &at);
    table.overlay_key("kind", Node::scalar(arguments.solver.as_str().into(), &at));
    if let Some(sweeps) = arguments.sweeps {
        table.overlay_key(
            "sweeps",
            Node::scalar(
                sweeps.into(),
                &Location::argument(format!("--sweeps {sweeps}")),
            ),
        );
    }
    for argument in &arguments.set {
        let mut assignment = parse::assignment(argument)?;
        let assignment = assignment.take("solver").unwrap_or(assignment);
        for flag in ["trials", "seed", "threads", "format"] {
            if let Some(node) = assignment.get(flag) {
                return Err(node
                    .error("this is not a setting of the solver")
                    .fix(format!("use --{flag}")));
            }
        }
        assignment
            .entries()?
            .iter()
            .for_each(|(key, node)| table.overlay_key(key, node.clone()));
    }
    parse_solver(&table)
}

fn instance(arguments: &Arguments) -> Result<FileInstance> {
    let (path, number) = instance_file::split_argument(&arguments.file);
    let instances = instance_file::read(path, number, arguments.format.options()?, None)?;
    <[_; 1]>::try_from(instances)
        .map(|[only]| only)
        .map_err(|all| {
            Error::input(format!("{} holds {} instances", path.display(), all.len()))
                .fix(format!("pick one, as in {}#1", path.display()))
        })
}

/// Every trial's energy, the outcome with the earliest of the best trials, and the trials' time.
fn run(
    runner: &Arc<dyn Runner>,
    job: Job,
    instance: &Instance,
) -> Result<(Vec<f64>, Outcome, f64)> {
    let (trials, updates) = (
        job.trials.end,
        job.solver.spin_updates(instance.spins()) as f64,
    );
    let mut progress = Progress::start(job.solver.kind(), trials, trials as f64 * updates);
    let mut energies = vec![0.0; trials as usize];
    let mut best: Option<Outcome> = None;
    let mut seconds = 0.0;
    dispatch(
        runner,
        Box::new(cut(job, updates, trials, runner.slots())),
        &|| false,
        |event| {
            match event {
                Some(Event::Finished { outcome, .. }) => {
                    progress.advance(outcome.energies.len() as u64, updates);
                    energies[outcome.first_trial as usize..][..outcome.energies.len()]
                        .copy_from_slice(&outcome.energies);
                    seconds += outcome.seconds;
                    let rank = |outcome: &Outcome| (outcome.best_energy(), outcome.best_trial);
                    if best.as_ref().is_none_or(|best| rank(&outcome) < rank(best)) {
                        best = Some(outcome);
                    }
                }
                Some(Event::Failed { failure, .. }) => {
                    return Err(Error::failed(
                        format!("{}\n{}", failure.message, failure.stderr).trim_end(),
                    ));
                }
                None => progress.advance(0, 0.0),
            }
            Ok(())
        },
    )?;
    Ok((
        energies,
        best.ok_or_else(|| Error::failed("no trial finished"))?,
        seconds,
    ))
}

fn text(solved: &Solved) -> String {
    let caveat = solved
        .caveat
        .as_ref()
        .map(|caveat| format!(" ({caveat})"))
        .unwrap_or_default();
    let trials = counted(solved.objectives.len() as u64, "trial");
    let solution: Vec<_> = solved
        .solution
        .iter()
        .map(|(label, value)| format!("{label}={value}"))
        .collect();
    format!(
        "objective  {} ({})\nreached    by {} of {trials} of {}{caveat}, in {:.3} s\nsolution   {}",
        solved.objective,
        solved.sense,
        solved.hits,
        solved.solver,
        solved.seconds,
        solution.join(" "),
    )
}
