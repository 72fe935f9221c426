//! What a machine makes of couplings and fields: few bits, and errors.

use crate::Instance;
use crate::seed::{Draws, Identity, identity_of};
use crate::terms::{Form, Sense, Terms};

/// The model in signed integers of this width, on one scale. One bit keeps only the signs.
pub(super) fn rounded(instance: &Instance, bits: u32) -> Instance {
    let (terms, model) = (ising(instance), instance.model());
    let (lowest, highest) = range(&terms);
    let top = ((1_u64 << (bits - 1)) - 1).max(1) as f64;
    let in_steps = |number: f64| (number / model.step()).round();
    // Integers that fit already are kept, since stretching them over the range would round them.
    let bottom = if bits == 1 { -1.0 } else { -top - 1.0 };
    let fits = model.is_exact() && in_steps(lowest) >= bottom && in_steps(highest) <= top;
    let unit = if fits {
        model.step()
    } else {
        highest.max(-lowest) / top
    };
    let round = |number: f64| match bits {
        _ if number == 0.0 => 0.0,
        1 => number.signum(),
        _ => (number / unit).round(),
    };
    instance.with_terms(mapped(&terms, round), unit)
}

/// The model with a normal error in each coupling and field. The errors follow from the problem
/// alone, so that every solver and every level of `noise` meets the same ones, scaled.
pub(super) fn with_errors(instance: &Instance, noise: f64, problem: Identity) -> Instance {
    let terms = ising(instance);
    let (lowest, highest) = range(&terms);
    let deviation = noise * highest.max(-lowest);
    let mut draws = Draws::new(identity_of("spinsweep noise", &[&problem]));
    instance.with_terms(
        mapped(&terms, |number| number + deviation * draws.normal()),
        1.0,
    )
}

fn ising(instance: &Instance) -> Terms {
    instance.terms().restated(Form::Ising, Sense::Minimise)
}

/// The lowest and the highest of 0, the couplings and the fields.
fn range(terms: &Terms) -> (f64, f64) {
    let mut range = (0.0, 0.0);
    let mut widen = |number: f64| range = (number.min(range.0), number.max(range.1));
    terms.linear.iter().copied().for_each(&mut widen);
    terms.pairs.for_each(|_, _, weight| widen(weight));
    range
}

/// The constant is dropped: no machine has one, and states are scored on the problem itself.
fn mapped(terms: &Terms, mut change: impl FnMut(f64) -> f64) -> Terms {
    let pairs = terms.pairs.mapped(&mut change);
    Terms {
        linear: terms
            .linear
            .iter()
            .map(|&field| change(field) + 0.0)
            .collect(),
        ..Terms::ising(pairs)
    }
}
