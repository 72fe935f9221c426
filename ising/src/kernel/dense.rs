//! Couplings as a full matrix.
//!
//! A sweep in index order works a block at a time. Within the block only its own
//! 64 fields matter, and they stay in registers; one comparison finds the next
//! flip. The rows of all the block's flips are then added in one pass over the fields.

use std::mem::MaybeUninit;

use super::numbers::Weight;
use super::signs::Signs;
use super::vector::{add_widened, per_line};
use super::{BLOCK, Block, Couplings, Int, Padded, Pages, Rows, Vector, Walker, set_bits};

/// Fields of up to this many lines are updated while the search for the next flip waits anyway.
const SHORT_ROW: usize = 8;

pub(crate) struct Dense<W: Weight> {
    /// The blocks in a row.
    width: usize,
    matrix: Pages<W>,
    /// For each spin, `2 J` towards its own block. These few lines stay in a near cache.
    near: Vec<Block<W::Field>>,
    bias: Padded<W::Field>,
    /// How many rows can be summed without leaving `W`.
    batch: usize,
    signs: Option<Signs>,
}

impl<W: Weight> Dense<W> {
    pub fn new(model: &impl Couplings) -> Self {
        let (size, width) = (model.size(), model.size().div_ceil(BLOCK));
        let stride = width * BLOCK;
        let mut matrix = Pages::zeros(size * width);
        model.for_each_coupling(|i, j, coupling| matrix[i * stride + j] = W::from_wide(coupling));
        // Mirroring band by band keeps a large matrix from missing the cache on every read.
        for first in (0..size).step_by(BLOCK) {
            for i in first..size {
                for j in first..i.min(first + BLOCK) {
                    matrix[i * stride + j] = matrix[j * stride + i];
                }
            }
        }
        let doubled = |weight: W| W::Field::from_wide(2 * weight.wide());
        let near = |i: usize| Block(matrix.blocks()[i * width + i / BLOCK].0.map(doubled));
        Self {
            near: (0..size).map(near).collect(),
            signs: Signs::new(model, |i| &matrix.blocks()[i * width..][..width]),
            width,
            matrix,
            bias: Padded::from_fn(size, |i| W::Field::from_wide(model.bias()[i])),
            batch: (W::MAX / model.largest().max(1)).min(BLOCK as i64) as usize,
        }
    }

    /// The rows as bits, where those are the faster.
    #[inline(always)]
    fn signs<V: Vector>(&self) -> Option<&Signs> {
        if V::HAS_MASKS && size_of::<W>() == 1 {
            self.signs.as_ref()
        } else {
            None
        }
    }

    /// Row `i`, with its padding.
    #[inline(always)]
    fn row(&self, i: usize) -> &[W] {
        &self.matrix[i * self.width * BLOCK..][..self.width * BLOCK]
    }

    /// Whether the matrix is so large that its rows push `near` out of the second-level cache.
    #[inline(always)]
    fn is_far(&self) -> bool {
        size_of::<W>() * self.matrix.len() > 1 << 20
    }

    /// Asks for what the search in `block` will need, going by the fields as they are now.
    #[inline(always)]
    fn prefetch_likely_flips<V: Vector>(
        &self,
        walker: &Walker<W::Field>,
        block: usize,
        limits: &Padded<W::Field>,
    ) {
        let (fields, bounds, ups) = walker.block_in_registers::<V>(block, limits);
        let wanting =
            (Walker::<W::Field>::above(&fields, &bounds) ^ ups) & self.bias.present(block);
        for k in set_bits(wanting) {
            self.near[BLOCK * block + k]
                .0
                .iter()
                .step_by(per_line::<W::Field>())
                .for_each(V::prefetch);
        }
    }

