//! Numbers that a program holds. They mean what the same numbers mean in a file.

use super::assemble::{Parsed, Raw, Shape};
use super::columns::Columns;
use super::small_square::{self, Usual};
use super::{Contents, Layout, ReadError, ReadOptions, Result};
use crate::MAX_SPINS;
use crate::instance::Labels;

/// The terms of an objective, on variables that are numbered from 0.
#[derive(Clone, Debug)]
pub struct Numbers {
    pub variables: usize,
    /// Each is `(i, j, weight)`.
    pub entries: Vec<(u32, u32, f64)>,
    /// Couplings `(i, i, weight)` that were given apart from the linear terms, as in `(h, J)`.
    pub squares: Vec<(u32, u32, f64)>,
    /// Each has a weight, and three or more variables.
    pub long_terms: Vec<(f64, Vec<u32>)>,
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
            squares: self.squares,
            long_terms: self.long_terms,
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
        for &(i, j, weight) in self.entries.iter().chain(&self.squares) {
            if i.max(j) as usize >= variables {
                let problem = format!("({i}, {j}) names a variable that does not exist");
                return refuse(problem, "number the variables from 0");
            }
            if !weight.is_finite() {
                let problem = format!("the weight at positions ({i}, {j}) is {weight}");
                return refuse(problem, "give a finite number");
            }
        }
        for (weight, term) in &self.long_terms {
            if !weight.is_finite() || term.iter().any(|&at| at as usize >= variables) {
                let problem = format!("the term at positions {term:?} has the weight {weight}");
                return refuse(
                    problem,
                    "give a finite number, and number the variables from 0",
                );
            }
        }
        Ok(())
    }
}

/// Whether a square of numbers is a matrix or a list of terms; `None` if it may well be either.
/// Rows that are tuples are terms as often as not, and others are mostly a matrix.
pub fn is_matrix(square: &[Vec<f64>], are_tuples: bool) -> Option<bool> {
    if square.iter().any(|row| row.len() != square.len()) {
        return Some(false);
    }
    let usual = if are_tuples {
        Usual::Either
    } else {
        Usual::Matrix
    };
    small_square::is_matrix(square, usual, &mut Vec::new()).ok()
}

/// Which of these columns hold a term's two variables and its weight, by their names.
pub fn term_columns(names: &[&str]) -> Option<([usize; 2], Option<usize>)> {
    Columns::by_names(names).map(|columns| (columns.ends, columns.weight))
}
