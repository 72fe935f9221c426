//! The frames of the analyses of chains: equilibrium, the temperature fit and collapse.

use crate::schedule::Control;
use crate::stats::{Confidence, Estimate};
use crate::table::{Frame, named_field, record};

/// Every level at which chains ran.
#[derive(Clone, Debug)]
pub struct ChainLevels {
    /// In order of problem, size, solver and value.
    pub levels: Frame<ChainLevel>,
    /// The share of each chain that was dropped.
    pub burn_in: f64,
    pub confidence: Confidence,
}

record! {
    /// One configuration with a constant schedule, on the instances of one problem and size.
    pub struct ChainLevel {
        family: String,
        n: usize,
        solver: String,
        control: Control,
        /// The sparsity or the temperature.
        at: f64,
        /// The mean and the standard deviation of the energy.
        mean: Estimate,
        deviation: Estimate,
        instances: usize,
        /// The number of chains on each instance.
        chains: Vec<u64>,
        sweeps: u64,
        samples: usize,
        largest_r_hat: f64,
        fewest_independent_samples: f64,
        /// The instances on which equilibrium is in doubt.
        unsettled: usize,
        caveat: Option<String>,
    }
}

record! {
    /// The energies of one level on its first instance.
    pub struct Histogram {
        /// Each bin's centre and density. It is empty if the spec does not ask for this level.
        bins: Vec<(f64, f64)>,
    }
}

record! {
    /// The temperature that one sparsity stands for.
    pub struct SparsityTemperature {
        family: String,
        n: usize,
        solver: String,
        sparsity: f64,
        temperature: Estimate,
        /// 2T, the temperature if the energy sums over ordered pairs of spins.
        doubled: Estimate,
        /// T / u.
        relative: Estimate,
        /// u, the rms local field of a random state.
        natural_temperature: f64,
        /// The temperature that [`probit_law`] gives.
        law: Option<f64>,
        /// The largest gap between the two cumulative distributions.
        distance: Estimate,
        width_ratio: f64,
        instances: usize,
        unsettled: usize,
        caveat: Option<String>,
        /// The curve's extrapolated temperature at Ps = 0.
        at_zero: Option<Estimate>,
        /// Histograms on the first instance: E-MVL's, and that of Metropolis at this temperature.
        sampled: Vec<(f64, f64)>,
        metropolis: Vec<(f64, f64)>,
    }
}

/// `T / u` for a sparsity. It takes the sum of the drawn votes as normal, which makes an update a
/// probit, and matches that probit's slope to the slope of the heat bath's logistic.
pub fn probit_law(sparsity: f64) -> Option<f64> {
    (sparsity < 1.0).then(|| (std::f64::consts::FRAC_PI_2 * sparsity / (1.0 - sparsity)).sqrt())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SparsityFitKind {
    /// `a + b Ps`.
    Linear,
    /// `a exp(b Ps)`.
    Exponential,
    /// A line whose intercept stands for Ps = 0, where there is no equilibrium to measure.
    Extrapolation,
}

named_field!(SparsityFitKind {
    Linear => "linear",
    Exponential => "exponential",
    Extrapolation => "extrapolation",
});

record! {
    /// The temperature of one sparsity, over the instances of all problems and sizes.
    pub struct PooledTemperature {
        solver: String,
        sparsity: f64,
        /// T / u.
        relative: Estimate,
        instances: usize,
        is_extrapolated: bool,
    }
}

record! {
    /// A law of temperature against sparsity, for one solver, problem and size.
    pub struct SparsityFit {
        family: String,
        n: usize,
        solver: String,
        fit: SparsityFitKind,
        /// The highest sparsity that it was fitted to.
        up_to: f64,
        a: Estimate,
        b: Estimate,
        /// The largest residual, as a share of the range of the fitted values.
        misfit: Estimate,
    }
}

impl SparsityFit {
    /// The fitted temperature.
    pub fn at(&self, sparsity: f64) -> f64 {
        match self.fit {
            SparsityFitKind::Exponential => self.a.value * libm::exp(self.b.value * sparsity),
            _ => self.a.value + self.b.value * sparsity,
        }
    }
}

record! {
    /// The equilibrium accuracy at one level.
    pub struct CollapsePoint {
        family: String,
        n: usize,
        solver: String,
        control: Control,
        at: f64,
        accuracy: Estimate,
        /// The rms distance from the other curves that reach this level.
        distance_from_others: Option<f64>,
        unsettled: usize,
    }
}

record! {
    /// How far apart one solver's curves are.
    pub struct CollapseSpread {
        solver: String,
        control: Control,
        curves: usize,
        spread: Option<Estimate>,
        largest_gap: Option<f64>,
    }
}
