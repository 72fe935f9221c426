//! Arrays made of whole, aligned blocks, so that vector loops need no tails.

use std::ops::{Deref, DerefMut};

/// The elements in a block: one for each bit of a mask word.
pub(crate) const BLOCK: usize = 64;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Block<T>(pub [T; BLOCK]);

/// An array that reads as a slice of its true length, and as blocks padded with zeros.
#[derive(Clone)]
pub(crate) struct Padded<T> {
    blocks: Vec<Block<T>>,
    len: usize,
}

impl<T: Copy + Default> Padded<T> {
    pub fn zeros(len: usize) -> Self {
        Self {
            blocks: vec![Block([T::default(); BLOCK]); len.div_ceil(BLOCK)],
            len,
        }
    }

    #[inline(always)]
    pub fn from_fn(len: usize, mut value: impl FnMut(usize) -> T) -> Self {
        let mut array = Self::zeros(len);
        for (i, element) in array.iter_mut().enumerate() {
            *element = value(i);
        }
        array
    }
}

impl<T> Padded<T> {
    #[inline(always)]
    pub fn blocks(&self) -> &[Block<T>] {
        &self.blocks
    }

    #[inline(always)]
    pub fn blocks_mut(&mut self) -> &mut [Block<T>] {
        &mut self.blocks
    }

    /// A bit for each element of `block` that is not padding.
    #[inline(always)]
    pub fn present(&self, block: usize) -> u64 {
        u64::MAX >> (BLOCK * (block + 1)).saturating_sub(self.len)
    }

    /// The elements and the padding. Loops over this vectorise without a tail.
    #[inline(always)]
    pub fn whole(&self) -> &[T] {
        // SAFETY: a block's size is a multiple of its alignment, so the elements are contiguous.
        unsafe {
            std::slice::from_raw_parts(self.blocks.as_ptr().cast(), BLOCK * self.blocks.len())
        }
    }

    #[inline(always)]
    pub fn whole_mut(&mut self) -> &mut [T] {
        let start = self.blocks.as_mut_ptr().cast();
        // SAFETY: as in `whole`.
        unsafe { std::slice::from_raw_parts_mut(start, BLOCK * self.blocks.len()) }
    }

    /// The elements in groups of 16, the number of 32-bit draws in a line.
    #[inline(always)]
    pub fn groups_mut(&mut self) -> &mut [[T; 16]] {
        let count = self.len.div_ceil(16);
        &mut self.whole_mut().as_chunks_mut().0[..count]
    }
}

impl<T> Deref for Padded<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: as in `whole`, which has at least `len` elements.
        unsafe { std::slice::from_raw_parts(self.blocks.as_ptr().cast(), self.len) }
    }
}

impl<T> DerefMut for Padded<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`.
        unsafe { std::slice::from_raw_parts_mut(self.blocks.as_mut_ptr().cast(), self.len) }
    }
}
