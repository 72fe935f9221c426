//! A problem in the user's own terms: its variables, numbers and objective.

mod build;
mod bytes;
mod ising_form;
mod values;

use std::sync::{Arc, OnceLock};

pub use ising_form::IsingForm;
use serde_json::Value;

use crate::model::Model;
use crate::outline::Outline;
use crate::seed::Identity;
use crate::state::State;
use crate::structure::{self, Structure, Term};
use crate::terms::{Form, Sense, Sum, Terms};

/// The user's names for the variables.
#[derive(Debug, serde::Serialize, serde::Deserialize)]
pub(crate) enum Labels {
    /// Consecutive numbers, starting with this one.
    From(u64),
    Numbers(Vec<u64>),
    Names(Vec<String>),
    /// dimod's labels, which are written back as they came.
    Json(Vec<Value>),
}

impl Labels {
    fn are_enough_for(&self, spins: usize) -> bool {
        match self {
            Self::From(first) => first.checked_add(spins as u64).is_some(),
            Self::Numbers(numbers) => numbers.len() >= spins,
            Self::Names(names) => names.len() >= spins,
            Self::Json(labels) => labels.len() >= spins,
        }
    }
    pub fn number(&self, spin: usize) -> Option<u64> {
        self.json(spin).as_u64()
    }

    pub fn json(&self, spin: usize) -> Value {
        match self {
            Self::From(first) => (first + spin as u64).into(),
            Self::Numbers(numbers) => numbers[spin].into(),
            Self::Names(names) => names[spin].as_str().into(),
            Self::Json(labels) => labels[spin].clone(),
        }
    }
}

/// A label as the user would write it.
pub(crate) fn name(label: &Value) -> String {
    label
        .as_str()
        .map_or_else(|| label.to_string(), str::to_owned)
}

/// The numbers of an instance at a glance.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Summary {
    /// The lowest and the highest weight of a pair, as it counts in the objective.
    pub weight_range: Option<(f64, f64)>,
    /// How many fields or linear terms are not 0.
    pub linear_terms: usize,
    /// The lowest and the highest of those.
    pub linear_range: Option<(f64, f64)>,
    /// The constant in the objective.
    pub offset: f64,
    /// How many spins are in no pair, long term or constraint.
    pub isolated: usize,
    /// How many terms of the objective have three or more factors.
    pub long_terms: usize,
    /// How many constraints some state violates.
    pub constraints: usize,
}

/// One problem to solve: an Ising model, a QUBO, a graph to cut or a [`Problem`](crate::Problem).
/// It is cheap to clone.
///
/// Every variable is a spin of a [`State`], whatever the problem calls it, and an integer is several.
/// [`Instance::ising`] gives the couplings and fields between those spins. A solver of your own
/// always gets an instance that has nothing else: a quadratic form of the problem.
#[derive(Clone)]
pub struct Instance {
    terms: Arc<Terms>,
    structure: Option<Arc<Structure>>,
    /// See [`Instance::with_terms`].
    unit: f64,
    labels: Arc<Labels>,
    planted: Option<Arc<State>>,
    cache: Arc<Cache>,
}

/// What is worked out from the numbers when it is first needed.
#[derive(Default)]
struct Cache {
    identity: OnceLock<Identity>,
    ising: OnceLock<IsingForm>,
    model: OnceLock<Arc<Model>>,
    layout_seconds: OnceLock<f64>,
}

impl std::fmt::Debug for Instance {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "Instance({} spins, {} couplings)",
            self.spins(),
            self.couplings()
        )
    }
}

impl Instance {
    pub(crate) fn new(terms: Terms, labels: Labels) -> Self {
        Self {
            terms: Arc::new(terms),
            structure: None,
            unit: 1.0,
            labels: Arc::new(labels),
            planted: None,
            cache: Arc::default(),
        }
    }

    /// A generated instance, whose variables are numbered from 1.
    pub(crate) fn numbered(terms: Terms) -> Self {
        Self::new(terms, Labels::From(1))
    }

    /// The same with a label for each variable.
    #[doc(hidden)]
    pub fn with_labels(self, labels: Vec<Value>) -> Self {
        // The variables of a problem that has integers always have theirs.
        if labels.len() != self.spins() || !self.has_a_spin_for_each_variable() {
            return self;
        }
        Self {
            labels: Arc::new(Labels::Json(labels)),
            ..self
        }
    }

    #[doc(hidden)]
    pub fn with_planted(self, ground_state: State) -> Self {
        Self {
            planted: Some(Arc::new(ground_state)),
            ..self
        }
    }

