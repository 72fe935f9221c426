//! Spin glasses on sparse graphs: random regular graphs and periodic lattices.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Generator;
use super::sk::{TEN_BIT_SCALE, ten_bit_normal};
use crate::pairs::Pairs;
use crate::seed::Draws;
use crate::setting::require;
use crate::terms::Terms;
use crate::{Instance, SettingError};

/// The distribution of the couplings.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Couplings {
    /// +1 or -1
    #[default]
    Bimodal,
    /// Normal with standard deviation 128, as ten-bit integers
    Gaussian,
}

impl Couplings {
    pub(super) fn draw(self, draws: &mut Draws) -> f64 {
        match self {
            Self::Bimodal => f64::from(draws.sign()),
            Self::Gaussian => f64::from(ten_bit_normal(draws, TEN_BIT_SCALE)),
        }
    }

    fn on(self, size: usize, edges: Vec<(u32, u32)>, draws: &mut Draws) -> Pairs {
        let weighted = edges.into_iter().map(|(i, j)| (i, j, self.draw(draws)));
        Pairs::from_list(size, weighted.collect())
    }
}

pub(super) fn three() -> usize {
    3
}

/// A random graph in which every spin has the same number of neighbours.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct RandomRegular {
    /// The number of spins.
    n: usize,
    /// The number of neighbours of each spin.
    #[serde(default = "three")]
    degree: usize,
    #[serde(default)]
    couplings: Couplings,
}

impl Generator for RandomRegular {
    fn spins(&self) -> usize {
        self.n
    }

    fn is_bimodal(&self) -> bool {
        matches!(self.couplings, Couplings::Bimodal)
    }

    fn couplings(&self) -> usize {
        self.n * self.degree / 2
    }

    fn check(&self) -> Result<(), SettingError> {
        let Self { n, degree, .. } = *self;
        require(
            (1..n).contains(&degree),
            "degree",
            degree,
            &format!("1 to {}", n - 1),
        )?;
        if n * degree % 2 == 1 {
            let problem = format!("no graph has {n} spins with {degree} neighbours each");
            return Err(SettingError::new("n", problem, "make `n` or `degree` even"));
        }
        Ok(())
    }

    fn draw(&self, draws: &mut Draws) -> Instance {
        // Pairing jams on nearly complete graphs, so those are drawn by their missing edges.
        let degree = self.degree.min(self.n - 1 - self.degree);
        let mut edges = loop {
            if let Some(edges) = pair_up(self.n, degree, draws) {
                break edges;
            }
        };
        if degree != self.degree {
            let missing: HashSet<(u32, u32)> = edges.into_iter().collect();
            let all = (0..self.n as u32).flat_map(|j| (0..j).map(move |i| (i, j)));
            edges = all.filter(|edge| !missing.contains(edge)).collect();
        }
        Instance::numbered(Terms::ising(self.couplings.on(self.n, edges, draws)))
    }
}

/// Steger and Wormald's method: join random free ends unless that makes a loop or a
/// repeat. It is uniform in the limit of many spins. `None` if the last ends jam.
fn pair_up(size: usize, degree: usize, draws: &mut Draws) -> Option<Vec<(u32, u32)>> {
    const MOST_REFUSALS: usize = 1000;
    let mut ends: Vec<u32> = (0..size as u32)
        .flat_map(|i| std::iter::repeat_n(i, degree))
        .collect();
    let (mut edges, mut seen, mut refusals) = (Vec::new(), HashSet::new(), 0);
    while !ends.is_empty() {
        let (a, b) = (draws.below(ends.len()), draws.below(ends.len()));
        let edge = (ends[a].min(ends[b]), ends[a].max(ends[b]));
        if edge.0 != edge.1 && seen.insert(edge) {
            edges.push(edge);
            ends.swap_remove(a.max(b));
            ends.swap_remove(a.min(b));
            refusals = 0;
        } else if refusals == MOST_REFUSALS {
            return None;
        } else {
            refusals += 1;
        }
    }
    Some(edges)
}

/// Nearest neighbours on a square or cubic lattice with periodic boundaries.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct EdwardsAnderson {
    /// The number of spins: the side length to the power of `dimensions`.
    n: usize,
    /// The number of dimensions of the lattice.
    #[serde(default = "three")]
    dimensions: usize,
    #[serde(default)]
    couplings: Couplings,
}

impl EdwardsAnderson {
    /// The longest side that `n` spins can fill.
    fn side(&self) -> usize {
        (libm::pow(self.n as f64 + 0.5, 1.0 / self.dimensions as f64)) as usize
    }
}

impl Generator for EdwardsAnderson {
    fn spins(&self) -> usize {
        self.n
    }

    fn is_bimodal(&self) -> bool {
        matches!(self.couplings, Couplings::Bimodal)
    }

    fn couplings(&self) -> usize {
        self.n * self.dimensions
    }

    fn check(&self) -> Result<(), SettingError> {
        let Self { n, dimensions, .. } = *self;
        require(
            (1..=8).contains(&dimensions),
            "dimensions",
            dimensions,
            "1 to 8",
        )?;
        let side = self.side().max(3);
        let [below, above] = [side, side + 1].map(|side| side.pow(dimensions as u32));
        if n == below {
            return Ok(());
        }
        let problem = format!("{n} spins fill no periodic lattice of {dimensions} dimensions");
        let fix = format!("use a side of at least 3 to that power, such as {below} or {above}");
        Err(SettingError::new("n", problem, fix))
    }

    fn draw(&self, draws: &mut Draws) -> Instance {
        let side = self.side();
        let mut edges = Vec::with_capacity(self.couplings());
        for site in 0..self.n {
            for stride in (0..self.dimensions).map(|axis| side.pow(axis as u32)) {
                let wraps = site / stride % side == side - 1;
                let next = if wraps {
                    site - stride * (side - 1)
                } else {
                    site + stride
                };
                edges.push((site as u32, next as u32));
            }
        }
        Instance::numbered(Terms::ising(self.couplings.on(self.n, edges, draws)))
    }
}
