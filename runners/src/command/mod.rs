//! The solver kind `command`: another program, spoken to as `docs/own-solver.md` describes.

pub(crate) mod files;
mod imports;
mod kept;
mod loaded;
mod output;
mod process;
mod programs;
mod protocol;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use spinsweep_ising::parts::{check_sweeps, solve_by_sampler};
use spinsweep_ising::setting::require;
use spinsweep_ising::{
    Algorithm, Instance, Isa, Kinds, Outline, Sampler, SettingError, SolveError, Solver, State,
    TrialRng,
};

use self::files::{ProgramFiles, relocate};
pub(crate) use self::kept::end_kept;
pub use self::loaded::{Flaw, Loaded, PythonSolver};
pub use self::output::output_of;
use self::process::Launch;
use self::programs::Programs;
use self::protocol::{Problem, Terms};

const DIMOD_ADAPTER: &str = include_str!("../../../adapters/dimod_adapter.py");
const FUNCTION_ADAPTER: &str = include_str!("../../../adapters/function_adapter.py");
/// The modules that the adapters import, each after those that it needs.
const ADAPTER_MODULES: [&str; 3] = [
    include_str!("../../../adapters/spinsweep_loaded.py"),
    include_str!("../../../adapters/spinsweep_seeding.py"),
    include_str!("../../../adapters/spinsweep_serving.py"),
];
/// `python -c` looks in its folder first, where any stray `json.py` would run in place of Python's.
const PYTHON_PRELUDE: &str = "import sys; sys.path[:] = filter(None, sys.path)
for name in 'spinsweep_loaded', 'spinsweep_seeding', 'spinsweep_serving':
    sys.modules[name] = type(sys)(name); exec(sys.argv.pop(1), vars(sys.modules[name]))
exec(sys.argv.pop(1))";
const LARGEST_BATCH: u64 = 1 << 16;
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
    /// Set by the Python package: a hash of the code and the values that a saved function holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    fingerprint: Option<String>,
    /// The trials that it is asked for in one call.
    #[serde(skip_serializing_if = "Option::is_none")]
    batch: Option<u64>,
    /// False if a trial does not follow from its seed, as with a chip or a solver that stops by the clock.
    #[serde(skip_serializing_if = "Option::is_none")]
    repeatable: Option<bool>,
    /// The time of a trial, for a solver that stops by the clock.
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<f64>,
    /// Whether it takes the problem in its own named variables, with any constraints and long terms.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    native: bool,
    /// The sweeps in a trial, for a solver that has sweeps.
    #[serde(skip_serializing_if = "Option::is_none")]
    sweeps: Option<u64>,
    /// Passed on to the program. A list is an axis; write { list = [1, 2] } to pass one whole.
    #[serde(skip_serializing_if = "Map::is_empty")]
    parameters: Map<String, Value>,
    /// The seconds to wait for start-up, and for each trial. The default is 600, or twice `seconds`.
    time_limit: Option<f64>,
    /// The interpreter for `dimod` or `function`. The default is $SPINSWEEP_PYTHON, or else python3.
    python: Option<String>,
    /// The folder to run in, and that paths are relative to. The default is the spec's.
    folder: Option<PathBuf>,
    /// What goes with its jobs to other machines.
    #[serde(skip)]
    found: ProgramFiles,
    /// Whether `content` was given, so that the user vouches for the files.
    #[serde(skip)]
    is_vouched: bool,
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
    const INCIDENTAL_KEYS: &'static [&'static str] =
        &["time-limit", "python", "folder", "files", "fingerprint"];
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
        self.check_trial()?;
        self.sweeps.map_or(Ok(()), check_sweeps)?;
        self.find_files()
    }

    /// A sampler's trial is the best of its reads, and costs them all.
    fn sweeps(&self) -> u64 {
        let Some(sweeps) = self
            .sweeps
            .filter(|_| matches!(self.program, Program::Dimod(_)))
        else {
            return self.sweeps.unwrap_or(0);
        };
        let parameter = |name| self.parameters.get(name).map(with_plain_lists);
        // OpenJij's schedule takes the place of num_sweeps. Each stage ends with its sweeps.
        let of_stages = |stages: Value| -> Option<u64> {
            let lengths = stages
                .as_array()?
                .iter()
                .map(|stage| stage.as_array()?.last()?.as_u64());
            lengths
                .into_iter()
                .try_fold(0, |sum: u64, length| sum.checked_add(length?))
        };
        let each = parameter("schedule").map_or(Some(sweeps), of_stages);
        let reads = parameter("num_reads").map_or(Some(1), |reads| reads.as_u64());
        each.zip(reads)
            .map_or(0, |(each, reads)| each.saturating_mul(reads))
    }

    fn batch_width(&self) -> usize {
        self.batch.unwrap_or(1) as usize
    }

    fn is_native(&self, _outline: &Outline) -> bool {
        self.native
    }

    fn takes_integers(&self) -> bool {
        self.native
    }

    fn is_repeatable(&self) -> bool {
        self.repeatable.unwrap_or(true)
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, _isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let parameters = self
            .parameters
            .iter()
            .map(|(key, value)| (key.clone(), with_plain_lists(value)));
        let terms = Terms {
            sweeps: self.sweeps,
            parameters: parameters.collect(),
            batch: self.batch,
            seconds: self.seconds,
            repeatable: self.repeatable,
        };
        let problem = Problem::new(
            instance,
            terms,
            self.native,
            self.version.clone().unwrap_or_default(),
        );
        // Its files must not change, if the job's identity is theirs.
        let unchanging = Some(self.found.clone()).filter(|_| self.own_content() == self.content);
        Ok(Box::new(Programs::new(
            self.launch(),
            problem,
            self.uses_adapter(),
            unchanging,
        )))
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
    with_content(solver, "", kinds)
}

