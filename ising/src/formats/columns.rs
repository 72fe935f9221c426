//! Which columns of a list hold the two variables and the weight.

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
    weight: Option<usize>,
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
        let column = |name: &str| {
            Some(
                unnamed
                    + header
                        .cells
                        .iter()
                        .position(|cell| cell.eq_ignore_ascii_case(name))?,
            )
        };
        let ends = ENDS
            .into_iter()
            .find_map(|[i, j]| Some([column(i)?, column(j)?]));
        match (ends, WEIGHTS.into_iter().find_map(column)) {
            (Some(ends), weight @ Some(_)) => Some(Self { ends, weight }),
            (Some(ends), None) if row.cells.len() == 2 => Some(Self { ends, weight: None }),
            _ => is_over_an_index(header).then(|| Self::in_order(1, header.cells.len())),
        }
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

/// Whether this row starts with an empty cell over a column of its own, and names two or three
/// more. With as many rows below as it has names, it is the header of a matrix.
pub(super) fn is_over_an_index(header: &Rows) -> bool {
    let names = header.cells.len();
    header
        .text
        .trim_start_matches(['"', ' '])
        .starts_with([',', ';', '\t'])
        && (2..=3).contains(&names)
        && header
            .peek()
            .is_some_and(|row| row.cells.len() == names + 1 && row.remaining() != names)
}
