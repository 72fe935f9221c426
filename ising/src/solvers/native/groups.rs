//! One-hot groups, and moves that keep them valid.
//!
//! A group is a constraint that exactly one of its bits is 1. *Rows* are groups that share no bit, and
//! are always valid: a move hands the 1 to another member. *Columns* are a second such set, as in an
//! assignment or a tour. There a move is a swap of two rows' columns, where the bits for it exist.

use std::collections::HashMap;

use super::draws::shuffle;
use crate::kernel::Picker;
use crate::structure::Constraint;

/// Groups that share no spin.
#[derive(Default)]
pub(super) struct Layer {
    pub members: Vec<Vec<u32>>,
    /// Each spin's group. It is empty if there are no groups.
    owners: Vec<Option<u32>>,
}

impl Layer {
    #[inline]
    pub fn of(&self, spin: usize) -> Option<usize> {
        self.owners.get(spin)?.map(|group| group as usize)
    }

    /// Adds the group, unless it shares a spin with another.
    fn try_add(&mut self, members: &[u32], size: usize) -> bool {
        let is_free = members.iter().all(|&spin| self.of(spin as usize).is_none());
        if is_free {
            self.owners.resize(size, None);
            let group = Some(self.members.len() as u32);
            members
                .iter()
                .for_each(|&spin| self.owners[spin as usize] = group);
            self.members.push(members.to_vec());
        }
        is_free
    }
}

#[derive(Default)]
pub(super) struct Groups {
    pub rows: Layer,
    pub columns: Layer,
    /// For each row, its columns in order, each with the spin that the two share.
    crossings: Vec<Vec<(u32, u32)>>,
}

/// For each group of a layer: how many of its bits are 1, and the exclusive or of their spins.
/// If one is, that is its spin.
#[derive(Clone)]
pub(super) struct Occupancy(Vec<(u32, u32)>);

impl Occupancy {
    pub fn new(layer: &Layer, spins: &[i8]) -> Self {
        let of_group = |members: &Vec<u32>| {
            let ups = members.iter().filter(|&&spin| spins[spin as usize] > 0);
            ups.fold((0, 0), |(count, mixed), spin| (count + 1, mixed ^ spin))
        };
        Self(layer.members.iter().map(of_group).collect())
    }

    #[inline]
    pub fn note_flip(&mut self, layer: &Layer, spin: usize, now: i8) {
        if let Some(group) = layer.of(spin) {
            let (count, mixed) = &mut self.0[group];
            (*count, *mixed) = (count.wrapping_add_signed(now.into()), *mixed ^ spin as u32);
        }
    }

    /// The group's only 1.
    #[inline]
    pub fn only(&self, group: usize) -> Option<usize> {
        let (count, mixed) = self.0[group];
        (count == 1).then_some(mixed as usize)
    }
}

impl Groups {
    pub fn find(constraints: &[Constraint], size: usize) -> Self {
        let one_hot = |constraint: &Constraint| {
            let Constraint {
                terms, low, high, ..
            } = constraint;
            let is_one_hot = low == high
                && terms.len() > 1
                && terms
                    .iter()
                    .all(|term| term.factors.len() == 1 && term.weight == *low);
            is_one_hot
                .then(|| Vec::from_iter(terms.iter().map(|term| term.factors[0].spin() as u32)))
        };
        let mut groups = Self::default();
        let mut others = Vec::from_iter(constraints.iter().filter_map(one_hot));
        others.retain(|members| !groups.rows.try_add(members, size));
        groups
            .crossings
            .resize(groups.rows.members.len(), Vec::new());
        for members in others {
            let by_row = members
                .iter()
                .map(|&spin| Some((groups.rows.of(spin as usize)?, spin)));
            let by_row = by_row.collect::<Option<HashMap<_, _>>>();
            let column = groups.columns.members.len() as u32;
            // A column meets each row at most once, and has no spin outside the rows.
            if let Some(by_row) = by_row.filter(|by_row| by_row.len() == members.len())
                && groups.columns.try_add(&members, size)
            {
                by_row
                    .into_iter()
                    .for_each(|(row, spin)| groups.crossings[row].push((column, spin)));
            }
        }
        groups
    }

    /// Gives each row one 1 at random, in a column that has none yet if there is such a column.
    pub fn make_valid(&self, spins: &mut [i8], picker: &mut Picker) {
        let mut is_taken = vec![false; self.columns.members.len()];
        for members in &self.rows.members {
            let mut members = Vec::from_iter(members.iter().map(|&spin| spin as usize));
            members.iter().for_each(|&spin| spins[spin] = -1);
            shuffle(&mut members, picker);
            let is_free = |spin: &&usize| {
                self.columns
                    .of(**spin)
                    .is_none_or(|column| !is_taken[column])
            };
            let chosen = *members.iter().find(is_free).unwrap_or(&members[0]);
            spins[chosen] = 1;
            if let Some(column) = self.columns.of(chosen) {
                is_taken[column] = true;
            }
        }
    }

    /// The two further flips that make a swap of moving a row's 1 `from` one spin `to` another.
    #[inline]
    pub fn swap(&self, from: usize, to: usize, columns: &Occupancy) -> Option<[usize; 2]> {
        let (left, entered) = (self.columns.of(from)?, self.columns.of(to)?);
        let (_, displaced) = (columns.only(left)?, columns.only(entered)?);
        let crossings = &self.crossings[self.rows.of(displaced)?];
        let at = crossings
            .binary_search_by_key(&(left as u32), |crossing| crossing.0)
            .ok()?;
        Some([displaced, crossings[at].1 as usize])
    }
}
