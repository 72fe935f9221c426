//! Families whose terms have more than two variables.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Generator;
use super::sparse::{Couplings, three};
use super::xorsat::{Xorsat, planted_clauses};

use crate::quadratic::Quadratic;
use crate::seed::Draws;
use crate::setting::require;
use crate::structure::{Literal, Structure, Term};
use crate::terms::Form;
use crate::{Instance, Sense, SettingError, State};

/// The sum of these terms, to minimise. Each has its factors in any order, but none twice.
fn polynomial(form: Form, size: usize, terms: impl IntoIterator<Item = Term>) -> Instance {
    let (mut quadratic, mut long_terms) = (Quadratic::new(form, size), Vec::new());
    for mut term in terms {
        term.factors.sort_unstable();
        if term.factors.len() <= 2 {
            quadratic.add(term.weight, &term.factors);
        } else {
            long_terms.push(term);
        }
    }
    Term::merge(&mut long_terms);
    let structure = Structure {
        long_terms,
        ..Structure::default()
    };
    Instance::numbered(quadratic.into_terms(Sense::Minimise)).with_structure(structure)
}

fn product(weight: f64, spins: impl IntoIterator<Item = usize>) -> Term {
    Term {
        weight,
        factors: spins
            .into_iter()
            .map(|spin| Literal::new(spin, false))
            .collect(),
    }
}

/// Random k-SAT. The objective is the number of unsatisfied clauses, which need not reach 0.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct RandomSat {
    /// The number of variables.
    n: usize,
    /// The literals in a clause.
    #[serde(default = "three")]
    k: usize,
    /// Clauses for each variable. By default, about where half the instances can be satisfied.
    #[serde(skip_serializing_if = "Option::is_none")]
    alpha: Option<f64>,
}

impl RandomSat {
    /// For k = 2 to 7. From 3 on they are those of the cavity method.
    const THRESHOLDS: [f64; 6] = [1.0, 4.267, 9.931, 21.117, 43.37, 87.79];
}

impl Generator for RandomSat {
    fn spins(&self) -> usize {
        self.n
    }

    fn couplings(&self) -> usize {
        let alpha = self.alpha.unwrap_or_else(|| Self::THRESHOLDS[self.k - 2]);
        (alpha * self.n as f64).round() as usize
    }

    fn check(&self) -> Result<(), SettingError> {
        require(
            (2..=self.n.min(7)).contains(&self.k),
            "k",
            self.k,
            "2 to 7, and at most `n`",
        )?;
        require(
            self.couplings() > 0,
            "alpha",
            self.alpha.unwrap_or(0.0),
            "enough for one clause",
        )
    }

    fn has_long_terms(&self) -> bool {
        self.k > 2
    }

    fn has_fields(&self) -> bool {
        true
    }

    fn draw(&self, draws: &mut Draws) -> Instance {
        // A clause is unsatisfied where the product of the opposites of its literals is 1.
        let clause = |_| {
            let mut factors = Vec::<Literal>::new();
            while factors.len() < self.k {
                let spin = draws.below(self.n);
                if factors.iter().all(|factor| factor.spin() != spin) {
                    factors.push(Literal::new(spin, draws.sign() > 0));
                }
            }
            Term {
                weight: 1.0,
                factors,
            }
        };
        polynomial(Form::Binary, self.n, (0..self.couplings()).map(clause))
    }
}

/// 3-regular 3-XORSAT with a planted solution. The objective is the number of unsatisfied clauses.
/// Its instances are those of `xorsat` at twice the `n`, without the clauses' own spins.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct CubicXorsat {
    /// The number of variables, and of clauses.
    n: usize,
}

impl Generator for CubicXorsat {
    fn spins(&self) -> usize {
        self.n
    }

    fn couplings(&self) -> usize {
        self.n
    }

    fn check(&self) -> Result<(), SettingError> {
        require(self.n >= 3, "n", self.n, "at least 3")
    }

    fn is_planted(&self) -> bool {
        true
    }

    fn has_long_terms(&self) -> bool {
        true
    }

    fn shares_draws_with(&self) -> Option<(&'static str, serde_json::Value)> {
        Some((
            "xorsat",
            crate::setting::canonical(&Xorsat { n: 2 * self.n }),
        ))
    }

    fn draw(&self, draws: &mut Draws) -> Instance {
        let (planted, clauses) = planted_clauses(self.n, draws);
        let terms = clauses.into_iter().flat_map(|clause| {
            let spins = clause.map(|spin| spin as usize);
            let wanted: i8 = spins.iter().map(|&spin| planted[spin]).product();
            [product(0.5, []), product(-0.5 * f64::from(wanted), spins)]
        });
        polynomial(Form::Spin, self.n, terms).with_planted(State::from_spins(&planted))
    }
}

/// Low-autocorrelation binary sequences: the sum of the squared correlations at all distances.
/// Each size has one instance.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Labs {
    /// The length of the sequence.
    n: usize,
}

impl Generator for Labs {
    fn spins(&self) -> usize {
        self.n
    }

    fn couplings(&self) -> usize {
        self.n.saturating_pow(3) / 12
    }

    fn has_long_terms(&self) -> bool {
        self.n >= 4
    }

    fn is_random(&self) -> bool {
        false
    }

    fn draw(&self, _: &mut Draws) -> Instance {
        let n = self.n;
        let mut terms = vec![product((n * (n - 1) / 2) as f64, [])];
        for (distance, last) in
            (1..n).flat_map(|distance| (0..n - distance).map(move |last| (distance, last)))
        {
            // The square of Σ s(i) s(i + d) has each pair of its terms twice.
            terms.extend((0..last).map(|first| match first + distance == last {
                true => product(2.0, [first, last + distance]),
                false => product(2.0, [first, first + distance, last, last + distance]),
            }));
        }
        polynomial(Form::Spin, n, terms)
    }
}

/// The fully connected p-spin glass: `-Σ J s…s` over every set of `p` spins.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PSpin {
    /// The number of spins.
    n: usize,
    /// The spins in a term.
    #[serde(default = "three")]
    p: usize,
    #[serde(default)]
    couplings: Couplings,
}

impl Generator for PSpin {
    fn spins(&self) -> usize {
        self.n
    }

    fn couplings(&self) -> usize {
        let factor = |taken: usize| (self.n - taken) as f64 / (taken + 1) as f64;
        (0..self.p).map(factor).product::<f64>().round() as usize
    }

    fn check(&self) -> Result<(), SettingError> {
        require(
            (2..=self.n.min(12)).contains(&self.p),
            "p",
            self.p,
            "2 to 12, and at most `n`",
        )
    }

    fn has_long_terms(&self) -> bool {
        self.p > 2
    }

    fn draw(&self, draws: &mut Draws) -> Instance {
        let (n, p) = (self.n, self.p);
        let sets = std::iter::successors(Some(Vec::from_iter(0..p)), |set| {
            let at = (0..p).rfind(|&at| set[at] < n - p + at)?;
            Some(
                set[..at]
                    .iter()
                    .copied()
                    .chain(set[at] + 1..)
                    .take(p)
                    .collect(),
            )
        });
        polynomial(
            Form::Spin,
            n,
            sets.map(|set| product(-self.couplings.draw(draws), set)),
        )
    }
}
