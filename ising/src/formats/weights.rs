//! The weights of a file, in which a comma may be a decimal mark.

use super::numbers::{may_group_thousands, real};
use super::rows::Rows;
use super::{ReadError, Result, quoted};

/// Reads the weights of one file, and sees that its commas can be taken only one way.
#[derive(Default)]
pub(super) struct WeightReader<'a> {
    point: Option<(usize, &'a str)>,
    sure_comma: Option<(usize, &'a str)>,
    unsure_comma: Option<(usize, &'a str)>,
}

impl<'a> WeightReader<'a> {
    #[inline]
    pub fn read(&mut self, cell: &'a str, row: &Rows) -> Result<f64> {
        let weight = match cell.parse::<f64>() {
            Ok(weight) => weight,
            Err(_) => self.read_unusual(cell, row)?,
        };
        if self.point.is_none() && cell.as_bytes().contains(&b'.') {
            self.point = Some((row.line, cell));
        }
        if weight.is_finite() {
            return Ok(weight);
        }
        let problem = format!("the weight {} is not a finite number", quoted(cell));
        Err(row.error(problem, "give an ordinary number"))
    }

    fn read_unusual(&mut self, cell: &'a str, row: &Rows) -> Result<f64> {
        if cell.contains(',') {
            // Semicolons are chosen because the comma is the decimal mark.
            let is_sure = row.text.contains(';') || !may_group_thousands(cell);
            let first = if is_sure {
                &mut self.sure_comma
            } else {
                &mut self.unsure_comma
            };
            first.get_or_insert((row.line, cell));
        }
        real(cell).ok_or_else(|| match cell {
            "" => row.error("a cell is empty", "write 0 where there is no weight"),
            _ => row.error(
                format!("the weight {} is not a number", quoted(cell)),
                "write it like -1.5 or 2e-3, with no thousands separator",
            ),
        })
    }

    pub fn finish(self) -> Result<()> {
        let (line, problem) = match (self.sure_comma.or(self.unsure_comma), self.point) {
            (Some((line, comma)), Some((other, point))) => {
                let (comma, point) = (quoted(comma), quoted(point));
                let clash = format!("{comma} has a comma, but {point} on line {other} has a point");
                (line, clash + ", so one of them may group thousands")
            }
            (Some((line, comma)), None) if self.sure_comma.is_none() => (
                line,
                format!(
                    "the comma in {} may mark decimals or thousands",
                    quoted(comma)
                ),
            ),
            _ => return Ok(()),
        };
        Err(ReadError::at(
            line,
            problem,
            "use a decimal point and no thousands separator",
        ))
    }
}
