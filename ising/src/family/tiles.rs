//! Tile planting on a square lattice, after Perera, Hamze, Raymond, Weigel and Katzgraber.
//!
//! The black squares of a chessboard share no edge, and together they have every edge. Each is a
//! frustrated loop whose energy is lowest with all its spins alike, so the whole lattice's is too.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Generator;
use crate::pairs::Pairs;
use crate::seed::Draws;
use crate::setting::require;
use crate::terms::Terms;
use crate::{Instance, SettingError, State};

/// A periodic square lattice with a planted ground state. A tile of class k has k ground states, up
/// to a flip of all its spins. The tiles that the three shares leave are of class 4.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Tiles {
    /// The number of spins: the square of an even number.
    n: usize,
    /// The share of tiles of class 1, which make instances easy.
    #[serde(default)]
    p1: f64,
    /// The share of class 2, which make the hardest. The default is all that the others leave.
    p2: Option<f64>,
    /// The share of class 3.
    #[serde(default)]
    p3: f64,
}

impl Tiles {
    fn shares(&self) -> [f64; 3] {
        [
            self.p1,
            self.p2.unwrap_or((1.0 - self.p1 - self.p3).max(0.0)),
            self.p3,
        ]
    }
}

impl Generator for Tiles {
    fn spins(&self) -> usize {
        self.n
    }

    fn couplings(&self) -> usize {
        2 * self.n
    }

    fn check(&self) -> Result<(), SettingError> {
        let side = self.n.isqrt();
        let is_board = side * side == self.n && side >= 4 && side.is_multiple_of(2);
        require(
            is_board,
            "n",
            self.n,
            "the square of an even number from 4: 16, 36, 64, …",
        )?;
        let mut total = 0.0;
        for (key, share) in ["p1", "p2", "p3"].into_iter().zip(self.shares()) {
            total += share;
            require(
                share >= 0.0 && total <= 1.0 + 1e-9,
                key,
                share,
                "shares of at least 0 that add up to at most 1",
            )?;
        }
        Ok(())
    }

    fn is_planted(&self) -> bool {
        true
    }

    fn draw(&self, draws: &mut Draws) -> Instance {
        let side = self.n.isqrt();
        // A random gauge: without it the ground state would be all spins up.
        let planted: Vec<i8> = (0..self.n).map(|_| draws.sign()).collect();
        let site = |x: usize, y: usize| y % side * side + x % side;
        let mut pairs = Vec::with_capacity(self.couplings());
        for (x, y) in (0..self.n)
            .map(|at| (at % side, at / side))
            .filter(|(x, y)| (x + y) % 2 == 0)
        {
            let (draw, [p1, p2, p3]) = ((draws.symmetric() + 1.0) / 2.0, self.shares());
            let class = 1 + [p1, p1 + p2, p1 + p2 + p3]
                .iter()
                .filter(|&&below| draw >= below)
                .count();
            // One bond is broken in a ground state, and any of the `class` weak ones may be.
            let mut weights = [-1.0, 2.0, 2.0, 2.0];
            weights[1..class].fill(1.0);
            for last in (1..4).rev() {
                weights.swap(last, draws.below(last + 1));
            }
            let corners = [
                site(x, y),
                site(x + 1, y),
                site(x + 1, y + 1),
                site(x, y + 1),
            ];
            for (edge, weight) in weights.into_iter().enumerate() {
                let (i, j) = (corners[edge], corners[(edge + 1) % 4]);
                pairs.push((
                    i as u32,
                    j as u32,
                    weight * f64::from(planted[i] * planted[j]),
                ));
            }
        }
        Instance::numbered(Terms::ising(Pairs::from_list(self.n, pairs)))
            .with_planted(State::from_spins(&planted))
    }
}
