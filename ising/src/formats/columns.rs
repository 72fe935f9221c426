//! Which columns of a list hold the two variables and the weight.

use super::numbers::is_number;
use super::rows::Rows;
use super::weights::WeightReader;
use super::{Layout, Result};

const ENDS: [[&str; 2]; 7] = [
    ["i", "j"],
    ["u", "v"],
    ["source", "target"],
    ["from", "to"],
    ["row", "col"],
    ["row", "column"],
    ["node1", "node2"],
];
const WEIGHTS: [&str; 5] = ["w", "weight", "value", "bias", "coupling"];

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Columns {
    pub ends: [usize; 2],
    /// `None` if every weight is 1.
    pub weight: Option<usize>,
}

impl Columns {
    /// `count` columns from `first` on: the two variables, and the weight if there are three.
    pub fn in_order(first: usize, count: usize) -> Self {
        Self {
            ends: [first, first + 1],
            weight: (count > 2).then_some(first + 2),
        }
    }

    /// The columns of `row`, if its `header` has a usual name for each, or is one that pandas wrote
    /// over its index and two or three columns.
    pub fn named(header: &Rows, row: &Rows) -> Option<Self> {
        // pandas leaves its index column without a name.
        let unnamed = row
            .cells
            .len()
            .checked_sub(header.cells.len())
            .filter(|&count| count <= 1)?;
        match Self::by_names(&header.cells) {
            Some(Self { ends, weight }) if weight.is_some() || row.cells.len() == 2 => Some(Self {
                ends: ends.map(|column| unnamed + column),
                weight: weight.map(|column| unnamed + column),
            }),
            _ => is_over_an_index(header, row).then(|| Self::in_order(1, header.cells.len())),
        }
    }

    /// The columns that have the usual names, if both ends do.
    pub fn by_names(names: &[&str]) -> Option<Self> {
        let column = |name: &str| names.iter().position(|own| own.eq_ignore_ascii_case(name));
        let mut ends = ENDS.into_iter();
        Some(Self {
            ends: ends.find_map(|[i, j]| Some([column(i)?, column(j)?]))?,
            weight: WEIGHTS.into_iter().find_map(column),
        })
    }

    pub fn layout(self) -> Layout {
        self.weight.map_or(Layout::Pairs, |_| Layout::Triples)
    }

    /// What to say of them, unless they are all the columns of `row` in their usual order.
    pub fn note(self, row: &Rows) -> Option<String> {
        let [i, j] = self.ends.map(|column| column + 1);
        let columns = match self.weight {
            Some(weight) => format!("{i}, {j} and {} are read as `i j w`", weight + 1),
            None => format!("{i} and {j} are read as edges of weight 1"),
        };
        let is_plain = self == Self::in_order(0, row.cells.len()) && row.cells.len() <= 3;
        (!is_plain).then(|| format!("by the header, columns {columns}, and no others"))
    }

    /// The two variables and the weight of a row, which must have `width` cells.
    pub fn read<'a>(
        self,
        row: &Rows<'a>,
        width: usize,
        weights: &mut WeightReader<'a>,
    ) -> Result<([&'a str; 2], f64)> {
        if row.cells.len() != width {
            return Err(row.expected(
                &format!("{width} cells"),
                "fill each column; the file may be cut short",
            ));
        }
        let weight = self
            .weight
            .map_or(Ok(1.0), |column| weights.read(row.cells[column], row))?;
        Ok((self.ends.map(|column| row.cells[column]), weight))
    }
}

/// Whether `header` starts with an empty cell over a column of its own, and names two or three more
/// of `row`. It is the header of a matrix if it has as many rows below as names, or if `row` is
/// called by its first word.
pub(super) fn is_over_an_index(header: &Rows, row: &Rows) -> bool {
    let names = header.cells.len();
    let has_its_name = row.cells[0] == header.cells[0] && !is_number(row.cells[0]);
    let start = header.text.trim_start_matches(['"', ' ']);
    start.starts_with([',', ';', '\t'])
        && (2..=3).contains(&names)
        && row.cells.len() == names + 1
        && !has_its_name
        && row.remaining() != names
}