    /// A generated instance is identified by its recipe and not by its numbers, so that planning
    /// need not build it.
    pub(crate) fn with_identity(self, identity: Identity) -> Self {
        let cache = Cache {
            identity: identity.into(),
            ..Cache::default()
        };
        Self {
            cache: Arc::new(cache),
            ..self
        }
    }

    /// An empty structure is left out, so that a quadratic problem is one instance in any format.
    pub(crate) fn with_structure(self, structure: Structure) -> Self {
        let is_needed = structure.needs_formulation() || !structure.encodings.is_empty();
        Self {
            structure: is_needed.then(|| Arc::new(structure)),
            cache: Arc::default(),
            ..self
        }
    }

    /// Its quadratic terms alone.
    pub(crate) fn without_structure(&self) -> Self {
        match self.structure {
            None => self.clone(),
            Some(_) => self.clone().with_structure(Structure::default()),
        }
    }

    /// The same spins with other quadratic terms, in which 1 stands for `unit` of this one's energy.
    /// Temperatures stay in the units of the user's problem.
    pub(crate) fn with_terms(&self, terms: Terms, unit: f64) -> Self {
        Self {
            unit: self.unit * unit,
            labels: Arc::clone(&self.labels),
            ..Self::numbered(terms)
        }
    }

    pub(crate) fn structure(&self) -> Option<&Structure> {
        self.structure.as_deref()
    }

    fn long_terms(&self) -> &[Term] {
        self.structure().map_or(&[], |own| &own.long_terms)
    }

    /// Whether some states are infeasible.
    #[doc(hidden)]
    pub fn has_constraints(&self) -> bool {
        self.structure()
            .is_some_and(|own| !own.constraints.is_empty())
    }

    /// The couplings and fields of the energy, without long terms or constraints. They are built at
    /// the first call, and then shared.
    pub fn ising(&self) -> &IsingForm {
        self.cache.ising.get_or_init(|| IsingForm::new(&self.terms))
    }

    pub(crate) fn terms(&self) -> &Terms {
        &self.terms
    }

    pub(crate) fn labels(&self) -> &Labels {
        &self.labels
    }

    /// What [`Solver::latest_for`](crate::Solver::latest_for) needs. It reads every pair.
    #[doc(hidden)]
    pub fn outline(&self) -> Outline {
        Outline::of(&self.terms)
            .with_structure(!self.long_terms().is_empty(), self.has_constraints())
    }

    /// The ranges of the numbers.
    #[doc(hidden)]
    pub fn summary(&self) -> Summary {
        let widen = |range: Option<(f64, f64)>, number: f64| {
            let (low, high) = range.unwrap_or((number, number));
            Some((low.min(number), high.max(number)))
        };
        let (mut weight_range, mut is_paired) = (None, vec![false; self.spins()]);
        self.terms.pairs.for_each(|i, j, weight| {
            weight_range = widen(weight_range, weight);
            (is_paired[i], is_paired[j]) = (true, true);
        });
        let terms = self.structure().into_iter().flat_map(Structure::all_terms);
        terms
            .flat_map(|term| &term.factors)
            .for_each(|factor| is_paired[factor.spin()] = true);
        let linear = self
            .terms
            .linear
            .iter()
            .copied()
            .filter(|&term| term != 0.0);
        Summary {
            weight_range,
            linear_terms: linear.clone().count(),
            linear_range: linear.fold(None, widen),
            offset: self.terms.offset,
            long_terms: self.long_terms().len(),
            constraints: self.structure().map_or(0, |own| own.constraints.len()),
            isolated: is_paired.iter().filter(|&&is_paired| !is_paired).count(),
        }
    }

    /// Lays the numbers out for the kernels, which all solvers share, and says how long that first took.
    #[doc(hidden)]
    pub fn lay_out(&self) -> f64 {
        *self.cache.layout_seconds.get_or_init(|| {
            let started = std::time::Instant::now();
            self.model().layout();
            started.elapsed().as_secs_f64()
        })
    }

    /// The integer Ising form that the kernels run on.
    #[doc(hidden)]
    pub fn model(&self) -> &Arc<Model> {
        self.cache
            .model
            .get_or_init(|| Arc::new(Model::new(Arc::clone(&self.terms), self.unit)))
    }

    /// The number of spins in a state: one for each variable, unless some are integers.
    #[inline]
    pub fn spins(&self) -> usize {
        self.terms.linear.len()
    }

