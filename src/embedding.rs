//! What the Python package needs beyond the public interface. It may change in any release.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use spinsweep_ising::formats::{Contents, ReadError, ReadOptions};
use spinsweep_ising::{Instance, Solver};
use spinsweep_report::Report;
use spinsweep_runners::{Installation, WorkerSetup, standard_kinds};

use crate::error::{Error, IoContext, Result};
use crate::event::Observer;
pub use crate::execute::{SolveOptions, TimeLimit};
use crate::experiment::Experiment;
use crate::location::{Location, Source};
use crate::results::Results;
use crate::spec::parse;
use crate::words::{grouped, parse_time_limit};
use crate::{cli, execute, instance_file, limits, plan};

/// Lets specs name Python functions as families.
pub fn call_generators_with(call: plan::generator::CallGenerator) {
    plan::generator::CALL_GENERATOR.get_or_init(|| call);
}

/// Runs the command that `arguments` name after the program, and gives its exit code.
pub fn run_command(arguments: Vec<OsString>, installation: Installation) -> u8 {
    let kinds = standard_kinds();
    cli::run(
        arguments,
        WorkerSetup {
            kinds,
            installation,
        },
    )
}

/// Tells an experiment where its workers are.
pub fn installed(mut experiment: Experiment, installation: Installation) -> Experiment {
    experiment.installation = installation;
    experiment
}

/// Gives an experiment a time limit, written as for `--for`.
pub fn limited(experiment: Experiment, time: &str) -> Result<Experiment> {
    Ok(experiment.time_limit(parse_time(time)?))
}

/// Reads a time that is written as for `--for`.
pub fn parse_time(time: &str) -> Result<Duration> {
    let at = Location::argument(format!("time = {time:?}"));
    parse_time_limit(time).map_err(|problem| Error::at(&at, problem))
}

/// The one instance in a file, or in `FILE#3`.
pub fn read_instance(path: &Path, options: ReadOptions) -> Result<Instance> {
    instance_file::read_one(path, options)
}

/// The instance of a model that was read from memory. Its notes are logged.
pub fn first_instance(contents: Result<Contents, ReadError>) -> Result<Instance> {
    let mut contents = contents.map_err(|error| Error::input(error.problem).fix(error.fix))?;
    contents
        .notes
        .iter()
        .for_each(|note| tracing::warn!("{note}"));
    Ok(contents.instances.swap_remove(0))
}

/// Reads one solver from the TOML of a `[[solver]]` table.
pub fn parse_solver(table: &str) -> Result<Solver> {
    let table = parse::document(&Source::of_text("solver".as_ref(), table))?;
    plan::parse_solver(&table, &standard_kinds())
}

/// What the command `solve` prints as JSON. Without a `solver` it is `sa`, or with a `limit` a race.
pub fn solve(
    instance: &Instance,
    solver: Option<&Solver>,
    options: SolveOptions,
    limit: Option<TimeLimit>,
    observer: &dyn Observer,
) -> Result<String> {
    if let Some(trials) = options
        .trials
        .filter(|trials| !(1..=limits::SOLVE_TRIALS).contains(trials))
    {
        let most = grouped(limits::SOLVE_TRIALS);
        return Err(
            Error::input(format!("cannot run {trials} trials")).fix(format!("give 1 to {most}"))
        );
    }
    let instance = Arc::new(instance.clone());
    let solved = match (solver, limit) {
        (_, Some(limit)) => execute::solve_for(
            &instance,
            solver,
            &standard_kinds(),
            (options, limit),
            observer,
        ),
        (Some(solver), None) => execute::solve(&instance, solver, options, observer),
        (None, None) => execute::solve(&instance, &parse_solver("kind = 'sa'")?, options, observer),
    };
    serde_json::to_string(&solved?).map_err(Error::failed)
}

/// The HTML of each report. Nothing is written to the experiment's folder.
pub fn pages(results: &Results) -> Result<Vec<String>> {
    let reports = results.specs.iter().filter_map(|spec| spec.report.as_ref());
    let palette = Report::palette(reports.clone());
    let pages = reports.map(|report| {
        let folder = tempfile::tempdir().cannot("write to", &std::env::temp_dir())?;
        let page = report.write(&folder.path().join("report"), &palette, &[]);
        let page = page.map_err(Error::failed)?;
        std::fs::read_to_string(&page).cannot("read", &page)
    });
    pages.collect()
}

/// What the command prints of each report.
pub fn summaries(results: &Results) -> Vec<String> {
    let reports = results.specs.iter().filter_map(|spec| spec.report.as_ref());
    reports.map(|report| report.summary()).collect()
}
