//! Exact E-MVL for any couplings on a complete graph.
//!
//! Drawing `n` votes is the same as dropping `L - n` from the cached field, so an update
//! needs a uniform set of the smaller size. It starts from a random bit mask of about the
//! right density, and adds or removes single random members until the size is exact. No
//! step favours any neighbour, so the final set is uniform.
//!
//! Only the sign of the sum matters. So the sum is first taken over an eight-bit copy of
//! the row, and the update ends as soon as neither that copy's rounding nor the members
//! still to come can change the sign. Otherwise the true row is summed.

use super::drawn_count;
use crate::State;
use crate::kernel::{
    BLOCK, Block, Int, Order, Padded, Pages, Random, Rows, Vector, Walker, fill_below,
};
use crate::model::Model;
use crate::schedule::Steps;

use crate::solvers::common::Trial;
use crate::solvers::trace::Recorder;

/// A mask's density is a multiple of 2 to the minus this; each digit costs random words.
const DIGITS: u32 = 6;
/// A set of about this few is picked member by member, without a mask.
const FEW_PICKS: usize = 6;
/// How many masks are made at a time. They fill whole vectors at any size.
const BATCH: usize = 16;
/// Byte `x` of the coarse copy stands for `2x - TOP` half-steps, so `!x` is its negative.
const TOP: i64 = 255;
/// No field reaches two to this power.
const POINT: u32 = 55;

pub(super) struct Masks {
    sparsity: Steps,
    /// The blocks in a row.
    width: usize,
    coarse: Pages<i8>,
    /// For each row, the half-steps in `2^POINT` units of coupling. A byte is off by at most one.
    half_steps: Vec<i64>,
}

impl Masks {
    pub fn new(model: &Model, sparsity: Steps) -> Self {
        let (size, width) = (model.size(), model.size().div_ceil(BLOCK));
        let mut largest = vec![1; size];
        model.for_each_coupling(|i, j, coupling| {
            largest[i] = coupling.abs().max(largest[i]);
            largest[j] = coupling.abs().max(largest[j]);
        });
        let half_steps = largest.iter().map(|most| (TOP << POINT) / most).collect();
        let steps: Vec<f64> = largest
            .iter()
            .map(|&most| TOP as f64 / 2.0 / most as f64)
            .collect();
        let mut coarse = Pages::zeros(size * width);
        model.for_each_coupling(|i, j, coupling| {
            for (row, column) in [(i, j), (j, i)] {
                let byte = (coupling as f64 * steps[row] + 128.0) as u8;
                coarse[row * width * BLOCK + column] = byte as i8;
            }
        });
        Self {
            sparsity,
            width,
            coarse,
            half_steps,
        }
    }

    #[inline(always)]
    fn row(&self, i: usize) -> &[Block<i8>] {
        &self.coarse.blocks()[i * self.width..][..self.width]
    }
}

/// A supply of masks whose bits are independent, and set with chance `density / 2^DIGITS`.
struct Supply<V> {
    /// Two, so that one's next step need not wait for its last.
    sources: [Random<V>; 2],
    lines: Vec<[[u64; 8]; 2]>,
    /// The words in a mask.
    width: usize,
    used: usize,
    density: usize,
}

impl<V: Vector> Supply<V> {
    /// Aims a little below `members` of `size`: adding a member takes fewer tries than removing one.
    fn aim_at(&mut self, members: usize, size: usize) {
        let aim = members - 2 * members.isqrt() / 3;
        let nearest = ((aim << DIGITS) + size / 2) / size;
        let density = if aim < FEW_PICKS + size / 256 {
            0
        } else {
            nearest
        };
        if density != self.density {
            (self.density, self.used) = (density, BATCH);
        }
    }

    #[inline(always)]
    fn next(&mut self) -> &mut [u64] {
        if self.used == BATCH {
            self.refill();
        }
        self.used += 1;
        let words = self.lines.as_flattened_mut().as_flattened_mut();
        &mut words[(self.used - 1) * self.width..][..self.width]
    }

