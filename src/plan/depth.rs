//! Depths: ever larger parts of a plan, each of which treats all its points alike.
//!
//! A run with a time limit completes one depth after another. What a depth holds follows from the
//! spec and the depth's number alone, so the clock decides only how many are done.

use std::collections::HashMap;
use std::fmt;

use super::{Plan, Scope};

/// The first depths have the least sample, and take in ever longer trials: those of up to 2^16
/// spin updates at depth 1, and four times as many at each next one. This depth has them all.
const FIRST_WITH_ALL: u32 = 7;
/// Two instances and two trials are the fewest that have a spread.
const LEAST: u64 = 2;

/// A depth's number, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Depth(u32);

impl Depth {
    pub const FIRST: Self = Self(1);
    /// It holds the whole of any plan that is within the limits.
    pub const LAST: Self = Self(72);

    pub fn new(number: u32) -> Option<Self> {
        (Self::FIRST.0..=Self::LAST.0)
            .contains(&number)
            .then_some(Self(number))
    }

    pub fn number(self) -> u32 {
        self.0
    }

    pub fn has_every_point(self) -> bool {
        self.0 >= FIRST_WITH_ALL
    }

    /// How many times the work has doubled since every point was taken in.
    fn doublings(self) -> u32 {
        self.0.saturating_sub(FIRST_WITH_ALL)
    }

    /// The instances of a group that has `all` of them, and the most trials on each. The two
    /// double in turn, and once the instances are all in use the trials double every time.
    fn sample(self, all: usize) -> (usize, u64) {
        let for_instances =
            (self.doublings() / 2).min(all.next_power_of_two().ilog2().saturating_sub(1));
        let trials = LEAST << (self.doublings() - for_instances).min(62);
        (all.min((LEAST as usize) << for_instances), trials)
    }

    /// The most spin updates that a trial may have.
    fn longest_trial(self) -> u64 {
        match self.0 {
            ..FIRST_WITH_ALL => 1 << (14 + 2 * self.0),
            _ => u64::MAX,
        }
    }
}

impl fmt::Display for Depth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Plan {
    /// The part of this plan that `depth` holds. It is scored against its own trials alone, so that
    /// its numbers do not depend on how much deeper the store goes.
    pub fn at_depth(&self, depth: Depth) -> Self {
        let updates = |group: usize, position: u32| {
            let solver = &self.configurations[position as usize].solver;
            solver.spin_updates(self.groups[group].n)
        };
        // Every label gets at least its shortest trials, so that every figure can be drawn.
        let mut shortest: HashMap<&str, u64> = HashMap::new();
        for (group, position) in self.paired() {
            let label = &self.configurations[position as usize].label;
            let known = shortest.entry(label).or_insert(u64::MAX);
            *known = updates(group, position).min(*known);
        }
        let is_admitted = |group: usize, position: u32| {
            let own = shortest.get(self.configurations[position as usize].label.as_str());
            updates(group, position) <= own.map_or(0, |&own| own).max(depth.longest_trial())
        };

        let sample = |group: usize| depth.sample(self.pairings[group].instances);
        let mut part = self.narrowed(
            |group| sample(group).0,
            |group, position| {
                let trials = self.configurations[position as usize].trials;
                is_admitted(group, position).then(|| trials.min(sample(group).1))
            },
        );
        for group in 0..self.groups.len() {
            let is_used = part.is_used(group);
            let (pairing, configurations) = (&mut part.pairings[group], &part.configurations);
            pairing.searchers.retain(|&position| {
                let solver = &configurations[position as usize].solver;
                is_used && solver.spin_updates(self.groups[group].n) <= depth.longest_trial()
            });
            pairing.searches = pairing.searches.min(sample(group).1);
        }
        part.decisions.thinned = (self.paired())
            .filter(|&(group, position)| !is_admitted(group, position))
            .map(|(group, position)| (group, self.configurations[position as usize].label.clone()))
            .collect();
        part.scope = Scope::Own;
        part.decisions.depth = Some(depth);
        part
    }

    /// Whether `depth` leaves nothing of this plan out.
    pub fn is_whole_at(&self, depth: Depth) -> bool {
        let is_whole = |pairing: &super::Pairing| {
            let (instances, trials) = depth.sample(pairing.instances);
            let solvers = pairing.solvers.iter();
            let mut configurations = solvers.map(|&at| &self.configurations[at as usize]);
            instances == pairing.instances
                && (pairing.searchers.is_empty() || pairing.searches <= trials)
                && configurations.all(|own| own.trials <= trials || own.solver.is_recorded())
        };
        let waiting_trials = self.waiting.iter().all(|waiting| {
            waiting.trials <= depth.sample(self.pairings[waiting.group].instances).1
        });
        depth.has_every_point() && self.pairings.iter().all(is_whole) && waiting_trials
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_depth_holds_the_one_before_and_doubles_the_work() {
        let samples = |all| (6..=14).map(move |depth| Depth(depth).sample(all));
        let expected = [
            (2, 2),
            (2, 2),
            (2, 4),
            (4, 4),
            (4, 8),
            (8, 8),
            (8, 16),
            (10, 16),
            (10, 32),
        ];
        assert_eq!(Vec::from_iter(samples(10)), expected);
        assert_eq!(samples(1).next_back(), Some((1, 256)));
    }

    #[test]
    fn the_last_depth_holds_the_largest_plan() {
        let (instances, trials) = Depth::LAST.sample(crate::limits::JOBS as usize);
        assert!(instances as u64 == crate::limits::JOBS && trials >= crate::limits::TRIALS);
    }
}
