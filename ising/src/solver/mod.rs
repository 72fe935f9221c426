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
use crate::formulation::Formulation;
use crate::instance::Instance;
use crate::kernel::Isa;
use crate::outline::Outline;
use crate::sampler::{Sampler, SolveError};
use crate::schedule::{Scheduled, TraceSchedule};
use crate::seed::{Identity, TrialSeed, identity_of};
use crate::setting::{self, SettingError};

/// A kind of solver with all its settings. It is cheap to clone.
#[derive(Clone)]
pub struct Solver {
    kind: &'static str,
    revision: u32,
    identity: Identity,
    algorithm: Arc<dyn AnyAlgorithm>,
    formulation: Formulation,
}

impl Solver {
    /// Reads and checks the settings, and fills in their defaults.
    pub(crate) fn read<A: Algorithm>(
        kind: &'static str,
        settings: &Value,
    ) -> Result<Self, SettingError> {
        Ok(Self::assemble(
            kind,
            A::REVISION,
            any::read::<A>(settings)?,
            Formulation::default(),
        ))
    }

    pub(crate) fn of<A: Algorithm>(kind: &'static str, algorithm: A) -> Self {
        Self::assemble(
            kind,
            A::REVISION,
            Arc::new(algorithm),
            Formulation::default(),
        )
    }

    fn assemble(
        kind: &'static str,
        revision: u32,
        algorithm: Arc<dyn AnyAlgorithm>,
        formulation: Formulation,
    ) -> Self {
        let settings = with_table(algorithm.settings(), formulation).to_string();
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
            formulation,
        }
    }

    /// The same solver, to which problems are put in this way.
    pub fn with_formulation(self, formulation: Formulation) -> Self {
        if formulation == self.formulation {
            return self;
        }
        Self::assemble(self.kind, self.revision, self.algorithm, formulation)
    }

    /// How problems are put to it.
    pub fn formulation(&self) -> Formulation {
        self.formulation
    }

    /// Whether it takes such an instance as it is, with any long terms and constraints.
    pub fn is_native(&self, outline: &Outline) -> bool {
        self.formulation.is_empty() && (outline.is_quadratic() || self.algorithm.is_native(outline))
    }

    /// What it sees of an instance. The first spins of that are the instance's own.
    pub fn model_of(&self, instance: &Instance) -> Result<Instance, SettingError> {
        let is_general = instance
            .structure()
            .is_some_and(|own| own.needs_formulation() || self.algorithm.takes_integers());
        let model = if is_general && self.is_native(&instance.outline()) {
            instance.clone()
        } else {
            self.formulation.apply(instance)?
        };
        self.check_size(model.spins())?;
        Ok(model)
    }

    /// Refuses, before anything runs, an instance that it surely cannot take.
    pub fn check_problem(&self, outline: &Outline) -> Result<(), SettingError> {
        let is_plain = outline.is_quadratic() && self.formulation.is_empty();
        if self.trace().is_some() && !is_plain {
            let problem =
                "a trace cannot follow a problem with constraints, long terms or a `formulation`";
            return Err(SettingError::new("trace", problem, "remove `trace`"));
        }
        // A model may have more spins than its problem, and a state to start from must have them all.
        match self.is_native(outline) || outline.is_quadratic() {
            true => self.check_size(outline.spins),
            false => Ok(()),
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
        Some(Self::assemble(
            self.kind,
            revision,
            algorithm,
            self.formulation,
        ))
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
        let dropped = || {
            Self::assemble(
                self.kind,
                revision,
                Arc::clone(&self.algorithm),
                self.formulation,
            )
        };
        self.at_revision(revision).unwrap_or_else(dropped)
    }

    /// The settings that were left to the instance, with the values that they take on it. Energies
    /// and temperatures are in the objective's units.
    pub fn chosen_for(&self, instance: &Instance) -> Vec<(&'static str, f64)> {
        let model = self.model_of(instance).ok();
        let is_formulated = model
            .as_ref()
            .is_some_and(|model| model.structure().is_none());
        let penalty = self
            .formulation
            .chosen_for(instance)
            .filter(|_| is_formulated);
        model
            .iter()
            .flat_map(|model| self.algorithm.chosen_for(model))
            .chain(penalty)
            .collect()
    }

    /// Trials run fastest in multiples of this many. Their results do not depend on it.
    pub fn batch_width(&self) -> u64 {
        self.algorithm.batch_width() as u64
    }

    /// The settings that decide its trials. Defaults are filled in, unless they depend on the
    /// instance.
    pub fn settings(&self) -> Value {
        with_table(self.algorithm.settings(), self.formulation)
    }

    /// The same and the settings that change no result, such as where a program runs.
    pub fn all_settings(&self) -> Value {
        with_table(self.algorithm.all_settings(), self.formulation)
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
        let mut settings = self.algorithm.all_settings();
        *settings.get_mut("sweeps")? = sweeps.into();
        let first = Self::assemble(
            self.kind,
            self.algorithm.first_revision(),
            self.algorithm.read(&settings).ok()?,
            self.formulation,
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
        // The ground state of a model need not be that of its problem.
        self.algorithm.is_exhaustive() && self.formulation.is_empty()
    }

    /// Whether a trial follows from its seed. If not, it may also end with no state.
    pub fn is_repeatable(&self) -> bool {
        self.algorithm.is_repeatable()
    }

    /// Whether its trials end in the same few states, so that their agreement is no evidence.
    pub fn repeats_itself(&self) -> bool {
        self.algorithm.repeats_itself() || self.algorithm.is_exhaustive() && !self.is_exhaustive()
    }

    /// Whether the solver can take an instance of this size.
    pub fn check_size(&self, spins: usize) -> Result<(), SettingError> {
        self.algorithm.check_size(spins)
    }

    /// Does the work that all trials on this instance share. Their states are of the instance itself,
    /// whatever model the solver sees. If the solver panics, now or in a
    /// trial, or gives a state of the wrong length, the result is an error that names it.
    pub fn prepare(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let (kind, model) = (
            self.kind,
            self.model_of(instance).map_err(|error| error.to_string())?,
        );
        if self.algorithm.at_revision(self.revision).is_none() {
            let revision = self.revision;
            return Err(format!("this release cannot run revision {revision} of `{kind}`; use the release that began the job, or `run --afresh`").into());
        }
        let (spins, copies) = (model.spins(), self.algorithm.copies(model.spins()));
        let _claim = checked::claim(spins, copies, 1)?;
        let sampler = catch_panic(kind, || self.algorithm.sampler(&model, isa))?;
        Ok(Box::new(Checked {
            kind,
            spins,
            own_spins: instance.spins(),
            copies,
            sampler,
        }))
    }
}

/// An empty formulation is left out, so that it changes no identity.
fn with_table(mut settings: Value, formulation: Formulation) -> Value {
    if let Some(table) = settings.as_object_mut().filter(|_| !formulation.is_empty()) {
        table.insert(Formulation::KEY.into(), setting::canonical(&formulation));
        table.sort_keys();
    }
    settings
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
