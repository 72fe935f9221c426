//! The frame of a timing analysis.

use spinsweep_ising::TimeSource;

use crate::table::record;

record! {
    /// The times of one point's best configuration on one runner, as means over its instances.
    pub struct Times {
        /// The solver's own label. The point's `solver` also names the runner.
        label: String,
        runner: String,
        core: Option<String>,
        source: TimeSource,
        trial_seconds: f64,
        update_seconds: Option<f64>,
        load_seconds: Option<f64>,
    }
}
