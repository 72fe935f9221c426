//! Exact E-MVL for couplings of one magnitude.
//!
//! The local field then says how many neighbours vote up, and the number of those among
//! the drawn is hypergeometric. So the chance of ending up is a table by field, and an
//! update is one look-up and one random number. Chances are rounded to 2⁻³¹.

use std::collections::BTreeMap;

use super::drawn_count;
use crate::kernel::{Int, Order, Padded, Random, Rows, Vector, Walker};
use crate::model::Model;
use crate::schedule::Steps;
use crate::{Outline, State};

use crate::solvers::common::Trial;
use crate::solvers::trace::Recorder;

const CERTAIN: f64 = (1u32 << 31) as f64;
/// Tables may have this many entries, or four for each coupling if that is more.
const SMALL_BUDGET: usize = 1 << 24;

/// Spins with the same number of neighbours and the same field share their tables.
struct Class {
    degree: usize,
    bias: i64,
    /// The numbers of drawn votes, in the order in which the schedule reaches them.
    counts: Vec<usize>,
    /// Where the first of their tables starts.
    start: usize,
}

pub(super) struct Tables {
    sparsity: Steps,
    magnitude: i64,
    classes: Vec<Class>,
    class_of: Vec<u32>,
    /// The chance of ending up, by the number of neighbours that vote up.
    chances: Vec<u32>,
}

impl Tables {
    /// Gives the schedule back if the couplings differ in size or the tables would be too large.
    pub fn new(model: &Model, sparsity: Steps) -> Result<Self, Steps> {
        if !model.has_one_magnitude {
            return Err(sparsity);
        }
        let degrees = model.degrees();
        let (mut numbers, mut classes) = (BTreeMap::new(), Vec::new());
        let mut class_of = Vec::with_capacity(model.size());
        for (&degree, &bias) in degrees.iter().zip(&model.bias) {
            class_of.push(*numbers.entry((degree, bias)).or_insert_with(|| {
                classes.push(Class {
                    degree: degree as usize,
                    bias,
                    counts: Vec::new(),
                    start: 0,
                });
                classes.len() as u32 - 1
            }));
        }
        let budget = SMALL_BUDGET.max(2 * degrees.iter().map(|&d| d as usize).sum::<usize>());
        let mut entries = 0;
        for class in &mut classes {
            (class.counts, class.start) = (distinct_counts(&sparsity, class.degree + 1), entries);
            entries += class.counts.len() * (class.degree + 1);
            if entries > budget {
                return Err(sparsity);
            }
        }
        let mut chances = Vec::with_capacity(entries);
        for class in &classes {
            for &count in &class.counts {
                let table = chances_of_up(class.degree, count, class.bias, model.largest);
                chances.extend(
                    table
                        .into_iter()
                        .map(|chance| (chance * CERTAIN + 0.5) as u32),
                );
            }
        }
        Ok(Self {
            sparsity,
            magnitude: model.largest,
            classes,
            class_of,
            chances,
        })
    }
}

/// Whether [`Tables::new`] succeeds on such an instance, whatever the schedule.
pub(super) fn surely_fit(outline: &Outline) -> bool {
    let (fewest, most) = outline.degrees;
    // A class for each degree, and in it a table for each count and one for the closing sweeps.
    let entries = ((most - fewest + 1) * (most + 2)).saturating_mul(most + 1);
    outline.has_one_magnitude && !outline.has_fields && entries <= SMALL_BUDGET
}

/// The values that `n` takes in turn. They change rarely, so bisection finds each change:
/// a ramp is monotonic, and the closing sweeps are all alike.
fn distinct_counts(sparsity: &Steps, votes: usize) -> Vec<usize> {
    let count = |sweep| drawn_count(sparsity.at(sweep), votes);
    let end_of_ramp = sparsity.ramp_len().saturating_sub(1);
    let mut counts = vec![count(0)];
    let mut spans = vec![(end_of_ramp, sparsity.len() - 1), (0, end_of_ramp)];
    while let Some((first, last)) = spans.pop() {
        if count(first) == count(last) {
            continue;
        }
        if last - first == 1 {
            counts.push(count(last));
        } else {
            let middle = first.midpoint(last);
            spans.extend([(middle, last), (first, middle)]);
        }
    }
    counts
}

