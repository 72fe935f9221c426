//! A core on this machine's own bus, whose registers Linux maps as a UIO device.

#![allow(unsafe_code)]

use std::fs::File;
use std::path::Path;

use memmap2::{MmapOptions, MmapRaw};
use spinsweep_hw_models::registers::WORDS;

use super::bus::{Bus, Fault, cannot_open, claim};
use crate::RunnerError;

pub(super) struct Uio {
    map: MmapRaw,
    _claim: File,
}

impl Uio {
    /// Maps the device's first region, which must start at the core's registers.
    pub fn open(path: &Path) -> Result<Self, RunnerError> {
        let failed = |error| cannot_open(path, &error);
        let file = File::options()
            .read(true)
            .write(true)
            .open(path)
            .map_err(failed)?;
        claim(&file, path)?;
        // Reading a mapping beyond the end of a plain file would be a bus error.
        if file
            .metadata()
            .is_ok_and(|data| data.is_file() && data.len() < 4 * WORDS as u64)
        {
            return Err(failed(std::io::Error::other("it is not a UIO device")));
        }
        let map = MmapOptions::new()
            .len(4 * WORDS)
            .map_raw(&file)
            .map_err(failed)?;
        Ok(Self { map, _claim: file })
    }

    fn registers(&self, first: u16, count: usize) -> impl Iterator<Item = *mut u32> {
        let (start, first) = (self.map.as_mut_ptr().cast::<u32>(), usize::from(first));
        assert!(first + count <= WORDS, "the driver stays within the map");
        (first..first + count).map(move |register| start.wrapping_add(register))
    }
}

impl Bus for Uio {
    fn read(&mut self, first: u16, words: &mut [u32]) -> Result<(), Fault> {
        for (register, word) in self.registers(first, words.len()).zip(words) {
            // SAFETY: the pointer is aligned and within the mapping, which lives as long as `self`.
            *word = unsafe { register.read_volatile() };
        }
        Ok(())
    }

    fn write(&mut self, first: u16, words: &[u32]) -> Result<(), Fault> {
        for (register, &word) in self.registers(first, words.len()).zip(words) {
            // SAFETY: as in `read`; the mapping is writable, and no reference points into it.
            unsafe { register.write_volatile(word) };
        }
        Ok(())
    }
}
