//! The extreme eigenvalues of the coupling matrix, by the Lanczos method.
//!
//! Power iteration would not do: on a spin glass both ends are alike in size.

use super::Model;
use crate::kernel::{Int, Isa, Kernel, Rows, Vector};
use crate::seed::Draws;

const MOST_STEPS: usize = 60;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spectrum {
    pub lowest: f64,
    pub highest: f64,
}

impl Spectrum {
    pub(super) fn of(model: &Model) -> Self {
        let size = model.size();
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut draws = Draws::new([0; 32]);
        let mut next: Vec<f64> = (0..size).map(|_| draws.symmetric()).collect();
        let mut length = dot(&next, &next).sqrt();
        let mut previous = vec![0.0; size];
        // The diagonal of the tridiagonal matrix, each entry with the one to its left.
        let mut rows: Vec<(f64, f64)> = Vec::new();
        while rows.len() < MOST_STEPS.min(size) {
            let left = if rows.is_empty() { 0.0 } else { length };
            let current: Vec<f64> = next.iter().map(|x| x / length).collect();
            next = previous.iter().map(|x| -left * x).collect();
            Isa::best().run(
                model.layout(),
                Product {
                    model,
                    x: &current,
                    sums: &mut next,
                },
            );
            let diagonal = dot(&next, &current);
            next.iter_mut()
                .zip(&current)
                .for_each(|(x, c)| *x -= diagonal * c);
            rows.push((diagonal, left));
            (length, previous) = (dot(&next, &next).sqrt(), current);
            if length <= 1e-9 * model.largest as f64 {
                break;
            }
        }
        Self {
            lowest: eigenvalue(&rows, 0),
            highest: eigenvalue(&rows, rows.len() - 1),
        }
    }
}

/// Adds `J x` to `sums`. Each sum takes its terms in the order of the spins, whatever the layout.
struct Product<'a> {
    model: &'a Model,
    x: &'a [f64],
    sums: &'a mut [f64],
}

impl Kernel for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector, R: Rows>(self, rows: &R) {
        let Self { model, x, sums } = self;
        if rows.full_row(0).is_none() {
            return model.for_each_coupling(|i, j, coupling| {
                sums[i] += coupling as f64 * x[j];
                sums[j] += coupling as f64 * x[i];
            });
        }
        for (i, x) in x.iter().enumerate() {
            for (sum, coupling) in sums.iter_mut().zip(rows.full_row(i).unwrap_or_default()) {
                *sum += coupling.wide() as f64 * x;
            }
        }
    }
}

/// The eigenvalue with `rank` others below it, by bisection on Sturm's count.
fn eigenvalue(rows: &[(f64, f64)], rank: usize) -> f64 {
    let count_below = |x: f64| {
        let mut pivot = 1.0;
        let is_negative = |&&(diagonal, left): &&(f64, f64)| {
            pivot = diagonal - x - left * left / pivot;
            if pivot == 0.0 {
                pivot = f64::MIN_POSITIVE;
            }
            pivot < 0.0
        };
        rows.iter().filter(is_negative).count()
    };
    let reach = 3.0
        * rows
            .iter()
            .map(|row| row.0.abs().max(row.1))
            .fold(0.0, f64::max);
    let (mut low, mut high) = (-reach, reach);
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        if count_below(middle) > rank {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::ising;

    #[test]
    fn a_ring_and_a_clique_have_their_known_spectra() {
        let ring: String = (0..7).map(|i| format!("{i} {} 1\n", (i + 1) % 7)).collect();
        let spectrum = ising(&ring).model().spectrum();
        assert!((spectrum.highest - 2.0).abs() < 1e-9);
        assert!((spectrum.lowest - 2.0 * (6.0 * std::f64::consts::PI / 7.0).cos()).abs() < 1e-9);

        let pairs = (0..90).flat_map(|i| (0..i).map(move |j| format!("{i} {j} -1\n")));
        let spectrum = ising(&pairs.collect::<String>()).model().spectrum();
        assert!((spectrum.lowest + 89.0).abs() < 1e-6 && (spectrum.highest - 1.0).abs() < 1e-6);
    }
}
