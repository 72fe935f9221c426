//! A complete graph of ±1 couplings at one bit each.
//!
//! At 1600 spins these rows fit the second-level cache, where bytes would not. They only
//! pay where a register of bits can mask an addition, so other instruction sets use the bytes.

use super::vector::{add_widened, per_line};
use super::{BLOCK, Block, Couplings, Int, Padded, Vector, Walker, set_bits};

/// Below this, rows of bytes are as near at hand.
const FEWEST_SPINS: usize = 600;
const TILE: usize = 5;

pub(super) struct Signs {
    /// The words in a row.
    width: usize,
    /// A bit is set for `J` = +1. The diagonal and the padding read as -1, and are put right.
    words: Vec<u64>,
}

impl Signs {
    /// `None` unless the model is large, complete and all ±1. `row` gives its couplings.
    pub fn new<'a, W: Int>(
        model: &impl Couplings,
        row: impl Fn(usize) -> &'a [Block<W>],
    ) -> Option<Self> {
        let pack = |block: &Block<W>| {
            block
                .0
                .iter()
                .rfold(0, |word, w| word << 1 | u64::from(w.wide() > 0))
        };
        (model.is_all_signs() && model.size() >= FEWEST_SPINS).then(|| Self {
            width: model.size().div_ceil(BLOCK),
            words: (0..model.size()).flat_map(row).map(pack).collect(),
        })
    }

    /// As [`Rows::add_flip`](super::Rows::add_flip).
    #[inline(always)]
    pub fn add_flip<V: Vector, F: Int>(&self, i: usize, spin: i8, fields: &mut Padded<F>) {
        let [minus, change] = [-2, 4].map(|times| F::from_wide(times * i64::from(spin)));
        let (own, row) = (fields[i], &self.words[i * self.width..][..self.width]);
        for (fields, word) in fields.blocks_mut().iter_mut().zip(row) {
            for at in (0..size_of::<F>()).map(|line| line * per_line::<F>()) {
                let sum = V::load(&fields.0[at..]).add::<F>(V::splat(minus));
                sum.add_where::<F>(word >> at, V::splat(change))
                    .store(&mut fields.0[at..]);
            }
        }
        fields[i] = own;
        clear_padding::<V, F>(fields);
    }

    /// As [`Rows::add_rows`](super::Rows::add_rows).
    #[inline(always)]
    pub fn add_rows<V: Vector, F: Int, const TWICE: bool>(
        &self,
        block: usize,
        members: u64,
        walker: &mut Walker<F>,
    ) {
        let ups = V::ups(&walker.spins.blocks()[block]);
        let rows = &self.words[BLOCK * block * self.width..];
        let [ups, downs] = [members & ups, members & !ups];
        let (fields, mut first) = (walker.fields.blocks_mut(), 0);
        while first + TILE <= self.width {
            self.add_tile::<V, F, TILE, TWICE>(&rows[first..], ups, downs, &mut fields[first..]);
            first += TILE;
        }
        for first in first..self.width {
            self.add_tile::<V, F, 1, TWICE>(&rows[first..], ups, downs, &mut fields[first..]);
        }
        let diagonal = V::load(&walker.spins.blocks()[block].0).keep_bytes(members);
        add_bytes::<V, F, TWICE>(diagonal, &mut fields[block]);
        clear_padding::<V, F>(&mut walker.fields);
    }

    /// Sums the rows of the `ups` less those of the `downs`, for `LINES` blocks of fields.
    #[inline(always)]
    fn add_tile<V: Vector, F: Int, const LINES: usize, const TWICE: bool>(
        &self,
        rows: &[u64],
        ups: u64,
        downs: u64,
        fields: &mut [Block<F>],
    ) {
        // Each row adds -s everywhere and 2 s where its bit is set. A sum is at most 64.
        let mut sums = [V::splat(downs.count_ones() as i8 - ups.count_ones() as i8); LINES];
        for k in set_bits(ups | downs) {
            let twice = V::splat(4 * (ups >> k & 1) as i8 - 2);
            for (sum, &word) in sums.iter_mut().zip(&rows[k * self.width..][..LINES]) {
                *sum = sum.add_where::<i8>(word, twice);
            }
        }
        for (sum, fields) in sums.into_iter().zip(&mut fields[..LINES]) {
            add_bytes::<V, F, TWICE>(sum, fields);
        }
    }
}

#[inline(always)]
fn add_bytes<V: Vector, F: Int, const TWICE: bool>(bytes: V, fields: &mut Block<F>) {
    add_widened::<V, i8, F, TWICE>(bytes, &mut fields.0);
}

#[inline(always)]
fn clear_padding<V: Vector, F: Int>(fields: &mut Padded<F>) {
    let last = fields.blocks().len() - 1;
    let (present, block) = (fields.present(last), &mut fields.blocks_mut()[last].0);
    for at in (0..size_of::<F>()).map(|line| line * per_line::<F>()) {
        V::splat(0_i8)
            .add_where::<F>(present >> at, V::load(&block[at..]))
            .store(&mut block[at..]);
    }
}
