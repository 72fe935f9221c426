//! Which problems and sizes a part of a claim rests on, and whether more trials are due there.

use std::collections::{BTreeMap, BTreeSet};

use super::selection::Selection;
use super::verdict::{JudgedPart, Verdict};
use crate::input::{Group, Input};
use crate::tally::{Tally, Trials};
use crate::text;

pub(crate) struct Coverage<'a> {
    groups: BTreeSet<(&'a str, usize)>,
    /// The problem, size and solver of trials that are planned and not stored. `None` stands for
    /// every solver.
    due: BTreeSet<(&'a str, usize, Option<&'a str>)>,
    thinned: &'a BTreeSet<(Group, String)>,
    /// The time that the trials on each problem and size took.
    seconds: BTreeMap<(&'a str, usize), f64>,
}

impl<'a> Coverage<'a> {
    pub fn new(input: &'a Input, tally: &Tally) -> Self {
        let unstarted = input
            .unstarted
            .iter()
            .map(|(family, n)| (family.as_str(), *n));
        let started = input
            .instances
            .iter()
            .map(|each| (each.family.as_str(), each.n));
        let groups: BTreeSet<_> = started.chain(unstarted.clone()).collect();
        let mut due: BTreeSet<_> = unstarted.map(|(family, n)| (family, n, None)).collect();
        for (_, cell) in input
            .cells
            .iter()
            .enumerate()
            .filter(|&(index, _)| tally.missing(index) > 0)
        {
            let (instance, label) = (
                &input.instances[cell.instance],
                &input.configurations[cell.configuration].label,
            );
            due.insert((&instance.family, instance.n, Some(label.as_str())));
        }
        for (label, _) in &input.waiting {
            due.extend(
                groups
                    .iter()
                    .map(|&(family, n)| (family, n, Some(label.as_str()))),
            );
        }
        let mut seconds = BTreeMap::new();
        for (index, cell) in input.cells.iter().enumerate() {
            let instance = &input.instances[cell.instance];
            let each = cell.times.first().map_or(0.0, |time| time.seconds);
            *seconds
                .entry((instance.family.as_str(), instance.n))
                .or_default() += each * tally.trials(index, Trials::All) as f64;
        }
        Self {
            seconds,
            groups,
            due,
            thinned: &input.thinned,
        }
    }

    pub(super) fn groups_of(&self, selection: Selection) -> impl Iterator<Item = Group> {
        let own = self
            .groups
            .iter()
            .filter(move |&&(family, n)| selection.covers(family, n, None));
        own.map(|&(family, n)| (family.to_owned(), n))
    }

    /// The time for the further instances that the inconclusive `parts` need, without their
    /// references. `None` unless that is known for all of them.
    pub(super) fn seconds_to_decide(&self, parts: &[JudgedPart]) -> Option<f64> {
        let mut growths = BTreeMap::<&Group, f64>::new();
        for part in parts
            .iter()
            .filter(|part| part.verdict == Verdict::Inconclusive)
        {
            let growth = part.growth_to_decide?;
            for group in &part.groups {
                let most = growths.entry(group).or_insert(1.0);
                *most = most.max(growth);
            }
        }
        let more = |((family, n), growth): (&Group, f64)| {
            Some((growth - 1.0) * self.seconds.get(&(family.as_str(), *n))?)
        };
        let total: f64 = growths.into_iter().map(more).sum::<Option<_>>()?;
        (total > 0.0).then(|| text::round(total, 2))
    }

    /// Whether some settings of what `selection` is about have not been tried.
    pub(super) fn is_thinned(&self, selection: Selection) -> bool {
        self.thinned
            .iter()
            .any(|((family, n), solver)| selection.covers(family, *n, Some(solver)))
    }

    /// Whether finishing the run would add trials to what `selection` is about.
    pub(super) fn is_due(&self, selection: Selection) -> bool {
        self.due
            .iter()
            .any(|&(family, n, solver)| selection.covers(family, n, solver))
    }
}
