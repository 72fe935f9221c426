//! What the process of a Python function or sampler has loaded, and what those things are now.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use spinsweep_ising::Solver;

use super::process::{Launch, Process};

use super::{Command, Program};

/// As `adapters/spinsweep_loaded.py` reports it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Loaded {
    /// The user's files, with their hashes.
    pub files: BTreeMap<String, String>,
    /// Installed packages, with their versions.
    pub packages: BTreeMap<String, String>,
    /// Whether those were another machine's, which this one's say nothing of.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_remote: bool,
    /// The files whose code came in a pickle. Its fingerprint stands for them, and they only explain a change.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub sent: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flaw: Option<Flaw>,
}

/// What a process found when it ran one seed twice, and then some others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Flaw {
    DoesNotRepeat,
    DoesNotVary,
}

impl Flaw {
    pub fn describe(self, label: &str) -> String {
        match self {
            Self::DoesNotRepeat => format!(
                "{label} gave two results for one seed, so its trials cannot be repeated. If it stops by the \
                 clock or drives a device, set `repeatable = false`. Otherwise take its random numbers from `rng` or `seed`."
            ),
            Self::DoesNotVary => format!(
                "{label} gave the same state for four seeds. Unless it is deterministic or sure to find that \
                 state, it ignores its seed, and its trials are copies of one."
            ),
        }
    }
}

impl Loaded {
    pub fn parse(json: &str) -> Option<Self> {
        serde_json::from_str(json).ok()
    }
}

impl fmt::Display for Loaded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

/// A function or a sampler, whatever its parameters.
#[derive(PartialEq)]
pub struct PythonSolver {
    pub name: String,
    pub content: Option<String>,
    pub is_function: bool,
    /// Whether the user gave the `content`.
    pub is_vouched: bool,
    launch: Launch,
}

impl PythonSolver {
    pub fn of(solver: &Solver) -> Option<Self> {
        let command = solver.downcast::<Command>()?;
        let (Program::Dimod(name) | Program::Function(name)) = &command.program else {
            return None;
        };
        Some(Self {
            name: name.clone(),
            content: command.content.clone(),
            is_function: matches!(command.program, Program::Function(_)),
            is_vouched: command.is_vouched,
            launch: command.launch(),
        })
    }

    /// The name and the content in a solver's stored settings.
    pub fn named_in(settings: &Value) -> Option<(&str, Option<&str>)> {
        let name = settings["function"]
            .as_str()
            .or(settings["dimod"].as_str())?;
        Some((name, settings["content"].as_str()))
    }

    /// The `files` and `packages` of `wanted`, as its process would find them now. None of the user's
    /// code runs. `None` if Python does not start, as on a machine that only reads results.
    pub fn present(&self, wanted: &Loaded) -> Option<Loaded> {
        let mut process = Process::start(&self.launch, 64 << 20).ok()?;
        process.say(wanted.to_string().into());
        process.hear("its files").ok()
    }
}
