//! A problem as its user states it, and how it becomes an [`Instance`].

mod bounds;
mod encode;
mod statement;

pub(crate) use encode::TERM_BYTES;

use std::ops::{Bound, Not, RangeBounds, RangeInclusive};

use serde_json::Value;

use crate::instance::name;
use crate::{Instance, Sense, SettingError};

/// A problem with named variables, an objective of any degree, and perhaps constraints.
///
/// ```
/// # use spinsweep_ising::{Problem, Sense, State};
/// let mut knapsack = Problem::new(Sense::Maximise);
/// let (tent, apples) = (knapsack.binary("tent"), knapsack.integer("apples", 0..=3));
/// knapsack.add_term(10.0, [tent]);
/// knapsack.add_term(2.0, [apples]);
/// knapsack.constrain("load", [(5.0, [tent]), (1.0, [apples])], ..=7.0);
/// let instance = knapsack.build()?;
///
/// let everything = State::from_ups(vec![true; instance.spins()]);
/// assert_eq!(instance.values(&everything), [("tent".into(), 1), ("apples".into(), 3)]);
/// assert_eq!(instance.objective(&everything), 16.0);
/// assert!(!instance.is_feasible(&everything));
/// # Ok::<(), spinsweep_ising::SettingError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) sense: Sense,
    pub(crate) variables: Vec<(Value, Domain)>,
    pub(crate) objective: Vec<Product>,
    pub(crate) rows: Vec<Row>,
}

/// A variable of the [`Problem`] that made it. `!x` is `1 - x` for a binary variable and `-s` for a
/// spin; an integer's range is turned round likewise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    index: usize,
    is_complemented: bool,
}

impl Variable {
    pub(crate) fn at(index: usize) -> Self {
        Self {
            index,
            is_complemented: false,
        }
    }
}

impl Not for Variable {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            is_complemented: !self.is_complemented,
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Domain {
    Spin,
    /// The whole numbers between these two. An end may be infinite, if constraints limit it.
    Whole(f64, f64),
    /// These are refused, unless the two ends are one whole number.
    Real(f64, f64),
}

impl Domain {
    pub const BINARY: Self = Self::Whole(0.0, 1.0);
}

/// A weight, and the variables that it multiplies.
pub(crate) type Product = (f64, Vec<Variable>);

/// A constraint: `low ≤ Σ products ≤ high`.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub name: String,
    pub products: Vec<Product>,
    pub low: f64,
    pub high: f64,
}

impl Problem {
    /// A problem with no variables yet, whose objective is 0.
    pub fn new(sense: Sense) -> Self {
        Self {
            sense,
            variables: Vec::new(),
            objective: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// A new variable that is 0 or 1.
    pub fn binary(&mut self, name: &str) -> Variable {
        self.declare(name.into(), Domain::BINARY)
    }

    /// A new variable that is -1 or +1.
    pub fn spin(&mut self, name: &str) -> Variable {
        self.declare(name.into(), Domain::Spin)
    }

    /// A new variable that is a whole number in `range`. Solvers see its binary digits.
    pub fn integer(&mut self, name: &str, range: RangeInclusive<i64>) -> Variable {
        self.declare(
            name.into(),
            Domain::Whole(*range.start() as f64, *range.end() as f64),
        )
    }

    pub(crate) fn declare(&mut self, label: Value, domain: Domain) -> Variable {
        self.variables.push((label, domain));
        Variable::at(self.variables.len() - 1)
    }

    /// Adds `weight` times the product of `factors` to the objective. With none, it is a constant.
    pub fn add_term(&mut self, weight: f64, factors: impl IntoIterator<Item = Variable>) {
        self.objective.push((weight, Vec::from_iter(factors)));
    }

    /// Requires the sum of such terms to lie in `range`: `..=7.0`, `1.0..` or `1.0..=1.0`. An end
    /// that the range leaves out, as in `..7.0`, is refused by [`Problem::build`].
    pub fn constrain<F: IntoIterator<Item = Variable>>(
        &mut self,
        name: &str,
        terms: impl IntoIterator<Item = (f64, F)>,
        range: impl RangeBounds<f64>,
    ) {
        let end = |bound: Bound<&f64>, unbounded: f64| match bound {
            Bound::Included(&end) => end,
            Bound::Excluded(_) => f64::NAN,
            Bound::Unbounded => unbounded,
        };
        let product = |(weight, factors): (f64, F)| (weight, Vec::from_iter(factors));
        self.rows.push(Row {
            name: name.into(),
            products: terms.into_iter().map(product).collect(),
            low: end(range.start_bound(), f64::NEG_INFINITY),
            high: end(range.end_bound(), f64::INFINITY),
        });
    }

    /// The instance to solve.
    ///
    /// # Errors
    /// If there are no variables or too many, if two have one name, if a number is not finite or
    /// is too large, or if a constraint is out of reach of its terms.
    pub fn build(mut self) -> Result<Instance, SettingError> {
        self.check()?;
        bounds::settle(&mut self)?;
        encode::encode(self)
    }

    fn check(&self) -> Result<(), SettingError> {
        let mut labels = std::collections::HashSet::new();
        if let Some((label, _)) = self.variables.iter().find(|each| !labels.insert(&each.0)) {
            let problem = format!("two variables are called `{}`", name(label));
            return Err(SettingError::new("variables", problem, "rename one"));
        }
        let rows = self.rows.iter();
        let parts = rows.map(|row| (row.describe(), &row.products, [row.low, row.high]));
        for (part, products, ends) in
            parts.chain([("the objective".into(), &self.objective, [0.0; 2])])
        {
            let refuse =
                |why: &str, fix| Err(SettingError::new("terms", format!("{part} has {why}"), fix));
            let mut factors = products.iter().flat_map(|product| &product.1);
            if factors.any(|factor| factor.index >= self.variables.len()) {
                return refuse(
                    "a variable of another problem",
                    "use only this problem's own",
                );
            }
            if let Some((weight, _)) = products.iter().find(|product| !product.0.is_finite()) {
                return refuse(&format!("the weight {weight}"), "give a finite number");
            }
            if ends.iter().any(|end| end.is_nan()) {
                return refuse(
                    "a bound that is left out, or is not a number",
                    "include it, as in ..=7.0",
                );
            }
        }
        Ok(())
    }
}

impl Row {
    fn describe(&self) -> String {
        format!("the constraint `{}`", self.name)
    }
}
