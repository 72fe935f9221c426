//! The register map of `rtl/spinsweep_axi.v`, by word: a register's byte offset is four times its number.

/// The version follows it, and then the seven that [`Design::from_registers`](crate::Design::from_registers) reads.
pub const IDENTITY: u16 = 0;
/// N - 1. The number of steps less one follows it.
pub const LAST_SPIN: u16 = 9;
/// Which part of the states is at [`STATE`].
pub const PAGE: u16 = 11;
pub const COMMAND: u16 = 12;
pub const BUSY: u16 = 13;
/// The low word, and then the high one.
pub const CYCLES: u16 = 14;
/// How much of the image, or of the seeds, has been loaded or summed. The sum follows it.
pub const WORDS_WALKED: u16 = 16;
/// A write to any of the [`BURST`] words from here is the next word of the image, or of the seeds.
pub const IMAGE: u16 = 256;
/// A page of the states.
pub const STATE: u16 = 512;
pub const PAGE_WORDS: usize = 512;
/// The words in the whole map.
pub const WORDS: usize = 1024;
/// The most words that one serial frame carries.
pub const BURST: usize = 256;

/// What [`IDENTITY`] holds.
pub const MARK: u32 = u32::from_be_bytes(*b"SPSW");
/// Rises with any change to the map, or to what a core computes or how long it takes.
pub const VERSION: u32 = 2;

/// What can be written to [`COMMAND`]. Each ends whatever was going on.
#[derive(Clone, Copy, Debug)]
pub enum Command {
    Load = 1,
    Check = 2,
    /// It is ignored unless the last command was [`Command::Seed`].
    Run = 3,
    Seed = 4,
}