/// A sampler as release 0.2 knew it, if line endings then gave its files another content.
pub fn with_line_endings(solver: &Solver, kinds: &Kinds) -> Option<Solver> {
    let command = solver.downcast::<Command>()?;
    let is_affected = matches!(command.program, Program::Dimod(_)) && !command.is_vouched;
    let content = command
        .found
        .content()
        .filter(|own| is_affected && Some(own) != command.content.as_ref())?;
    with_content(solver, &content, kinds)
}

fn with_content(solver: &Solver, content: &str, kinds: &Kinds) -> Option<Solver> {
    let mut settings = solver.all_settings();
    settings["content"] = content.into();
    kinds.parse(solver.kind(), &settings).ok()
}

/// The trials that a program always runs together, from each multiple of this number on.
pub fn batch_of(solver: &Solver) -> Option<u64> {
    solver.downcast::<Command>()?.batch
}

/// Whether it is a Python function or sampler. One process of it then serves job after job.
pub fn is_in_python(solver: &Solver) -> bool {
    solver.downcast().is_some_and(Command::uses_adapter)
}

impl Command {
    fn uses_adapter(&self) -> bool {
        !matches!(self.program, Program::Command)
    }

    fn check_trial(&mut self) -> Result<(), SettingError> {
        for (key, time) in [("time-limit", self.time_limit), ("seconds", self.seconds)] {
            if let Some(time) = time {
                require(
                    time > 0.0 && time <= 1e9,
                    key,
                    time,
                    "seconds above 0, up to 1e9",
                )?;
            }
        }
        if let Some(batch) = self.batch {
            require(
                (1..=LARGEST_BATCH).contains(&batch),
                "batch",
                batch,
                &format!("1 to {LARGEST_BATCH} trials"),
            )?;
        }
        if self.seconds.is_some() && self.repeatable == Some(true) {
            let problem = "a solver that stops by the clock does not repeat";
            return Err(SettingError::new(
                "repeatable",
                problem,
                "set repeatable = false, or give `sweeps` in place of `seconds`",
            ));
        }
        if self.native && matches!(self.program, Program::Dimod(_)) {
            let problem = "a dimod sampler takes only quadratic models";
            return Err(SettingError::new(
                "native",
                problem,
                "remove it, or call the sampler from a `function`",
            ));
        }
        // The default is left out, so that it changes no identity.
        self.repeatable =
            (self.repeatable == Some(false) || self.seconds.is_some()).then_some(false);
        Ok(())
    }

    /// What stands for its files, unless the user says otherwise.
    fn own_content(&self) -> Option<String> {
        match &self.fingerprint {
            Some(fingerprint) => Some(fingerprint.clone()),
            None if self.uses_adapter() => self.found.content_of_sources(),
            None => self.found.content(),
        }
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
        self.is_vouched = self.content.is_some();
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
        self.content = self.content.take().or(self.own_content()).or(reads);
        Ok(())
    }

    /// OpenJij can start every read of a call from the same seed, which makes them all alike.
    fn has_reads_to_seed(&self) -> bool {
        let reads = self.parameters.get("num_reads").and_then(Value::as_u64);
        let Program::Dimod(sampler) = &self.program else {
            return false;
        };
        let is_batch_alike = self.batch.is_some() && !sampler.ends_with("SASampler");
        sampler.starts_with("openjij") && (reads.is_some_and(|reads| reads > 1) || is_batch_alike)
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
        let in_python = |words: &[&str]| {
            let words = ["-c", PYTHON_PRELUDE]
                .iter()
                .chain(&ADAPTER_MODULES)
                .chain(words);
            (self.python(), words.map(|&word| word.into()).collect())
        };
        let (program, arguments) = match &self.program {
            Program::Dimod(sampler) => {
                let mut words = vec![DIMOD_ADAPTER, sampler];
                if self.has_reads_to_seed() && self.content.is_some() {
                    words.push("--seed-each-read");
                }
                in_python(&words)
            }
            Program::Function(function) => {
                let file = file_of(function).unwrap_or(function);
                let function = relocate(&folder, file) + &function[file.len()..];
                in_python(&[FUNCTION_ADAPTER, &function])
            }
            Program::Command => {
                let mut words = self.command.iter().map(|word| relocate(&folder, word));
                let program = words.next().unwrap_or_default();
                (locate(&program, &folder), words.collect())
            }
        };
        let usual = DEFAULT_TIME_LIMIT.max(2.0 * self.seconds.unwrap_or(0.0));
        let time_limit = Duration::from_secs_f64(self.time_limit.unwrap_or(usual));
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
