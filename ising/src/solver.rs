//! A kind of solver with all its settings, and the seeds of its trials.

use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

use crate::algorithm::Algorithm;
use crate::instance::Instance;
use crate::kernel::Isa;
use crate::sampler::{Sampler, SolveError, Trials};
use crate::schedule::TraceSchedule;
use crate::seed::{Identity, TrialSeed, identity_of};
use crate::setting::{self, SettingError};

/// A kind of solver with all its settings. It is cheap to clone.
///
/// It serialises as its kind and its settings, which [`Kinds::parse`](crate::Kinds::parse) reads.
#[derive(Clone)]
pub struct Solver {
    kind: &'static str,
    identity: Identity,
    algorithm: Arc<dyn AnyAlgorithm>,
}

impl Solver {
    /// Checks the settings and fills in their defaults.
    pub(crate) fn new<A: Algorithm>(
        kind: &'static str,
        mut algorithm: A,
    ) -> Result<Self, SettingError> {
        algorithm.resolve()?;
        if let Err(error) = serde_json::to_value(&algorithm) {
            let problem = format!("the settings of `{kind}` cannot be written as JSON: {error}");
            let fix = "mark the fields that are not settings with #[serde(skip)]";
            return Err(SettingError::new("kind", problem, fix));
        }
        let (revision, settings) = (A::REVISION.to_le_bytes(), algorithm.settings().to_string());
        let parts = [kind.as_bytes(), &revision, settings.as_bytes()];
        Ok(Self {
            kind,
            identity: identity_of("spinsweep solver", &parts),
            algorithm: Arc::new(algorithm),
        })
    }

    pub(crate) fn read<A: Algorithm>(
        kind: &'static str,
        settings: &Value,
    ) -> Result<Self, SettingError> {
        Self::new(kind, setting::read::<A>(settings)?)
    }

    /// The kind's name, as it was registered.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// Rises whenever the same settings and seed give another state.
    pub fn revision(&self) -> u32 {
        self.algorithm.revision()
    }

    /// The settings that decide its trials. Defaults are filled in, unless they depend on the
    /// instance.
    pub fn settings(&self) -> Value {
        self.algorithm.settings()
    }

    /// The same and the settings that change no result, such as where a program runs.
    pub fn all_settings(&self) -> Value {
        self.algorithm.all_settings()
    }

    /// The typed settings, if the solver is of the kind `A`.
    pub fn downcast<A: Algorithm>(&self) -> Option<&A> {
        (&*self.algorithm as &dyn Any).downcast_ref()
    }

    /// A hash of the kind, the revision and the settings.
    pub fn identity(&self) -> Identity {
        self.identity
    }

    /// The length of a trial, `t_fin`; 0 for a solver that has no sweeps.
    pub fn sweeps(&self) -> u64 {
        self.algorithm.sweeps()
    }

    /// The same solver with trials of another length. `None` if it has no setting `sweeps`, or if
    /// its other settings do not allow this length.
    pub fn with_sweeps(&self, sweeps: u64) -> Option<Self> {
        let mut settings = self.all_settings();
        *settings.get_mut("sweeps")? = sweeps.into();
        self.algorithm.read(self.kind, &settings).ok()
    }

    /// The attempted spin updates in a trial, over all slices or replicas.
    pub fn spin_updates(&self, spins: usize) -> u64 {
        self.algorithm.spin_updates(spins)
    }

    /// The sweeps between the points of a trace, if the solver records one.
    pub fn trace(&self) -> Option<u64> {
        self.algorithm.trace()
    }

    /// The points in each trial's trace.
    pub fn trace_len(&self) -> usize {
        self.trace()
            .map_or(0, |every| (self.sweeps() / every) as usize)
    }

    /// The schedule at those points.
    pub fn trace_schedule(&self, instance: &Instance) -> Option<TraceSchedule> {
        self.algorithm.trace_schedule(instance)
    }

    /// An approximation that every table and figure with this solver must name.
    pub fn caveat(&self) -> Option<&'static str> {
        self.algorithm.caveat()
    }

    /// Whether every trial ends in a proven ground state, so that one is enough.
    pub fn is_exhaustive(&self) -> bool {
        self.algorithm.is_exhaustive()
    }

    /// Whether its trials end in the same few states, so that their agreement is no evidence.
    pub fn repeats_itself(&self) -> bool {
        self.algorithm.repeats_itself()
    }

    /// Whether the solver can take an instance of this size.
    pub fn check_size(&self, spins: usize) -> Result<(), SettingError> {
        self.algorithm.check_size(spins)
    }

    /// Does the work that all trials on this instance share. If the solver panics, now or in a
    /// trial, or gives a state of the wrong length, the result is an error that names it.
    pub fn prepare(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let (kind, spins) = (self.kind, instance.spins());
        self.check_size(spins).map_err(|error| error.to_string())?;
        let sampler = catch_panic(kind, || self.algorithm.sampler(instance, isa))?;
        Ok(Box::new(Checked {
            kind,
            spins,
            sampler,
        }))
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Solver({} {})", self.kind, self.all_settings())
    }
}