    /// As [`Rows::sweep_in_order`], but a spin flips only if `confirm` agrees, given it and its field.
    #[inline(always)]
    pub fn sweep_confirming<V: Vector>(
        &self,
        walker: &mut Walker<W::Field>,
        limits: &Padded<W::Field>,
        mut confirm: impl FnMut(usize, W::Field) -> bool,
    ) {
        V::outlined(
            #[inline(always)]
            move || {
                let (lines, count) = (size_of::<W::Field>(), per_line::<W::Field>());
                let is_short = self.width * lines <= SHORT_ROW;
                for (block, near) in self.near.chunks(BLOCK).enumerate() {
                    let (mut fields, bounds, ups) = walker.block_in_registers::<V>(block, limits);
                    let (mut ahead, mut flips) = (self.bias.present(block), 0);
                    loop {
                        let wanting = (Walker::<W::Field>::above(&fields, &bounds) ^ ups) & ahead;
                        if wanting == 0 {
                            break;
                        }
                        let k = wanting.trailing_zeros() as usize;
                        ahead &= !(wanting ^ (wanting - 1));
                        let mut own = Block([W::Field::default(); BLOCK]);
                        for (line, fields) in fields[..lines].iter().enumerate() {
                            fields.store(&mut own.0[line * count..]);
                        }
                        if !confirm(BLOCK * block + k, own.0[k]) {
                            continue;
                        }
                        flips |= 1 << k;
                        let was = walker.spins.blocks()[block].0[k];
                        let ones_if_was_down = V::splat::<W::Field>((was >> 7).cast());
                        for (line, fields) in fields[..lines].iter_mut().enumerate() {
                            let twice = V::load(&near[k].0[line * count..]).xor(ones_if_was_down);
                            *fields = fields
                                .add::<W::Field>(ones_if_was_down)
                                .sub::<W::Field>(twice);
                        }
                        if is_short {
                            self.add_flip::<V>(
                                BLOCK * block + k,
                                was.wrapping_neg(),
                                &mut walker.fields,
                            );
                        } else if self.signs::<V>().is_none() && (V::HAS_MASKS || !self.is_far()) {
                            // With AVX2, asking for a distant row delays the search by more than it saves.
                            self.row(BLOCK * block + k)
                                .iter()
                                .step_by(per_line::<W>())
                                .for_each(V::prefetch);
                        }
                    }
                    walker.turn::<V>(block, flips);
                    if self.is_far() && block + 1 < self.width {
                        self.prefetch_likely_flips::<V>(walker, block + 1, limits);
                    }
                    if !is_short && flips != 0 {
                        self.add_rows::<V, true>(block, flips, walker);
                    }
                }
            },
        )
    }

