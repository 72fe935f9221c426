//! The command line. Each subcommand has its own file, with its arguments and its output.

mod cancel;
mod check;
mod convert;
mod export;
mod init;
mod inspect;
mod merge;
mod plan;
mod report;
mod run;
mod shipped;
mod solve;
mod status;
mod time;
mod verify;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory, Parser, Subcommand};
use serde::Serialize;
use spinsweep_ising::formats::{Format, ReadOptions};

use crate::error::{Error, Result};
use crate::execute::NamedRunner;
use crate::limits;
use crate::session::Session;
use crate::spec::Overrides;
use crate::terminal;

/// Reproducible benchmarks of Ising solvers, from a TOML spec to a report.
#[derive(Parser)]
#[command(
    name = "spinsweep",
    version,
    after_help = "Exit codes: 0 done; 1 some work failed; 2 bad input, nothing run; 130 interrupted."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
    /// Show no progress, only warnings and errors
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Run what is missing, analyse it and write the report
    Run(run::Arguments),
    /// List the job matrix, what is stored, and the time and disk that the rest will take
    Plan(plan::Arguments),
    /// Count the jobs that are done, running, failed and missing
    Status(status::Arguments),
    /// End what a spec has submitted to a cluster, and store what it finished
    Cancel(cancel::Arguments),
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
    /// Time stored jobs on another runner, and write the report again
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

impl Cli {
    pub fn execute(self) -> Result<()> {
        match self.command {
            Command::Run(arguments) => run::execute(&arguments, self.json),
            Command::Plan(arguments) => plan::execute(&arguments, self.json),
            Command::Status(arguments) => status::execute(&arguments, self.json),
            Command::Cancel(arguments) => cancel::execute(&arguments, self.json),
            Command::Check(arguments) => check::execute(&arguments, self.json),
            Command::Merge(arguments) => merge::execute(&arguments, self.json),
            Command::Report(arguments) => report::execute(&arguments, self.json),
            Command::Export(arguments) => export::execute(&arguments, self.json),
            Command::Solve(arguments) => solve::execute(&arguments, self.json),
            Command::Time(arguments) => time::execute(&arguments, self.json),
            Command::Verify(arguments) => verify::execute(&arguments, self.json),
            Command::Inspect(arguments) => inspect::execute(&arguments, self.json),
            Command::Convert(arguments) => convert::execute(&arguments, self.json),
            Command::Init(arguments) => init::execute(&arguments, self.json),
            Command::Schema => terminal::print(true, &crate::schema::spec(), |_| String::new()),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "spinsweep", &mut script);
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
    /// The folder of the store and the reports
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
}

impl SpecArguments {
    fn open(&self) -> Result<Session> {
        Session::open(
            &self.specs,
            &Overrides::new(self.profile.as_deref(), &self.set)?,
            &self.out,
        )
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
    fn open(&self, session: &Session) -> Result<NamedRunner> {
        NamedRunner::open(
            &self.runner,
            self.runners.as_deref(),
            session.first_spec(),
            self.threads,
        )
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
}

impl FormatArguments {
    fn options(&self) -> Result<ReadOptions> {
        let format = self.format.as_deref().map(Format::parse).transpose();
        Ok(ReadOptions {
            format: format.map_err(|error| Error::input(error.problem).fix(error.fix))?,
            maximize: self.maximize,
        })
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
    whole.map(|number| number as u64).ok_or_else(|| {
        format!(
            "expected a whole number from 1 to {}",
            terminal::grouped(most)
        )
    })
}

fn threads(text: &str) -> Result<NonZeroUsize, String> {
    count(text, limits::THREADS)
        .map(|count| NonZeroUsize::new(count as usize).unwrap_or(NonZeroUsize::MIN))
}

/// Prints one result for each spec, and then ends with `verdict`, which a closed pipe must not hide.
fn print_specs<T: Serialize>(
    json: bool,
    specs: &[T],
    text: impl Fn(&T) -> String,
    verdict: Option<Error>,
) -> Result<()> {
    print_specs_and(json, specs, text, None, verdict)
}

/// The same, with `closing` words after the last spec's text.
fn print_specs_and<T: Serialize>(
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

fn nothing_stored(spec: &str) -> Error {
    Error::failed(format!("no trial of {spec} is stored"))
        .fix("use `spinsweep run` first, with the same --profile, --set and --out")
}
