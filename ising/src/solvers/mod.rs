//! The solvers that run on our kernels. A new one is an [`Algorithm`](crate::Algorithm) here and a
//! line in [`Kinds::built_in`].

mod cac;
mod chain;
mod clusters;
pub(crate) mod common;
pub(crate) mod emvl;
mod exact;
mod ma;
mod native;
mod pa;
mod pt;
pub(crate) mod sa;
mod sb;
mod scale;
mod sqa;
mod tabu;
mod trace;

use crate::kinds::Kinds;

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
            kinds.register_replaceable::<pa::Pa>("pa"),
            kinds.register_replaceable::<tabu::Tabu>("tabu"),
            kinds.register_replaceable::<cac::Cac>("cac"),
            kinds.register::<exact::Exact>("exact"),
        ];
        assert!(registered.iter().all(Result::is_ok), "{registered:?}");
        kinds
    }
}
