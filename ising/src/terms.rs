//! The numbers that define an objective, and what they mean.

use crate::pairs::Pairs;
use crate::seed::Identity;

/// The magnitudes of all the numbers may add up to this, which leaves room to square an energy.
pub(crate) const MOST_MAGNITUDE: f64 = 1e150;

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
    #[doc(hidden)]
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

impl Terms {
    /// `-ΣJss`, with no fields.
    pub fn ising(pairs: Pairs) -> Self {
        Self {
            form: Form::Ising,
            sense: Sense::Minimise,
            linear: vec![0.0; pairs.size()],
            pairs,
            offset: 0.0,
        }
    }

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

    pub fn hash(&self) -> Identity {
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

#[inline]
pub(crate) fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    let (mut a, mut b) = (a.abs(), b.abs());
    while a != 1 && b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
