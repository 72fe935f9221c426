//! The solver kinds. A new kind is one [`Method`] and one line in [`KINDS`].

mod command;
mod common;
mod emvl;
mod exact;
mod hardware;
mod ma;
mod pt;
mod sa;
mod sb;
mod sqa;
mod trace;

use std::sync::Arc;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use spinsweep_hw_models::Program;
pub use trace::TraceSchedule;

use crate::names::{keyword, suggest};
use crate::seed::identity_of;
use crate::setting;
use crate::{Identity, Instance, Isa, SettingError, State, TrialSeed};

const KINDS: &[Kind] = &[
    kind::<emvl::Emvl>("emvl"),
    kind::<sa::Sa>("sa"),
    kind::<sqa::Sqa>("sqa"),
    kind::<ma::Ma>("ma"),
    kind::<sb::Sb>("sb"),
    kind::<pt::Pt>("pt"),
    kind::<exact::Exact>("exact"),
    kind::<command::Command>("command"),
    kind::<hardware::EmvlHw>("emvl-hw"),
    kind::<hardware::SaHw>("sa-hw"),
];

/// The settings of one kind of solver, and what follows from them.
trait Method: std::fmt::Debug + Send + Sync {
    /// Raise this whenever the same settings and seed would give another state.
    fn revision(&self) -> u32;
    /// Checks the settings, and fills in the defaults that do not depend on the instance.
    fn resolve(&mut self) -> Result<(), SettingError>;
    fn sweeps(&self) -> u64;
    fn spin_updates(&self, spins: usize) -> u64 {
        self.sweeps().saturating_mul(spins as u64)
    }
    fn caveat(&self) -> Option<&'static str> {
        None
    }
    fn is_exhaustive(&self) -> bool {
        false
    }
    fn repeats_itself(&self) -> bool {
        false
    }
    fn check_size(&self, _spins: usize) -> Result<(), SettingError> {
        Ok(())
    }
    /// The keys that cannot change a result, and so are no part of the identity.
    fn incidental_keys(&self) -> &'static [&'static str] {
        &[]
    }
    fn core(&self) -> Option<&dyn hardware::OnCore> {
        None
    }
    /// The sweeps between the points of a trace, if one is recorded.
    fn trace(&self) -> Option<u64> {
        None
    }
    fn trace_schedule(&self, _instance: &Instance) -> Option<TraceSchedule> {
        None
    }
    fn prepare(&self, instance: &Instance, isa: Isa) -> Box<dyn Sampler>;
}

struct Kind {
    name: &'static str,
    read: fn(&'static str, &Value) -> Result<Solver, SettingError>,
    schema: fn(&mut schemars::SchemaGenerator) -> schemars::Schema,
}

const fn kind<M>(name: &'static str) -> Kind
where
    M: Method + Serialize + DeserializeOwned + schemars::JsonSchema + 'static,
{
    let read = |kind: &'static str, settings: &Value| {
        let mut method: M = setting::read(settings)?;
        method.resolve()?;
        let mut settings = setting::canonical(&method);
        let all_settings = settings.to_string();
        if let Some(table) = settings.as_object_mut() {
            table.retain(|key, _| !method.incidental_keys().contains(&key.as_str()));
        }
        let (revision, text) = (method.revision().to_le_bytes(), settings.to_string());
        let identity = identity_of(
            "spinsweep solver",
            &[kind.as_bytes(), &revision, text.as_bytes()],
        );
        Ok(Solver {
            kind,
            identity,
            settings: text.into(),
            all_settings: all_settings.into(),
            method: Arc::new(method),
        })
    };
    Kind {
        name,
        read,
        schema: M::json_schema,
    }
}

/// A solver prepared for one instance.
pub trait Sampler: Send + Sync {
    /// The final state of the trial with each seed. How seeds are grouped changes nothing.
    fn run(&self, seeds: &[TrialSeed]) -> Result<Vec<State>, SolveError>;

    /// The same, with all else that the sampler knows of the trials.
    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Trials, SolveError> {
        Ok(Trials {
            states: self.run(seeds)?,
            ..Trials::default()
        })
    }
}

/// What some trials gave.
#[derive(Debug, Default)]
pub struct Trials {
    pub states: Vec<State>,
    /// One trial's trace after another; empty if the solver records none.
    pub traces: Vec<f64>,
    /// The time spent solving, if the sampler knows it better than the caller's clock.
    pub time: Option<Duration>,
}

/// Why a solver gave no states.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct SolveError {
    /// What went wrong.
    pub message: String,
    /// The end of what another program wrote to its standard error, if one ran.
    pub stderr: String,
}

impl From<String> for SolveError {
    fn from(message: String) -> Self {
        Self {
            message,
            stderr: String::new(),
        }
    }
}

/// A kind of solver with all its settings. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Solver {
    kind: &'static str,
    identity: Identity,
    /// As JSON text, which takes a twentieth of a tree's memory: a plan may hold very many solvers.
    settings: Arc<str>,
    /// With the incidental keys.
    all_settings: Arc<str>,
    method: Arc<dyn Method>,
}

