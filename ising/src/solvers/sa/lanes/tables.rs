//! The fields of a dense graph, summed four neighbours at a time.
//!
//! Four spins have sixteen patterns, so one byte shuffle looks up their share of a field in every
//! trial. Shares that are too large for bytes have a table of low digits and one of high digits.

use super::{Fields, Halves, Spins};
use crate::kernel::{Block, Vector};
use crate::model::Model;

/// With more, reading the tables takes longer than single trials do.
const MOST_SPINS: usize = 1024;
/// The binary digits in the low table, if there are two. Eight such entries fit a byte.
const LOW_DIGITS: u32 = 5;

/// For couplings of up to about 4 in size.
pub(super) type OneTable = Tables<1, 16>;
/// For couplings of up to about 250 in mean size.
pub(super) type TwoTables = Tables<2, 8>;

/// `RUN` entries of each of the `PLANES` tables are added as bytes, before they are widened.
pub(super) struct Tables<const PLANES: usize, const RUN: usize> {
    /// The groups of four in a row, which make whole runs.
    groups: usize,
    /// By row and group: the summed couplings to the spins that are down, less the least such sum.
    tables: Vec<[[u8; 16]; PLANES]>,
    /// For each row, the field when every entry is 0.
    highest: Vec<i64>,
    unit_digits: u32,
}

impl<const PLANES: usize, const RUN: usize> Tables<PLANES, RUN> {
    /// Whether every run fits a byte, and the sums can be put in this unit.
    pub fn suit(model: &Model, unit_digits: u32) -> bool {
        let (runs, room) = (
            model.size().div_ceil(4 * RUN),
            256 << (LOW_DIGITS * (PLANES as u32 - 1)),
        );
        if model.size() > MOST_SPINS || unit_digits > LOW_DIGITS || model.largest >= room {
            return false;
        }
        let mut sums = vec![0; model.size() * runs];
        model.for_each_coupling(|i, j, coupling| {
            sums[i * runs + j / (4 * RUN)] += coupling.abs();
            sums[j * runs + i / (4 * RUN)] += coupling.abs();
        });
        sums.into_iter().all(|sum| sum < room)
    }

    /// The fields are in units of two to the power `unit_digits`.
    pub fn new(model: &Model, unit_digits: u32) -> Self {
        let groups = model.size().div_ceil(4).next_multiple_of(RUN);
        let (mut couplings, mut highest) =
            (vec![[0_i16; 4]; model.size() * groups], model.bias.clone());
        model.for_each_coupling(|i, j, coupling| {
            for (row, column) in [(i, j), (j, i)] {
                couplings[row * groups + column / 4][column % 4] = coupling as i16;
                highest[row] += coupling.abs();
            }
        });
        let mut tables = vec![[[0; 16]; PLANES]; couplings.len()];
        for (planes, four) in tables.iter_mut().zip(couplings) {
            let mut sums = [0_i16; 16];
            for (bit, coupling) in four.into_iter().enumerate() {
                let (if_up, if_down) = (coupling.min(0).wrapping_neg(), coupling.max(0));
                for (pattern, sum) in sums.iter_mut().enumerate() {
                    *sum = sum.wrapping_add(if pattern >> bit & 1 == 1 {
                        if_down
                    } else {
                        if_up
                    });
                }
            }
            for (pattern, sum) in sums.into_iter().enumerate() {
                if let [low, high] = &mut planes[..] {
                    (low[pattern], high[pattern]) =
                        (sum as u8 % (1 << LOW_DIGITS), (sum >> LOW_DIGITS) as u8);
                } else {
                    planes[0][pattern] = sum as u8;
                }
            }
        }
        Self {
            groups,
            tables,
            highest,
            unit_digits,
        }
    }

    #[inline(always)]
    fn row(&self, i: usize) -> &[[[u8; 16]; PLANES]] {
        &self.tables[i * self.groups..][..self.groups]
    }
}

impl<const PLANES: usize, const RUN: usize> Fields for Tables<PLANES, RUN> {
    const LOOKS_UP: bool = true;

    #[inline(always)]
    fn spins<V: Vector>(&self, downs: Vec<Block<i8>>) -> Spins {
        let mut spins = Spins {
            downs,
            patterns: vec![Block([0; 64]); self.groups],
        };
        for i in 0..spins.downs.len() {
            Self::note_flips(i, V::load(&spins.downs[i].0), &mut spins);
        }
        spins
    }

    #[inline(always)]
    fn note_flips<V: Vector>(i: usize, flips: V, spins: &mut Spins) {
        let patterns = &mut spins.patterns[i / 4].0;
        V::load(patterns)
            .xor(flips.and(V::splat(1_i8 << (i % 4))))
            .store(patterns);
    }

    #[inline(always)]
    fn estimate<V: Vector>(&self, i: usize, spins: &Spins) -> (Halves<V>, i16) {
        let zero = V::splat(0_i8);
        // The first sum takes each two bytes as one number. The odd bytes come out of it at the end.
        let mut sums = [[zero; 2]; PLANES];
        let runs = self.row(i).as_chunks::<RUN>().0.iter();
        for (tables, patterns) in runs.zip(spins.patterns.as_chunks::<RUN>().0) {
            let mut bytes = [zero; PLANES];
            for (tables, patterns) in tables.iter().zip(patterns) {
                for (bytes, table) in bytes.iter_mut().zip(tables) {
                    *bytes = bytes.add::<i8>(V::load(&patterns.0).look_up(table));
                }
            }
            for ([both, odd], bytes) in sums.iter_mut().zip(bytes) {
                (*both, *odd) = (
                    both.add::<i16>(bytes),
                    odd.add::<i16>(bytes.shift_right::<i16>(8)),
                );
            }
        }
        for [both, odd] in &mut sums {
            *both = both.sub::<i16>(odd.shift_left::<i16>(8));
        }
        let mut fields = [V::splat((self.highest[i] >> self.unit_digits) as i16); 2];
        for (half, field) in fields.iter_mut().enumerate() {
            let twice_low = sums[0][half].add::<i16>(sums[0][half]);
            *field = field.sub::<i16>(twice_low.shift_right::<i16>(self.unit_digits as i32));
            if let Some(high) = sums.get(1) {
                let digits = LOW_DIGITS + 1 - self.unit_digits;
                *field = field.sub::<i16>(high[half].shift_left::<i16>(digits as i32));
            }
        }
        (fields, i16::from(self.unit_digits > 0))
    }

    #[inline(always)]
    fn exact(&self, i: usize, spins: &Spins, byte: usize) -> i64 {
        let mut sums = [0; 2];
        for (tables, patterns) in self.row(i).iter().zip(&spins.patterns) {
            for (sum, table) in sums.iter_mut().zip(tables) {
                *sum += i64::from(table[patterns.0[byte] as usize % 16]);
            }
        }
        self.highest[i] - 2 * (sums[0] + (sums[1] << LOW_DIGITS))
    }
}
