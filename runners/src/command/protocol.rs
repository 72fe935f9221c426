//! The lines of JSON that go to a program and come back. Nothing that comes back is trusted.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use spinsweep_ising::{Instance, SolveError, State, TrialSeed};

use super::process::{Launch, Process};

const PROTOCOL: u32 = 1;
/// Seeds run from 1 to this, which every sampler and every JSON reader takes.
const LARGEST_SEED: u64 = i32::MAX as u64;

/// The first line: minimise `Σ J s[i] s[j] + Σ h s + offset`.
#[derive(Serialize)]
struct Opening {
    protocol: u32,
    n: usize,
    sweeps: Option<u64>,
    parameters: Map<String, Value>,
    offset: f64,
    h: Vec<f64>,
    i: Vec<u32>,
    j: Vec<u32>,
    #[serde(rename = "J")]
    couplings: Vec<f64>,
}

#[derive(Deserialize)]
struct Ready {
    protocol: u32,
    version: Option<String>,
}

#[derive(Deserialize)]
struct Answer {
    seed: u64,
    state: Vec<f64>,
    seconds: Option<f64>,
    cpu_seconds: Option<f64>,
}

/// An answer that has been checked.
pub(super) struct Trial {
    pub state: State,
    /// The time that the program reports, or else the time that it took.
    pub time: Duration,
    pub cpu_time: Option<Duration>,
}

/// What every copy of a program is told, and is held to.
pub(super) struct Problem {
    opening: Arc<str>,
    spins: usize,
    version: String,
}

impl Problem {
    pub fn new(
        instance: &Instance,
        sweeps: Option<u64>,
        parameters: Map<String, Value>,
        version: String,
    ) -> Self {
        // The protocol has dimod's sign, and never writes -0.
        let (ising, opposite) = (instance.ising(), |number: f64| 0.0 - number);
        let column = |(i, j, coupling)| (i as u32, j as u32, opposite(coupling));
        let (n, (i, j, couplings)) = (instance.spins(), ising.couplings().map(column).collect());
        let opening = Opening {
            protocol: PROTOCOL,
            n,
            sweeps,
            parameters,
            offset: ising.offset(),
            h: ising.fields().iter().copied().map(opposite).collect(),
            i,
            j,
            couplings,
        };
        let opening = serde_json::to_string(&opening).expect("all the keys are text");
        Self {
            opening: opening.into(),
            spins: n,
            version,
        }
    }
}

/// A program that has the problem, and waits for seeds.
pub(super) struct Conversation {
    process: Process,
    opening: Arc<str>,
    spins: usize,
    /// The longest answer that the process was started for has this many.
    most_spins: usize,
}

impl Conversation {
    pub fn open(launch: &Launch, problem: &Problem) -> Result<Self, SolveError> {
        let most_spins = problem.spins.next_power_of_two().max(1 << 12);
        let process = Process::start(launch, (64 << 10) + 32 * most_spins)?;
        Self::tell(process, problem, most_spins)
    }

    /// Whether a program that takes new problems could answer on this one.
    pub fn has_room_for(&self, problem: &Problem) -> bool {
        problem.spins <= self.most_spins
    }

    /// The same program with this problem, for one that takes new problems.
    pub fn about(self, problem: &Problem) -> Result<Self, SolveError> {
        if Arc::ptr_eq(&self.opening, &problem.opening) {
            return Ok(self);
        }
        Self::tell(self.process, problem, self.most_spins)
    }

    fn tell(
        mut process: Process,
        problem: &Problem,
        most_spins: usize,
    ) -> Result<Self, SolveError> {
        let ready: Ready = ask(
            &mut process,
            Arc::clone(&problem.opening),
            r#"{"protocol": 1}"#,
        )?;
        if ready.protocol != PROTOCOL {
            return Err(process.fail(format!(
                "speaks protocol {}, not {PROTOCOL}",
                ready.protocol
            )));
        }
        if let Some(own) = ready.version.filter(|own| *own != problem.version) {
            let stated = &problem.version;
            return Err(process.fail(format!(
                "is version {own:?}, not the stated {stated:?}; set version = {own:?}, or install the other"
            )));
        }
        Ok(Self {
            process,
            opening: Arc::clone(&problem.opening),
            spins: problem.spins,
            most_spins,
        })
    }

    pub fn trial(&mut self, seed: &TrialSeed) -> Result<Trial, SolveError> {
        let seed = 1 + seed.to_u64() % LARGEST_SEED;
        let started = Instant::now();
        let question = format!(r#"{{"seed": {seed}}}"#);
        let answer: Answer = ask(
            &mut self.process,
            question.into(),
            r#"{"seed": …, "state": [1, -1, …]}"#,
        )?;
        let waited = started.elapsed();
        let checked = answer.check(seed, self.spins, waited);
        checked.map_err(|fault| self.process.fail(fault))
    }
}

impl Answer {
    fn check(self, seed: u64, spins: usize, waited: Duration) -> Result<Trial, String> {
        if self.seed != seed {
            return Err(format!(
                "answered seed {} when asked for seed {seed}",
                self.seed
            ));
        }
        if self.state.len() != spins {
            return Err(format!(
                "gave a state of {} spins, not {spins}",
                self.state.len()
            ));
        }
        if let Some(at) = self.state.iter().position(|spin| spin.abs() != 1.0) {
            return Err(format!(
                "gave {} for spin {at}, not 1 or -1",
                self.state[at]
            ));
        }
        let time = |seconds| match seconds {
            0.0..=1e9 => Ok(Duration::from_secs_f64(seconds)),
            _ => Err(format!("reported {seconds} seconds, which is not a time")),
        };
        Ok(Trial {
            state: State::from_ups(self.state.iter().map(|&spin| spin > 0.0)),
            time: self.seconds.map_or(Ok(waited), time)?,
            cpu_time: self.cpu_seconds.map(time).transpose()?,
        })
    }
}

fn ask<T: DeserializeOwned>(
    process: &mut Process,
    question: Arc<str>,
    wanted: &str,
) -> Result<T, SolveError> {
    let line = process.exchange(question)?;
    serde_json::from_slice(&line).map_err(|error| {
        let start: String = String::from_utf8_lossy(&line)
            .trim()
            .chars()
            .take(80)
            .collect();
        process.fail(format!(
            "wrote {start:?} in place of {wanted} ({error}); logs belong on standard error"
        ))
    })
}
