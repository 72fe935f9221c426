//! Simulated bifurcation: the ballistic and discrete forms of Goto et al. (2021), and the
//! generalised form of Goto, Hidaka and Tatsumura (2025).
//!
//! Revision 2 is for the two continuous forms on dense graphs whose couplings have one size. It
//! rounds the positions that the couplings see, so that [`sums`] can add them as integers.
//! Revision 3 rounds nothing, and takes the couplings' strength from a pilot.

mod batch;
mod particles;
mod sums;

use std::sync::{Arc, OnceLock};

use batch::Batch;
use particles::{Form, Particles};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};
use sums::SignedSums;

use super::common::{DEFAULT_SWEEPS, resolve_sweeps};
use super::scale::Scaled;
use crate::algorithm::{Algorithm, solve_by_sampler};
use crate::model::Model;
use crate::sampler::{Sampler, Samples, SolveError};
use crate::setting::{require, require_positive};
use crate::{Instance, Isa, Outline, SettingError, State, TrialRng, TrialSeed};

/// A batch takes 640 bytes for each spin, so larger instances run one trial at a time.
const MOST_SPINS_IN_BATCHES: usize = 1 << 18;

/// Simulated bifurcation.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Sb {
    /// The time steps in a trial, closing sweeps included. Each updates every spin once.
    sweeps: u64,
    /// Which equations of motion.
    form: Form,
    /// The time step. The default is 1 (discrete) or 1.25, less where that would be unstable.
    #[serde(skip_serializing_if = "Option::is_none")]
    dt: Option<f64>,
    /// The couplings' strength `c`, in multiples of 0.5 / u, or of 1 / λmax in the generalised form.
    #[serde(serialize_with = "one_if_unset")]
    coupling: Option<f64>,
    /// `A` of the generalised form: how much a particle near a wall delays its own slackening.
    #[serde(skip_serializing_if = "Option::is_none")]
    nonlinearity: Option<f64>,
    /// How many of the last steps are Metropolis sweeps at zero temperature.
    closing_sweeps: Option<u64>,
    /// Set in revision 2.
    #[serde(skip)]
    rounds_positions: bool,
    /// Set in revision 3, whose defaults come from a pilot on the instance.
    #[serde(skip)]
    is_piloted: bool,
}

/// Stored jobs know an unset strength as 1.
fn one_if_unset<S: Serializer>(coupling: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(coupling.unwrap_or(1.0))
}

impl Default for Sb {
    fn default() -> Self {
        Self {
            sweeps: DEFAULT_SWEEPS,
            form: Form::default(),
            dt: None,
            coupling: None,
            nonlinearity: None,
            closing_sweeps: None,
            rounds_positions: false,
            is_piloted: false,
        }
    }
}

impl Algorithm for Sb {
    const REVISION: u32 = 1;

    fn resolve(&mut self) -> Result<(), SettingError> {
        let dt = self.dt.unwrap_or(1.0);
        require(
            dt > 0.0 && dt <= 2.0,
            "dt",
            dt,
            "a step above 0 and at most 2",
        )?;
        require_positive("coupling", self.coupling)?;
        if self.form == Form::Generalised {
            let a = *self.nonlinearity.get_or_insert(0.2);
            require((0.0..=1.0).contains(&a), "nonlinearity", a, "0 to 1")?;
        } else if self.nonlinearity.is_some() {
            let problem = "only the generalised form has a nonlinearity";
            let fix = "add form = \"generalised\", or remove it";
            return Err(SettingError::new("nonlinearity", problem, fix));
        }
        resolve_sweeps(self.sweeps, &mut self.closing_sweeps, true)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn revisions_for(&self, outline: &Outline) -> &'static [u32] {
        let is_dense = outline.spins >= 128 && outline.density() >= 0.125;
        let rounds = self.form != Form::Discrete && is_dense && outline.has_one_magnitude;
        match (
            rounds,
            outline.may_have_penalties() && self.coupling.is_none(),
        ) {
            (true, true) => &[2, 3],
            (true, false) => &[2],
            (false, true) => &[3],
            (false, false) => &[],
        }
    }

    fn at_revision(&self, revision: u32) -> Option<Self> {
        (1..=3).contains(&revision).then(|| Self {
            is_piloted: revision == 3,
            rounds_positions: revision == 2,
            ..self.clone()
        })
    }

    fn batch_width(&self) -> usize {
        if self.form == Form::Discrete {
            1
        } else {
            batch::WIDTH
        }
    }