    /// Adds the signed `rows` to the fields that `LINES` lines of a row cover, from `first` on.
    #[inline(always)]
    fn add_tile<V: Vector, const LINES: usize, const TWICE: bool>(
        rows: &[(&[W], W)],
        downs: W,
        first: usize,
        fields: &mut [W::Field],
    ) {
        let count = per_line::<W>();
        let fields = &mut fields[first..first + LINES * count];
        // -J is !J + 1; the ones are all added at the start.
        let mut sums = [V::splat(downs); LINES];
        for &(row, ones_if_down) in rows {
            // SAFETY: a row is as long as the fields, which were just sliced in the same way.
            let row = unsafe { row.get_unchecked(first..first + LINES * count) };
            for (line, sum) in sums.iter_mut().enumerate() {
                *sum = sum.add::<W>(V::load(&row[line * count..]).xor(V::splat(ones_if_down)));
            }
        }
        for (line, sum) in sums.into_iter().enumerate() {
            add_widened::<V, W, W::Field, TWICE>(sum, &mut fields[line * count..]);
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
        let mut sum = self.bias[i];
        for (weight, &spin) in self.row(i).iter().zip(spins.whole()) {
            sum = sum.plus(weight.cast::<W::Field>().times(spin.cast()));
        }
        sum.wide()
    }

    #[inline(always)]
    fn add_flip<V: Vector>(&self, i: usize, spin: i8, fields: &mut Padded<W::Field>) {
        if let Some(signs) = self.signs::<V>() {
            return signs.add_flip::<V, W::Field>(i, spin, fields);
        }
        let (count, ones_if_down) = (
            per_line::<W::Field>(),
            V::splat::<W::Field>((spin >> 7).cast()),
        );
        let rows = self.row(i).as_chunks::<BLOCK>().0;
        for (fields, row) in fields.blocks_mut().iter_mut().zip(rows) {
            for at in (0..size_of::<W::Field>()).map(|line| line * count) {
                let weights = V::widen::<W, W::Field>(&row[at..]);
                let twice = weights.add::<W::Field>(weights).xor(ones_if_down);
                let sum = V::load(&fields.0[at..])
                    .sub::<W::Field>(ones_if_down)
                    .add::<W::Field>(twice);
                sum.store(&mut fields.0[at..]);
            }
        }
    }

    #[inline(always)]
    fn add_rows<V: Vector, const TWICE: bool>(
        &self,
        block: usize,
        mut members: u64,
        walker: &mut Walker<W::Field>,
    ) {
        V::outlined(
            #[inline(always)]
            move || {
                if let Some(signs) = self.signs::<V>() {
                    return signs.add_rows::<V, W::Field, TWICE>(block, members, walker);
                }
                let (spins, fields) = (&walker.spins.blocks()[block], walker.fields.whole_mut());
                assert_eq!(fields.len(), self.width * BLOCK);
                let mut list = [const { MaybeUninit::uninit() }; BLOCK];
                while members != 0 {
                    let (mut count, mut downs) = (0, W::default());
                    while members != 0 && count < self.batch {
                        let k = members.trailing_zeros() as usize;
                        let ones_if_down: W = (spins.0[k] >> 7).cast();
                        list[count].write((self.row(BLOCK * block + k), ones_if_down));
                        downs = downs.minus(ones_if_down);
                        (count, members) = (count + 1, members & (members - 1));
                    }
                    // SAFETY: the first `count` entries were just written.
                    let rows = unsafe { list[..count].assume_init_ref() };
                    let (line, mut first) = (per_line::<W>(), 0);
                    while V::SUMS >= 8 && first + 8 * line <= fields.len() {
                        Self::add_tile::<V, 8, TWICE>(rows, downs, first, fields);
                        first += 8 * line;
                    }
                    while V::SUMS >= 4 && first + 4 * line <= fields.len() {
                        Self::add_tile::<V, 4, TWICE>(rows, downs, first, fields);
                        first += 4 * line;
                    }
                    while first + 2 * line <= fields.len() {
                        Self::add_tile::<V, 2, TWICE>(rows, downs, first, fields);
                        first += 2 * line;
                    }
                    if first < fields.len() {
                        Self::add_tile::<V, 1, TWICE>(rows, downs, first, fields);
                    }
                }
            },
        )
    }

    #[inline(always)]
    fn sweep_in_order<V: Vector>(&self, walker: &mut Walker<W::Field>, limits: &Padded<W::Field>) {
        self.sweep_confirming::<V>(walker, limits, |_, _| true);
    }

    #[inline(always)]
    fn add_product<V: Vector>(&self, x: &Padded<f32>, sums: &mut Padded<f32>) {
        V::outlined(
            #[inline(always)]
            move || {
                // Four rows for each pass over the sums. Past the last row, `x` is 0.
                let (last, sums) = (x.len() - 1, sums.whole_mut());
                for first in (0..x.len()).step_by(4) {
                    let [a, b, c, d] =
                        [0, 1, 2, 3].map(|k| &self.row(last.min(first + k))[..sums.len()]);
                    let [xa, xb, xc, xd] = [0, 1, 2, 3].map(|k| x.whole()[first + k]);
                    for (j, sum) in sums.iter_mut().enumerate() {
                        *sum = *sum
                            + xa * a[j].real()
                            + xb * b[j].real()
                            + xc * c[j].real()
                            + xd * d[j].real();
                    }
                }
            },
        )
    }

    #[inline(always)]
    fn add_products<V: Vector>(&self, x: &[[f32; 16]], sums: &mut [[f32; 16]]) {
        V::outlined(
            #[inline(always)]
            move || {
                // Four rows at a time keep the adders busy, and share each load of `x`.
                let size = x.len();
                let mut reals = vec![0.0; 4 * size];
                for (first, sums) in (0..).step_by(4).zip(sums.chunks_mut(4)) {
                    let mut lines = [V::real(0.0); 4];
                    for (k, sum) in sums.iter().enumerate() {
                        lines[k] = V::load(sum);
                        for (real, weight) in reals[k * size..][..size]
                            .iter_mut()
                            .zip(self.row(first + k))
                        {
                            *real = weight.real();
                        }
                    }
                    let rows = [0, 1, 2, 3].map(|k| &reals[k * size..][..size]);
                    for (i, x) in x.iter().enumerate() {
                        for (line, row) in lines.iter_mut().zip(rows) {
                            *line = line.real_add(V::load(x).real_mul(V::real(row[i])));
                        }
                    }
                    for (line, sum) in lines.into_iter().zip(sums) {
                        line.store(sum);
                    }
                }
            },
        )
    }

    #[inline(always)]
    fn full_row(&self, i: usize) -> Option<&[impl Int]> {
        Some(self.row(i))
    }
}
