//! An instance as spins, couplings and fields, for solvers that work on the user's own numbers.

use crate::state::State;
use crate::terms::{Form, Sense, Terms};

/// An instance's energy as `E = -Σ J s s - Σ h s + offset`, with each pair counted once.
///
/// Lower is always better: a QUBO, a cut or a maximised objective has been converted, and `E` is
/// [`Instance::energy`](super::Instance::energy). Spins are numbered from 0.
#[derive(Debug)]
pub struct IsingForm {
    /// Where each spin's neighbours start, and then the total.
    starts: Vec<usize>,
    neighbours: Vec<(usize, f64)>,
    fields: Vec<f64>,
    offset: f64,
}

impl IsingForm {
    pub(super) fn new(terms: &Terms) -> Self {
        let terms = terms.restated(Form::Ising, Sense::Minimise);
        let mut starts = vec![0; terms.linear.len() + 1];
        terms.pairs.for_each(|i, j, _| {
            starts[i + 1] += 1;
            starts[j + 1] += 1;
        });
        for spin in 1..starts.len() {
            starts[spin] += starts[spin - 1];
        }
        let (mut free, mut neighbours) = (starts.clone(), vec![(0, 0.0); 2 * terms.pairs.count()]);
        terms.pairs.for_each(|i, j, coupling| {
            for (own, other) in [(i, j), (j, i)] {
                neighbours[free[own]] = (other, coupling);
                free[own] += 1;
            }
        });
        Self {
            starts,
            neighbours,
            fields: terms.linear,
            offset: terms.offset,
        }
    }

    /// The field `h` on each spin.
    pub fn fields(&self) -> &[f64] {
        &self.fields
    }

    /// The constant in the energy.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// Each neighbour of `spin` with its coupling `J`, in the order of their numbers.
    ///
    /// # Panics
    /// If there is no such spin.
    #[inline]
    pub fn neighbours(&self, spin: usize) -> &[(usize, f64)] {
        &self.neighbours[self.starts[spin]..self.starts[spin + 1]]
    }

    /// Each coupled pair once, as `(i, j, J)` with `i < j`, ordered by `i` and then by `j`.
    pub fn couplings(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.fields.len()).flat_map(|i| {
            let later = self.neighbours(i).iter().filter(move |&&(j, _)| j > i);
            later.map(move |&(j, coupling)| (i, j, coupling))
        })
    }

    /// `h + Σ J s` over the neighbours of `spin`. The spin lowers the energy by taking its sign.
    ///
    /// # Panics
    /// If there is no such spin, or the state is of a smaller instance.
    #[inline]
    pub fn local_field(&self, state: &State, spin: usize) -> f64 {
        let pull = |&(j, coupling): &(usize, f64)| coupling * f64::from(state.spins()[j]);
        self.fields[spin] + self.neighbours(spin).iter().map(pull).sum::<f64>()
    }

    /// How much the energy would rise if `spin` flipped.
    ///
    /// # Panics
    /// As [`IsingForm::local_field`].
    #[inline]
    pub fn flip_cost(&self, state: &State, spin: usize) -> f64 {
        2.0 * f64::from(state.spins()[spin]) * self.local_field(state, spin)
    }
}
