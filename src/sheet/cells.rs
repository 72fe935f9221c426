//! The cells of a table in one string, since a string for each would take ten times the memory.

use std::fmt::{self, Display};

use spinsweep_ising::memory::{self, TooLarge};

/// Rows that all have the same number of cells.
#[derive(Default)]
pub(super) struct Cells {
    text: String,
    /// Where each row starts in `text`.
    starts: Vec<usize>,
    /// Where each cell ends, from the start of its row.
    ends: Vec<u32>,
    /// The line of each row, in a file that has lines.
    lines: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub place: Place,
    text: &'a str,
    ends: &'a [u32],
}

impl<'a> Row<'a> {
    pub fn cell(&self, column: usize) -> &'a str {
        let start = column.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[column] as usize]
    }
}

/// Where a row is in its file, counted from 1.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    Line(u32),
    Row(u32),
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Row(row) => write!(f, "row {row}"),
        }
    }
}

#[derive(Debug)]
pub(super) enum Overflow {
    Memory(TooLarge),
    /// There are 2³² rows, or a row has 4 GiB.
    Count,
}

impl From<TooLarge> for Overflow {
    fn from(error: TooLarge) -> Self {
        Self::Memory(error)
    }
}

impl Cells {
    /// Makes room for a whole table, so that one which is too large is refused at once.
    pub fn reserve(&mut self, rows: usize, cells: usize, bytes: usize) -> Result<(), Overflow> {
        u32::try_from(rows).map_err(|_| Overflow::Count)?;
        let index_bytes = (12 * rows).saturating_add(cells.saturating_mul(4));
        memory::check(index_bytes.saturating_add(bytes) as u64)?;
        self.text.reserve_exact(bytes);
        self.starts.reserve_exact(rows);
        self.ends.reserve_exact(cells);
        self.lines.reserve_exact(rows);
        Ok(())
    }

    pub fn push(
        &mut self,
        line: Option<u32>,
        cells: impl Iterator<Item = impl AsRef<str>>,
    ) -> Result<(), Overflow> {
        let start = self.text.len();
        memory::push(&mut self.starts, start)?;
        self.lines.extend(line);
        for cell in cells {
            let length = self.text.len() + cell.as_ref().len();
            if length > self.text.capacity() {
                memory::check(2 * length as u64)?;
            }
            self.text += cell.as_ref();
            let end = u32::try_from(length - start).map_err(|_| Overflow::Count)?;
            memory::push(&mut self.ends, end)?;
        }
        Ok(())
    }

    pub fn len(&self) -> u32 {
        self.starts.len() as u32
    }

    pub fn row(&self, index: u32) -> Row<'_> {
        let (at, width) = (index as usize, self.ends.len() / self.starts.len());
        Row {
            place: self
                .lines
                .get(at)
                .map_or(Place::Row(index), |&line| Place::Line(line)),
            text: &self.text[self.starts[at]..],
            ends: &self.ends[at * width..][..width],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_takes_little_more_than_its_text() {
        let (row, mut cells) = (["a.txt", "123456", "+--+", "", "0.00014"], Cells::default());
        cells.reserve(1000, 5000, 22_000).unwrap();
        (1..=1000).for_each(|line| cells.push(Some(line), row.iter()).unwrap());
        let index =
            8 * cells.starts.capacity() + 4 * (cells.ends.capacity() + cells.lines.capacity());
        assert!(cells.text.capacity() + index <= 60 * 1000);
        assert_eq!(
            [0, 1, 2, 3, 4].map(|column| cells.row(999).cell(column)),
            row
        );
    }

    #[test]
    fn a_table_that_no_machine_can_hold_is_refused_before_it_is_read() {
        let refusal = Cells::default().reserve(1 << 30, 1 << 50, 0);
        assert!(matches!(refusal, Err(Overflow::Memory(_))));
    }
}
