//! Restates a problem on spins: an integer becomes its binary digits, and products are multiplied out.

use serde_json::Value;

use super::{Domain, Problem, Product, Row};
use crate::instance::{Labels, name};
use crate::memory::{self, TooLarge};
use crate::quadratic::Quadratic;
use crate::structure::{Constraint, Encoding, Literal, Structure, Term, steps};
use crate::terms::{Form, MOST_MAGNITUDE};
use crate::{Instance, MAX_COUPLINGS, MAX_SPINS, SettingError};

/// A term, its list of factors, and its places in a solver's tables.
pub(crate) const TERM_BYTES: u64 = 200;

/// Every variable must have a finite range.
pub(super) fn encode(problem: Problem) -> Result<Instance, SettingError> {
    let all_are = |domain: Domain| problem.variables.iter().all(|each| each.1 == domain);
    let is_of_spins = problem.rows.is_empty() && all_are(Domain::Spin);
    let is_one_spin_each = is_of_spins || all_are(Domain::BINARY);
    let form = if is_of_spins {
        Form::Spin
    } else {
        Form::Binary
    };

    let statement = (!is_one_spin_each).then(|| problem.statement().to_string());
    let (mut encodings, mut size) = (Vec::new(), 0);
    for (label, domain) in problem.variables {
        let (low, stride, span) = match domain {
            Domain::Spin => (-1, 2, 1),
            Domain::Whole(low, high) | Domain::Real(low, high) => {
                (low as i64, 1, (high - low) as u64)
            }
        };
        encodings.push(Encoding {
            label,
            first: size,
            low,
            stride,
            span,
        });
        size += steps(span).count();
    }
    if !(1..=MAX_SPINS).contains(&size) {
        let problem = format!("the problem has {size} bits to choose");
        return Err(SettingError::new(
            "variables",
            problem,
            format!("give it 1 to {MAX_SPINS}"),
        ));
    }
    let expander = Expander {
        form,
        encodings: &encodings,
    };
    let in_rows = problem.rows.iter().flat_map(|row| &row.products);
    expander.check_room(problem.objective.iter().chain(in_rows), size)?;

    let mut long_terms = expander.expand(&problem.objective);
    let mut quadratic = Quadratic::new(form, size);
    for term in long_terms.extract_if(.., |term| term.factors.len() <= 2) {
        quadratic.add(term.weight, &term.factors);
    }
    let mut constraints = Vec::new();
    for row in &problem.rows {
        constraints.extend(constraint(row, expander.expand(&row.products))?);
    }
    constraints.sort_by_cached_key(Constraint::to_bytes);
    constraints.dedup();

    let labels = labels(&encodings);
    if is_one_spin_each {
        encodings = Vec::new();
    }
    let structure = Structure {
        long_terms,
        constraints,
        encodings,
        statement,
    };
    let others: f64 = structure.all_terms().map(|term| term.weight.abs()).sum();
    if !(0.0..=MOST_MAGNITUDE).contains(&(quadratic.magnitude() + others)) {
        let problem = format!("the numbers add up to more than the limit of {MOST_MAGNITUDE:e}");
        return Err(SettingError::new(
            "terms",
            problem,
            "divide them all by one factor",
        ));
    }
    Ok(Instance::new(quadratic.into_terms(problem.sense), labels).with_structure(structure))
}

/// A variable's own label if it has one spin, and otherwise `x[0]`, `x[1]`, … for its digits.
fn labels(encodings: &[Encoding]) -> Labels {
    let of_spins = encodings.iter().flat_map(|each| {
        (0..steps(each.span).count()).map(move |digit| match each.span {
            1 => each.label.clone(),
            _ => Value::from(format!("{}[{digit}]", name(&each.label))),
        })
    });
    let labels = Vec::from_iter(of_spins);
    match labels.iter().map(Value::as_u64).collect() {
        Some(numbers) => Labels::Numbers(numbers),
        None => Labels::Json(labels),
    }
}

struct Expander<'a> {
    form: Form,
    encodings: &'a [Encoding],
}

