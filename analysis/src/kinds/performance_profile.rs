//! `kind = "performance-profile"`: how often each solver is within a factor of the best one.

use spinsweep_ising::SettingError;

use super::common::{HasCommon, MetricName, settings};
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{Axis, SolverSamples, shared_instances};
use crate::error::Error;
use crate::frames::{self, ProfileStep};
use crate::grid::GridPoint;
use crate::measure::{Cost, Defaults, Measure, Metric};
use crate::section::{Frames, Section};
use crate::stats::{Confidence, Estimate};
use crate::table::Frame;
use crate::text::{self, distinct};

settings! {
    /// The share of instances on which each solver is within a factor of the best solver there.
    struct PerformanceProfile with a target {
        /// The unit of work. By default, sweeps.
        cost: Option<Cost>,
    }
}

const COLUMNS: &str = "solver factor within instances share share_low share_high caveat doubts";

impl PerformanceProfile {
    fn metric(&self, defaults: Defaults) -> Metric {
        MetricName::StepsToTarget.resolve(self.target_keys(), self.cost, defaults)
    }
}

impl Kind for PerformanceProfile {
    fn validate(&self) -> Result<(), SettingError> {
        self.common().refuse_median()?;
        self.target_keys().validate()
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common().check_contest(grid)
    }

    fn measure(&self, defaults: Defaults) -> Option<Measure> {
        Some(self.common().measure(self.metric(defaults)))
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let (common, metric) = (self.common(), self.metric(context.defaults));
        let scored = context.curves(common.request(metric, Axis::Size))?;
        let (measure, confidence) = (scored.curves.measure, scored.curves.confidence);
        let solvers = scored.by_solver(context.input);
        let shared = shared_instances(&Vec::from_iter(&solvers));
        let steps = Frame::new(&steps(&solvers, &shared, confidence))?;
        let table = steps.table("", COLUMNS)?;
        let frames = Frames::PerformanceProfile(frames::PerformanceProfile {
            measure,
            confidence,
            steps,
        });
        let title = format!("Performance profile: {}", measure.title().to_lowercase());
        let mut section = common.section(title, frames);
        section.tables.push(table);
        section.inherit(&scored);
        let all = distinct(solvers.iter().flat_map(|solver| solver.samples.keys())).len();
        section.notify((shared.len() < all).then(|| {
            format!(
                "The performance profile leaves out {} that only some of its solvers ran.",
                text::counted((all - shared.len()) as u64, "instance")
            )
        }));
        Ok(section)
    }
}

fn steps(solvers: &[SolverSamples], shared: &[usize], confidence: Confidence) -> Vec<ProfileStep> {
    // A bound is no value: it is never the best, and never within any factor of the best.
    let work = |solver: &SolverSamples, index: &usize| {
        let sample = solver.samples[index];
        (!sample.unsolved()).then(|| sample.value(confidence))
    };
    let factor = |solver: &SolverSamples, index: &usize| {
        let all = solvers.iter().filter_map(|each| work(each, index));
        Some(text::tidy(work(solver, index)? / all.reduce(f64::min)?))
    };
    let mut steps = Vec::new();
    for solver in solvers.iter().filter(|_| !shared.is_empty()) {
        let mut factors = Vec::from_iter(shared.iter().filter_map(|index| factor(solver, index)));
        factors.sort_by(f64::total_cmp);
        let doubts = solver.doubts.on(shared);
        let notes = doubts.notes();
        let mut places = [&[1.0], &factors[..]].concat();
        places.dedup();
        steps.extend(places.into_iter().map(|factor| {
            let within = factors.partition_point(|&own| own <= factor);
            ProfileStep {
                solver: solver.label.clone(),
                factor,
                within,
                instances: shared.len(),
                share: wilson_share(within, shared.len(), confidence),
                caveat: doubts.caveat(),
                doubts: notes.clone(),
            }
        }));
    }
    steps
}

fn wilson_share(count: usize, total: usize, confidence: Confidence) -> Estimate {
    let (total, z) = (total as f64, confidence.normal());
    let (share, weight) = (count as f64 / total, z * z / total);
    let reach = z * (share * (1.0 - share) / total + weight / (4.0 * total)).sqrt();
    let end = |sign: f64| (share + weight / 2.0 + sign * reach) / (1.0 + weight);
    let ends = [end(-1.0).clamp(0.0, share), end(1.0).clamp(share, 1.0)];
    Estimate::within(share, ends)
}
