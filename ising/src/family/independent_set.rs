//! Maximum independent set with a hidden optimum, as the QUBO `-Σx + 2 Σ x x` over the edges.
//!
//! The vertices are divided into cliques, so no independent set has more members than there are
//! cliques. One vertex of each is planted, and no edge joins two of those.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Generator;
use crate::pairs::Pairs;
use crate::seed::Draws;
use crate::setting::require;
use crate::terms::{Form, Terms};
use crate::{Instance, SettingError, State};

/// Every pair of vertices is drawn for, so the time grows with the square of this.
const MOST_VERTICES: usize = 50_000;

/// A graph whose largest independent set has `n / clique` vertices, rounded up.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct IndependentSet {
    /// The number of vertices.
    n: usize,
    /// The vertices in each clique, but perhaps the last.
    #[serde(default = "default_clique")]
    clique: usize,
    /// The chance of an edge between two vertices of different cliques.
    #[serde(default = "default_density")]
    density: f64,
}

fn default_clique() -> usize {
    10
}

fn default_density() -> f64 {
    0.15
}

impl Generator for IndependentSet {
    fn spins(&self) -> usize {
        self.n
    }

    fn couplings(&self) -> usize {
        let between = self.n * (self.n - self.clique) / 2;
        self.n * (self.clique - 1) / 2 + (self.density * between as f64) as usize
    }

    fn check(&self) -> Result<(), SettingError> {
        require(
            (2..=self.n).contains(&self.clique),
            "clique",
            self.clique,
            "2 to `n`",
        )?;
        let wanted = format!("at most {MOST_VERTICES}");
        require(self.n <= MOST_VERTICES, "n", self.n, &wanted)?;
        require(
            (0.0..=1.0).contains(&self.density),
            "density",
            self.density,
            "0 to 1",
        )
    }

    fn is_planted(&self) -> bool {
        true
    }

    fn has_fields(&self) -> bool {
        true
    }

    fn draw(&self, draws: &mut Draws) -> Instance {
        // Vertex i has place i % clique in clique i / clique, and place 0 is the planted one.
        let mut places: Vec<usize> = (0..self.n).collect();
        for last in (1..self.n).rev() {
            places.swap(last, draws.below(last + 1));
        }
        let is_planted = |vertex: usize| places[vertex].is_multiple_of(self.clique);
        let mut edges = Vec::new();
        for i in 0..self.n {
            for j in i + 1..self.n {
                let is_drawn = (draws.symmetric() + 1.0) / 2.0 < self.density;
                let share_a_clique = places[i] / self.clique == places[j] / self.clique;
                if share_a_clique || is_drawn && !(is_planted(i) && is_planted(j)) {
                    edges.push((i as u32, j as u32, 2.0));
                }
            }
        }
        let terms = Terms {
            form: Form::Binary,
            linear: vec![-1.0; self.n],
            ..Terms::ising(Pairs::from_merged(self.n, &edges))
        };
        Instance::numbered(terms).with_planted(State::from_ups((0..self.n).map(is_planted)))
    }
}
