//! Entries whose variables have names, or numbers, in no particular order.

use std::collections::HashMap;

use super::assemble::{Raw, Shape};
use super::{ReadError, Result, matrix};
use crate::pairs::Triple;

#[derive(Default)]
pub(super) struct NamedEntries {
    positions: HashMap<String, u32>,
    entries: Vec<Triple>,
    pub offset: f64,
}

impl NamedEntries {
    /// Adds a pair, or a linear term if the two names are the same.
    pub fn push(&mut self, first: &str, second: &str, weight: f64) {
        let entry = (self.position(first), self.position(second), weight);
        self.entries.push(entry);
    }

    fn position(&mut self, name: &str) -> u32 {
        let next = self.positions.len() as u32;
        self.positions.get(name).copied().unwrap_or_else(|| {
            self.positions.insert(name.to_owned(), next);
            next
        })
    }

    /// The variables are put in order, numbers by size and then names by their letters, so that the
    /// order of the entries changes nothing.
    pub fn finish(mut self) -> Result<Raw> {
        if self.entries.is_empty() {
            return Err(ReadError::new(
                None,
                "there are no variables",
                "add some terms",
            ));
        }
        let mut names: Vec<(String, u32)> = self.positions.into_iter().collect();
        let number = |name: &str| name.parse::<u64>().map_err(drop);
        names.sort_unstable_by(|(a, _), (b, _)| (number(a), a).cmp(&(number(b), b)));
        let mut ranks = vec![0; names.len()];
        for (rank, (_, position)) in (0..).zip(&names) {
            ranks[*position as usize] = rank;
        }
        for (i, j, _) in &mut self.entries {
            (*i, *j) = (ranks[*i as usize], ranks[*j as usize]);
        }
        let labels = matrix::named(names.into_iter().map(|(name, _)| name).collect(), None)?;
        Ok(Raw {
            offset: self.offset,
            ..Raw::new(Shape::Lines, ranks.len(), labels, self.entries)
        })
    }
}