impl Trial for Tables {
    #[inline(always)]
    fn run<V: Vector, R: Rows>(
        &self,
        rows: &R,
        mut random: Random<V>,
        mut recorder: Recorder,
    ) -> State {
        let size = rows.bias().len();
        let mut walker = Walker::random::<V, R>(rows, &mut random);
        let (mut order, mut draws) = (Order::new(size), Padded::zeros(size));
        // For each class: how far it is through its counts, and the table that it has reached.
        let mut reached = vec![(0, &self.chances[..0]); self.classes.len()];
        let lowest_field = |class: &Class| class.bias - self.magnitude * class.degree as i64;
        let lowest: Vec<i64> = self.classes.iter().map(lowest_field).collect();
        // A spin flips when it is down and the draw is below its chance, or up and it is not.
        let disagree = |draw: u32, chance: u32, spin: i8| {
            draw.wrapping_sub(chance) as i32 ^ i32::from(spin) >= 0
        };
        for sweep in 0..self.sparsity.len() {
            let sparsity = self.sparsity.at(sweep);
            for (class, (position, table)) in self.classes.iter().zip(&mut reached) {
                let votes = class.degree + 1;
                let count = drawn_count(sparsity, votes);
                *position += usize::from(class.counts[*position] != count);
                debug_assert_eq!(class.counts[*position], count);
                *table = &self.chances[class.start + *position * votes..][..votes];
            }
            random.fill_31_bits(&mut draws);
            let order = order.shuffle(&mut random);
            if let (&[(_, table)], &[lowest], 1) = (&reached[..], &lowest[..], self.magnitude) {
                // Each vote raises the field by 2 and the entry by 4 bytes.
                let at_zero = table.as_ptr().wrapping_byte_offset(-2 * lowest as isize);
                walker.sweep_shuffled::<V, R, _>(rows, order, &draws, |_, draw, field, spin| {
                    #[allow(unsafe_code)]
                    // SAFETY: the field is `lowest` plus 2 for each neighbour that votes up,
                    // and the table has an entry for each number of those.
                    let chance =
                        unsafe { *at_zero.wrapping_byte_offset(2 * field.wide() as isize) };
                    disagree(draw, chance, spin)
                });
            } else {
                walker.sweep_shuffled::<V, R, _>(rows, order, &draws, |i, draw, field, spin| {
                    let class = self.class_of[i] as usize;
                    let rise = (field.wide() - lowest[class]) as usize / 2;
                    let ups = if self.magnitude == 1 {
                        rise
                    } else {
                        rise / self.magnitude as usize
                    };
                    disagree(draw, reached[class].1[ups], spin)
                });
            }
            recorder.walker(sweep, rows, &walker);
        }
        walker.state()
    }
}

/// The chance that `count` of a spin's votes make it +1, by how many neighbours vote up.
fn chances_of_up(degree: usize, count: usize, bias: i64, magnitude: i64) -> Vec<f64> {
    let own_is_drawn = count as f64 / (degree + 1) as f64;
    let mut chances = vec![0.0; degree + 1];
    for (share, drawn, own) in [
        (own_is_drawn, count - 1, bias),
        (1.0 - own_is_drawn, count, 0),
    ] {
        if drawn > degree {
            continue;
        }
        // With `x` up votes among the drawn, the sum is `own + magnitude (2x - drawn)`.
        // A tie counts half: it is in the second of these two tails and not in the first.
        let deficit = magnitude * drawn as i64 - own;
        let wins = deficit.div_euclid(2 * magnitude) + 1;
        let at_least_ties = (deficit - 1).div_euclid(2 * magnitude) + 1;
        for needed in [wins, at_least_ties] {
            add_tail(&mut chances, share / 2.0, drawn, needed);
        }
    }
    chances
}

/// Adds `share × P(at least `needed` of the `drawn` vote up)` for each number that do.
///
/// Number the neighbours so that the up votes come first. The event is then that the
/// `needed`-th lowest of the drawn is among them, so the table is that one's cumulative
/// distribution: `P(it is a) ∝ C(a - 1, needed - 1) C(degree - a, drawn - needed)`.
fn add_tail(chances: &mut [f64], share: f64, drawn: usize, needed: i64) {
    if needed <= 0 {
        return chances.iter_mut().for_each(|chance| *chance += share);
    }
    let (degree, needed) = (chances.len() - 1, needed as usize);
    if needed > drawn {
        return;
    }
    let last = degree - drawn + needed;
    let next_over_this =
        |a: usize| (a as f64 * (last - a) as f64) / ((a + 1 - needed) as f64 * (degree - a) as f64);
    // Outwards from the mean, so that nothing overflows, until the rest is negligible.
    const NEGLIGIBLE: f64 = 1e-25;
    let mean = (needed * (degree + 1) / (drawn + 1)).clamp(needed, last);
    let mut weights = vec![0.0; degree + 1];
    weights[mean] = 1.0;
    for a in mean..last {
        weights[a + 1] = weights[a] * next_over_this(a);
        if weights[a + 1] < NEGLIGIBLE {
            break;
        }
    }
    for a in (needed..mean).rev() {
        weights[a] = weights[a + 1] / next_over_this(a);
        if weights[a] < NEGLIGIBLE {
            break;
        }
    }
    let (scale, mut below) = (share / weights.iter().sum::<f64>(), 0.0);
    for (chance, weight) in chances.iter_mut().zip(weights) {
        below += weight;
        *chance += scale * below;
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{DiscreteCDF, Hypergeometric};

    use super::*;

    #[test]
    fn tails_are_hypergeometric_at_full_size() {
        for (drawn, needed) in [
            (1, 1),
            (160, 81),
            (1119, 560),
            (1598, 800),
            (1599, 800),
            (40, 2),
        ] {
            let mut chances = vec![0.0; 1600];
            add_tail(&mut chances, 1.0, drawn as usize, needed as i64);
            for ups in (0..1600).step_by(13) {
                let expected = Hypergeometric::new(1599, ups, drawn)
                    .unwrap()
                    .sf(needed - 1);
                assert!(
                    (chances[ups as usize] - expected).abs() < 1e-10,
                    "{drawn} {needed} {ups}"
                );
            }
        }
    }
}
