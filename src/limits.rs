//! Bounds on what a spec may ask for. Each is checked before the thing that it bounds is built.

/// Jobs in one spec's matrix, counted before exclusions.
pub(crate) const JOBS: u64 = 10_000_000;
/// Points in the grid of one `[[problem]]` or `[[solver]]`.
pub(crate) const GRID_POINTS: u64 = 1_000_000;
/// Trials in one job.
pub(crate) const TRIALS: u64 = 1_000_000_000_000;
/// The longest trial that `sweeps = "best"` tries.
pub(crate) const BEST_SWEEPS: u64 = 1 << 24;
/// Depth of files that include files, and of specs that need specs.
pub(crate) const NESTING: usize = 16;
/// Bytes in a spec, a fragment or a runners file.
pub(crate) const SPEC_BYTES: u64 = 1 << 20;
pub(crate) const THREADS: u64 = 4096;
/// `solve` keeps every trial's objective in memory.
pub(crate) const SOLVE_TRIALS: u64 = 100_000_000;
