//! The revisions of the statistics.

/// Intervals and verdicts decide how many instances rounds run, and fits give other specs their
/// settings. So a spec that an earlier release completed takes those decisions again as that release
/// did. What a user reads is always of the latest revision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Revision {
    /// The bootstrap is uncorrected, doubts change no verdict, and claims pair all with all.
    First,
    Second,
}

impl Revision {
    pub const LATEST: Self = Self::Second;
}
