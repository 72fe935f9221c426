//! Random orders in which to visit the spins.

use super::{Padded, Picker, Random, Vector};

const ONE_TO_SIXTEEN: [u32; 16] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];

/// Each number below its length, once.
#[derive(Clone, Copy)]
pub(crate) struct Permutation<'a>(&'a [u32]);

impl std::ops::Deref for Permutation<'_> {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        self.0
    }
}

pub(crate) struct Order {
    spins: Vec<u32>,
    /// `places[k]` is uniform on `0..=k`.
    places: Padded<u32>,
}

impl Order {
    pub fn new(size: usize) -> Self {
        Self {
            spins: vec![0; size],
            places: Padded::zeros(size),
        }
    }

    /// A fresh, exactly uniform permutation (Fisher and Yates, from the inside out).
    #[inline(always)]
    pub fn shuffle<V: Vector>(&mut self, random: &mut Random<V>) -> Permutation<'_> {
        fill_places(random, V::load(&ONE_TO_SIXTEEN), 16, &mut self.places);
        deal(&mut self.spins, &self.places);
        Permutation(&self.spins)
    }
}

/// Fills `numbers` with exactly uniform draws from `0..bound`.
#[inline(always)]
pub(crate) fn fill_below<V: Vector>(
    random: &mut Random<V>,
    bound: usize,
    numbers: &mut Padded<u32>,
) {
    fill_places(random, V::splat(bound as i32), 0, numbers);
}

/// Each place is uniform below its lane of `choices`, which rises by `rise` with each line.
#[inline(always)]
fn fill_places<V: Vector>(
    random: &mut Random<V>,
    mut choices: V,
    rise: i32,
    places: &mut Padded<u32>,
) {
    random.draw_many(
        #[inline(always)]
        move |random| {
            for places in places.groups_mut() {
                let draws = random.line();
                if scale_down(draws, choices, places) {
                    redraw_biased(places, draws.lanes(), choices.lanes(), random.picker());
                }
                choices = choices.add::<i32>(V::splat(rise));
            }
        },
    );
}

/// Puts each `k` in turn at its place, and the spin that was there at the end.
fn deal(spins: &mut [u32], places: &[u32]) {
    for (k, &place) in places[..spins.len()].iter().enumerate() {
        // SAFETY: `place ≤ k`, which is within `spins`.
        unsafe {
            *spins.get_unchecked_mut(k) = *spins.get_unchecked(place as usize);
            *spins.get_unchecked_mut(place as usize) = k as u32;
        }
    }
}

/// Stores `⌊draw × choices / 2³²⌋`, and says whether a draw may be one of the few that bias it.
#[inline(always)]
fn scale_down<V: Vector>(draws: V, choices: V, places: &mut [u32; 16]) -> bool {
    let (low, high) = (V::splat(0xffff_ffff_i64), V::splat(-1_i64 << 32));
    let even = draws.multiply_halves(choices);
    let odd = draws
        .shift_right::<i64>(32)
        .multiply_halves(choices.shift_right::<i64>(32));
    even.shift_right::<i64>(32).or(odd.and(high)).store(places);
    let remainders = even.and(low).or(odd.shift_left::<i64>(32));
    let sign = V::splat(i32::MIN);
    choices.xor(sign).greater::<i32>(remainders.xor(sign)) != 0
}

/// Lemire's test: the draws that would make some places likelier are replaced.
#[cold]
fn redraw_biased(places: &mut [u32; 16], draws: [u32; 16], choices: [u32; 16], mut picker: Picker) {
    for ((place, draw), choices) in places.iter_mut().zip(draws).zip(choices) {
        if draw.wrapping_mul(choices) < choices.wrapping_neg() % choices {
            *place = picker.below(choices as usize) as u32;
        }
    }
}
