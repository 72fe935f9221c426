//! Small random problems, with their objectives and violations worked out from their own variables.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use spinsweep_ising::{Instance, Problem, Sense, State};

use crate::chains::Small;
use crate::support::{spin, state_of};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    Binary,
    Spin,
    Integer(i64, i64),
}

/// A weight, and its factors: a variable, and whether it is complemented.
pub type Term = (f64, Vec<(usize, bool)>);

#[derive(Clone, Debug)]
pub struct Stated {
    pub sense: Sense,
    pub domains: Vec<Domain>,
    pub objective: Vec<Term>,
    pub constraints: Vec<(Vec<Term>, f64, f64)>,
}

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    /// Terms of 1 to `degree` factors, which may repeat, with weights that are multiples of `unit`.
    pub fn terms(&mut self, count: usize, variables: usize, degree: usize, unit: f64) -> Vec<Term> {
        let term = |_| {
            let weight = [-4.0, -3.0, -2.0, -1.0, 1.0, 2.0, 3.0, 5.0][self.below(8)] * unit;
            let factors =
                (0..=self.below(degree)).map(|_| (self.below(variables), self.below(3) == 0));
            (weight, factors.collect())
        };
        (0..count).map(term).collect()
    }
}

impl Stated {
    pub fn unconstrained(
        dice: &mut Dice,
        domains: Vec<Domain>,
        terms: usize,
        degree: usize,
        unit: f64,
    ) -> Self {
        Self {
            sense: [Sense::Minimise, Sense::Maximise][dice.below(2)],
            objective: dice.terms(terms, domains.len(), degree, unit),
            domains,
            constraints: Vec::new(),
        }
    }

    /// With constraints of every sort, all of which one random point meets.
    pub fn constrained(mut self, dice: &mut Dice, count: usize, degree: usize, unit: f64) -> Self {
        let points = self.points();
        let witness = &points[dice.below(points.len())];
        for _ in 0..count {
            let terms = dice.terms(3, self.domains.len(), degree, unit);
            let at = self.sum(&terms, witness);
            let ranges = [
                (at, at),
                (f64::NEG_INFINITY, at),
                (at, f64::INFINITY),
                (at - unit, at + unit),
            ];
            let (low, high) = ranges[dice.below(4)];
            self.constraints.push((terms, low, high));
        }
        self
    }

    fn range(&self, variable: usize) -> Vec<i64> {
        match self.domains[variable] {
            Domain::Binary => vec![0, 1],
            Domain::Spin => vec![-1, 1],
            Domain::Integer(low, high) => (low..=high).collect(),
        }
    }

    /// Every assignment of its variables.
    pub fn points(&self) -> Vec<Vec<i64>> {
        (0..self.domains.len()).fold(vec![Vec::new()], |points, variable| {
            let longer = |point: Vec<i64>| {
                self.range(variable)
                    .into_iter()
                    .map(move |value| [&point[..], &[value]].concat())
            };
            points.into_iter().flat_map(longer).collect()
        })
    }

    fn product(&self, (weight, factors): &Term, point: &[i64]) -> f64 {
        let value = |&(variable, is_complemented): &(usize, bool)| {
            let range = self.range(variable);
            if is_complemented {
                range[0] + range[range.len() - 1] - point[variable]
            } else {
                point[variable]
            }
        };
        weight * factors.iter().map(value).product::<i64>() as f64
    }

    pub fn sum(&self, terms: &[Term], point: &[i64]) -> f64 {
        terms.iter().map(|term| self.product(term, point)).sum()
    }

    pub fn energy_at(&self, point: &[i64]) -> f64 {
        self.sense.apply(self.sum(&self.objective, point))
    }

    pub fn squared_violations(&self, point: &[i64]) -> f64 {
        let violation = |(terms, low, high): &(Vec<Term>, f64, f64)| {
            let sum = self.sum(terms, point);
            Some(f64::max(low - sum, sum - high))
                .filter(|&size| size > 1e-9)
                .unwrap_or(0.0)
        };
        self.constraints
            .iter()
            .map(|each| violation(each).powi(2))
            .sum()
    }

