//! Lists that have terms of three or more variables.

use super::{Format, ReadError, Result};
use crate::instance::Labels;
use crate::problem::Domain;
use crate::terms::Terms;
use crate::{Instance, Problem, Variable};

/// The instance of some `terms`, and of longer ones that have the same format.
pub(super) fn with_long_terms(
    terms: &Terms,
    labels: &Labels,
    long_terms: Vec<(f64, Vec<u32>)>,
    format: Format,
) -> Result<Instance> {
    let (domain, sign) = match format {
        Format::Qubo => (Domain::BINARY, 1.0),
        Format::Spin => (Domain::Spin, 1.0),
        Format::Ising => (Domain::Spin, -1.0),
        _ => {
            let problem = format!(
                "the format `{}` has no terms of three or more variables",
                format.name()
            );
            return Err(ReadError::new(
                None,
                problem,
                "use `spin`, `ising` or `qubo`",
            ));
        }
    };
    let mut problem = Problem::new(terms.sense);
    problem.add_term(terms.offset, []);
    for (position, &weight) in terms.linear.iter().enumerate() {
        let variable = problem.declare(labels.json(position), domain);
        problem.add_term(sign * weight, [variable]);
    }
    terms
        .pairs
        .for_each(|i, j, weight| problem.add_term(sign * weight, [i, j].map(Variable::at)));
    for (weight, positions) in long_terms {
        problem.add_term(
            sign * weight,
            positions.into_iter().map(|at| Variable::at(at as usize)),
        );
    }
    Ok(problem.build()?)
}
