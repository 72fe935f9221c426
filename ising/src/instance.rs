//! A problem in the user's own terms: its variables, numbers and objective.

use std::sync::{Arc, OnceLock};

use serde_json::Value;

use crate::model::Model;
use crate::pairs::Pairs;
use crate::{Identity, State};

/// Whether a lower or a higher objective is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// Lower is better.
    Minimise,
    /// Higher is better.
    Maximise,
}

impl Sense {
    /// "minimise" or "maximise".
    pub fn verb(self) -> &'static str {
        match self {
            Self::Minimise => "minimise",
            Self::Maximise => "maximise",
        }
    }

    /// Turns an objective into an energy, which is always minimised, or back.
    pub fn apply(self, value: f64) -> f64 {
        match self {
            Self::Minimise => value + 0.0,
            Self::Maximise => 0.0 - value,
        }
    }
}

/// What the weights `w` and linear terms `a` mean. The offset is added to each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// `-Σ w s s - Σ a s`, with `s` = ±1
    Ising = 0,
    /// `Σ w s s + Σ a s`
    Spin = 1,
    /// `Σ w x x + Σ a x`, with `x` = 1 for spin +1 and 0 for spin -1
    Binary = 2,
    /// `Σ w` over the pairs whose spins differ. Linear terms count for nothing.
    Cut = 3,
}

/// The user's names for the variables.
#[derive(Debug)]
pub(crate) enum Labels {
    /// Consecutive numbers, starting with this one.
    From(u64),
    Numbers(Vec<u64>),
    Names(Vec<String>),
    /// dimod's labels, which are written back as they came.
    Json(Vec<Value>),
}

impl Labels {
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
    /// How many variables are in no pair.
    pub isolated: usize,
}

/// The numbers that define an objective. All are finite, and there is at least one variable.
#[derive(Debug)]
pub(crate) struct Terms {
    pub form: Form,
    pub sense: Sense,
    pub pairs: Pairs,
    /// One for each variable.
    pub linear: Vec<f64>,
    pub offset: f64,
}