    #[inline(always)]
    fn refill(&mut self) {
        V::outlined(
            #[inline(always)]
            move || {
                self.used = 0;
                self.lines.fill([[0; 8]; 2]);
                let [mut first, mut second] = self.sources.clone();
                // From the lowest digit up: OR turns a density p into ½ + p/2, and AND into p/2.
                for digit in self.density.trailing_zeros()..DIGITS {
                    let is_or = V::splat(-(self.density as i64 >> digit & 1));
                    for pair in &mut self.lines {
                        for (words, fresh) in pair.iter_mut().zip([first.line(), second.line()]) {
                            let bits = V::load(words);
                            bits.and(fresh).or(is_or.and(bits.or(fresh))).store(words);
                        }
                    }
                }
                self.sources = [first, second];
            },
        )
    }
}

/// A supply of uniform spins, drawn many at a time.
struct Tries<V> {
    source: Random<V>,
    size: usize,
    spins: Padded<u32>,
    used: usize,
}

impl<V: Vector> Tries<V> {
    const BATCH: usize = 512;

    #[inline(always)]
    fn new(source: Random<V>, size: usize) -> Self {
        Self {
            source,
            size,
            spins: Padded::zeros(Self::BATCH),
            used: Self::BATCH,
        }
    }

    #[inline(always)]
    fn next(&mut self) -> usize {
        self.find(|_| true)
    }

    #[inline(always)]
    fn find(&mut self, suits: impl Fn(usize) -> bool) -> usize {
        loop {
            for (used, &spin) in (self.used + 1..).zip(&self.spins[self.used..]) {
                if suits(spin as usize) {
                    self.used = used;
                    return spin as usize;
                }
            }
            fill_below(&mut self.source, self.size, &mut self.spins);
            self.used = 0;
        }
    }
}

/// The drawn sum is `base + sign × (the votes of a uniform set of `members` neighbours)`.
struct Vote {
    spin: usize,
    /// The spin after this one, whose row is fetched meanwhile.
    next: usize,
    base: i64,
    sign: i64,
    members: usize,
}

impl Trial for Masks {
    #[inline(always)]
    fn run<V: Vector, R: Rows>(
        &self,
        rows: &R,
        mut random: Random<V>,
        mut recorder: Recorder,
    ) -> State {
        assert!(R::IS_FULL, "a complete graph is stored in full");
        let size = rows.bias().len();
        let mut walker = Walker::random::<V, R>(rows, &mut random);
        let mut toggles = Padded::from_fn(size, |i| walker.spins[i] >> 7);
        let (mut order, mut picker) = (Order::new(size), random.picker());
        let mut tries = Tries::new(random.split(), size);
        let mut scratch = Padded::zeros(size);
        let mut supply = Supply {
            sources: [random.split(), random.split()],
            lines: vec![[[0; 8]; 2]; self.width],
            width: self.width,
            used: BATCH,
            density: 0,
        };
        for sweep in 0..self.sparsity.len() {
            let drawn = drawn_count(self.sparsity.at(sweep), size);
            let (sign, members) = if 2 * drawn < size {
                (1, drawn)
            } else {
                (-1, size - drawn)
            };
            supply.aim_at(members, size);
            let visits = order.shuffle(&mut random);
            for (position, &i) in visits.iter().enumerate() {
                let i = i as usize;
                // The spin's own vote is settled first, which leaves only neighbours.
                let has_own = tries.next() < members;
                let own = if has_own { rows.bias()[i].wide() } else { 0 };
                let base = if sign > 0 {
                    own
                } else {
                    walker.fields[i].wide() - own
                };
                let vote = Vote {
                    spin: i,
                    next: visits.get(position + 1).map_or(i, |&next| next as usize),
                    base,
                    sign,
                    members: members - usize::from(has_own),
                };
                let sum = match self.coarse_sum::<V>(&vote, &toggles, &mut supply, &mut tries) {
                    Ok(sum) => sum,
                    Err(mask) => {
                        base + sign * true_sum::<V, R>(rows, i, &walker.spins, mask, &mut scratch)
                    }
                };
                let is_up = if sum == 0 { picker.coin() } else { sum > 0 };
                if is_up != (walker.spins[i] > 0) {
                    walker.flip::<V, R>(rows, i);
                    toggles[i] = !toggles[i];
                }
            }
            recorder.walker(sweep, rows, &walker);
        }
        walker.state()
    }
}