impl Expander<'_> {
    /// Refuses, before they are multiplied out, products that would give too many terms.
    fn check_room<'a>(
        &self,
        products: impl Iterator<Item = &'a Product>,
        size: usize,
    ) -> Result<(), SettingError> {
        let width = |factor: &super::Variable| self.digits(*factor).len().max(1) as f64;
        let count = |(_, factors): &Product| factors.iter().map(width).product::<f64>();
        let terms: f64 = products.map(count).sum();
        if terms > MAX_COUPLINGS as f64 {
            let problem = format!(
                "multiplied out in bits, the problem has {terms:.1e} terms, and the limit is {MAX_COUPLINGS}"
            );
            return Err(SettingError::new(
                "terms",
                problem,
                "tighten the integers' bounds, or shorten the products",
            ));
        }
        memory::check(memory::instance_bytes(size, 0) + TERM_BYTES * terms as u64)
            .map_err(|error| SettingError::new("terms", error.to_string(), TooLarge::FIX))
    }

    /// A variable as a sum: a constant, and a weight for each of its literals.
    fn digits(&self, variable: super::Variable) -> Vec<(f64, Option<Literal>)> {
        let (own, is_complemented) = (&self.encodings[variable.index], variable.is_complemented);
        if self.form == Form::Spin {
            let sign = if is_complemented { -1.0 } else { 1.0 };
            return vec![(sign, Some(Literal::new(own.first, false)))];
        }
        let digits = steps(own.span).zip(own.first..).map(|(step, spin)| {
            (
                own.stride as f64 * step as f64,
                Some(Literal::new(spin, is_complemented)),
            )
        });
        digits
            .chain((own.low != 0).then_some((own.low as f64, None)))
            .collect()
    }

    /// The same sum on literals, with each product once. A lone literal is not negated.
    fn expand(&self, products: &[Product]) -> Vec<Term> {
        let mut terms = Vec::with_capacity(products.len());
        for (weight, variables) in products {
            let mut own = vec![Term {
                weight: *weight,
                factors: Vec::new(),
            }];
            for &variable in variables {
                let times = |mut term: Term, &(weight, literal): &(f64, Option<Literal>)| {
                    term.weight *= weight;
                    term.factors.extend(literal);
                    term
                };
                own = match &self.digits(variable)[..] {
                    // A long clause is not copied for each of its literals.
                    [only] => own.into_iter().map(|term| times(term, only)).collect(),
                    digits => (own.iter())
                        .flat_map(|term| digits.iter().map(|digit| times(term.clone(), digit)))
                        .collect(),
                };
            }
            own.into_iter()
                .for_each(|term| self.simplify(term, &mut terms));
        }
        Term::merge(&mut terms);
        terms
    }

    fn simplify(
        &self,
        Term {
            weight,
            mut factors,
        }: Term,
        terms: &mut Vec<Term>,
    ) {
        factors.sort_unstable();
        if self.form == Form::Spin {
            let odd = factors
                .chunk_by(PartialEq::eq)
                .filter(|same| same.len() % 2 == 1);
            factors = odd.map(|same| same[0]).collect();
        }
        factors.dedup();
        match factors[..] {
            [only] if only.is_negated() => terms.extend([
                Term {
                    weight,
                    factors: Vec::new(),
                },
                Term {
                    weight: -weight,
                    factors: vec![Literal::new(only.spin(), false)],
                },
            ]),
            _ if factors
                .windows(2)
                .any(|pair| pair[0].spin() == pair[1].spin()) => {}
            _ => terms.push(Term { weight, factors }),
        }
    }
}

/// `None` if every state meets it.
fn constraint(row: &Row, mut terms: Vec<Term>) -> Result<Option<Constraint>, SettingError> {
    let constants = terms.extract_if(.., |term| term.factors.is_empty());
    let constant: f64 = constants.map(|term| term.weight).sum();
    let (least, most) = Constraint::reach(&terms);
    let (low, high) = (
        (row.low - constant).max(least),
        (row.high - constant).min(most),
    );
    let numbers = || terms.iter().map(|term| term.weight).chain([constant]);
    let tolerance = if numbers().all(|number| number.fract() == 0.0) {
        0.0
    } else {
        1e-12 * numbers().map(f64::abs).sum::<f64>()
    };
    if low > high + tolerance {
        let (least, most) = (least + constant, most + constant);
        let problem = format!(
            "no state meets {}: its terms add up to between {least} and {most}",
            row.describe()
        );
        return Err(SettingError::new(
            "constraints",
            problem,
            "check its bounds and signs",
        ));
    }
    let can_fail = low > least + tolerance || high < most - tolerance;
    Ok(can_fail.then(|| Constraint {
        terms,
        low: low.min(high),
        high,
        tolerance,
    }))
}
