//! Entries whose variables have names, or numbers, in no particular order.

use std::collections::HashMap;

use super::assemble::{Raw, Shape};
use super::{ReadError, Result, matrix};
use crate::memory;
use crate::pairs::Triple;

#[derive(Default)]
pub(super) struct NamedEntries {
    positions: HashMap<String, u32>,
    entries: Vec<Triple>,
    squares: Vec<Triple>,
    long_terms: Vec<(f64, Vec<u32>)>,
    pub offset: f64,
}

impl NamedEntries {
    /// Adds a pair, or a linear term if the two names are the same.
    pub fn push(&mut self, first: &str, second: &str, weight: f64) -> Result<()> {
        let entry = (self.position(first)?, self.position(second)?, weight);
        Ok(memory::push(&mut self.entries, entry)?)
    }

    /// Adds a product of two variables, which may be one and the same: see [`Raw::squares`].
    pub fn push_product(&mut self, first: &str, second: &str, weight: f64) -> Result<()> {
        if first != second {
            return self.push(first, second, weight);
        }
        let position = self.position(first)?;
        Ok(memory::push(
            &mut self.squares,
            (position, position, weight),
        )?)
    }

    /// Adds a product of three or more variables.
    pub fn push_long(&mut self, names: &[String], weight: f64) -> Result<()> {
        let positions = names
            .iter()
            .map(|name| self.position(name))
            .collect::<Result<_>>()?;
        Ok(memory::push(&mut self.long_terms, (weight, positions))?)
    }

    fn position(&mut self, name: &str) -> Result<u32> {
        /// A name in the table, in the sorted list and among the labels.
        const NAME_BYTES: u64 = 200;
        if let Some(&position) = self.positions.get(name) {
            return Ok(position);
        }
        let next = self.positions.len();
        if next == self.positions.capacity() {
            memory::check(2 * NAME_BYTES * next as u64)?;
        }
        self.positions.insert(name.to_owned(), next as u32);
        Ok(next as u32)
    }

    /// The variables are put in order, numbers by size and then names by their letters, so that the
    /// order of the entries changes nothing.
    pub fn finish(mut self) -> Result<Raw> {
        if self.positions.is_empty() {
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
        for (i, j, _) in self.entries.iter_mut().chain(&mut self.squares) {
            (*i, *j) = (ranks[*i as usize], ranks[*j as usize]);
        }
        for position in self.long_terms.iter_mut().flat_map(|term| &mut term.1) {
            *position = ranks[*position as usize];
        }
        let labels = matrix::named(names.into_iter().map(|(name, _)| name).collect(), None)?;
        Ok(Raw {
            offset: self.offset,
            squares: self.squares,
            long_terms: self.long_terms,
            ..Raw::new(Shape::Lines, ranks.len(), labels, self.entries)
        })
    }
}
