//! A kind of solver with all its settings, and the seeds of its trials.

mod any;
mod checked;

use std::any::Any;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use any::AnyAlgorithm;
use checked::{Checked, catch_panic};
use serde_json::Value;

use crate::algorithm::Algorithm;
use crate::instance::Instance;
use crate::kernel::Isa;
use crate::outline::Outline;
use crate::sampler::{Sampler, SolveError};
use crate::schedule::{Scheduled, TraceSchedule};
use crate::seed::{Identity, TrialSeed, identity_of};
use crate::setting::SettingError;

/// A kind of solver with all its settings. It is cheap to clone.
#[derive(Clone)]
pub struct Solver {
    kind: &'static str,
    revision: u32,
    identity: Identity,
    algorithm: Arc<dyn AnyAlgorithm>,
}

impl Solver {
    /// Reads and checks the settings, and fills in their defaults.
    pub(crate) fn read<A: Algorithm>(
        kind: &'static str,
        settings: &Value,
    ) -> Result<Self, SettingError> {
        Ok(Self::assemble(kind, A::REVISION, any::read::<A>(settings)?))
    }

    pub(crate) fn of<A: Algorithm>(kind: &'static str, algorithm: A) -> Self {
        Self::assemble(kind, A::REVISION, Arc::new(algorithm))
    }

    fn assemble(kind: &'static str, revision: u32, algorithm: Arc<dyn AnyAlgorithm>) -> Self {
        let settings = algorithm.settings().to_string();
        let parts = [
            kind.as_bytes(),
            &revision.to_le_bytes(),
            settings.as_bytes(),
        ];
        Self {
            kind,
            revision,
            identity: identity_of("spinsweep solver", &parts),
            algorithm,
        }
    }

    /// The kind's name, as it was registered.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// Rises whenever the same settings and seed give another state.
    pub fn revision(&self) -> u32 {
        self.revision
    }

    /// The same solver at another revision, if its kind can still run that one.
    pub fn at_revision(&self, revision: u32) -> Option<Self> {
        if revision == self.revision {
            return Some(self.clone());
        }
        let algorithm = self.algorithm.at_revision(revision)?;
        Some(Self::assemble(self.kind, revision, algorithm))
    }

    /// The revision with which to begin a job on such an instance. Reading settings always gives
    /// a kind's first revision, since a later one exists only for the instances that it changes.
    pub fn latest_for(&self, outline: &Outline) -> Self {
        self.latest_among(self.algorithm.first_revision()..=u32::MAX, outline)
    }

    /// The same for a release that had only these `revisions`. One that the kind has since dropped
    /// still identifies its stored trials, but cannot be prepared.
    pub fn latest_among(&self, revisions: RangeInclusive<u32>, outline: &Outline) -> Self {
        let later = self.algorithm.revisions_for(outline).iter().copied();
        let revision = later.filter(|each| revisions.contains(each)).max();
        let revision = revision.unwrap_or(*revisions.start());
        let dropped = || Self::assemble(self.kind, revision, Arc::clone(&self.algorithm));
        self.at_revision(revision).unwrap_or_else(dropped)
    }

    /// The settings that were left to the instance, with the values that they take on it. Energies
    /// and temperatures are in the objective's units.
    pub fn chosen_for(&self, instance: &Instance) -> Vec<(&'static str, f64)> {
        self.algorithm.chosen_for(instance)
    }

    /// Trials run fastest in multiples of this many. Their results do not depend on it.
    pub fn batch_width(&self) -> u64 {
        self.algorithm.batch_width() as u64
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
        let first = Self::assemble(
            self.kind,
            self.algorithm.first_revision(),
            self.algorithm.read(&settings).ok()?,
        );
        first.at_revision(self.revision)
    }

    /// The attempted spin updates in a trial, over all slices or replicas.
    pub fn spin_updates(&self, spins: usize) -> u64 {
        self.algorithm.spin_updates(spins)
    }

    /// What its key `schedule` controls.
    pub fn scheduled(&self) -> Option<Scheduled> {
        self.algorithm.scheduled()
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
        if self.algorithm.at_revision(self.revision).is_none() {
            let revision = self.revision;
            return Err(format!("this release cannot run revision {revision} of `{kind}`; use the release that began the job, or `run --afresh`").into());
        }
        let copies = self.algorithm.copies(spins);
        let _claim = checked::claim(spins, copies, 1)?;
        let sampler = catch_panic(kind, || self.algorithm.sampler(instance, isa))?;
        Ok(Box::new(Checked {
            kind,
            spins,
            copies,
            sampler,
        }))
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Solver({} revision {} {})",
            self.kind,
            self.revision,
            self.all_settings()
        )
    }
}

impl PartialEq for Solver {
    fn eq(&self, other: &Self) -> bool {
        self.identity == other.identity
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