impl PartialEq for Solver {
    fn eq(&self, other: &Self) -> bool {
        self.identity == other.identity
    }
}

impl Serialize for Solver {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.kind, self.all_settings()).serialize(serializer)
    }
}

/// The seeds of all the trials of one solver on one instance.
#[derive(Clone, Copy, Debug)]
pub struct TrialSeeds(Identity);

impl TrialSeeds {
    /// The seeds that follow from an instance, a solver and the user's seed.
    pub fn new(instance: Identity, solver: &Solver, seed: u64) -> Self {
        let parts: [&[u8]; 3] = [&instance, &solver.identity(), &seed.to_le_bytes()];
        Self(identity_of("spinsweep trials", &parts))
    }

    /// A hash of everything but the trial's number that decides these trials.
    pub fn identity(&self) -> Identity {
        self.0
    }

    /// The seed of the trial with this number.
    pub fn trial(&self, trial: u64) -> TrialSeed {
        TrialSeed::new(self.0, trial)
    }
}

/// A sampler whose faults become errors, since it may be anyone's code.
struct Checked {
    kind: &'static str,
    spins: usize,
    sampler: Box<dyn Sampler>,
}

impl Sampler for Checked {
    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Trials, SolveError> {
        let Self { kind, spins, .. } = *self;
        let trials = catch_panic(kind, || self.sampler.run_in_full(seeds))?;
        let mut lengths = trials.states.iter().map(|state| state.spins().len());
        let fault = match (lengths.len(), lengths.find(|&length| length != spins)) {
            (_, Some(length)) => format!("a state of {length} spins for an instance of {spins}"),
            (count, _) if count != seeds.len() => {
                format!("{count} states for {} trials", seeds.len())
            }
            _ => return Ok(trials),
        };
        Err(format!("the solver `{kind}` gave {fault}").into())
    }
}

fn catch_panic<T>(
    kind: &str,
    work: impl FnOnce() -> Result<T, SolveError>,
) -> Result<T, SolveError> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(panic.downcast_ref::<&str>().copied());
        let message = message.unwrap_or("it gave no message");
        Err(format!("the solver `{kind}` panicked: {message}").into())
    })
}

/// [`Algorithm`] in the form that a trait object needs: without constants or serde's generics.
trait AnyAlgorithm: Any + Send + Sync {
    fn read(&self, kind: &'static str, settings: &Value) -> Result<Solver, SettingError>;
    fn revision(&self) -> u32;
    fn all_settings(&self) -> Value;
    fn settings(&self) -> Value;
    fn sweeps(&self) -> u64;
    fn spin_updates(&self, spins: usize) -> u64;
    fn trace(&self) -> Option<u64>;
    fn trace_schedule(&self, instance: &Instance) -> Option<TraceSchedule>;
    fn caveat(&self) -> Option<&'static str>;
    fn is_exhaustive(&self) -> bool;
    fn repeats_itself(&self) -> bool;
    fn check_size(&self, spins: usize) -> Result<(), SettingError>;
    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError>;
}

impl<A: Algorithm> AnyAlgorithm for A {
    fn read(&self, kind: &'static str, settings: &Value) -> Result<Solver, SettingError> {
        Solver::read::<A>(kind, settings)
    }
    fn revision(&self) -> u32 {
        A::REVISION
    }
    fn all_settings(&self) -> Value {
        setting::canonical(self)
    }
    fn settings(&self) -> Value {
        let mut settings = self.all_settings();
        if let Some(table) = settings.as_object_mut() {
            table.retain(|key, _| !A::INCIDENTAL_KEYS.contains(&key.as_str()));
        }
        settings
    }
    fn sweeps(&self) -> u64 {
        Algorithm::sweeps(self)
    }
    fn spin_updates(&self, spins: usize) -> u64 {
        Algorithm::spin_updates(self, spins)
    }
    fn trace(&self) -> Option<u64> {
        Algorithm::trace(self)
    }
    fn trace_schedule(&self, instance: &Instance) -> Option<TraceSchedule> {
        Algorithm::trace_schedule(self, instance)
    }
    fn caveat(&self) -> Option<&'static str> {
        Algorithm::caveat(self)
    }
    fn is_exhaustive(&self) -> bool {
        Algorithm::is_exhaustive(self)
    }
    fn repeats_itself(&self) -> bool {
        Algorithm::repeats_itself(self)
    }
    fn check_size(&self, spins: usize) -> Result<(), SettingError> {
        Algorithm::check_size(self, spins)
    }
    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        Algorithm::sampler(self, instance, isa)
    }
}
