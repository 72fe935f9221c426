//! `rtl/emvl.v` and `rtl/emvl_planner.v`, which explain the method.

use crate::problem::WORD;
use crate::random::{Random, is_heads};
use crate::{Problem, Program, Seed, Trial};

/// The random choices for one update.
struct Plan {
    spin: usize,
    rotation: usize,
    coin: bool,
    cycles: u64,
}

#[inline(always)]
fn plan(order: &mut [u16], place: usize, random: &mut Random) -> Plan {
    let below = |bits: u32, most: usize| {
        Some(bits as usize & ((most + 1).next_power_of_two() - 1)).filter(|&draw| draw <= most)
    };
    // After the draws come a fetch, a swap and the launch.
    let (mut pick, mut rotation, mut cycles) = (None, None, 3);
    loop {
        let word = random.word();
        cycles += 1;
        pick = pick.or(below(word, place));
        rotation = rotation.or(below(word >> 16, order.len() - 1));
        if let (Some(pick), Some(rotation)) = (pick, rotation) {
            order.swap(pick, place);
            return Plan {
                spin: order[place].into(),
                rotation,
                coin: is_heads(word),
                cycles,
            };
        }
    }
}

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
pub(crate) fn run(program: &Program, seed: Seed, lanes: usize) -> Trial {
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
            anneal(program, seed, lanes, bits)
        }
        None => {
            let (spins, ring) = (vec![0; stride], vec![0; 2 * stride]);
            anneal(
                program,
                seed,
                lanes,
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
fn anneal(program: &Program, seed: Seed, lanes: usize, mut votes: impl Votes) -> Trial {
    let (size, mut random) = (program.problem.spins(), Random(seed));
    // A clock for each chunk and for each register of the tree, and four for the other stages.
    let summing = size.div_ceil(lanes) as u64 + u64::from(lanes.ilog2().div_ceil(2)) + 4;
    let mut order: Vec<u16> = (0..size as u16).collect();
    let (mut ups, mut ring) = (vec![false; size], vec![false; 2 * size]);
    let mut cycles = size as u64;
    for place in (0..size).rev() {
        let plan = plan(&mut order, place, &mut random);
        ups[plan.spin] = plan.coin;
        votes.set(plan.spin, plan.coin);
        cycles += plan.cycles;
    }
    // An update is planned while the one before is summed.
    let mut busy = 0;
    for count in program.values() {
        for (place, &spin) in order.iter().enumerate() {
            ring[place] = u32::from(spin) < count;
        }
        ring.copy_within(..size, size);
        votes.set_ring(&ring);
        for place in (0..size).rev() {
            let plan = plan(&mut order, place, &mut random);
            let own =
                i32::from(ring[plan.spin + plan.rotation]) * program.problem.fields[plan.spin];
            ups[plan.spin] = votes.sum(plan.spin, plan.rotation) + own + i32::from(plan.coin) > 0;
            votes.set(plan.spin, ups[plan.spin]);
            (cycles, busy) = (cycles + plan.cycles.max(busy), summing);
        }
    }
    Trial {
        ups,
        cycles: cycles + summing,
    }
}
