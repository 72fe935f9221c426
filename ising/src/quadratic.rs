//! A quadratic objective that is being added up, term by term.

use crate::pairs::{Pairs, Triple};
use crate::structure::Literal;
use crate::terms::{Form, Sense, Terms};

/// Over bits if its form is [`Form::Binary`], and otherwise over spins, as [`Form::Spin`].
pub(crate) struct Quadratic {
    pub form: Form,
    constant: f64,
    linear: Vec<f64>,
    pairs: Vec<Triple>,
}

impl Quadratic {
    pub fn new(form: Form, size: usize) -> Self {
        Self {
            form,
            constant: 0.0,
            linear: vec![0.0; size],
            pairs: Vec::new(),
        }
    }

    /// These terms, which are over bits or in the form [`Form::Spin`], as an energy to minimise.
    pub fn energy_of(terms: &Terms) -> Self {
        let mut pairs = Vec::with_capacity(terms.pairs.count());
        let lowered = |number: f64| terms.sense.apply(number);
        terms
            .pairs
            .for_each(|i, j, weight| pairs.push((i as u32, j as u32, lowered(weight))));
        Self {
            form: terms.form,
            constant: lowered(terms.offset),
            linear: terms.linear.iter().copied().map(lowered).collect(),
            pairs,
        }
    }

    /// A new variable, after all the others.
    pub fn add_variable(&mut self) -> Literal {
        self.linear.push(0.0);
        Literal::new(self.linear.len() - 1, false)
    }

    /// Adds `weight` times the product of at most two literals. Only bits may be negated.
    pub fn add(&mut self, weight: f64, factors: &[Literal]) {
        if let Some(at) = factors.iter().position(|factor| factor.is_negated()) {
            let mut others = factors.to_vec();
            others[at] = Literal::new(factors[at].spin(), false);
            self.add(-weight, &others);
            others.remove(at);
            return self.add(weight, &others);
        }
        match *factors {
            [] => self.constant += weight,
            [a, b] if a != b => self.pairs.push((a.spin() as u32, b.spin() as u32, weight)),
            [_, _] if self.form != Form::Binary => self.constant += weight,
            [a, ..] => self.linear[a.spin()] += weight,
        }
    }

    /// Adds `weight × (S - a)(S - b)`, where `S` is the sum of these weighted literals.
    pub fn add_product(&mut self, weight: f64, sum: &[(f64, Literal)], [a, b]: [f64; 2]) {
        self.constant += weight * a * b;
        for (at, &(own, literal)) in sum.iter().enumerate() {
            self.add(-weight * own * (a + b), &[literal]);
            self.add(weight * own * own, &[literal, literal]);
            for &(other, earlier) in &sum[..at] {
                self.add(2.0 * weight * own * other, &[earlier, literal]);
            }
        }
    }

    /// The sum of the magnitudes of all its numbers.
    pub fn magnitude(&self) -> f64 {
        let weights = self.pairs.iter().map(|pair| &pair.2);
        weights
            .chain(&self.linear)
            .chain([&self.constant])
            .map(|number| number.abs())
            .sum()
    }

    pub fn into_terms(self, sense: Sense) -> Terms {
        Terms {
            form: self.form,
            sense,
            pairs: Pairs::from_list(self.linear.len(), self.pairs),
            linear: self.linear,
            offset: self.constant,
        }
    }
}
