//! Couplings as a full matrix.
//!
//! A sweep in index order works a block at a time. Within the block only its own
//! 64 fields matter, and they stay in registers; one comparison finds the next
//! flip. The rows of all the block's flips are then added in one pass over the fields.

use super::numbers::Weight;
use super::{BLOCK, Block, Int, Padded, Rows, Vector, Walker, set_bits};
use crate::model::Model;

pub(crate) struct Dense<W: Weight> {
    /// The blocks in a row.
    width: usize,
    matrix: Vec<Block<W>>,
    /// For each spin, `2 J` towards its own block. These few lines stay in a near cache.
    near: Vec<Block<W::Field>>,
    bias: Padded<W::Field>,
    /// How many rows can be summed without leaving `W`.
    batch: usize,
}

impl<W: Weight> Dense<W> {
    pub fn new(model: &Model) -> Self {
        let (size, width) = (model.size(), model.size().div_ceil(BLOCK));
        let mut matrix = vec![Block([W::default(); BLOCK]); size * width];
        model.for_each_coupling(|i, j, coupling| {
            matrix[i * width + j / BLOCK].0[j % BLOCK] = W::from_wide(coupling);
        });
        // Mirroring tile by tile keeps a large matrix from missing the cache on every write.
        for tile in 0..width {
            for i in BLOCK * tile..size {
                for j in BLOCK * tile..i.min(BLOCK * (tile + 1)) {
                    matrix[i * width + tile].0[j % BLOCK] =
                        matrix[j * width + i / BLOCK].0[i % BLOCK];
                }
            }
        }
        let doubled = |weight: W| W::Field::from_wide(2 * weight.wide());
        Self {
            near: (0..size)
                .map(|i| Block(matrix[i * width + i / BLOCK].0.map(doubled)))
                .collect(),
            width,
            matrix,
            bias: Padded::from_fn(size, |i| W::Field::from_wide(model.bias[i])),
            batch: (W::MAX / model.largest.max(1)).min(BLOCK as i64) as usize,
        }
    }

    #[inline(always)]
    fn row(&self, i: usize) -> &[Block<W>] {
        &self.matrix[i * self.width..][..self.width]
    }

    /// Adds the signed `rows` to `TILE` blocks of fields, starting at block `first`.
    #[inline(always)]
    fn add_tile<const TILE: usize, const TWICE: bool>(
        &self,
        rows: &[(usize, W)],
        downs: W,
        first: usize,
        fields: &mut [Block<W::Field>],
    ) {
        // -J is !J + 1; the ones are all added at the start.
        let mut sums = [Block([downs; BLOCK]); TILE];
        for &(start, ones_if_down) in rows {
            // SAFETY: `start` begins a row, and the caller's tile lies within a row.
            let row = unsafe {
                self.matrix
                    .get_unchecked(start + first..start + first + TILE)
            };
            for block in 0..TILE {
                for k in 0..BLOCK {
                    sums[block].0[k] = sums[block].0[k].plus(row[block].0[k] ^ ones_if_down);
                }
            }
        }
        let fields = &mut fields[first..first + TILE];
        for block in 0..TILE {
            for k in 0..BLOCK {
                let sum: W::Field = sums[block].0[k].cast();
                let change = if TWICE { sum.plus(sum) } else { sum };
                fields[block].0[k] = fields[block].0[k].plus(change);
            }
        }
    }
}

impl<W: Weight> Rows for Dense<W> {
    type Field = W::Field;

    #[inline(always)]
    fn bias(&self) -> &Padded<W::Field> {
        &self.bias
    }

    #[inline(always)]
    fn field(&self, i: usize, spins: &Padded<i8>) -> i64 {
        let mut sums = [W::Field::default(); BLOCK];
        for (row, spins) in self.row(i).iter().zip(spins.blocks()) {
            for (k, sum) in sums.iter_mut().enumerate() {
                *sum = sum.plus(row.0[k].signed(spins.0[k]).cast());
            }
        }
        sums.into_iter().fold(self.bias[i], Int::plus).wide()
    }

