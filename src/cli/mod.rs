//! The command line: the only part that prints, reads arguments or handles signals.
//!
//! Each subcommand has its own file, with its arguments and its output.

mod cancel;
mod check;
mod console;
mod convert;
mod export;
mod init;
mod inspect;
mod logging;
mod merge;
mod plan;
mod queue;
mod report;
mod run;
mod shipped;
mod signals;
mod solve;
mod status;
mod terminal;
mod time;
mod verify;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};
use serde::Serialize;
use spinsweep_ising::Kinds;
use spinsweep_ising::formats::{Format, ReadOptions};
use spinsweep_runners::{Installation, WorkerSetup};

use self::console::Console;
use crate::error::{Error, ErrorKind, Result};
use crate::experiment::Experiment;
use crate::limits;
use crate::named_runner::RunnerChoice;
use crate::words::grouped;

/// Runs the command that this process's arguments name, with these solvers.
pub(crate) fn main(kinds: Kinds) -> ExitCode {
    spinsweep_runners::worker::run_if_asked(&kinds).unwrap_or_else(|| {
        let workers = WorkerSetup {
            kinds,
            installation: Installation::of_command(),
        };
        run(std::env::args_os().collect(), workers).into()
    })
}

/// Runs the command that `arguments` name after the program, and gives its exit code.
pub(crate) fn run(arguments: Vec<OsString>, workers: WorkerSetup) -> u8 {
    let Cli {
        command,
        json,
        quiet,
    } = Cli::parse_from(&arguments);
    logging::start(quiet);
    let invocation = Invocation {
        json,
        arguments,
        console: Console::new(),
        workers,
    };
    let Err(error) = command.execute(&invocation) else {
        return 0;
    };
    let (opening, code) = match error.kind() {
        ErrorKind::Failed => ("error: ", 1),
        ErrorKind::Input => ("error: ", 2),
        ErrorKind::Interrupted => ("", signals::INTERRUPTED),
    };
    logging::write(&format!("{opening}{error}\n"));
    code
}

/// What every subcommand is given beside its own arguments.
struct Invocation {
    json: bool,
    /// As they were typed, starting with the program.
    arguments: Vec<OsString>,
    console: Console,
    workers: WorkerSetup,
}

impl Invocation {
    /// The words that run this command again, if the installation has a command.
    fn again(&self) -> Option<Vec<OsString>> {
        let mut words = self.workers.installation.command.clone()?;
        words.extend(self.arguments.iter().skip(1).cloned());
        Some(words)
    }

    fn load(
        &self,
        specs: &[PathBuf],
        profile: Option<&str>,
        assignments: &[String],
    ) -> Result<Experiment> {
        let mut experiment = Experiment::load_all(specs)?.kinds(self.workers.kinds.clone());
        experiment.installation = self.workers.installation.clone();
        experiment.options.profile = profile.map(String::from);
        experiment.options.assignments = assignments.to_vec();
        Ok(experiment)
    }
}

/// Reproducible benchmarks of Ising solvers, from a TOML spec to a report.
#[derive(Parser)]
#[command(
    name = "spinsweep",
    version,
    after_help = "Exit codes: 0 done; 1 some work failed; 2 bad input, nothing run; 130 interrupted."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
    /// Show no progress, only warnings and errors
    #[arg(long, short, global = true)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Run what is missing, analyse it and write the report
    Run(run::Arguments),
    /// List the job matrix, what is stored, and the time and disk that the rest will take
    Plan(plan::Arguments),
    /// Count the jobs that are done, running, failed and missing
    Status(queue::Arguments),
    /// End what a spec has submitted to a cluster, and store what it finished
    Cancel(queue::Arguments),
    /// Test a runner's set-up, and say what to mend
    Check(check::Arguments),
    /// Add the trials of other stores to this one
    Merge(merge::Arguments),
    /// Analyse what is stored and write the report; run nothing
    Report(report::Arguments),
    /// Write one row for each trial to a Parquet or CSV file
    Export(export::Arguments),
    /// Solve one instance file
    Solve(solve::Arguments),
    /// Time stored jobs again, or on another runner, and write the report again
    Time(time::Arguments),
    /// Run a sample of stored trials again and compare
    Verify(verify::Arguments),
    /// Show what an instance file holds, and how it is understood
    Inspect(inspect::Arguments),
    /// Write instances from a file, a family or a spec in another format or layout
    Convert(convert::Arguments),
    /// Write a commented spec to start from
    Init(init::Arguments),
    /// Print the JSON Schema of specs
    Schema,
    /// Print the script that completes this command in a shell
    Completions { shell: clap_complete::Shell },
}

impl Command {
    fn execute(self, invocation: &Invocation) -> Result<()> {
        match self {
            Self::Run(arguments) => run::execute(&arguments, invocation),
            Self::Plan(arguments) => plan::execute(&arguments, invocation),
            Self::Status(arguments) => status::execute(&arguments, invocation),
            Self::Cancel(arguments) => cancel::execute(&arguments, invocation),
            Self::Check(arguments) => check::execute(&arguments, invocation),
            Self::Merge(arguments) => merge::execute(&arguments, invocation.json),
            Self::Report(arguments) => report::execute(&arguments, invocation),
            Self::Export(arguments) => export::execute(&arguments, invocation),
            Self::Solve(arguments) => solve::execute(&arguments, invocation),
            Self::Time(arguments) => time::execute(&arguments, invocation),
            Self::Verify(arguments) => verify::execute(&arguments, invocation),
            Self::Inspect(arguments) => inspect::execute(&arguments, invocation.json),
            Self::Convert(arguments) => convert::execute(&arguments, invocation),
            Self::Init(arguments) => init::execute(&arguments, invocation),
            Self::Schema => terminal::print(
                true,
                &crate::schema::spec(&invocation.workers.kinds),
                |_| String::new(),
            ),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "spinsweep", &mut script);
                terminal::write_stdout(String::from_utf8_lossy(&script).trim_end())
            }
        }
    }
}

