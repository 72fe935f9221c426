//! E-MVL as `rtl/core.v`, `rtl/ring.v` and `rtl/shuffle.v` run it. They explain the method.

use spinsweep_ising::State;

use crate::problem::WORD;
use crate::random::{Random, is_heads};
use crate::{Problem, Program, Seed};

/// The spins and the ring, laid out for summing quickly.
trait Votes {
    fn set(&mut self, spin: usize, is_up: bool);
    /// Takes a new ring, which is given twice over.
    fn set_ring(&mut self, ring: &[bool]);
    /// `Σ J s` over the neighbours `j` for which the ring has a one at `j + rotation`.
    fn sum(&self, spin: usize, rotation: usize) -> i32;
}

/// For any couplings.
struct Numbers<'a> {
    problem: &'a Problem,
    spins: Vec<i16>,
    /// All ones or all zeros.
    ring: Vec<i16>,
}

impl Votes for Numbers<'_> {
    #[inline(always)]
    fn set(&mut self, spin: usize, is_up: bool) {
        self.spins[spin] = 2 * i16::from(is_up) - 1;
    }

    #[inline(always)]
    fn set_ring(&mut self, ring: &[bool]) {
        for (mask, &bit) in self.ring.iter_mut().zip(ring) {
            *mask = -i16::from(bit);
        }
    }

    #[inline(always)]
    fn sum(&self, spin: usize, rotation: usize) -> i32 {
        let terms = self.problem.row(spin).iter().zip(&self.spins);
        let mut sum = 0_i32;
        for ((&coupling, &spin), &mask) in terms.zip(&self.ring[rotation..]) {
            sum = sum.wrapping_add(i32::from(coupling).wrapping_mul(i32::from(spin & mask)));
        }
        sum
    }
}

/// For couplings of ±1.
struct Bits<'a> {
    signs: &'a [u64],
    spins: Vec<u64>,
    ring: Vec<u64>,
    ones: i32,
}

impl Votes for Bits<'_> {
    #[inline(always)]
    fn set(&mut self, spin: usize, is_up: bool) {
        let (word, bit) = (&mut self.spins[spin / WORD], spin % WORD);
        *word = *word & !(1 << bit) | u64::from(is_up) << bit;
    }

    #[inline(always)]
    fn set_ring(&mut self, ring: &[bool]) {
        for (word, bits) in self.ring.iter_mut().zip(ring.chunks(WORD)) {
            *word = bits
                .iter()
                .rfold(0, |word, &bit| word << 1 | u64::from(bit));
        }
        self.ones = self
            .ring
            .iter()
            .map(|word| word.count_ones() as i32)
            .sum::<i32>()
            / 2;
    }

    #[inline(always)]
    fn sum(&self, spin: usize, rotation: usize) -> i32 {
        let bit = |words: &[u64], at: usize| (words[at / WORD] >> (at % WORD) & 1) as i32;
        let (width, shift) = (self.spins.len(), rotation % WORD);
        let (row, ring) = (
            &self.signs[spin * width..][..width],
            &self.ring[rotation / WORD..],
        );
        let mut against = 0_i32;
        for k in 0..width {
            let drawn = ring[k] >> shift | ring[k + 1] << 1 << (WORD - 1 - shift);
            against = against.wrapping_add(((row[k] ^ self.spins[k]) & drawn).count_ones() as i32);
        }
        // The spin itself is no neighbour, and its clear bit in the row counted against it if it is up.
        let own = bit(&self.ring, rotation + spin);
        self.ones - own - 2 * (against - (own & bit(&self.spins, spin)))
    }
}

#[inline(always)]
pub(crate) fn run(program: &Program, seed: Seed) -> State {
    let (problem, stride) = (&program.problem, program.problem.stride());
    match &problem.signs {
        Some(signs) => {
            let (spins, ring) = (vec![0; stride / WORD], vec![0; 2 * stride / WORD + 1]);
            let bits = Bits {
                signs,
                spins,
                ring,
                ones: 0,
            };
            anneal(program, seed, bits)
        }
        None => {
            let (spins, ring) = (vec![0; stride], vec![0; 2 * stride]);
            anneal(
                program,
                seed,
                Numbers {
                    problem,
                    spins,
                    ring,
                },
            )
        }
    }
}

#[inline(always)]
fn anneal(program: &Program, seed: Seed, mut votes: impl Votes) -> State {
    let (size, mut random, mut shuffling) = (
        program.problem.spins(),
        Random(seed.own),
        Random(seed.order),
    );
    let mut order: Vec<u16> = (0..size as u16).collect();
    let (mut ups, mut ring) = (vec![false; size], vec![false; 2 * size]);
    for (spin, is_up) in ups.iter_mut().enumerate() {
        *is_up = is_heads(random.word());
        votes.set(spin, *is_up);
    }
    for mut ones_left in program.values() {
        // The first bit that is pushed in ends at the last spin.
        for place in (0..size).rev() {
            ring[place] = ((random.word() >> 15) * (place as u32 + 1)) >> 17 < ones_left;
            ones_left -= u32::from(ring[place]);
        }
        ring.copy_within(..size, size);
        votes.set_ring(&ring);
        for place in 0..size {
            let ahead = (u64::from(shuffling.word() >> 8) * (size - place) as u64) >> 24;
            order.swap(place, place + ahead as usize);
            let (spin, rotation) = (
                usize::from(order[place]),
                if place == 0 { 0 } else { size - place },
            );
            let own = i32::from(ring[spin + rotation]) * program.problem.fields[spin];
            ups[spin] = votes.sum(spin, rotation) + own + i32::from(is_heads(random.word())) > 0;
            votes.set(spin, ups[spin]);
        }
    }
    State::from_ups(ups)
}
