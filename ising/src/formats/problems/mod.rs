//! Files that state a whole [`Problem`]: its variables, its sense and its constraints.

pub(super) mod cnf;
pub(super) mod dimod;
pub(super) mod lp;
mod lp_tokens;
pub(super) mod opb;

use std::collections::HashMap;

use super::assemble::Parsed;
use super::{Format, Layout, Result};

use crate::problem::Domain;

use crate::{Problem, Sense, Variable};

fn parsed(problem: Problem, layout: Layout, notes: Vec<String>) -> Parsed {
    Parsed {
        layout,
        stated: Some(Format::Problem),
        usual: None,
        instances: Vec::new(),
        problem: Some(problem),
        notes,
    }
}

/// A term of a few bytes has a list of factors, and is copied once more when it is multiplied out.
fn check_room(text: &str) -> Result<()> {
    Ok(crate::memory::check(40 * text.len() as u64)?)
}

/// A problem whose variables are declared as their names first come up.
struct Named<'a> {
    problem: Problem,
    indices: HashMap<&'a str, usize>,
    /// What a variable is until the file says otherwise.
    domain: Domain,
}

impl<'a> Named<'a> {
    fn new(domain: Domain) -> Self {
        Self {
            problem: Problem::new(Sense::Minimise),
            indices: HashMap::new(),
            domain,
        }
    }

    fn index(&mut self, name: &'a str) -> usize {
        *self.indices.entry(name).or_insert_with(|| {
            self.problem.declare(name.into(), self.domain);
            self.problem.variables.len() - 1
        })
    }

    fn variable(&mut self, name: &'a str) -> Variable {
        Variable::at(self.index(name))
    }
}

/// Each line with its number. A lone carriage return ends a line too.
fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().flat_map(|line| line.split('\r')))
}

fn finite(word: &str) -> Option<f64> {
    word.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The range that `relation` and the number on its right allow.
fn range(relation: &str, right: f64) -> Option<(f64, f64)> {
    match relation {
        "<=" | "=<" | "<" => Some((f64::NEG_INFINITY, right)),
        ">=" | "=>" | ">" => Some((right, f64::INFINITY)),
        "=" | "==" => Some((right, right)),
        _ => None,
    }
}
