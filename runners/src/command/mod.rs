//! The solver kind `command`: another program, spoken to as `docs/own-solver.md` describes.

pub(crate) mod files;
mod imports;
mod kept;
mod output;
mod process;
mod protocol;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use spinsweep_ising::parts::{check_sweeps, solve_by_sampler};
use spinsweep_ising::setting::require;
use spinsweep_ising::{
    Algorithm, Instance, Isa, Kinds, Sampler, Samples, SettingError, SolveError, Solver, State,
    TrialRng, TrialSeed,
};

use self::files::{ProgramFiles, relocate};
pub use self::output::output_of;
use self::process::Launch;
use self::protocol::{Conversation, Problem};

const DIMOD_ADAPTER: &str = include_str!("../../../adapters/dimod_adapter.py");
const FUNCTION_ADAPTER: &str = include_str!("../../../adapters/function_adapter.py");
/// `python -c` looks in its folder first, where any stray `json.py` would run in place of Python's.
const PYTHON_PRELUDE: &str =
    "import sys; sys.path[:] = filter(None, sys.path); exec(sys.argv.pop(1))";
const DEFAULT_TIME_LIMIT: f64 = 600.0;

static HOST_PYTHON: OnceLock<String> = OnceLock::new();

/// Notes that spinsweep runs inside this interpreter, which is then the default for solvers too.
pub fn run_inside_python(interpreter: String) {
    HOST_PYTHON.get_or_init(|| interpreter);
}

/// A solver in another program.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Command {
    /// The program and its arguments. No shell reads them, and the list is not an axis.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    command: Vec<String>,
    /// In place of `command`, the class of a dimod sampler, such as "openjij.SASampler".
    #[serde(skip_serializing_if = "Option::is_none")]
    dimod: Option<String>,
    /// In place of `command`, a Python function, such as "solvers.py:descend".
    #[serde(skip_serializing_if = "Option::is_none")]
    function: Option<String>,
    /// The solver's version. Stored trials are reused until it or the program's files change.
    version: Option<String>,
    /// The files and folders that the program needs, beside those that `command` or `dimod` names.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    files: Vec<String>,
    /// Stands for the program's files in a job's identity. The default is a hash of them. With "",
    /// only `version` tells programs apart, and no file is sent to other machines.
    #[serde(skip_serializing_if = "Option::is_none")]
    content: Option<String>,
    /// The sweeps in a trial, for a solver that has sweeps.
    #[serde(skip_serializing_if = "Option::is_none")]
    sweeps: Option<u64>,
    /// Passed on to the program. A list is an axis; write { list = [1, 2] } to pass one whole.
    #[serde(skip_serializing_if = "Map::is_empty")]
    parameters: Map<String, Value>,
    /// The seconds to wait for start-up, and for each trial. The default is 600.
    time_limit: Option<f64>,
    /// The interpreter for `dimod` or `function`. The default is $SPINSWEEP_PYTHON, or else python3.
    python: Option<String>,
    /// The folder to run in, and that paths are relative to. The default is the spec's.
    folder: Option<PathBuf>,
    /// What goes with its jobs to other machines.
    #[serde(skip)]
    found: ProgramFiles,
    #[serde(skip)]
    program: Program,
}

/// Which of the keys `command`, `dimod` and `function` says what to run.
#[derive(Clone, Debug, Default)]
enum Program {
    #[default]
    Command,
    Dimod(String),
    Function(String),
}

impl Algorithm for Command {
    const REVISION: u32 = 1;
    const INCIDENTAL_KEYS: &'static [&'static str] = &["time-limit", "python", "folder", "files"];
    const PROGRAM_KEYS: &'static [&'static str] = &["command", "dimod", "function"];

    fn resolve(&mut self) -> Result<(), SettingError> {
        let fix = "give one of command = [\"python3\", \"solver.py\"], dimod = \
                   \"openjij.SASampler\" and function = \"solvers.py:descend\"";
        let refuse = |key, problem| Err(SettingError::new(key, problem, fix));
        self.program = match (&self.command[..], &self.dimod, &self.function) {
            ([name, ..], None, None) if !name.is_empty() => Program::Command,
            ([], Some(sampler), None) => Program::Dimod(sampler.clone()),
            ([], None, Some(function)) => Program::Function(function.clone()),
            (_, None, None) => return refuse("command", "there is no program to run"),
            ([_, ..], Some(_), _) => return refuse("dimod", "there are two programs to run"),
            (_, _, Some(_)) => return refuse("function", "there are two programs to run"),
        };
        self.check_version()?;
        if let Some(limit) = self.time_limit {
            require(
                limit > 0.0 && limit <= 1e9,
                "time-limit",
                limit,
                "seconds above 0, up to 1e9",
            )?;
        }
        self.sweeps.map_or(Ok(()), check_sweeps)?;
        self.find_files()
    }

    fn sweeps(&self) -> u64 {
        self.sweeps.unwrap_or(0)
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, _isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let parameters = self
            .parameters
            .iter()
            .map(|(key, value)| (key.clone(), with_plain_lists(value)));
        let version = self.version.clone().unwrap_or_default();
        Ok(Box::new(Programs {
            launch: self.launch(),
            takes_new_problems: self.uses_adapter(),
            unchanging: Some(self.found.clone()).filter(|files| files.content() == self.content),
            problem: Problem::new(instance, self.sweeps, parameters.collect(), version),
            idle: Mutex::default(),
            failure: OnceLock::new(),
        }))
    }
}

