//! A problem as JSON, for another program that takes it as its user stated it.

use serde_json::{Value, json};

use super::{Domain, Problem, Product, Row, Variable};
use crate::Instance;
use crate::structure::{Literal, Term};
use crate::terms::Form;

impl Instance {
    /// `sense`, `variables`, `objective` and `constraints`, as `docs/own-solver.md` describes them.
    #[doc(hidden)]
    pub fn statement(&self) -> Value {
        let kept = self.structure().and_then(|own| own.statement.as_deref());
        let mut statement = kept
            .and_then(|text| serde_json::from_str(text).ok())
            .unwrap_or_else(|| self.on_spins().statement());
        for each in 0..self.variables() {
            statement["variables"][each]["name"] = self.typed_label(each);
        }
        statement
    }

    /// The problem that has a variable for each spin.
    fn on_spins(&self) -> Problem {
        let (terms, mut problem) = (self.terms(), Problem::new(self.sense()));
        let sign = if terms.form == Form::Ising { -1.0 } else { 1.0 };
        let domain = if self.has_bits() {
            Domain::BINARY
        } else {
            Domain::Spin
        };
        problem.add_term(terms.offset, []);
        for &weight in &terms.linear {
            let variable = problem.declare(Value::Null, domain);
            problem.add_term(
                if terms.form == Form::Cut {
                    0.0
                } else {
                    sign * weight
                },
                [variable],
            );
        }
        terms.pairs.for_each(|i, j, weight| {
            let [u, v] = [i, j].map(Variable::at);
            if terms.form == Form::Cut {
                problem.objective.extend([
                    (weight, vec![u]),
                    (weight, vec![v]),
                    (-2.0 * weight, vec![u, v]),
                ]);
            } else {
                problem.add_term(sign * weight, [u, v]);
            }
        });
        let factor = |literal: &Literal| Variable {
            index: literal.spin(),
            is_complemented: literal.is_negated(),
        };
        let product = |term: &Term| (term.weight, term.factors.iter().map(factor).collect());
        if let Some(structure) = self.structure() {
            problem
                .objective
                .extend(structure.long_terms.iter().map(product));
            problem
                .rows
                .extend(structure.constraints.iter().map(|each| Row {
                    name: String::new(),
                    products: each.terms.iter().map(product).collect(),
                    low: each.low,
                    high: each.high,
                }));
        }
        problem
    }
}

impl Problem {
    /// Without the names. An open end of a constraint is null.
    pub(super) fn statement(&self) -> Value {
        let variable = |(_, domain): &(Value, Domain)| match *domain {
            Domain::Spin => json!({ "type": "spin", "low": -1, "high": 1 }),
            Domain::BINARY => json!({ "type": "binary", "low": 0, "high": 1 }),
            Domain::Whole(low, high) | Domain::Real(low, high) => {
                json!({ "type": "integer", "low": low as i64, "high": high as i64 })
            }
        };
        let row = |row: &Row| json!({ "terms": terms(&row.products), "low": number(row.low), "high": number(row.high) });
        json!({
            "sense": self.sense.verb(),
            "variables": Value::from_iter(self.variables.iter().map(variable)),
            "objective": terms(&self.objective),
            "constraints": Value::from_iter(self.rows.iter().map(row)),
        })
    }
}

fn terms(products: &[Product]) -> Value {
    let factor = |each: &Variable| {
        if each.is_complemented {
            !(each.index as i64)
        } else {
            each.index as i64
        }
    };
    let term = |(weight, factors): &Product| {
        json!([
            number(*weight),
            Value::from_iter(factors.iter().map(factor))
        ])
    };
    products
        .iter()
        .filter(|product| product.0 != 0.0)
        .map(term)
        .collect()
}

/// Whole numbers have no point, since solvers of integer programs refuse real ones.
fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        (value as i64).into()
    } else {
        value.into()
    }
}
