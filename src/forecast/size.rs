//! The memory and the disk space that a run will take, from the sizes of what it holds.

use spinsweep_ising::memory::instance_bytes;

use crate::plan::Plan;
use crate::status::Demand;

/// The program itself, the store's buffers and the analysis of a small spec.
const PROGRAM_BYTES: u64 = 60_000_000;
/// A job's status, its demand, its entry in the store's index and its cell in the analysis.
const JOB_BYTES: u64 = 1500;
/// An energy, before the store compresses it.
const ENERGY_BYTES: u64 = 8;

/// The most that `demands` add to the store.
pub(super) fn store_bytes(plan: &Plan, demands: &[Demand]) -> u64 {
    let bytes = demands.iter().map(|demand| {
        let energies = 1 + plan.configuration(demand.cell).solver.trace_len() as u64;
        let state = plan.group(demand.cell).n as u64 / 8;
        (ENERGY_BYTES * energies)
            .saturating_mul(demand.len())
            .saturating_add(64 + state)
    });
    bytes.fold(0, u64::saturating_add)
}

/// The most memory that running and reporting `plan` on this many threads will hold at once.
pub(super) fn peak_bytes(plan: &Plan, threads: usize) -> u64 {
    let (mut instances, mut jobs, mut traces) = (Vec::new(), 0, 0u64);
    for (group, pairing) in plan.groups.iter().zip(&plan.pairings) {
        let held = pairing.instances.min(threads);
        instances.extend(std::iter::repeat_n(
            instance_bytes(group.n, group.most_couplings()),
            held,
        ));
        jobs += (pairing.instances * (pairing.solvers.len() + pairing.searchers.len())) as u64;
    }
    for (group, position) in plan.paired() {
        let configuration = &plan.configurations[position as usize];
        let points = (configuration.solver.trace_len() * plan.pairings[group].instances) as u64;
        traces =
            traces.saturating_add((ENERGY_BYTES * points).saturating_mul(configuration.trials));
    }
    // Each thread holds one instance, and at worst they hold the largest ones.
    instances.sort_unstable();
    let instances: u64 = instances.iter().rev().take(threads).sum();
    (PROGRAM_BYTES + JOB_BYTES * jobs + instances).saturating_add(traces)
}
