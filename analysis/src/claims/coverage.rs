//! Which problems and sizes a part of a claim rests on, and whether more trials are due there.

use std::collections::BTreeSet;

use super::selection::Selection;
use crate::input::{Group, Input};
use crate::tally::Tally;

pub(crate) struct Coverage<'a> {
    groups: BTreeSet<(&'a str, usize)>,
    /// The problem, size and solver of trials that are planned and not stored. `None` stands for
    /// every solver.
    due: BTreeSet<(&'a str, usize, Option<&'a str>)>,
    thinned: &'a BTreeSet<(Group, String)>,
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
        Self {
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
