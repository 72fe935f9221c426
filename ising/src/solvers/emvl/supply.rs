//! The random masks and random spins from which [`Masks`](super::mask::Masks) makes its sets.

use crate::kernel::{Padded, Random, Vector, fill_below};

/// A mask's density is a multiple of 2 to the minus this; each digit costs random words.
const DIGITS: u32 = 6;
/// A set of about this few is picked member by member, without a mask.
const FEW_PICKS: usize = 6;
/// How many masks are made at a time. They fill whole vectors at any size.
const BATCH: usize = 16;

/// A supply of masks whose bits are independent, and set with chance `density / 2^DIGITS`.
pub(super) struct Supply<V> {
    /// Two, so that one's next step need not wait for its last.
    sources: [Random<V>; 2],
    lines: Vec<[[u64; 8]; 2]>,
    /// The words in a mask.
    width: usize,
    used: usize,
    density: usize,
}

impl<V: Vector> Supply<V> {
    /// Masks of `width` words, which are blank until [`Supply::aim_at`] is called.
    #[inline(always)]
    pub fn new(random: &mut Random<V>, width: usize) -> Self {
        Self {
            sources: [random.split(), random.split()],
            lines: vec![[[0; 8]; 2]; width],
            width,
            used: BATCH,
            density: 0,
        }
    }

    #[inline(always)]
    pub fn is_blank(&self) -> bool {
        self.density == 0
    }

    /// Aims a little below `members` of `size`: adding a member takes fewer tries than removing one.
    pub fn aim_at(&mut self, members: usize, size: usize) {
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
    pub fn next(&mut self) -> &mut [u64] {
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
pub(super) struct Tries<V> {
    source: Random<V>,
    size: usize,
    spins: Padded<u32>,
    used: usize,
}

impl<V: Vector> Tries<V> {
    const BATCH: usize = 512;

    #[inline(always)]
    pub fn new(source: Random<V>, size: usize) -> Self {
        Self {
            source,
            size,
            spins: Padded::zeros(Self::BATCH),
            used: Self::BATCH,
        }
    }

    #[inline(always)]
    pub fn next(&mut self) -> usize {
        self.find(|_| true)
    }

    #[inline(always)]
    pub fn find(&mut self, suits: impl Fn(usize) -> bool) -> usize {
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
