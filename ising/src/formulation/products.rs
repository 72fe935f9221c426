//! Long products made short: a new variable stands for two factors, and a penalty holds it to them.

use std::collections::BTreeMap;

use crate::quadratic::Quadratic;
use crate::structure::Literal;
use crate::terms::Form;

/// How many of a term's factors are searched for a pair that already has its variable.
const MOST_SEARCHED: usize = 8;

/// For each pair of factors: its variable, and the most that the model can gain if that is wrong.
#[derive(Default)]
pub(super) struct Products(BTreeMap<[Literal; 2], (Literal, f64)>);

impl Products {
    /// The same product in at most `length` factors. The model depends on it by `stake`.
    pub fn shorten(
        &mut self,
        factors: &[Literal],
        length: usize,
        stake: f64,
        model: &mut Quadratic,
    ) -> Vec<Literal> {
        let mut factors = factors.to_vec();
        while factors.len() > length {
            let start = factors.len().saturating_sub(MOST_SEARCHED);
            let key =
                |(i, j): (usize, usize)| [factors[i].min(factors[j]), factors[i].max(factors[j])];
            let mut pairs = (start..factors.len()).flat_map(|j| (start..j).map(move |i| (i, j)));
            let (i, j) = pairs
                .find(|&pair| self.0.contains_key(&key(pair)))
                .unwrap_or((start, start + 1));
            let (product, total) = self
                .0
                .entry(key((i, j)))
                .or_insert_with(|| (model.add_variable(), 0.0));
            *total += stake;
            factors.remove(j);
            factors.remove(i);
            factors.push(*product);
        }
        factors
    }

    /// Adds terms that are 0 where a variable is its product, and at least the penalty elsewhere.
    /// By default that is just enough for no state to gain from a wrong product.
    pub fn enforce(self, penalty: Option<f64>, model: &mut Quadratic) {
        for ([x, y], (z, stake)) in self.0 {
            if model.form == Form::Binary {
                let weight = penalty.unwrap_or(stake);
                for (times, factors) in
                    [(1.0, [x, y]), (-2.0, [x, z]), (-2.0, [y, z]), (3.0, [z, z])]
                {
                    model.add(times * weight, &factors);
                }
            } else {
                // x + y + z is 3 or -1 if z = x y, so that one more spin can cancel it.
                let sum = [(1.0, x), (1.0, y), (1.0, z), (-2.0, model.add_variable())];
                model.add_product(penalty.unwrap_or(2.0 * stake) / 4.0, &sum, [1.0, 1.0]);
            }
        }
    }
}
