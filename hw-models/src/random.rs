//! `rtl/random.v`: Blackman and Vigna's xoshiro128++.

pub(crate) struct Random(pub [u32; 4]);

impl Random {
    #[inline(always)]
    pub fn word(&mut self) -> u32 {
        let [a, b, c, d] = self.0;
        let output = a.wrapping_add(d).rotate_left(7).wrapping_add(a);
        let (c, d) = (c ^ a, d ^ b);
        self.0 = [a ^ d, b ^ c, c ^ (b << 9), d.rotate_left(11)];
        output
    }
}

/// The bit of a word that serves as a coin.
#[inline(always)]
pub(crate) fn is_heads(word: u32) -> bool {
    word >> 31 == 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generator_is_xoshiro128_plus_plus() {
        // The output of the authors' C code from the state 1, 2, 3, 4.
        let mut random = Random([1, 2, 3, 4]);
        let expected = [641, 1573767, 3222811527, 3517856514, 836907274, 4247214768];
        assert_eq!(expected.map(|_| random.word()), expected);
    }
}
