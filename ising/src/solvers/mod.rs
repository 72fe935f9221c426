//! The solvers that run on our kernels. A new one is an [`Algorithm`](crate::Algorithm) here and a
//! line in [`Kinds::built_in`].

pub(crate) mod common;
pub(crate) mod emvl;
mod exact;
mod ma;
mod pt;
pub(crate) mod sa;
mod sb;
mod scale;
mod sqa;
mod trace;

use serde_json::json;

use crate::kinds::Kinds;
use crate::solver::Solver;

impl Kinds {
    /// The kinds that this crate defines.
    #[doc(hidden)]
    pub fn built_in() -> Self {
        let mut kinds = Self::empty();
        let registered = [
            kinds.register::<emvl::Emvl>("emvl"),
            kinds.register::<sa::Sa>("sa"),
            kinds.register::<sqa::Sqa>("sqa"),
            kinds.register::<ma::Ma>("ma"),
            kinds.register::<sb::Sb>("sb"),
            kinds.register::<pt::Pt>("pt"),
            kinds.register::<exact::Exact>("exact"),
        ];
        assert!(registered.iter().all(Result::is_ok), "{registered:?}");
        kinds
    }
}

impl Solver {
    /// The solvers that a search for a reference energy should take turns with.
    /// One trial of one of them is one independent search.
    ///
    /// Tempering and discrete bifurcation reach SK ground states soonest. They work in such
    /// different ways that an energy which both find is likely to be the lowest.
    pub fn reference_searchers(spins: usize) -> Vec<Self> {
        // Past this size a search takes about as many updates as it does here.
        const LARGEST_SCALED: u64 = 2000;
        let scaled = (spins as u64).min(LARGEST_SCALED);
        let effort = scaled.pow(3) / (spins as u64).max(1);
        [
            Self::read::<pt::Pt>("pt", &json!({ "sweeps": (effort / 100).max(1000) })),
            Self::read::<sb::Sb>("sb", &json!({ "sweeps": (effort / 2).max(10_000) })),
        ]
        .map(|solver| solver.expect("the settings are in range"))
        .into()
    }
}
