//! An assignment of all the spins of an instance.

/// One value, +1 or -1, for each spin. In a QUBO, +1 is the bit 1; in a cut, it is one side.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State(Vec<i8>);

impl State {
    /// A state from each spin's direction: `true` is +1.
    pub fn from_ups(ups: impl IntoIterator<Item = bool>) -> Self {
        Self(ups.into_iter().map(|up| if up { 1 } else { -1 }).collect())
    }

    pub(crate) fn from_spins(spins: &[i8]) -> Self {
        Self(spins.to_vec())
    }

    /// The spins, in the instance's order.
    #[inline]
    pub fn spins(&self) -> &[i8] {
        &self.0
    }

    /// Turns one spin over.
    ///
    /// # Panics
    /// If there is no such spin.
    #[inline]
    pub fn flip(&mut self, spin: usize) {
        self.0[spin] = -self.0[spin];
    }

    /// Keeps the first so many spins: from a model's state, that of its problem.
    #[doc(hidden)]
    pub fn truncate(&mut self, spins: usize) {
        self.0.truncate(spins);
    }

    /// Eight spins to a byte, the first in the lowest bit; a set bit is +1.
    #[doc(hidden)]
    pub fn to_bits(&self) -> Vec<u8> {
        let pack = |spins: &[i8]| {
            let bits = spins.iter().rev().map(|&spin| u8::from(spin > 0));
            bits.fold(0, |byte, bit| byte << 1 | bit)
        };
        self.0.chunks(8).map(pack).collect()
    }

    /// The inverse of [`State::to_bits`], or `None` if the length does not fit `spins`.
    #[doc(hidden)]
    pub fn from_bits(bits: &[u8], spins: usize) -> Option<Self> {
        (bits.len() == spins.div_ceil(8))
            .then(|| Self::from_ups((0..spins).map(|i| bits[i / 8] >> (i % 8) & 1 == 1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_start_at_the_low_end_and_read_back() {
        let state = State::from_spins(&[1, -1, -1, 1, -1, -1, -1, -1, -1, 1]);
        assert_eq!(state.to_bits(), [0b1001, 0b10]);
        assert_eq!(State::from_bits(&[0b1001, 0b10], 10), Some(state));
        assert_eq!(State::from_bits(&[0b1001], 10), None);
    }
}
