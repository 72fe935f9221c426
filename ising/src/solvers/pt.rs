//! Parallel tempering: replicas on a ladder of temperatures that trade places.
//!
//! Unlike the annealers, a trial's answer is the best state that it saw after any sweep.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::clusters::Clusters;
use super::common::{DEFAULT_SWEEPS, Trial, Unit, check_sweeps, half_as_real, sampler};
use super::native::{self, Landscape};
use super::trace::Recorder;
use crate::algorithm::{Algorithm, solve_by_sampler};
use crate::kernel::{Padded, Random, Rows, Vector, Walker};
use crate::model::Model;
use crate::sampler::{Sampler, SolveError};
use crate::schedule::{Ramp, Schedule, Shape};
use crate::setting::require;
use crate::{Instance, Isa, Outline, SettingError, State, TrialRng};

/// Parallel tempering.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Pt {
    /// The sweeps in a trial. Each updates every replica and is followed by swaps.
    sweeps: u64,
    /// The number of replicas. The default is 0.8 √N, from 4 to 64.
    #[serde(skip_serializing_if = "Option::is_none")]
    replicas: Option<usize>,
    /// The ladder of temperatures. The default is exponential from 1.2 u to 0.25 u.
    schedule: Schedule,
    /// What the temperatures are measured in.
    unit: Unit,
    /// Runs two ladders, with Houdayer's cluster moves between them.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    clusters: bool,
    /// Set in revision 2, whose defaults come from a pilot on the instance.
    #[serde(skip)]
    is_piloted: bool,
}

impl Default for Pt {
    fn default() -> Self {
        Self {
            sweeps: DEFAULT_SWEEPS,
            replicas: None,
            schedule: Schedule::default(),
            unit: Unit::default(),
            clusters: false,
            is_piloted: false,
        }
    }
}

impl Pt {
    fn replicas(&self, spins: usize) -> usize {
        self.replicas
            .unwrap_or((spins * 16 / 25).isqrt().clamp(4, 64))
    }

    /// The ends and the shape of the ladder, in the model's steps.
    fn ladder(&self, model: &Model) -> Ramp {
        let (from, to) = if self.is_piloted {
            // The hottest replica must move freely, so it is above where the first spins freeze.
            let freezing = model.freezing();
            (1.5 * freezing.at(0.02), freezing.at(0.9))
        } else {
            let natural = model.natural_temperature();
            (1.2 * natural, 0.25 * natural)
        };
        let shape = Shape::Exponential;
        self.schedule
            .or(Ramp { shape, from, to }, self.unit.in_steps(model))
    }

    /// The same for a problem that is not quadratic, in its objective's units.
    fn native_ladder(&self, landscape: &Landscape) -> Ramp {
        self.schedule
            .or(landscape.ladder(), landscape.unit(self.unit))
    }
}

impl Algorithm for Pt {
    const REVISION: u32 = 1;

    fn resolve(&mut self) -> Result<(), SettingError> {
        let replicas = self.replicas(0);
        require(
            (2..=1024).contains(&replicas),
            "replicas",
            replicas,
            "2 to 1024",
        )?;
        self.schedule.resolve_positive("a temperature above 0")?;
        check_sweeps(self.sweeps)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn copies(&self, spins: usize) -> usize {
        self.replicas(spins) * (1 + usize::from(self.clusters))
    }

    fn spin_updates(&self, spins: usize) -> u64 {
        self.sweeps
            .saturating_mul((self.copies(spins) * spins) as u64)
    }

    fn revisions_for(&self, outline: &Outline) -> &'static [u32] {
        let has_pilot = outline.may_have_penalties() && self.schedule.is_open();
        if has_pilot { &[2] } else { &[] }
    }

    fn at_revision(&self, revision: u32) -> Option<Self> {
        (1..=2).contains(&revision).then(|| Self {
            is_piloted: revision == 2,
            ..self.clone()
        })
    }

    fn is_native(&self, _: &Outline) -> bool {
        !self.clusters
    }