impl Solver {
    /// The names of all the kinds.
    pub fn kinds() -> Vec<&'static str> {
        KINDS.iter().map(|kind| kind.name).collect()
    }

    /// Reads a table of settings, without `kind` or `label`. Every key has a default.
    pub fn parse(kind: &str, settings: &Value) -> Result<Self, SettingError> {
        let kind = find(kind)?;
        (kind.read)(kind.name, settings)
    }

    /// The JSON Schema of a kind's settings.
    pub fn schema(
        kind: &str,
        generator: &mut schemars::SchemaGenerator,
    ) -> Result<schemars::Schema, SettingError> {
        Ok((find(kind)?.schema)(generator))
    }

    /// The solvers that a search for a reference energy should take turns with.
    /// One trial of one of them is one independent search.
    ///
    /// Tempering and discrete bifurcation reach SK ground states soonest, and they have so
    /// little in common that their agreement means something.
    pub fn reference_searchers(spins: usize) -> Vec<Self> {
        // Past this size a search takes about as many updates as it does here.
        const LARGEST_SCALED: u64 = 2000;
        let scaled = (spins as u64).min(LARGEST_SCALED);
        let effort = scaled.pow(3) / (spins as u64).max(1);
        [
            ("pt", (effort / 100).max(1000)),
            ("sb", (effort / 2).max(10_000)),
        ]
        .map(|(kind, sweeps)| Self::parse(kind, &serde_json::json!({ "sweeps": sweeps })))
        .map(|solver| solver.expect("the settings are in range"))
        .into()
    }

    /// The kind's name, in its usual spelling.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// Rises whenever the same settings and seed give another state.
    pub fn revision(&self) -> u32 {
        self.method.revision()
    }

    /// The settings with defaults filled in, but for those that are taken from the instance.
    pub fn settings(&self) -> Value {
        tree(&self.settings)
    }

    /// A hash of the kind, the revision and the settings.
    pub fn identity(&self) -> Identity {
        self.identity
    }

    /// The length of a trial, `t_fin`; 0 for a solver that has no sweeps.
    pub fn sweeps(&self) -> u64 {
        self.method.sweeps()
    }

    /// The attempted spin updates in a trial, over all slices or replicas.
    pub fn spin_updates(&self, spins: usize) -> u64 {
        self.method.spin_updates(spins)
    }

    /// The sweeps between the points of a trace, if the solver records one.
    pub fn trace(&self) -> Option<u64> {
        self.method.trace()
    }

    /// The points in each trial's trace.
    pub fn trace_len(&self) -> usize {
        self.trace()
            .map_or(0, |every| (self.sweeps() / every) as usize)
    }

    /// The schedule at those points.
    pub fn trace_schedule(&self, instance: &Instance) -> Option<TraceSchedule> {
        self.method.trace_schedule(instance)
    }

    /// An approximation that every table and figure with this solver must name.
    pub fn caveat(&self) -> Option<&'static str> {
        self.method.caveat()
    }

    /// Whether every trial ends in a proven ground state, so that one is enough.
    pub fn is_exhaustive(&self) -> bool {
        self.method.is_exhaustive()
    }

    /// Whether its trials end in the same few states, so that their agreement is no evidence.
    pub fn repeats_itself(&self) -> bool {
        self.method.repeats_itself()
    }

    /// Whether the solver can take an instance of this size.
    pub fn check_size(&self, spins: usize) -> Result<(), SettingError> {
        self.method.check_size(spins)
    }

    /// Whether an FPGA core runs this kind.
    pub fn has_core(&self) -> bool {
        self.method.core().is_some()
    }

    /// What to load into that core.
    pub fn program(&self, instance: &Instance) -> Result<Program, SolveError> {
        let core = self.method.core();
        core.ok_or_else(|| {
            format!(
                "no FPGA core runs `{}`; use `emvl-hw` or `sa-hw`",
                self.kind
            )
        })?
        .program(instance)
    }

    /// Does the work that all trials on this instance share.
    pub fn prepare(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        self.check_size(instance.spins())
            .map_err(|error| SolveError::from(error.to_string()))?;
        Ok(self.method.prepare(instance, isa))
    }
}

fn tree(settings: &str) -> Value {
    serde_json::from_str(settings).expect("it was written as JSON")
}

fn find(name: &str) -> Result<&'static Kind, SettingError> {
    let plain = keyword(name).replace("e-mvl", "emvl");
    KINDS.iter().find(|kind| kind.name == plain).ok_or_else(|| {
        let problem = format!("unknown solver kind `{name}`");
        SettingError::new("kind", problem, suggest(name, &Solver::kinds()))
    })
}

impl PartialEq for Solver {
    fn eq(&self, other: &Self) -> bool {
        self.identity == other.identity
    }
}

impl Serialize for Solver {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.kind, tree(&self.all_settings)).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Solver {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (name, table) = <(String, Value)>::deserialize(deserializer)?;
        Self::parse(&name, &table).map_err(serde::de::Error::custom)
    }
}
