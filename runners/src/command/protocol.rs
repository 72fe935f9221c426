//! The lines of JSON that go to a program and come back. Nothing that comes back is trusted.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use spinsweep_ising::{Course, Instance, SolveError, State, TrialSeed};

use super::loaded::Loaded;
use super::process::{Launch, Process};

const PROTOCOL: u32 = 1;
/// Seeds run from 1 to this, which every sampler and every JSON reader takes.
const LARGEST_SEED: u64 = i32::MAX as u64;
/// Before the answer to one question.
const MOST_LINES: usize = 1 << 20;

/// The first line.
#[derive(Serialize)]
struct Opening<'a> {
    protocol: u32,
    n: usize,
    #[serde(flatten)]
    terms: &'a Terms,
    #[serde(flatten)]
    couplings: Option<Couplings>,
    #[serde(flatten)]
    statement: Option<Value>,
}

/// How trials are to be run.
#[derive(Serialize)]
pub(super) struct Terms {
    pub sweeps: Option<u64>,
    pub parameters: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeatable: Option<bool>,
}

/// Minimise `Σ J s[i] s[j] + Σ h s + offset`.
#[derive(Serialize)]
struct Couplings {
    offset: f64,
    h: Vec<f64>,
    i: Vec<u32>,
    j: Vec<u32>,
    #[serde(rename = "J")]
    couplings: Vec<f64>,
}

impl Couplings {
    fn of(instance: &Instance) -> Self {
        // The protocol has dimod's sign, and never writes -0.
        let (ising, opposite) = (instance.ising(), |number: f64| 0.0 - number);
        let column = |(i, j, coupling)| (i as u32, j as u32, opposite(coupling));
        let (i, j, couplings) = ising.couplings().map(column).collect();
        let h = ising.fields().iter().copied().map(opposite).collect();
        Self {
            offset: ising.offset(),
            h,
            i,
            j,
            couplings,
        }
    }
}

#[derive(Deserialize)]
struct Ready {
    protocol: u32,
    version: Option<String>,
}

#[derive(Deserialize)]
struct Answer {
    seed: u64,
    /// Whether another line follows for this seed.
    #[serde(default)]
    more: bool,
    state: Option<Vec<f64>>,
    states: Option<Vec<Option<Vec<f64>>>>,
    seconds: Option<f64>,
    cpu_seconds: Option<f64>,
    load_seconds: Option<f64>,
    #[serde(default)]
    reported: bool,
    loaded: Option<Loaded>,
}

/// The answer to one question, checked.
#[derive(Clone)]
pub(super) struct Call {
    /// Each has its share of the time that the program reports, or else of the time that it took.
    pub trials: Vec<(State, Course)>,
    pub cpu_time: Option<Duration>,
    pub load_time: Duration,
    pub is_reported: bool,
    pub loaded: Option<String>,
}

/// What every copy of a program is told, and is held to.
pub(super) struct Problem {
    pub terms: Terms,
    opening: Arc<str>,
    instance: Instance,
    /// Whether states are in the problem's own variables.
    is_native: bool,
    version: String,
}

impl Problem {
    pub fn new(instance: &Instance, terms: Terms, is_native: bool, version: String) -> Self {
        let is_quadratic = !is_native
            || instance.outline().is_quadratic() && instance.has_a_spin_for_each_variable();
        let opening = Opening {
            protocol: PROTOCOL,
            n: instance.variables(),
            terms: &terms,
            couplings: is_quadratic.then(|| Couplings::of(instance)),
            statement: is_native.then(|| instance.statement()),
        };
        let opening = serde_json::to_string(&opening)
            .expect("all the keys are text")
            .into();
        Self {
            terms,
            opening,
            instance: instance.clone(),
            is_native,
            version,
        }
    }

    /// The values in its longest answer.
    fn answer_size(&self) -> usize {
        self.instance.variables() * self.terms.batch.unwrap_or(1) as usize
    }

    fn state(&self, values: &[f64]) -> Result<State, String> {
        let (instance, noun) = (
            &self.instance,
            if self.is_native { "values" } else { "spins" },
        );
        if values.len() != instance.variables() {
            return Err(format!(
                "gave a state of {} {noun}, not {}",
                values.len(),
                instance.variables()
            ));
        }
        if !self.is_native {
            return match values.iter().position(|spin| spin.abs() != 1.0) {
                Some(at) => Err(format!("gave {} for spin {at}, not 1 or -1", values[at])),
                None => Ok(State::from_ups(values.iter().map(|&spin| spin > 0.0))),
            };
        }
        // Solvers that work in floating point give whole numbers only nearly.
        let broken = values
            .iter()
            .position(|value| (value - value.round()).abs() > 1e-5);
        let whole = Vec::from_iter(values.iter().map(|value| value.round() as i64));
        let state = broken.map_or_else(|| instance.state_of(&whole), Err);
        state.map_err(|at| {
            format!(
                "gave {} for `{}`, which it cannot be",
                values[at],
                instance.name(at)
            )
        })
    }