/// One problem to solve.
pub struct Instance {
    terms: Arc<Terms>,
    labels: Labels,
    identity: OnceLock<Identity>,
    planted: Option<State>,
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
        let (identity, model) = (OnceLock::new(), OnceLock::new());
        Self {
            terms: Arc::new(terms),
            labels,
            identity,
            planted: None,
            model,
            layout_seconds: OnceLock::new(),
        }
    }

    /// A generated instance is known by its recipe, so planning need not build it.
    pub(crate) fn generated(terms: Terms, recipe: Identity, planted: Option<State>) -> Self {
        Self {
            identity: recipe.into(),
            planted,
            ..Self::new(terms, Labels::From(1))
        }
    }

    pub(crate) fn terms(&self) -> &Terms {
        &self.terms
    }

    pub(crate) fn labels(&self) -> &Labels {
        &self.labels
    }

    /// The ranges of the numbers.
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
            isolated: is_paired.iter().filter(|&&is_paired| !is_paired).count(),
        }
    }

    /// Lays the numbers out for the kernels, which all solvers share, and says how long that first took.
    pub fn lay_out(&self) -> f64 {
        *self.layout_seconds.get_or_init(|| {
            let started = std::time::Instant::now();
            self.model().layout();
            started.elapsed().as_secs_f64()
        })
    }

    /// The integer Ising form that the kernels run on.
    pub(crate) fn model(&self) -> &Arc<Model> {
        self.model
            .get_or_init(|| Arc::new(Model::new(Arc::clone(&self.terms))))
    }

    /// The number of variables.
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
    pub fn identity(&self) -> Identity {
        *self.identity.get_or_init(|| self.terms.hash())
    }

    /// The user's objective, computed afresh from the user's numbers.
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
    }

    /// The objective, negated if it is maximised, so that lower is always better.
    pub fn energy(&self, state: &State) -> f64 {
        self.sense().apply(self.objective(state))
    }

    /// `u`, the rms local field of a random state, in the objective's units.
    pub fn natural_temperature(&self) -> f64 {
        self.model().natural_temperature() * self.model().step()
    }

    /// The mean energy of all states: what guessing achieves.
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
        self.sense().apply(mean.total())
    }

    /// How far apart two computed energies may be and still be equal but for rounding.
    pub fn tolerance(&self) -> f64 {
        if self.model().is_exact() {
            return 0.0;
        }
        let mut magnitude = self.terms.linear.iter().map(|term| term.abs()).sum::<f64>();
        self.terms
            .pairs
            .for_each(|_, _, weight| magnitude += weight.abs());
        8.0 * f64::EPSILON * (magnitude + self.terms.offset.abs())
    }

    /// How far a computed energy may be from a `published` one and still equal it.
    ///
    /// Values of instances with fractions are rounded, and may come from weights with other
    /// digits, so a millionth is allowed. Beside a large constant or penalty that would span
    /// several states, so it also stays within the last digit given or far below any term.
    pub fn published_tolerance(&self, published: f64) -> f64 {
        if self.model().has_whole_numbers() {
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
    pub fn planted_energy(&self) -> Option<f64> {
        self.planted.as_ref().map(|state| self.energy(state))
    }

    /// The user's name for a variable.
    pub fn label(&self, spin: usize) -> String {
        match self.labels.json(spin) {
            Value::String(name) => name,
            other => other.to_string(),
        }
    }

    /// Each variable's label and value: ±1 for spins, 0 or 1 for bits and for sides of a cut.
    pub fn solution(&self, state: &State) -> Vec<(String, i8)> {
        let value = |spin: i8| match self.terms.form {
            Form::Ising | Form::Spin => spin,
            Form::Binary | Form::Cut => spin.max(0),
        };
        state
            .spins()
            .iter()
            .enumerate()
            .map(|(i, &spin)| (self.label(i), value(spin)))
            .collect()
    }
}

impl Terms {
    /// The objective in floating point, summed in a fixed order.
    pub fn objective(&self, spins: &[i8]) -> f64 {
        let as_reals = |value: fn(i8) -> i8| spins.iter().map(|&s| f64::from(value(s))).collect();
        let signs: Vec<f64> = as_reals(|spin| spin);
        let (ups, downs): (Vec<f64>, Vec<f64>) = match self.form {
            Form::Ising | Form::Spin => (Vec::new(), Vec::new()),
            Form::Binary | Form::Cut => (as_reals(|s| s.max(0)), as_reals(|s| -s.min(0))),
        };
        let mut total = Sum::from(self.offset);
        for (i, &linear) in self.linear.iter().enumerate() {
            let (factor, linear, others) = match self.form {
                Form::Ising => (-signs[i], linear, &signs),
                Form::Spin => (signs[i], linear, &signs),
                Form::Binary => (ups[i], linear, &ups),
                Form::Cut => (1.0, 0.0, if spins[i] > 0 { &downs } else { &ups }),
            };
            total.add(factor * linear);
            match self.pairs.full_real_row(i) {
                Some(row) => total.add(factor * dot(row, &others[i + 1..])),
                None => self
                    .pairs
                    .for_each_in_row(i, |j, w| total.add(factor * w * others[j])),
            }
        }
        total.total() + 0.0
    }

    fn hash(&self) -> Identity {
        let mut hasher = blake3::Hasher::new_derive_key("spinsweep instance content");
        hasher.update(&[self.form as u8, u8::from(self.sense == Sense::Maximise)]);
        hasher.update(&(self.linear.len() as u64).to_le_bytes());
        let mut buffer = (self.offset + 0.0).to_le_bytes().to_vec();
        buffer.extend(
            self.linear
                .iter()
                .flat_map(|term| (term + 0.0).to_le_bytes()),
        );
        self.pairs.for_each(|i, j, weight| {
            buffer.extend((i as u32).to_le_bytes());
            buffer.extend((j as u32).to_le_bytes());
            buffer.extend(weight.to_le_bytes());
            if buffer.len() >= 1 << 16 {
                hasher.update(&buffer);
                buffer.clear();
            }
        });
        hasher.update(&buffer).finalize().into()
    }
}

/// Eight running sums, so that the compiler can vectorise without reordering.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    sums.into_iter().sum::<f64>() + rest.sum::<f64>()
}

/// Neumaier's compensated sum: large terms that cancel do not wipe out small ones.
pub(crate) struct Sum {
    rounded: f64,
    lost: f64,
}

impl Sum {
    pub fn from(rounded: f64) -> Self {
        Self { rounded, lost: 0.0 }
    }

    pub fn add(&mut self, term: f64) {
        let next = self.rounded + term;
        let term_kept = next - self.rounded;
        self.lost += (self.rounded - (next - term_kept)) + (term - term_kept);
        self.rounded = next;
    }

    pub fn total(&self) -> f64 {
        self.rounded + self.lost
    }
}