    /// The number of coupled pairs.
    pub fn couplings(&self) -> usize {
        self.terms.pairs.count()
    }

    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.terms.sense
    }

    /// A hash of the content. Labels, layout and line order are not in it.
    #[doc(hidden)]
    pub fn identity(&self) -> Identity {
        *self.cache.identity.get_or_init(|| {
            let quadratic = self.terms.hash();
            self.structure()
                .map_or(quadratic, |own| own.hash(quadratic))
        })
    }

    /// The user's objective, computed afresh from the user's numbers, whether or not the state is feasible.
    ///
    /// # Panics
    /// If the state has another number of spins.
    pub fn objective(&self, state: &State) -> f64 {
        assert_eq!(
            state.spins().len(),
            self.spins(),
            "the state is of another instance"
        );
        self.sense().apply(self.model().energy(state))
            + structure::total(self.long_terms(), self.terms.form, state.spins())
    }

    /// Whether the state meets every constraint.
    ///
    /// # Panics
    /// If the state is of a smaller instance.
    pub fn is_feasible(&self, state: &State) -> bool {
        self.structure()
            .is_none_or(|own| own.constraints.iter().all(|each| each.holds(state.spins())))
    }

    /// The objective, negated if it is maximised, so that lower is always better. It is infinite if
    /// the state is infeasible.
    pub fn energy(&self, state: &State) -> f64 {
        let energy = self.sense().apply(self.objective(state));
        if self.is_feasible(state) {
            energy
        } else {
            f64::INFINITY
        }
    }

    /// `u`, the rms local field of a random state, in the objective's units.
    pub fn natural_temperature(&self) -> f64 {
        self.model().natural_temperature() * self.model().step()
    }

    /// The mean energy of all states, as if there were no constraints: what guessing achieves.
    #[doc(hidden)]
    pub fn baseline(&self) -> f64 {
        let Terms {
            form,
            pairs,
            linear,
            offset,
            ..
        } = &*self.terms;
        let (pair_share, linear_share) = match form {
            Form::Ising | Form::Spin => return self.sense().apply(*offset),
            Form::Binary => (0.25, 0.5),
            Form::Cut => (0.5, 0.0),
        };
        let mut mean = Sum::from(*offset);
        pairs.for_each(|_, _, weight| mean.add(pair_share * weight));
        linear.iter().for_each(|term| mean.add(linear_share * term));
        for term in self.long_terms() {
            mean.add(libm::scalbn(
                term.weight,
                -(term.factors.len().min(2000) as i32),
            ));
        }
        self.sense().apply(mean.total())
    }

    /// How far apart two computed energies may be and still be equal but for rounding.
    pub fn tolerance(&self) -> f64 {
        // Halves and quarters add up exactly too.
        if self.has_multiples_of(0.25) || self.model().is_exact() && self.long_terms().is_empty() {
            return 0.0;
        }
        let long = self.long_terms().iter().map(|term| &term.weight);
        let mut magnitude = self
            .terms
            .linear
            .iter()
            .chain(long)
            .map(|term| term.abs())
            .sum::<f64>();
        self.terms
            .pairs
            .for_each(|_, _, weight| magnitude += weight.abs());
        8.0 * f64::EPSILON * (magnitude + self.terms.offset.abs())
    }

    /// Whether the quadratic terms are whole numbers, and the long ones multiples of `unit`.
    fn has_multiples_of(&self, unit: f64) -> bool {
        let is_multiple = |term: &Term| term.weight % unit == 0.0 && term.weight.abs() < 1e12;
        self.model().has_whole_numbers() && self.long_terms().iter().all(is_multiple)
    }

    /// How far a computed energy may be from a `published` one and still equal it.
    ///
    /// If the instance has fractions, the published value is rounded and may come from weights with
    /// other digits, so it may be off by a millionth of its size. With a large constant or penalty
    /// a millionth would cover several states. So the tolerance is also limited to the published
    /// value's last digit, or to a hundredth of the smallest term if that is more.
    #[doc(hidden)]
    pub fn published_tolerance(&self, published: f64) -> f64 {
        if self.has_multiples_of(1.0) {
            return 0.0;
        }
        let mut smallest = f64::INFINITY;
        let mut note = |term: f64| {
            smallest = if term == 0.0 {
                smallest
            } else {
                smallest.min(term.abs())
            }
        };
        self.terms.linear.iter().copied().for_each(&mut note);
        self.terms.pairs.for_each(|_, _, weight| note(weight));
        self.long_terms().iter().for_each(|term| note(term.weight));
        let decimals = published
            .to_string()
            .split_once('.')
            .map_or(1, |(_, digits)| digits.len());
        let last_digit = 0.9 * libm::pow(0.1, decimals as f64);
        (1e-6 * published.abs())
            .min(last_digit.max(smallest / 100.0))
            .max(self.tolerance())
    }

    /// The ground-state energy, if the instance was built around a known ground state.
    #[doc(hidden)]
    pub fn planted_energy(&self) -> Option<f64> {
        self.planted.as_ref().map(|state| self.energy(state))
    }
}