    /// `found` are the states that came before the `answer`.
    fn call(
        &self,
        answer: Answer,
        count: u64,
        found: Vec<(f64, State)>,
        waited: Duration,
    ) -> Result<Call, String> {
        let states = match (self.terms.batch, answer.states) {
            (None, _) => vec![answer.state],
            (Some(_), Some(states)) if states.len() as u64 == count => states,
            (Some(_), states) => {
                return Err(format!(
                    "gave {} `states` when asked for {count} trials",
                    states.map_or(0, |all| all.len())
                ));
            }
        };
        let seconds = answer.seconds.map_or(Ok(waited), time)?.as_secs_f64() / count as f64;
        let trial = |values: Option<Vec<f64>>| {
            let course = Course {
                seconds,
                found: found.clone(),
                has_state: values.is_some(),
            };
            let state = match (values, found.last()) {
                (Some(values), _) => self.state(&values)?,
                (None, Some((_, last))) => last.clone(),
                (None, None) if self.terms.repeatable == Some(false) => {
                    State::from_ups(vec![false; self.instance.spins()])
                }
                (None, None) => {
                    return Err(
                        "gave no `state`, as only a solver with repeatable = false may".to_owned(),
                    );
                }
            };
            Ok((state, course))
        };
        Ok(Call {
            trials: states.into_iter().map(trial).collect::<Result<_, _>>()?,
            cpu_time: answer.cpu_seconds.map(time).transpose()?,
            load_time: time(answer.load_seconds.unwrap_or(0.0))?,
            is_reported: answer.reported,
            loaded: answer.loaded.map(|loaded| loaded.to_string()),
        })
    }
}

fn time(seconds: f64) -> Result<Duration, String> {
    match seconds {
        0.0..=1e9 => Ok(Duration::from_secs_f64(seconds)),
        _ => Err(format!("reported {seconds} seconds, which is not a time")),
    }
}

/// A program that has the problem, and waits for seeds.
pub(super) struct Conversation {
    process: Process,
    opening: Arc<str>,
    /// The longest answer that the process was started for has this many.
    most_values: usize,
}

impl Conversation {
    pub fn open(launch: &Launch, problem: &Problem) -> Result<Self, SolveError> {
        let most_values = problem.answer_size().next_power_of_two().max(1 << 12);
        let process = Process::start(launch, (1 << 20) + 32 * most_values)?;
        Self::tell(process, problem, most_values)
    }

    /// Whether a program that takes new problems could answer on this one.
    pub fn has_room_for(&self, problem: &Problem) -> bool {
        problem.answer_size() <= self.most_values
    }

    /// The same program with this problem, for one that takes new problems.
    pub fn about(self, problem: &Problem) -> Result<Self, SolveError> {
        if Arc::ptr_eq(&self.opening, &problem.opening) {
            return Ok(self);
        }
        Self::tell(self.process, problem, self.most_values)
    }

    fn tell(
        mut process: Process,
        problem: &Problem,
        most_values: usize,
    ) -> Result<Self, SolveError> {
        let opening = Arc::clone(&problem.opening);
        process.say(Arc::clone(&opening));
        let ready: Ready = process.hear(r#"{"protocol": 1}"#)?;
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
            opening,
            most_values,
        })
    }

    /// Asks for `count` trials, which is 1 unless the program takes batches.
    pub fn call(
        &mut self,
        problem: &Problem,
        seed: &TrialSeed,
        count: u64,
    ) -> Result<Call, SolveError> {
        let (seed, started) = (1 + seed.to_u64() % LARGEST_SEED, Instant::now());
        let trials = problem
            .terms
            .batch
            .map(|_| format!(r#", "trials": {count}"#));
        self.process
            .say(format!(r#"{{"seed": {seed}{}}}"#, trials.unwrap_or_default()).into());
        let (mut found, mut lowest) = (Vec::new(), f64::INFINITY);
        for _ in 0..MOST_LINES {
            let answer: Answer = self.process.hear(r#"{"seed": …, "state": [1, -1, …]}"#)?;
            let waited = started.elapsed();
            if answer.seed != seed {
                return Err(self.process.fail(format!(
                    "answered seed {} when asked for seed {seed}",
                    answer.seed
                )));
            }
            if !answer.more {
                return problem
                    .call(answer, count, found, waited)
                    .map_err(|fault| self.process.fail(fault));
            }
            let Some(values) = answer.state.filter(|_| problem.terms.batch.is_none()) else {
                continue;
            };
            let checked = || {
                Ok((
                    answer.seconds.map_or(Ok(waited), time)?,
                    problem.state(&values)?,
                ))
            };
            let (time, state) = checked().map_err(|fault: String| self.process.fail(fault))?;
            let energy = problem.instance.energy(&state);
            if energy < lowest || found.is_empty() {
                lowest = energy;
                found.push((time.as_secs_f64(), state));
            }
        }
        Err(self.process.fail(format!(
            "wrote {MOST_LINES} lines for one trial; report only improvements"
        )))
    }
}
