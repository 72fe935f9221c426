//! 3-regular 3-XORSAT in quadratic form, with a planted solution.
//!
//! Each clause fixes the product of three spins, and each spin is in three clauses. With `S` the sum
//! of a clause's spins, `c` their wanted product and `a` a spin of the clause's own,
//! `(S - 2a - c)² / 2` can be 0 if the clause holds, and is at least 2 if it does not.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Generator;
use crate::pairs::Pairs;
use crate::seed::Draws;
use crate::setting::require;
use crate::terms::Terms;
use crate::{Instance, SettingError, State};

/// Parity constraints: easy to solve by algebra, and very hard by local search.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Xorsat {
    /// The number of spins: half are the variables, and half belong to the clauses.
    pub n: usize,
}

impl Generator for Xorsat {
    fn spins(&self) -> usize {
        self.n
    }

    fn couplings(&self) -> usize {
        3 * self.n
    }

    fn check(&self) -> Result<(), SettingError> {
        require(
            self.n >= 6 && self.n.is_multiple_of(2),
            "n",
            self.n,
            "an even number of at least 6",
        )
    }

    fn is_planted(&self) -> bool {
        true
    }

    fn has_fields(&self) -> bool {
        true
    }

    fn draw(&self, draws: &mut Draws) -> Instance {
        let variables = self.n / 2;
        let (mut planted, clauses) = planted_clauses(variables, draws);
        let (mut pairs, mut fields) = (Vec::new(), vec![0.0; self.n]);
        for (own, [i, j, k]) in (variables as u32..).zip(clauses) {
            let [a, b, c] = [i, j, k].map(|spin| planted[spin as usize]);
            let product = a * b * c;
            planted.push((a + b + c - product) / 2);
            // The signs are those of E = -ΣJss - Σhs, and a clause that holds has E = -4.
            pairs.extend([(i, j, -1.0), (i, k, -1.0), (j, k, -1.0)]);
            for spin in [i, j, k] {
                pairs.push((spin, own, 2.0));
                fields[spin as usize] += f64::from(product);
            }
            fields[own as usize] = -2.0 * f64::from(product);
        }
        let terms = Terms {
            linear: fields,
            ..Terms::ising(Pairs::from_list(self.n, pairs))
        };
        Instance::numbered(terms).with_planted(State::from_spins(&planted))
    }
}

/// A state, and the variables of each clause.
///
/// Three of each variable are dealt into clauses, again and again until no clause has one twice.
/// About one deal in seven succeeds, whatever the size.
pub(super) fn planted_clauses(variables: usize, draws: &mut Draws) -> (Vec<i8>, Vec<[u32; 3]>) {
    let planted = (0..variables).map(|_| draws.sign()).collect();
    let mut deck: Vec<u32> = (0..3 * variables as u32).map(|card| card / 3).collect();
    loop {
        for last in (1..deck.len()).rev() {
            deck.swap(last, draws.below(last + 1));
        }
        let clauses = deck.as_chunks::<3>().0;
        if clauses.iter().all(|[i, j, k]| i != j && i != k && j != k) {
            return (planted, clauses.to_vec());
        }
    }
}
