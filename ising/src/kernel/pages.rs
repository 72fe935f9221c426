//! Memory for a matrix whose rows are read in no order.
//!
//! On small pages nearly every row of a large one would miss the processor's table of pages, so
//! it asks for huge ones. The memory also goes straight back to the system when it is dropped.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

use super::{BLOCK, Block, Int};

const HUGE_PAGE: usize = 2 << 20;

/// Whole blocks of numbers.
pub(crate) struct Pages<T> {
    map: MmapMut,
    /// In bytes; a multiple of a block's alignment.
    start: usize,
    blocks: usize,
    numbers: PhantomData<T>,
}

impl<T: Int> Pages<T> {
    pub fn zeros(blocks: usize) -> Self {
        let layout =
            std::alloc::Layout::array::<Block<T>>(blocks).expect("an instance's size is limited");
        let is_large = layout.size() >= HUGE_PAGE / 4;
        let room = if is_large {
            layout.size().next_multiple_of(HUGE_PAGE) + HUGE_PAGE
        } else {
            layout.size()
        };
        let map =
            MmapMut::map_anon(room).unwrap_or_else(|_| std::alloc::handle_alloc_error(layout));
        #[cfg(target_os = "linux")]
        if is_large {
            // It is only advice, and some systems have no huge pages.
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        Self {
            start: if is_large {
                map.as_ptr().addr().wrapping_neg() % HUGE_PAGE
            } else {
                0
            },
            map,
            blocks,
            numbers: PhantomData,
        }
    }

    #[inline(always)]
    pub fn blocks(&self) -> &[Block<T>] {
        // SAFETY: the blocks lie within the mapping from the start of a page, and any bits are a `T`.
        unsafe { std::slice::from_raw_parts(self.map.as_ptr().add(self.start).cast(), self.blocks) }
    }
}

impl<T: Int> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: a block's size is a multiple of its alignment, so the numbers are contiguous.
        unsafe { std::slice::from_raw_parts(self.blocks().as_ptr().cast(), BLOCK * self.blocks) }
    }
}

impl<T: Int> DerefMut for Pages<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `blocks` and `deref`.
        unsafe {
            std::slice::from_raw_parts_mut(
                self.map.as_mut_ptr().add(self.start).cast(),
                BLOCK * self.blocks,
            )
        }
    }
}
