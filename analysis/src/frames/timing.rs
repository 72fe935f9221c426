//! The frame of a timing analysis.

use spinsweep_ising::TimeSource;

use crate::stats::Estimate;
use crate::table::record;

record! {
    /// The times of one point's best configuration on one runner, as means over its instances.
    pub struct Times {
        /// The solver's own label. The point's `solver` also names the runner.
        label: String,
        runner: String,
        core: Option<String>,
        source: TimeSource,
        /// Its interval comes from the scatter of the instances, each of which was timed by itself.
        trial_seconds: Estimate,
        update_seconds: Option<Estimate>,
        load_seconds: Option<f64>,
        /// The trials that run together, and the wait for any of them.
        batch_trials: u64,
        batch_seconds: f64,
        /// For an FPGA core: the share of its time that goes to seeds, states and checks.
        bus_share: Option<f64>,
    }
}
