//! Numbers that a program holds. They mean what the same numbers mean in a file.

use super::assemble::{Parsed, Raw, Shape};
use super::{Contents, Layout, ReadError, ReadOptions, Result};
use crate::MAX_SPINS;
use crate::instance::Labels;

/// The terms of an objective, on variables that are numbered from 0.
#[derive(Clone, Debug)]
pub struct Numbers {
    pub variables: usize,
    /// Each is `(i, j, weight)`.
    pub entries: Vec<(u32, u32, f64)>,
    /// Whether the entries are those of a matrix, and not a list of terms.
    pub is_matrix: bool,
    pub offset: f64,
}

impl Numbers {
    /// The instance that they stand for in the format that `options` give.
    pub fn interpret(self, options: &ReadOptions) -> Result<Contents> {
        self.check()?;
        let (shape, layout) = if self.is_matrix {
            (Shape::Matrix, Layout::Matrix)
        } else {
            (Shape::Lines, Layout::Triples)
        };
        let raw = Raw {
            offset: self.offset,
            ..Raw::new(shape, self.variables, Labels::From(0), self.entries)
        };
        Parsed::one(layout, raw).interpret(options)
    }

    fn check(&self) -> Result<()> {
        let refuse = |problem: String, fix: &str| Err(ReadError::new(None, problem, fix));
        let variables = self.variables;
        if !(1..=MAX_SPINS).contains(&variables) {
            let fix = format!("give 1 to {MAX_SPINS}");
            return refuse(format!("the model has {variables} variables"), &fix);
        }
        if !self.offset.is_finite() {
            let problem = format!("the model's offset is {}", self.offset);
            return refuse(problem, "give a finite number");
        }
        for &(i, j, weight) in &self.entries {
            if i.max(j) as usize >= variables {
                let problem = format!("({i}, {j}) names a variable that does not exist");
                return refuse(problem, "number the variables from 0");
            }
            if !weight.is_finite() {
                let problem = format!("the weight at positions ({i}, {j}) is {weight}");
                return refuse(problem, "give a finite number");
            }
        }
        Ok(())
    }
}