    #[inline(always)]
    fn add_flip<V: Vector>(&self, i: usize, spin: i8, fields: &mut Padded<W::Field>) {
        for (fields, row) in fields.blocks_mut().iter_mut().zip(self.row(i)) {
            let (mut sums, row) = (*fields, *row);
            for k in 0..BLOCK {
                let weight: W::Field = row.0[k].cast();
                let change = match size_of::<W::Field>() {
                    2 => weight.times((2 * spin).cast()),
                    _ => weight.plus(weight).signed(spin),
                };
                sums.0[k] = sums.0[k].plus(change);
            }
            *fields = sums;
        }
    }

    #[inline(always)]
    fn add_rows<V: Vector, const TWICE: bool>(
        &self,
        block: usize,
        mut members: u64,
        walker: &mut Walker<W::Field>,
    ) {
        let (spins, fields) = (&walker.spins.blocks()[block], walker.fields.blocks_mut());
        assert!(members & !self.bias.present(block) == 0 && block < self.width);
        let mut list = [const { std::mem::MaybeUninit::uninit() }; BLOCK];
        while members != 0 {
            let (mut count, mut downs) = (0, W::default());
            while members != 0 && count < self.batch {
                let k = members.trailing_zeros() as usize;
                let ones_if_down: W = (spins.0[k] >> 7).cast();
                list[count].write(((BLOCK * block + k) * self.width, ones_if_down));
                (count, downs, members) = (
                    count + 1,
                    downs.minus(ones_if_down),
                    members & (members - 1),
                );
            }
            // SAFETY: the first `count` entries were just written.
            let rows = unsafe { list[..count].assume_init_ref() };
            // The widest tile whose sums fit in eight registers.
            let widest = 8 * V::BYTES / size_of::<Block<W>>();
            let mut first = 0;
            while widest >= 4 && first + 4 <= self.width {
                self.add_tile::<4, TWICE>(rows, downs, first, fields);
                first += 4;
            }
            while widest >= 2 && first + 2 <= self.width {
                self.add_tile::<2, TWICE>(rows, downs, first, fields);
                first += 2;
            }
            for first in first..self.width {
                self.add_tile::<1, TWICE>(rows, downs, first, fields);
            }
        }
    }

    #[inline(always)]
    fn sweep_in_order<V: Vector>(&self, walker: &mut Walker<W::Field>, limits: &Padded<W::Field>) {
        for (block, near) in self.near.chunks(BLOCK).enumerate() {
            let (ups, bounds) = walker.bounds::<V>(block, limits);
            let mut fields = walker.fields.blocks()[block];
            let (mut ahead, mut flips) = (self.bias.present(block), 0);
            loop {
                let wanting = (V::greater(&fields, &bounds) ^ ups) & ahead;
                let Some(k) = set_bits(wanting).next() else {
                    break;
                };
                flips |= 1 << k;
                ahead &= !(wanting ^ (wanting - 1));
                let was = walker.spins.blocks()[block].0[k];
                for (field, twice) in fields.0.iter_mut().zip(near[k].0) {
                    *field = field.minus(twice.signed(was));
                }
            }
            walker.flip_all::<V, Self>(self, block, flips);
        }
    }

    #[inline(always)]
    fn add_product(&self, x: &Padded<f32>, sums: &mut Padded<f32>) {
        // A band of rows at a time: the sums stay in registers, and the band streams.
        const BAND: usize = 8;
        for (rows, x) in self.matrix.chunks(BAND * self.width).zip(x.chunks(BAND)) {
            for (block, sums) in sums.blocks_mut().iter_mut().enumerate() {
                let mut local = *sums;
                for (i, x) in x.iter().enumerate() {
                    let row = &rows[i * self.width + block];
                    for k in 0..BLOCK {
                        local.0[k] += x * row.0[k].real();
                    }
                }
                *sums = local;
            }
        }
    }

    #[inline(always)]
    fn full_row(&self, i: usize) -> Option<&[Block<impl Int>]> {
        Some(self.row(i))
    }
}
