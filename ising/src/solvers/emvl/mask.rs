//! Exact E-MVL for any couplings on a dense graph.
//!
//! Drawing `n` votes is the same as dropping `L - n` from the cached field, so an update
//! needs a uniform set of the smaller size. It starts from a random bit mask of about the
//! right density, and adds or removes single random members until the size is exact. No
//! step favours any neighbour, so the final set is uniform.
//!
//! Only the sign of the sum matters. So the sum is first taken over an eight-bit copy of
//! the row, and the update ends as soon as neither that copy's rounding nor the members
//! still to come can change the sign. Otherwise the true row is summed.

use super::gaps::Gaps;
use super::picks::Urn;
use super::set::{Set, TOP};
use super::smaller_set;
use super::supply::{Supply, Tries};
use crate::State;
use crate::kernel::{BLOCK, Block, Int, Order, Padded, Pages, Random, Rows, Vector, Walker};
use crate::model::Model;
use crate::schedule::Steps;

use crate::solvers::common::Trial;
use crate::solvers::trace::Recorder;

/// No field reaches two to this power.
const POINT: u32 = 55;

pub(super) struct Masks {
    sparsity: Steps,
    /// The blocks in a row.
    width: usize,
    coarse: Pages<i8>,
    /// For each row, the half-steps in `2^POINT` units of coupling. A byte is off by at most one.
    half_steps: Vec<i64>,
    /// `None` for a complete graph.
    gaps: Option<Gaps>,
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
            gaps: (!model.is_complete()).then(|| Gaps::new(model)),
        }
    }

    #[inline(always)]
    fn row(&self, i: usize) -> &[Block<i8>] {
        &self.coarse.blocks()[i * self.width..][..self.width]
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
        let size = rows.bias().len();
        let mut walker = Walker::random::<V, R>(rows, &mut random);
        let mut toggles = Padded::from_fn(size, |i| walker.spins[i] >> 7);
        let (mut order, mut picker) = (Order::new(size), random.picker());
        let mut tries = Tries::new(random.split(), size);
        let mut scratch = Padded::zeros(size);
        let mut supply = Supply::new(&mut random, self.width);
        let (mut urn, mut sets) = (Urn::new(size), Vec::new());
        for sweep in 0..self.sparsity.len() {
            let sparsity = self.sparsity.at(sweep);
            let usual_votes = self.gaps.as_ref().map_or(size, Gaps::mean_votes);
            let usual = smaller_set(sparsity, usual_votes);
            supply.aim_at(usual.1, usual_votes);
            if let Some(gaps) = &self.gaps {
                sets.clear();
                sets.extend(
                    gaps.vote_counts
                        .clone()
                        .map(|votes| smaller_set(sparsity, votes)),
                );
                urn.set_sparsity(sparsity);
            }
            let visits = order.shuffle(&mut random);
            for (position, &i) in visits.iter().enumerate() {
                let i = i as usize;
                // The spin's own vote is settled first, which leaves only neighbours.
                let ((sign, members), has_own) = match &self.gaps {
                    None => (usual, tries.next() < usual.1),
                    Some(gaps) if gaps.is_thin(i) => {
                        gaps.thin
                            .update::<V, R>(rows, &mut walker, i, &mut urn, &mut picker);
                        toggles[i] = walker.spins[i] >> 7;
                        continue;
                    }
                    Some(gaps) => {
                        let set = sets[gaps.votes(i) - gaps.vote_counts.start];
                        (set, picker.below(gaps.votes(i)) < set.1)
                    }
                };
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
                V::prefetch(&self.half_steps[vote.next]);
                if let Some(gaps) = &self.gaps {
                    gaps.prefetch::<V>(vote.next);
                }
                V::prefetch(&walker.fields[vote.next]);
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
        let (row, is_blank) = (self.row(i), supply.is_blank());
        let mask = supply.next();
        let mut count = 0;
        if !is_blank {
            if let Some(gaps) = &self.gaps {
                gaps.keep_neighbours(i, mask);
            } else {
                mask[self.width - 1] &= toggles.present(self.width - 1);
                mask[i / BLOCK] &= !(1 << (i % BLOCK));
            }
            let total;
            (total, count) = masked_sum::<V>(row, toggles.blocks(), mask, self.row(next));
            sum += sign * (2 * total - TOP * count);
        }
        let bytes = &self.coarse[i * self.width * BLOCK..][..toggles.len()];
        let mut set = Set {
            mask,
            sum: sign * sum,
            lacking: members as i64 - count,
            doubt,
        };
        if !set.is_settled() {
            let votes = (bytes, &toggles[..]);
            if set.lacking < 0 {
                set.remove_members::<V>(votes, tries);
            } else {
                // The other spins have no coupling, so their bits add nothing to the true sum.
                match &self.gaps {
                    None => set.mask[i / BLOCK] |= 1 << (i % BLOCK),
                    Some(gaps) => gaps.set_others(i, set.mask),
                }
                set.add_members::<V>(votes, tries);
            }
        }
        if set.is_sign_known() {
            Ok(sign * set.sum)
        } else {
            Err(set.mask)
        }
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
    let mut sums = V::splat(0_i8);
    for (((bytes, toggles), &bits), next) in bytes.iter().zip(toggles).zip(mask).zip(next) {
        V::prefetch(next);
        let kept = V::load(&bytes.0).xor(V::load(&toggles.0)).keep_bytes(bits);
        sums = sums.add::<i64>(kept.byte_sums());
    }
    let count = mask
        .iter()
        .fold(0_i64, |count, bits| count.plus(bits.count_ones().into()));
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