    fn repeats_itself(&self) -> bool {
        self.form == Form::Ballistic
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn chosen_for(&self, instance: &Instance) -> Vec<(&'static str, f64)> {
        let model = instance.model();
        Vec::from_iter(
            self.is_piloted
                .then(|| ("coupling", self.strength(model, self.scale(model)))),
        )
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let model = instance.model();
        Ok(self.sampler_at(model, self.scale(model), isa))
    }
}

impl Scaled for Sb {
    fn pilot(&self, sweeps: u64, closing_sweeps: Option<u64>) -> Option<Self> {
        self.is_piloted.then(|| Self {
            sweeps,
            closing_sweeps,
            ..self.clone()
        })
    }

    fn sampler_at(&self, model: &Arc<Model>, scale: f64, isa: Isa) -> Box<dyn Sampler> {
        let spectrum = model.spectrum();
        let edge = match self.form {
            Form::Generalised if spectrum.highest > 0.0 => spectrum.highest,
            _ => 2.0 * model.natural_temperature(),
        };
        let coupling = self.strength(model, scale) / edge;
        // The stiffest mode has ω² = 1 + c |λmin|, which is 2 on an SK model.
        let stiffness = (1.0 - coupling * spectrum.lowest).max(2.0) / 2.0;
        let usual_dt = if self.form == Form::Discrete {
            1.0
        } else {
            1.25
        };
        let closing_sweeps = self.closing_sweeps.unwrap_or(0);
        let particles = Particles {
            form: self.form,
            steps: self.sweeps - closing_sweeps,
            dt: self.dt.unwrap_or(usual_dt / stiffness.sqrt()) as f32,
            coupling: coupling as f32,
            nonlinearity: self.nonlinearity.unwrap_or(0.0) as f32,
            closing_sweeps,
            rounds_positions: self.rounds_positions,
        };
        Box::new(Bifurcator {
            product: Product::choose(model, self.rounds_positions),
            particles,
            model: Arc::clone(model),
            isa,
        })
    }
}

impl Sb {
    /// The value of `coupling` that suits a model of this scale.
    fn strength(&self, model: &Model, scale: f64) -> f64 {
        self.coupling.unwrap_or(1.0) * (model.natural_temperature() / scale)
    }
}

/// How a batch multiplies by the couplings. What it needs is built for the first batch.
enum Product {
    /// As a single trial does.
    Layout,
    Lists,
    Tables(OnceLock<SignedSums>),
}

impl Product {
    fn choose(model: &Model, rounds_positions: bool) -> Self {
        if rounds_positions && SignedSums::suit(model) {
            Self::Tables(OnceLock::new())
        } else if model.has_needless_rows() {
            Self::Lists
        } else {
            Self::Layout
        }
    }

    /// A batch costs as much however few trials it has, so fewer than this run one by one.
    fn fewest_trials(&self) -> usize {
        match self {
            Self::Tables(_) | Self::Lists => 3,
            Self::Layout => 8,
        }
    }
}

/// Runs the trials on one instance.
struct Bifurcator {
    particles: Particles,
    product: Product,
    model: Arc<Model>,
    isa: Isa,
}

impl Bifurcator {
    fn run_batch(&self, seeds: &[TrialSeed]) -> Vec<State> {
        let Self {
            particles,
            model,
            isa,
            ..
        } = self;
        let batch = |sums| Batch {
            particles,
            sums,
            seeds,
        };
        match &self.product {
            Product::Layout => isa.run(model.layout(), batch(None)),
            Product::Lists => isa.run_vectors((batch(None), model.lists())),
            Product::Tables(sums) => isa.run(
                model.layout(),
                batch(Some(sums.get_or_init(|| SignedSums::new(model)))),
            ),
        }
    }
}

impl Sampler for Bifurcator {
    fn batch_width(&self) -> usize {
        if self.particles.form == Form::Discrete || self.model.size() > MOST_SPINS_IN_BATCHES {
            1
        } else {
            batch::WIDTH
        }
    }

    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        let alone = |seed| self.isa.run(self.model.layout(), (&self.particles, seed));
        let mut states = Vec::with_capacity(seeds.len());
        for seeds in seeds.chunks(self.batch_width()) {
            if seeds.len() >= self.product.fewest_trials() {
                states.extend(self.run_batch(seeds));
            } else {
                states.extend(seeds.iter().map(alone));
            }
        }
        Ok(states.into_iter().collect())
    }
}
