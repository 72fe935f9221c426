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
    /// They fill alternate lines.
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
                if self.density == 0 {
                    return self.lines.fill([[0; 8]; 2]);
                }
                let lowest = self.density.trailing_zeros();
                for (half, source) in self.sources.iter_mut().enumerate() {
                    // A copy stays in registers.
                    let mut random = source.clone();
                    for pair in &mut self.lines {
                        random.line().store(&mut pair[half]);
                    }
                    // From the lowest digit up: OR turns a density p into ½ + p/2, and AND into p/2.
                    for digit in lowest + 1..DIGITS {
                        let lines = self.lines.iter_mut().map(|pair| &mut pair[half]);
                        if self.density >> digit & 1 == 1 {
                            for words in lines {
                                V::load(words).or(random.line()).store(words);
                            }
                        } else {
                            for words in lines {
                                V::load(words).and(random.line()).store(words);
                            }
                        }
                    }
                    *source = random;
                }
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

    /// Offers spins to `ends` until it says that one is the last, and returns that one.
    #[inline(always)]
    pub fn find(&mut self, mut ends: impl FnMut(usize) -> bool) -> usize {
        loop {
            for (used, &spin) in (self.used + 1..).zip(&self.spins[self.used..]) {
                if ends(spin as usize) {
                    self.used = used;
                    return spin as usize;
                }
            }
            fill_below(&mut self.source, self.size, &mut self.spins);
            self.used = 0;
        }
    }
}
