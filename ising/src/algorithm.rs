//! The trait that every kind of solver implements, ours and the user's.

use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::instance::Instance;
use crate::kernel::Isa;
use crate::outline::Outline;
use crate::sampler::{Sampler, Samples, SolveError};
use crate::schedule::{Scheduled, TraceSchedule};
use crate::seed::{TrialRng, TrialSeed};
use crate::setting::SettingError;
use crate::state::State;

/// A kind of solver. Implement it on a struct whose fields are the solver's settings, and pass
/// that to [`Kinds::register`](crate::Kinds::register).
///
/// The fields become the keys of a `[[solver]]` table, and their doc comments go into the schema.
/// A spec may give a list of values for any key, and each value is then run. A field that is
/// itself a list takes the list whole.
///
/// Stored trials are reused, so a trial must depend only on the settings, the instance and the
/// generator that it is given: not on the clock, the thread or earlier trials.
///
/// ```
/// # use spinsweep_ising::{Algorithm, Instance, Kinds, SolveError, State, TrialRng};
/// #[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
/// struct Descent {
///     /// How many times to visit every spin.
///     sweeps: u64,
/// }
///
/// impl Algorithm for Descent {
///     const REVISION: u32 = 1;
///
///     fn sweeps(&self) -> u64 {
///         self.sweeps
///     }
///
///     fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
///         let (ising, mut state) = (instance.ising(), rng.state(instance.spins()));
///         for _ in 0..self.sweeps {
///             for spin in 0..instance.spins() {
///                 if ising.flip_cost(&state, spin) < 0.0 {
///                     state.flip(spin);
///                 }
///             }
///         }
///         Ok(state)
///     }
/// }
///
/// # let mut kinds = Kinds::built_in();
/// kinds.register::<Descent>("descent")?;
/// # Ok::<(), spinsweep_ising::SettingError>(())
/// ```
pub trait Algorithm:
    Clone + Serialize + DeserializeOwned + JsonSchema + Send + Sync + 'static
{
    /// Raise this whenever the same settings and seed would give another state, so that the store
    /// does not mix old trials with new ones.
    const REVISION: u32;

    /// The length of a trial in sweeps, which analyses count as its cost. A solver that has no
    /// sweeps returns 0, and is compared in seconds.
    fn sweeps(&self) -> u64;

    /// Runs one trial and returns its final state, with a value for each of the instance's spins.
    ///
    /// The instance is a quadratic model: the problem itself, or its quadratic form if it has
    /// constraints or long terms. The state is then scored on the problem.
    ///
    /// An error, a panic or a state of another length fails the job. Other jobs go on.
    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError>;

    /// Checks the settings when a spec is read. It may also fill in defaults, so that two ways of
    /// writing the same solver share their stored trials.
    fn resolve(&mut self) -> Result<(), SettingError> {
        Ok(())
    }

    /// Refuses an instance of too many spins, before anything runs.
    fn check_size(&self, _spins: usize) -> Result<(), SettingError> {
        Ok(())
    }

    /// Does work that all the trials on `instance` share, and is not counted in their time.
    ///
    /// It is called on a copy of the settings, and [`solve`](Self::solve) is then called on that
    /// copy. Keep the result in a field marked `#[serde(skip)]`.
    fn prepare(&mut self, _instance: &Instance) -> Result<(), SolveError> {
        Ok(())
    }

    /// The attempted spin updates in a trial. Override it if a sweep updates several replicas.
    fn spin_updates(&self, spins: usize) -> u64 {
        self.sweeps().saturating_mul(spins as u64)
    }

    /// The keys that cannot change a result, and so are no part of the solver's identity.
    #[doc(hidden)]
    const INCIDENTAL_KEYS: &'static [&'static str] = &[];

    /// The keys that name a program, which runs in the folder that the key `folder` gives.
    #[doc(hidden)]
    const PROGRAM_KEYS: &'static [&'static str] = &[];

    /// What the key `schedule` controls, if the kind has one.
    #[doc(hidden)]
    const SCHEDULED: Option<Scheduled> = None;

    /// The revisions beside `REVISION` that differ from the one before them on such an instance.
    ///
    /// A kind that changes its stream for some instances only keeps `REVISION` for all the others,
    /// and keeps the old kernel, so that jobs which were begun with it can be finished.
    #[doc(hidden)]
    fn revisions_for(&self, _outline: &Outline) -> &'static [u32] {
        &[]
    }

    /// The same settings, to run as this revision. `None` if the kind has no such revision.
    #[doc(hidden)]
    fn at_revision(&self, revision: u32) -> Option<Self> {
        (revision == Self::REVISION).then(|| self.clone())
    }

    /// Whether it can take such an instance's long terms or constraints as they are. If not, it is
    /// given a quadratic form.
    #[doc(hidden)]
    fn is_native(&self, _outline: &Outline) -> bool {
        false
    }

    /// Whether it takes integer variables as they are, too.
    #[doc(hidden)]
    fn takes_integers(&self) -> bool {
        false
    }

    /// Whether a trial follows from its seed.
    #[doc(hidden)]
    fn is_repeatable(&self) -> bool {
        true
    }

    /// The settings that were left to the instance, with the values that they take on it.
    #[doc(hidden)]
    fn chosen_for(&self, _instance: &Instance) -> Vec<(&'static str, f64)> {
        Vec::new()
    }

    /// How many trials its fastest kernel runs side by side.
    #[doc(hidden)]
    fn batch_width(&self) -> usize {
        1
    }

    /// How many copies of the spins one trial holds.
    #[doc(hidden)]
    fn copies(&self, _spins: usize) -> usize {
        1
    }

    /// An approximation that every table and figure with this solver must name.
    #[doc(hidden)]
    fn caveat(&self) -> Option<&'static str> {
        None
    }

    /// Whether every trial ends in a proven ground state.
    #[doc(hidden)]
    fn is_exhaustive(&self) -> bool {
        false
    }

    /// Whether its trials end in the same few states whatever their seeds.
    #[doc(hidden)]
    fn repeats_itself(&self) -> bool {
        false
    }

    /// The sweeps between the points of a trace, if one is recorded.
    #[doc(hidden)]
    fn trace(&self) -> Option<u64> {
        None
    }

    /// The schedule at those points.
    #[doc(hidden)]
    fn trace_schedule(&self, _instance: &Instance) -> Option<TraceSchedule> {
        None
    }

    /// What runs the trials. A kind that overrides this, to take many trials in one call or to
    /// choose an instruction set, writes its `solve` with [`solve_by_sampler`].
    #[doc(hidden)]
    fn sampler(&self, instance: &Instance, _isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let mut algorithm = self.clone();
        algorithm.prepare(instance)?;
        Ok(Box::new(OneByOne {
            algorithm,
            instance: instance.clone(),
        }))
    }
}

/// One trial of a kind that overrides [`Algorithm::sampler`].
pub fn solve_by_sampler(
    algorithm: &impl Algorithm,
    instance: &Instance,
    rng: &TrialRng,
) -> Result<State, SolveError> {
    let size = algorithm.check_size(instance.spins());
    size.map_err(|error| error.to_string())?;
    let sampler = algorithm.sampler(instance, Isa::best())?;
    let state = sampler.run(&[rng.seed()])?.pop();
    state.ok_or_else(|| "the sampler gave no state".into())
}

struct OneByOne<A> {
    algorithm: A,
    instance: Instance,
}

impl<A: Algorithm> Sampler for OneByOne<A> {
    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        let trial = |&seed| {
            self.algorithm
                .solve(&self.instance, &mut TrialRng::new(seed))
        };
        seeds.iter().map(trial).collect()
    }
}
