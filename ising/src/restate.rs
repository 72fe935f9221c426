//! The same energies in another form: spins as bits, bits as a cut, and so on.

use crate::Sense;
use crate::terms::{Form, Sum, Terms};

impl Terms {
    /// Terms of this `form` and `sense` that give each state the energy that these give it.
    ///
    /// A cut has no fields. Any that there are stay in `linear`, for the caller to refuse.
    pub fn restated(&self, form: Form, sense: Sense) -> Self {
        let sign = sense.apply(self.sense.apply(1.0));
        // Each rule is what a weight `w` gives to [its pair, each of its ends, the offset], and
        // what a linear term gives to [itself, the offset]. All are exact in binary.
        let (pair, linear) = if self.form == form {
            ([1.0, 0.0, 0.0], [1.0, 0.0])
        } else {
            let ([coupling, end, constant], [field, field_constant]) = self.form.as_spins();
            let ([pair, pair_end, pair_constant], [own, own_constant]) = form.of_spins();
            (
                [
                    coupling * pair,
                    coupling * pair_end + end * own,
                    constant + coupling * pair_constant + 2.0 * end * own_constant,
                ],
                [field * own, field_constant + field * own_constant],
            )
        };
        let mut offset = Sum::from(self.offset);
        self.linear
            .iter()
            .for_each(|term| offset.add(linear[1] * term));
        let mut sums: Vec<Sum> = self
            .linear
            .iter()
            .map(|term| Sum::from(linear[0] * term))
            .collect();
        self.pairs.for_each(|i, j, weight| {
            sums[i].add(pair[1] * weight);
            sums[j].add(pair[1] * weight);
            offset.add(pair[2] * weight);
        });
        Self {
            form,
            sense,
            pairs: self.pairs.mapped(|weight| sign * pair[0] * weight),
            linear: sums.iter().map(|sum| sign * sum.total() + 0.0).collect(),
            offset: sign * offset.total() + 0.0,
        }
    }
}

type Rule = ([f64; 3], [f64; 2]);

impl Form {
    /// To `Σ J s s + Σ h s`, by `x = (1 + s) / 2` and `cut = (1 - s s) / 2`.
    fn as_spins(self) -> Rule {
        match self {
            Self::Ising => ([-1.0, 0.0, 0.0], [-1.0, 0.0]),
            Self::Spin => ([1.0, 0.0, 0.0], [1.0, 0.0]),
            Self::Binary => ([0.25, 0.25, 0.25], [0.5, 0.5]),
            Self::Cut => ([-0.5, 0.0, 0.5], [0.0, 0.0]),
        }
    }

    /// Back again, by `s = 2 x - 1` and `s s = 1 - 2 cut`.
    fn of_spins(self) -> Rule {
        match self {
            Self::Ising | Self::Spin => self.as_spins(),
            Self::Binary => ([4.0, -2.0, 1.0], [2.0, -1.0]),
            Self::Cut => ([-2.0, 0.0, 1.0], [1.0, 0.0]),
        }
    }
}