    fn chosen_for(&self, instance: &Instance) -> Vec<(&'static str, f64)> {
        let (ramp, step) = match Landscape::of(instance) {
            Some(landscape) => (self.native_ladder(&landscape), 1.0),
            None => (self.ladder(instance.model()), instance.model().step()),
        };
        self.schedule.open_ends([ramp.from, ramp.to], step)
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let rungs = self.replicas(instance.spins()) as u64;
        let along = |ramp: Ramp| (0..rungs).map(|rung| ramp.at(rung, rungs)).collect();
        if let Some(landscape) = Landscape::of(instance) {
            let temperatures = along(self.native_ladder(&landscape));
            return Ok(native::temperer(landscape, temperatures, self.sweeps, isa));
        }
        let model = instance.model();
        let temperatures = along(self.ladder(model));
        if self.clusters {
            model.prepare_lists()?;
        }
        Ok(sampler(
            Tempering {
                temperatures,
                sweeps: self.sweeps,
                clusters_of: self.clusters.then(|| Arc::clone(model)),
            },
            model,
            isa,
        ))
    }
}

struct Tempering {
    temperatures: Vec<f64>,
    sweeps: u64,
    /// The model, if there are cluster moves.
    clusters_of: Option<Arc<Model>>,
}

/// A walker and its energy.
type Replica<F> = (i128, Walker<F>);

impl Trial for Tempering {
    #[inline(always)]
    fn run<V: Vector, R: Rows>(&self, rows: &R, mut random: Random<V>, _: Recorder) -> State {
        let rungs = self.temperatures.len();
        let mut clusters = (self.clusters_of.as_ref()).map(|model| Clusters::new(model.lists()));
        let mut replicas = Vec::new();
        for _ in 0..rungs * (1 + usize::from(clusters.is_some())) {
            replicas.push((0, Walker::random::<V, R>(rows, &mut random)));
        }
        let (mut lowest, mut best) = (i128::MAX, replicas[0].1.clone());
        let mut limits = Padded::zeros(rows.bias().len());
        for sweep in 0..self.sweeps {
            for ((_, walker), &temperature) in
                replicas.iter_mut().zip(self.temperatures.iter().cycle())
            {
                random.fill_limits(half_as_real(temperature), &mut limits);
                rows.sweep_in_order::<V>(walker, &limits);
            }
            if let Some(clusters) = &mut clusters {
                let ((first, second), mut picker) = (replicas.split_at_mut(rungs), random.picker());
                for rung in self.colder_half() {
                    let (own, other) = (&mut first[rung].1, &mut second[rung].1);
                    for &i in clusters.pick(&own.spins, &other.spins, &mut picker) {
                        own.flip::<V, R>(rows, i as usize);
                        other.flip::<V, R>(rows, i as usize);
                    }
                }
            }
            for (energy, walker) in &mut replicas {
                *energy = walker.energy(rows);
                if *energy < lowest {
                    (lowest, best) = (*energy, walker.clone());
                }
            }
            for ladder in replicas.chunks_mut(rungs) {
                self.swap_neighbours(sweep, ladder, &mut random);
            }
        }
        best.descend::<V, R>(rows);
        best.state()
    }
}

impl Tempering {
    /// Hotter replicas differ in one cluster that spans the graph, and its move only swaps them.
    fn colder_half(&self) -> std::ops::Range<usize> {
        let rungs = self.temperatures.len();
        match self.temperatures[0] < self.temperatures[rungs - 1] {
            true => 0..rungs.div_ceil(2),
            false => rungs / 2..rungs,
        }
    }

    #[inline(always)]
    fn swap_neighbours<V: Vector, F>(
        &self,
        sweep: u64,
        ladder: &mut [Replica<F>],
        random: &mut Random<V>,
    ) {
        let mut draws = [0.0; 16];
        for (pair, a) in (sweep as usize % 2..ladder.len() - 1)
            .step_by(2)
            .enumerate()
        {
            if pair % 16 == 0 {
                draws = random.exponentials().lanes::<f32, 16>();
            }
            let beta_gap = 1.0 / self.temperatures[a] - 1.0 / self.temperatures[a + 1];
            let cost = beta_gap * (ladder[a + 1].0 - ladder[a].0) as f64;
            if cost <= f64::from(draws[pair % 16]) {
                ladder.swap(a, a + 1);
            }
        }
    }
}