/// What a worker needs to run a solver that is another program: its files, and settings that give
/// the same identity whatever files that machine has.
pub(crate) fn for_worker(solver: &Solver) -> Option<(&ProgramFiles, Value)> {
    let command = solver.downcast::<Command>()?;
    let mut settings = solver.all_settings();
    settings["content"] = command.content.as_deref().unwrap_or_default().into();
    Some((&command.found, settings))
}

/// The solver as release 0.1 knew it, if it is a program that is now also known by its content.
pub fn without_content(solver: &Solver, kinds: &Kinds) -> Option<Solver> {
    let command = solver.downcast::<Command>()?;
    (command.content.as_ref()).filter(|_| !matches!(command.program, Program::Function(_)))?;
    let mut settings = solver.all_settings();
    settings["content"] = "".into();
    kinds.parse(solver.kind(), &settings).ok()
}

/// Whether it is a Python function or sampler. One process of it then serves job after job.
pub fn is_in_python(solver: &Solver) -> bool {
    solver.downcast().is_some_and(Command::uses_adapter)
}

impl Command {
    fn uses_adapter(&self) -> bool {
        !matches!(self.program, Program::Command)
    }

    fn check_version(&self) -> Result<(), SettingError> {
        let version = self.version.as_deref().unwrap_or_default();
        let fix = match self.program {
            _ if !version.trim().is_empty() => return Ok(()),
            // A function is known by its code alone, unless the user says more.
            Program::Function(_) => return Ok(()),
            Program::Dimod(_) => "add the version of the sampler's package, as `pip list` gives it",
            Program::Command => {
                "add, say, version = \"1\", and change it whenever the solver changes"
            }
        };
        let problem = "stored trials are told apart by the solver's version";
        Err(SettingError::new("version", problem, fix))
    }

    fn folder(&self) -> PathBuf {
        let folder = self.folder.clone();
        let folder = folder.filter(|folder| !folder.as_os_str().is_empty());
        folder.unwrap_or_else(|| ".".into())
    }

    fn find_files(&mut self) -> Result<(), SettingError> {
        if self.content.take_if(|content| content.is_empty()).is_some() {
            self.found = ProgramFiles::find(&self.folder(), &[], &[])?;
            return Ok(());
        }
        self.found = ProgramFiles::find(&self.folder(), &self.command, &self.files)?;
        match &self.program {
            Program::Command => {}
            Program::Dimod(class) => self.found.add_module("dimod", &class.replace(':', "."))?,
            Program::Function(name) => self.found.add("function", file_of(name)?.as_ref())?,
        }
        // Release 0.1 gave OpenJij's reads one seed. Another identity keeps those trials apart.
        let reads = self.has_reads_to_seed().then(|| "seeded-reads".into());
        self.content = self.content.take().or(self.found.content()).or(reads);
        Ok(())
    }

    /// OpenJij can start every read of a call from the same seed, which makes them all alike.
    fn has_reads_to_seed(&self) -> bool {
        let reads = self.parameters.get("num_reads").and_then(Value::as_u64);
        matches!(&self.program, Program::Dimod(sampler) if sampler.starts_with("openjij"))
            && reads.is_some_and(|reads| reads > 1)
    }

    fn python(&self) -> PathBuf {
        if let Some(python) = &self.python {
            return locate(python, &self.folder());
        }
        let chosen = std::env::var("SPINSWEEP_PYTHON").ok();
        let mut names = chosen.iter().chain(HOST_PYTHON.get());
        let name = names.find(|name| !name.is_empty());
        locate(name.map_or("python3", String::as_str), Path::new("."))
    }

