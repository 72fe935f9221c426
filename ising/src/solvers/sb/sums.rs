//! The product of a matrix of signs with the rounded positions of 32 trials, by table look-up.
//!
//! A few columns have only so many patterns of signs. A table holds the signed sum of their
//! positions for each pattern, so one look-up gives a row's share of all those columns (the method
//! of the four Russians). The positions are whole numbers of grid steps, so the sums are exact.

use super::particles::GRID;
use crate::kernel::{Padded, Vector};
use crate::model::Model;

/// The tables in one pass over the rows. Together they fit the nearest cache.
const TABLES: usize = 5;
/// Room for 2⁶ or 3⁴ patterns.
const ENTRIES: usize = 128;
/// The positions of this many columns add up within 16 bits.
const SAFE_COLUMNS: usize = i16::MAX as usize / GRID as usize;

/// One number for each trial.
type Line = [i16; 32];

pub(super) struct SignedSums {
    size: usize,
    /// 2 on a complete graph, where the digits 0 and 1 stand for -1 and +1. Otherwise 3, with the
    /// digit 1 for a missing edge.
    base: usize,
    /// The columns in one table.
    columns: usize,
    /// For each pass and row, its pattern in each table.
    patterns: Vec<[u8; TABLES]>,
    /// The force that one grid step gives through one coupling.
    step_force: f32,
}

impl SignedSums {
    /// Whether these sums equal the ones that a single trial takes in `f32`, which are then exact.
    pub fn suit(model: &Model) -> bool {
        model.has_one_magnitude && model.largest_field < (1 << f32::MANTISSA_DIGITS) / GRID as i64
    }

    pub fn new(model: &Model) -> Self {
        let (size, (base, columns)) = (
            model.size(),
            if model.is_complete() {
                (2_usize, 6)
            } else {
                (3, 4)
            },
        );
        let blank = if base == 2 {
            0
        } else {
            base.pow(columns as u32) as u8 / 2
        };
        let mut patterns = vec![[blank; TABLES]; size.div_ceil(TABLES * columns) * size];
        let locate = |column: usize| {
            let (table, digit) = (column / columns, column % columns);
            (
                table / TABLES * size,
                table % TABLES,
                base.pow(digit as u32) as u8,
            )
        };
        let locations: Vec<_> = (0..size).map(locate).collect();
        model.for_each_coupling(|i, j, coupling| {
            for (row, (pass, table, weight)) in [(i, locations[j]), (j, locations[i])] {
                let pattern = &mut patterns[pass + row][table];
                *pattern += u8::from(coupling > 0) * weight;
                *pattern -= u8::from(coupling < 0 && base == 3) * weight;
            }
        });
        Self {
            size,
            base,
            columns,
            patterns,
            step_force: model.largest as f32 / GRID,
        }
    }

    pub fn worksheet(&self) -> Worksheet<'_> {
        Worksheet {
            sums: self,
            steps: Padded::zeros(32 * self.size.next_multiple_of(TABLES * self.columns)),
            tables: Padded::zeros(32 * TABLES * ENTRIES),
            partial: Padded::zeros(32 * self.size),
        }
    }
}

/// The memory that one batch works in.
pub(super) struct Worksheet<'a> {
    sums: &'a SignedSums,
    /// The positions in grid steps, and zeros up to the end of the last pass.
    steps: Padded<i16>,
    tables: Padded<i16>,
    /// Each row's sum over the columns that have not yet been added to its force.
    partial: Padded<i16>,
}

impl Worksheet<'_> {
    /// Adds `Σ J x` to the forces. Both arrays have all the spins of 16 trials, and then of 16 more.
    #[inline(always)]
    pub fn add_products<V: Vector>(&mut self, x: &[[f32; 16]], forces: &mut [[f32; 16]]) {
        V::outlined(
            #[inline(always)]
            move || {
                let &SignedSums {
                    size,
                    base,
                    columns,
                    ..
                } = self.sums;
                for (i, halves) in self
                    .steps
                    .as_chunks_mut::<16>()
                    .0
                    .chunks_mut(2)
                    .take(size)
                    .enumerate()
                {
                    for (half, steps) in halves.iter_mut().enumerate() {
                        *steps = V::load(&x[half * size + i])
                            .real_mul(V::real(GRID))
                            .to_whole()
                            .narrow();
                    }
                }
                if base == 2 {
                    // The diagonal has the digit of -1, and this cancels it.
                    self.partial.copy_from_slice(&self.steps[..32 * size]);
                }
                let (passes, safe) = (
                    self.sums.patterns.len() / size,
                    (SAFE_COLUMNS - 1) / (TABLES * columns),
                );
                for pass in 0..passes {
                    self.fill_tables::<V>(pass);
                    self.look_up::<V>(pass);
                    if (pass + 1) % safe == 0 || pass + 1 == passes {
                        self.move_to_forces::<V>(forces);
                    }
                }
            },
        )
    }

    #[inline(always)]
    fn fill_tables<V: Vector>(&mut self, pass: usize) {
        let &SignedSums { base, columns, .. } = self.sums;
        let steps: &[Line] = &self.steps.as_chunks().0[pass * TABLES * columns..];
        let tables = self.tables.as_chunks_mut::<32>().0.chunks_mut(ENTRIES);
        for (table, steps) in tables.zip(steps.chunks(columns)) {
            let mut all_negative = V::splat(0_i16);
            for column in steps {
                all_negative = all_negative.sub::<i16>(V::load(column));
            }
            all_negative.store(&mut table[0]);
            let mut known = 1;
            for column in steps {
                let column = V::load(column);
                let rise = if base == 2 {
                    column.add::<i16>(column)
                } else {
                    column
                };
                for pattern in known..known * base {
                    V::load(&table[pattern - known])
                        .add::<i16>(rise)
                        .store(&mut table[pattern]);
                }
                known *= base;
            }
        }
    }

    #[inline(always)]
    fn look_up<V: Vector>(&mut self, pass: usize) {
        let tables: &[Line] = &self.tables.as_chunks().0[..TABLES * ENTRIES];
        let patterns = &self.sums.patterns[pass * self.sums.size..];
        for (partial, patterns) in self
            .partial
            .as_chunks_mut::<32>()
            .0
            .iter_mut()
            .zip(patterns)
        {
            let mut sum = V::load(partial);
            for (table, &pattern) in patterns.iter().enumerate() {
                sum = sum.add::<i16>(V::load(
                    &tables[table * ENTRIES + usize::from(pattern) % ENTRIES],
                ));
            }
            sum.store(partial);
        }
    }

    #[inline(always)]
    fn move_to_forces<V: Vector>(&mut self, forces: &mut [[f32; 16]]) {
        let (first, second) = forces.split_at_mut(self.sums.size);
        let partials = self.partial.as_chunks_mut::<32>().0.iter_mut();
        for (partial, (first, second)) in partials.zip(first.iter_mut().zip(second)) {
            for (force, sums) in [(first, &partial[..16]), (second, &partial[16..])] {
                let added = V::widen::<i16, i32>(sums)
                    .to_real()
                    .real_mul(V::real(self.sums.step_force));
                V::load(force).real_add(added).store(force);
            }
            V::splat(0_i16).store(partial);
        }
    }
}
