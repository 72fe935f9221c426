//! Couplings and fields in the cores' number ranges: `E = -Σ J s s - Σ h s`.

use std::ops::RangeInclusive;

use crate::MAX_SPINS;

const COUPLINGS: RangeInclusive<i64> = -512..=511;
const FIELDS: RangeInclusive<i64> = -(1 << 19)..=(1 << 19) - 1;
/// Rows are padded with zeros to whole words of bits.
pub(crate) const WORD: usize = 64;

/// A full matrix. A pair that was not given has a coupling of 0.
pub struct Problem {
    couplings: Vec<i16>,
    pub(crate) fields: Vec<i32>,
    /// If every coupling is ±1: a set bit for each +1, row after row.
    pub(crate) signs: Option<Vec<u64>>,
}

impl Problem {
    /// `pairs` passes each `(i, j, J)` to its argument. The error says what does not fit.
    pub fn new(
        fields: &[i64],
        pairs: impl FnOnce(&mut dyn FnMut(usize, usize, i64)),
    ) -> Result<Self, String> {
        let (spins, stride) = (fields.len(), fields.len().next_multiple_of(WORD));
        if !(1..=MAX_SPINS).contains(&spins) {
            return Err(format!("it has {spins} spins, not 1 to {MAX_SPINS}"));
        }
        let outside = |what: &str, value: i64, range: RangeInclusive<i64>| {
            let (least, most) = range.into_inner();
            format!("in whole numbers it has a {what} of {value}, outside {least} to {most}")
        };
        if let Some(&field) = fields.iter().find(|field| !FIELDS.contains(field)) {
            return Err(outside("field", field, FIELDS));
        }
        let (mut couplings, mut too_large, mut units) = (vec![0; spins * stride], None, 0);
        pairs(&mut |i, j, coupling| {
            if !COUPLINGS.contains(&coupling) {
                too_large.get_or_insert(coupling);
            }
            units += usize::from(coupling.unsigned_abs() == 1);
            couplings[i * stride + j] = coupling as i16;
            couplings[j * stride + i] = coupling as i16;
        });
        if let Some(coupling) = too_large {
            return Err(outside("coupling", coupling, COUPLINGS));
        }
        let pack = |block: &[i16]| {
            block
                .iter()
                .rfold(0, |word, &j| word << 1 | u64::from(j > 0))
        };
        Ok(Self {
            signs: (2 * units == spins * (spins - 1))
                .then(|| couplings.chunks(WORD).map(pack).collect()),
            couplings,
            fields: fields.iter().map(|&field| field as i32).collect(),
        })
    }

    #[inline(always)]
    pub fn spins(&self) -> usize {
        self.fields.len()
    }

    /// The narrowest couplings that hold it: 1 or 10 bits.
    pub fn width(&self) -> usize {
        if self.signs.is_some() { 1 } else { 10 }
    }

    /// The length of a row with its padding.
    #[inline(always)]
    pub(crate) fn stride(&self) -> usize {
        self.spins().next_multiple_of(WORD)
    }

    #[inline(always)]
    pub(crate) fn row(&self, i: usize) -> &[i16] {
        &self.couplings[i * self.stride()..][..self.stride()]
    }
}