    fn launch(&self) -> Launch {
        let folder = self.folder();
        let (program, arguments) = match &self.program {
            Program::Dimod(sampler) => {
                let mut words = vec!["-c", PYTHON_PRELUDE, DIMOD_ADAPTER, sampler];
                if self.has_reads_to_seed() && self.content.is_some() {
                    words.push("--seed-each-read");
                }
                (self.python(), words.into_iter().map(String::from).collect())
            }
            Program::Function(function) => {
                let file = file_of(function).unwrap_or(function);
                let function = relocate(&folder, file) + &function[file.len()..];
                let words = ["-c", PYTHON_PRELUDE, FUNCTION_ADAPTER, &function];
                (self.python(), words.map(String::from).into())
            }
            Program::Command => {
                let mut words = self.command.iter().map(|word| relocate(&folder, word));
                let program = words.next().unwrap_or_default();
                (locate(&program, &folder), words.collect())
            }
        };
        let time_limit = Duration::from_secs_f64(self.time_limit.unwrap_or(DEFAULT_TIME_LIMIT));
        Launch {
            program,
            arguments,
            content: self.content.clone(),
            folder,
            time_limit,
        }
    }
}

/// The file of `solvers.py:descend`, or the pickle that the Python package has made of a function.
fn file_of(function: &str) -> Result<&str, SettingError> {
    match function.rsplit_once(':') {
        Some((file, name)) if file.ends_with(".py") && !name.is_empty() => Ok(file),
        None if function.ends_with(".pickle") => Ok(function),
        _ => Err(SettingError::new(
            "function",
            format!("`{function}` does not name a function in a file"),
            "write it as in \"solvers.py:descend\"",
        )),
    }
}

/// A bare name is left to be found on the `PATH`. Links are kept, as a Python environment needs.
fn locate(program: &str, folder: &Path) -> PathBuf {
    if !program.contains(std::path::is_separator) {
        return program.into();
    }
    let path = folder.join(program);
    std::path::absolute(&path).unwrap_or(path)
}

/// Unwraps each `{ list = […] }`.
fn with_plain_lists(value: &Value) -> Value {
    match value {
        Value::Object(table) => match table.get("list") {
            Some(list @ Value::Array(_)) if table.len() == 1 => list.clone(),
            _ => table
                .iter()
                .map(|(key, value)| (key.clone(), with_plain_lists(value)))
                .collect(),
        },
        other => other.clone(),
    }
}

/// The running copies of a program, one for each thread that has needed one. They are kept
/// from batch to batch, since starting one can cost more than many trials.
struct Programs {
    launch: Launch,
    /// Our adapters do, and are then kept from job to job.
    takes_new_problems: bool,
    /// The program's files, if the job's identity is that of their bytes.
    unchanging: Option<ProgramFiles>,
    problem: Problem,
    idle: Mutex<Vec<Conversation>>,
    /// Kept, so that the rest of a job does not wait out the same hang again.
    failure: OnceLock<SolveError>,
}

impl Programs {
    fn start(&self) -> Result<Conversation, SolveError> {
        let mut files = self.unchanging.iter();
        files.try_for_each(ProgramFiles::check_unchanged)?;
        Conversation::open(&self.launch, &self.problem)
    }

    fn converse(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        let idle = || crate::lock(&self.idle);
        let waiting = if self.takes_new_problems {
            (kept::take(&self.launch).filter(|running| running.has_room_for(&self.problem)))
                .map(|running| running.about(&self.problem))
        } else {
            idle().pop().map(Ok)
        };
        let mut conversation = waiting.unwrap_or_else(|| self.start())?;
        let answers = seeds.iter().map(|seed| conversation.trial(seed));
        let answers = answers.collect::<Result<Vec<_>, _>>()?;
        if self.takes_new_problems {
            kept::keep(&self.launch, conversation);
        } else {
            idle().push(conversation);
        }
        Ok(Samples {
            time: Some(answers.iter().map(|trial| trial.time).sum()),
            cpu_time: answers.iter().map(|trial| trial.cpu_time).sum(),
            states: answers.into_iter().map(|trial| trial.state).collect(),
            traces: Vec::new(),
        })
    }
}

impl Sampler for Programs {
    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        match self.failure.get() {
            Some(failure) => Err(failure.clone()),
            None => self
                .converse(seeds)
                .map_err(|error| self.failure.get_or_init(|| error).clone()),
        }
    }
}