    /// Moves each bound to the nearest step of its sum, for weights that are multiples of `unit`.
    pub fn with_bounds_drawn_in(mut self, unit: f64) -> Self {
        fn divisor(a: i64, b: i64) -> i64 {
            if b == 0 { a.abs() } else { divisor(b, a % b) }
        }
        for index in 0..self.constraints.len() {
            let sums = Vec::from_iter(
                self.points()
                    .iter()
                    .map(|point| self.sum(&self.constraints[index].0, point)),
            );
            let steps = sums
                .iter()
                .map(|sum| ((sum - sums[0]) / unit).round() as i64);
            let (step, (_, low, high)) = (
                unit * steps.fold(0, divisor).max(1) as f64,
                &mut self.constraints[index],
            );
            *low = sums[0] + step * ((*low - sums[0]) / step - 1e-9).ceil();
            *high = sums[0] + step * ((*high - sums[0]) / step + 1e-9).floor();
        }
        self
    }

    pub fn optimum(&self) -> f64 {
        let feasible = self
            .points()
            .into_iter()
            .filter(|point| self.squared_violations(point) == 0.0);
        feasible
            .map(|point| self.energy_at(&point))
            .fold(f64::INFINITY, f64::min)
    }

    pub fn instance(&self) -> Instance {
        let mut problem = Problem::new(self.sense);
        let variables =
            Vec::from_iter(
                self.domains
                    .iter()
                    .enumerate()
                    .map(|(at, domain)| match *domain {
                        Domain::Binary => problem.binary(&format!("x{at}")),
                        Domain::Spin => problem.spin(&format!("s{at}")),
                        Domain::Integer(low, high) => {
                            problem.integer(&format!("n{at}"), low..=high)
                        }
                    }),
            );
        let product = |(weight, factors): &Term| {
            let factors = factors.iter().map(|&(at, is_complemented)| {
                if is_complemented {
                    !variables[at]
                } else {
                    variables[at]
                }
            });
            (*weight, Vec::from_iter(factors))
        };
        for (weight, factors) in self.objective.iter().map(product) {
            problem.add_term(weight, factors);
        }
        for (terms, low, high) in &self.constraints {
            problem.constrain("c", terms.iter().map(product), *low..=*high);
        }
        problem.build().unwrap()
    }

    /// For a problem of bits alone or of spins alone, whose state has these bits.
    fn point_of(&self, state: usize) -> Vec<i64> {
        (0..self.domains.len())
            .map(|at| self.range(at)[usize::from(spin(state, at) > 0.0)])
            .collect()
    }
}

/// Its votes are those of E-MVL only if it is of spins, and no two terms have the same spins.
impl Small for Stated {
    fn size(&self) -> usize {
        self.domains.len()
    }

    fn energy(&self, state: usize) -> f64 {
        self.energy_at(&self.point_of(state))
    }

    fn votes(&self, state: usize, i: usize) -> Vec<f64> {
        let own = self
            .objective
            .iter()
            .filter(|term| term.1.iter().any(|factor| factor.0 == i));
        let has_field = own.clone().any(|term| term.1.len() == 1);
        let vote = |term: &Term| {
            let [down, up] = [state & !(1 << i), state | 1 << i]
                .map(|state| self.product(term, &self.point_of(state)));
            self.sense.apply(down - up)
        };
        own.map(vote).chain((!has_field).then_some(0.0)).collect()
    }
}

pub fn point(instance: &Instance, state: &State) -> Vec<i64> {
    instance
        .values(state)
        .into_iter()
        .map(|(_, value)| value)
        .collect()
}

pub fn all_states(instance: &Instance) -> impl Iterator<Item = State> {
    (0..1 << instance.spins()).map(|bits| state_of(bits, instance.spins()))
}

/// Problems of every sort of variable, term and constraint, with whole numbers and with decimals.
pub fn mixed(seed: u64) -> Stated {
    let mut dice = Dice::new(seed);
    let domains = match seed % 4 {
        0 => vec![Domain::Binary; 7],
        1 => vec![Domain::Spin; 6],
        2 => vec![
            Domain::Binary,
            Domain::Spin,
            Domain::Integer(-2, 3),
            Domain::Binary,
            Domain::Integer(4, 4),
        ],
        _ => vec![Domain::Integer(0, 4), Domain::Integer(1, 3), Domain::Binary],
    };
    let unit = [1.0, 0.1][dice.below(2)];
    let (count, degree) = (dice.below(4), 1 + dice.below(2));
    Stated::unconstrained(&mut dice, domains, 9, 4, unit)
        .constrained(&mut dice, count, degree, unit)
}