/// What every command that takes specs takes.
#[derive(Args)]
struct SpecArguments {
    /// Spec files, or folders of them
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Apply the spec's [profile.NAME]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Change a key, named as in the spec: trials=100, schedule.from=0.3, solver.SA.sweeps=500
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Use only the part of each spec that `run --for` had completed when its report named this depth
    #[arg(long, value_name = "D")]
    depth: Option<u32>,
    /// Use today's kernels and defaults, also for a spec that an earlier release completed
    #[arg(long)]
    afresh: bool,
    /// The folder of the store and the reports
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
}

impl SpecArguments {
    fn load(&self, invocation: &Invocation) -> Result<Experiment> {
        let mut experiment = invocation.load(&self.specs, self.profile.as_deref(), &self.set)?;
        experiment.is_afresh = self.afresh;
        if let Some(depth) = self.depth {
            experiment = experiment.depth(depth);
        }
        Ok(experiment.out(&self.out))
    }
}

#[derive(Args)]
struct RunnerArguments {
    /// Where to run: a name from runners.toml
    #[arg(long, value_name = "NAME", default_value = "cpu")]
    runner: String,
    /// Read runners from this file instead of the usual runners.toml files
    #[arg(long, value_name = "FILE")]
    runners: Option<PathBuf>,
    /// Trials to run at once [default: one for each core]
    #[arg(long, value_name = "K", value_parser = threads)]
    threads: Option<NonZeroUsize>,
}

impl RunnerArguments {
    fn choice(&self) -> RunnerChoice {
        RunnerChoice {
            name: Some(self.runner.clone()),
            file: self.runners.clone(),
            threads: self.threads,
        }
    }

    fn apply(&self, mut experiment: Experiment) -> Experiment {
        experiment.runner = self.choice();
        experiment
    }
}

/// What every command that takes an instance file takes.
#[derive(Args)]
struct FormatArguments {
    /// What the file's numbers mean, if it does not say: ising, spin, qubo, maxcut, biqmac or orlib
    #[arg(long, value_name = "F")]
    format: Option<String>,
    /// Maximise an objective that the format minimises
    #[arg(long, alias = "maximise")]
    maximize: bool,
    /// Count a pair once if it is listed both ways, as `i j w` and `j i w`
    #[arg(long)]
    pairs_once: bool,
    /// Multiply the objective by this, as when published values are in other units
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    scale: Option<f64>,
}

impl FormatArguments {
    fn options(&self) -> Result<ReadOptions> {
        let format = self.format.as_deref().map(Format::parse).transpose();
        Ok(ReadOptions {
            format: format?,
            maximize: self.maximize,
            pairs_once: self.pairs_once,
            scale: self.scale,
        })
    }

    /// The same options, as a command line has them.
    fn as_words(&self) -> impl Iterator<Item = String> {
        let valued = [
            ("--format", self.format.clone()),
            ("--scale", self.scale.map(|scale| scale.to_string())),
        ];
        let valued = valued
            .into_iter()
            .filter_map(|(flag, value)| Some([flag.into(), value?]));
        let switches = [
            ("--maximize", self.maximize),
            ("--pairs-once", self.pairs_once),
        ];
        valued.flatten().chain(
            switches
                .into_iter()
                .filter(|(_, is_on)| *is_on)
                .map(|(flag, _)| flag.into()),
        )
    }
}

fn refuse_to_replace(path: &Path, force: bool) -> Result<()> {
    let name = path.display();
    match path.metadata() {
        Ok(found) if !found.is_file() => {
            Err(Error::input(format!("{name} is not a plain file")).fix("name a file"))
        }
        Ok(_) if !force => Err(Error::input(format!("{name} exists"))
            .fix("choose another name, or replace it with --force")),
        _ => Ok(()),
    }
}

/// A whole number from 1 to `most`, which may be written `1e3` or `1_000` as in a spec.
fn count(text: &str, most: u64) -> Result<u64, String> {
    let number = text.replace('_', "").parse::<f64>().ok();
    let whole =
        number.filter(|number| number.fract() == 0.0 && (1.0..=most as f64).contains(number));
    whole
        .map(|number| number as u64)
        .ok_or_else(|| format!("expected a whole number from 1 to {}", grouped(most)))
}

fn threads(text: &str) -> Result<NonZeroUsize, String> {
    count(text, limits::THREADS)
        .map(|count| NonZeroUsize::new(count as usize).unwrap_or(NonZeroUsize::MIN))
}

/// Prints one result for each spec and any `closing` words, and then ends with `verdict`, which a
/// closed pipe must not hide.
fn print_specs<T: Serialize>(
    json: bool,
    specs: &[T],
    text: impl Fn(&T) -> String,
    closing: Option<String>,
    verdict: Option<Error>,
) -> Result<()> {
    #[derive(Serialize)]
    struct All<'a, T> {
        specs: &'a [T],
    }
    let joined = |all: &All<T>| {
        all.specs
            .iter()
            .map(|spec| text(spec).trim_end().to_owned())
            .chain(closing.clone())
            .collect::<Vec<_>>()
            .join("\n\n")
    };
    let printed = terminal::print(json, &All { specs }, joined);
    verdict.map_or(printed, Err)
}
