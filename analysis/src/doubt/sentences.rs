//! Doubts in plain sentences, which say where each applies and what to do about it.

use std::collections::BTreeSet;

use super::{BySolver, Cause, Doubts, Edge};
use crate::input::Input;
use crate::notice::Notice;
use crate::reference::Evidence;
use crate::target::Target;
use crate::text::{self, counted, some_of};

impl Doubts {
    pub fn sentences(&self, input: &Input) -> Vec<Notice> {
        // A weak reference is told once, whether or not it is also the target.
        let mut found = self.found.clone();
        if let Some(near) = found.remove(&Cause::WeakReference { is_target: false }) {
            let exact = found.entry(Cause::WeakReference { is_target: true });
            super::merge(exact.or_default(), &near);
        }
        let notice = |(cause, affected): (&Cause, &BySolver)| {
            let subject = Subject {
                input,
                affected,
                all: self,
            };
            Notice {
                topic: Some(cause.topic()),
                ..text::printable(&subject.sentence(cause)).into()
            }
        };
        let mut notices = Vec::from_iter(found.iter().map(notice));
        notices.dedup_by(|next, earlier| next.text == earlier.text);
        notices
    }
}

/// The solvers and instances that one doubt is about.
struct Subject<'a> {
    input: &'a Input,
    affected: &'a BySolver,
    /// Those of the whole result.
    all: &'a Doubts,
}