impl Masks {
    /// A number with the sign of the drawn sum, or the finished set if the sign is too close to call.
    #[inline(always)]
    fn coarse_sum<'a, V: Vector>(
        &self,
        &Vote {
            spin: i,
            next,
            base,
            sign,
            members,
        }: &Vote,
        toggles: &Padded<i8>,
        supply: &'a mut Supply<V>,
        tries: &mut Tries<V>,
    ) -> Result<i64, &'a [u64]> {
        // One half-step for each member's rounding, and the rest for the base's.
        let doubt = members as i64 + 4;
        let mut sum = ((i128::from(base) * i128::from(self.half_steps[i])) >> POINT) as i64;
        if members == 0 || sum.abs() > TOP * members as i64 + doubt {
            return Ok(base);
        }
        let (row, is_blank) = (self.row(i), supply.density == 0);
        let mask = supply.next();
        let mut count = 0;
        if !is_blank {
            mask[self.width - 1] &= toggles.present(self.width - 1);
            mask[i / BLOCK] &= !(1 << (i % BLOCK));
            let total;
            (total, count) = masked_sum::<V>(row, toggles.blocks(), mask, self.row(next));
            sum += sign * (2 * total - TOP * count);
        }
        let bytes = &self.coarse[i * self.width * BLOCK..][..toggles.len()];
        let vote = |j: usize| sign * (2 * i64::from((bytes[j] ^ toggles[j]) as u8) - TOP);
        let mut reach = TOP * (members as i64 - count).abs() + doubt;
        let is_adding = count < members as i64;
        while sum.abs() <= reach {
            if reach == doubt {
                return Err(mask);
            }
            if is_adding {
                // Without branches: whether a try succeeds cannot be predicted.
                let j = tries.next();
                let word = &mut mask[j / BLOCK];
                let if_new = ((!*word >> (j % BLOCK)) & u64::from(j != i)).wrapping_neg();
                *word |= 1 << (j % BLOCK) & if_new;
                (sum, reach) = (
                    sum + (vote(j) & if_new as i64),
                    reach - (TOP & if_new as i64),
                );
            } else {
                // Here most tries fail, so they are passed over quickly.
                let j = tries.find(|j| mask[j / BLOCK] >> (j % BLOCK) & 1 == 1);
                mask[j / BLOCK] ^= 1 << (j % BLOCK);
                (sum, reach) = (sum - vote(j), reach - TOP);
            }
        }
        Ok(sum)
    }
}

/// The sum of `bytes[j] ^ toggles[j]` over the `j` in `mask`, and their number.
#[inline(always)]
fn masked_sum<V: Vector>(
    bytes: &[Block<i8>],
    toggles: &[Block<i8>],
    mask: &[u64],
    next: &[Block<i8>],
) -> (i64, i64) {
    let (mut sums, mut count) = (V::splat(0_i8), 0);
    for (((bytes, toggles), &bits), next) in bytes.iter().zip(toggles).zip(mask).zip(next) {
        V::prefetch(next);
        let kept = V::load(&bytes.0).xor(V::load(&toggles.0)).keep_bytes(bits);
        sums = sums.add::<i64>(kept.byte_sums());
        count += i64::from(bits.count_ones());
    }
    (sums.lanes::<i64, 8>().into_iter().sum(), count)
}

/// `Σ J_ij s_j` over the `j` in `mask`. `kept` is scratch space.
#[inline(always)]
fn true_sum<V: Vector, R: Rows>(
    rows: &R,
    i: usize,
    spins: &Padded<i8>,
    mask: &[u64],
    kept: &mut Padded<i8>,
) -> i64 {
    for ((kept, spins), &bits) in kept.blocks_mut().iter_mut().zip(spins.blocks()).zip(mask) {
        V::load(&spins.0).keep_bytes(bits).store(&mut kept.0);
    }
    rows.field(i, kept) - rows.bias()[i].wide()
}