impl Subject<'_> {
    fn sentence(&self, cause: &Cause) -> String {
        let (who, where_) = (self.solvers(), self.solvers_and_places());
        match cause {
            &Cause::Unsolved { is_held_out } => self.unsolved(is_held_out),
            &Cause::EmptyTarget(target) => self.empty_target(target),
            Cause::Edge(edge) => edge_sentence(edge, &where_),
            Cause::WeakReference { .. } => self.weak_reference(),
            Cause::FewTrials => format!(
                "One or two trials on an instance are too few to tell the chance of a hit, and give no ratio: {where_}. Raise `trials`."
            ),
            Cause::BiasedExponent { is_too_low: true } => format!(
                "The exponent of {who} may be too low: its trials are too long for the small sizes, or too short for them alone, which flattens the curve. Widen its grid of lengths."
            ),
            Cause::BiasedExponent { is_too_low: false } => format!(
                "The exponent of {who} may be too high: its trials are too short for the large sizes, or too long for them alone, which steepens the curve. Widen its grid of lengths."
            ),
            Cause::EveryTrialHits => format!(
                "Nearly every trial hits for {where_}, so the work is just that of one trial. Try shorter trials, which may need less."
            ),
            Cause::SameResult => format!(
                "The trials do not vary for {where_}: all those on an instance end at the same objective, and their agreement confirms nothing. If that is not the optimum, more trials will not help."
            ),
            Cause::MissingTrials => {
                format!("Some trials of {who} have not run. Run the spec again to finish them.")
            }
            Cause::FewerInstances => format!(
                "Only some of the instances have trials of {where_}, and they may be the easy ones. Run it on all."
            ),
            Cause::PoorFit => format!(
                "The law fits {who} poorly (p < 0.01), so its exponent is only the average slope over these sizes. Try another `law`."
            ),
            Cause::Unsettled => format!(
                "Some chains may not have reached equilibrium: {where_}. Longer chains may help."
            ),
            Cause::LongerTrials { times, than } => format!(
                "A trial of {who} costs about {} times as much as one of {than}, so this does not show which is faster. A `gap` analysis sets quality against cost.",
                text::count(*times)
            ),
            Cause::TunedFor(target) => format!(
                "The settings of {who} were tuned to reach {target}, and others may be better here. Give `[tuning]` the target that you measure."
            ),
            Cause::TunedOnSameTrials => format!(
                "The settings of {who} were chosen on the trials that score them, which flatters it. Raise `trials`, so that some can be held out."
            ),
            Cause::Caveat(caveat) => format!("Caveat for {who}: {caveat}."),
            Cause::Replicas(_) => format!(
                "A sweep of {who} updates several replicas. `cost = \"spin-updates\"` counts them all."
            ),
            Cause::Unmeasured(source) => format!("Caveat for {who}: {} times.", source.name()),
            Cause::BusyMachine => format!(
                "Times in seconds are too long for {where_}: the clock ran up to {:.1} times as long as the processor, as it does on a busy machine. `spinsweep time` measures them again.",
                (self.input.slowdowns.values().copied()).fold(1.0, f64::max)
            ),
            Cause::UnlikeProcessors => format!(
                "Times in seconds come from unlike processors: {}. `spinsweep time` on one of them measures all the solvers there.",
                some_of(self.input.unlike_processors.iter().cloned(), 4)
            ),
            Cause::CallOverhead => format!(
                "A trial of {who} is a call of interpreted Python that takes under a millisecond, so its time may be mostly the cost of being called. Compare sweeps, or use longer trials."
            ),
            Cause::Batched(width) => format!(
                "The seconds of {who} are a trial's share of a batch of up to {width} that run together, so a single answer can take longer: see `cost = \"latency\"`."
            ),
        }
    }

    fn solvers(&self) -> String {
        some_of(self.affected.keys().cloned(), 6)
    }

    fn instances(&self) -> BTreeSet<usize> {
        self.affected.values().flatten().copied().collect()
    }

    /// "SA on sk-bimodal N = 36, 64; E-MVL on G1.txt N = 800".
    fn solvers_and_places(&self) -> String {
        let of_solver = |(solver, instances): (&String, &BTreeSet<usize>)| {
            let groups = self
                .input
                .grouped(&Vec::from_iter(instances.iter().copied()));
            let places = groups.into_iter().map(|(family, sizes)| {
                let sizes = sizes.keys().map(ToString::to_string);
                format!("{family} N = {}", some_of(sizes, 7))
            });
            format!("{solver} on {}", some_of(places, 3))
        };
        Vec::from_iter(self.affected.iter().map(of_solver)).join("; ")
    }

    /// "A never solved 2 of 20 instances, and B solved all."
    fn unsolved(&self, is_held_out: bool) -> String {
        let scope = if is_held_out {
            " in its held-out trials"
        } else {
            ""
        };
        let failures = self.affected.iter().map(|(solver, unsolved)| {
            let all = counted(self.all.rests_on[solver].len() as u64, "instance");
            format!("{solver} never solved {} of {all}{scope}", unsolved.len())
        });
        let failed = (self.all.found.iter())
            .filter(|(cause, _)| matches!(cause, Cause::Unsolved { .. }))
            .flat_map(|(_, affected)| affected.keys());
        let failed = BTreeSet::from_iter(failed);
        let others = self
            .all
            .rests_on
            .keys()
            .filter(|each| !failed.contains(each));
        match (some_of(failures, 6), some_of(others.cloned(), 6)) {
            (failures, others) if others.is_empty() => format!("{failures}."),
            (failures, others) => format!("{failures}, and {others} solved all."),
        }
    }

    fn empty_target(&self, target: Target) -> String {
        let instances = self.instances().into_iter().map(|index| {
            let each = &self.input.instances[index];
            let values = self.input.descents.get(&index).map(|&descent| {
                let [ends, best] = [descent, each.reference.energy].map(|at| each.objective(at));
                format!(" ({ends} against {best})")
            });
            each.full_name() + &values.unwrap_or_default()
        });
        format!(
            "Plain descent from a random state mostly reaches {target} on {}. Such hits say little about a solver: use a smaller `gap`, an `objective`, or steps to solution.",
            some_of(instances, 4)
        )
    }

    fn weak_reference(&self) -> String {
        let instances = self.instances().into_iter();
        let (rare, unconfirmed): (Vec<_>, Vec<_>) = instances
            .map(|index| &self.input.instances[index])
            .partition(|each| each.reference.evidence.is_rare());
        let few = format!(
            "Fewer than {} independent searches reached it, so it may not be the ground state and steps to solution may be too low.",
            Evidence::ENOUGH_SEARCHES
        );
        let lone = "Only one of the search's methods reached it. The others are trapped above it, and that one may be trapped too.";
        let reasons = [(rare, few.as_str()), (unconfirmed, lone)].into_iter();
        let reasons = reasons.filter(|(instances, _)| !instances.is_empty());
        let reasons = reasons.map(|(instances, why)| {
            let names = some_of(instances.iter().map(|each| each.full_name()), 4);
            format!("The reference is weak for {names}. {why} ")
        });
        String::from_iter(reasons)
            + "Search with `reference = true` or more `reference.searches`, or give `best-known`."
    }
}

fn edge_sentence(edge: &Edge, where_: &str) -> String {
    let Edge {
        key, value, goal, ..
    } = edge;
    let (end, beyond) = match (edge.is_greatest, key == "sweeps") {
        (true, true) => ("longest", "higher"),
        (false, true) => ("shortest", "lower"),
        (true, false) => ("greatest", "higher"),
        (false, false) => ("least", "lower"),
    };
    format!(
        "The best {key} for {goal}, {value}, is the {end} tried, on the edge of the grid: {where_}. Try {beyond} values too."
    )
}
