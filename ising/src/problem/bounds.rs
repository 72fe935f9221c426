//! Gives every variable a finite range of whole numbers, or says which one has none.

use super::{Domain, Problem, Row};
use crate::SettingError;
use crate::instance::name;

/// Whole numbers and their differences stay exact in a double up to here.
const LARGEST: f64 = 1e15;

pub(super) fn settle(problem: &mut Problem) -> Result<(), SettingError> {
    refuse_continuous(problem)?;
    let ranges = problem.variables.iter().map(|(_, domain)| match *domain {
        Domain::Spin => [-1.0, 1.0],
        Domain::Whole(low, high) | Domain::Real(low, high) => {
            // LP files write infinity as 1e30.
            let open = |end: f64| {
                if end.abs() > LARGEST {
                    end * f64::INFINITY
                } else {
                    end
                }
            };
            [open(low.ceil()), open(high.floor())]
        }
    });
    let mut ranges = Vec::from_iter(ranges);
    let is_open = |ranges: &[[f64; 2]]| ranges.as_flattened().iter().any(|end| end.is_infinite());
    while is_open(&ranges) {
        let closed: usize = problem.rows.iter().map(|row| close(row, &mut ranges)).sum();
        if closed == 0 {
            break;
        }
    }
    for ((label, domain), [low, high]) in problem.variables.iter_mut().zip(ranges) {
        let refuse = |why: String, fix| {
            let problem = format!("the integer variable `{}` {why}", name(label));
            Err(SettingError::new("variables", problem, fix))
        };
        if low > high || low.is_nan() || high.is_nan() {
            return refuse(
                format!("has no value from {low} to {high}"),
                "check its bounds",
            );
        }
        if low.abs().max(high.abs()) > LARGEST {
            let side = if high > LARGEST { "upper" } else { "lower" };
            let why = format!("has no {side} bound, and no constraint gives it one");
            return refuse(why, "give it the tightest bounds that you know");
        }
        if *domain != Domain::Spin {
            *domain = Domain::Whole(low, high);
        }
    }
    Ok(())
}

fn refuse_continuous(problem: &Problem) -> Result<(), SettingError> {
    const MOST_NAMED: usize = 5;
    let is_continuous = |domain: &Domain| matches!(*domain, Domain::Real(low, high) if low != high || low.fract() != 0.0);
    let continuous = problem
        .variables
        .iter()
        .filter(|each| is_continuous(&each.1));
    let names = Vec::from_iter(continuous.map(|(label, _)| format!("`{}`", name(label))));
    let problem = match names.len() {
        0 => return Ok(()),
        1 => format!("the variable {} is continuous", names[0]),
        2..=MOST_NAMED => format!("the variables {} are continuous", names.join(", ")),
        count => format!(
            "the variables {} and {} more are continuous",
            names[..MOST_NAMED].join(", "),
            count - MOST_NAMED
        ),
    };
    let fix = "declare each variable binary, or an integer with bounds; count a continuous one in whole steps";
    Err(SettingError::new("variables", problem, fix))
}

/// Gives infinite ends the bounds that a linear constraint implies, and says how many it gave.
fn close(row: &Row, ranges: &mut [[f64; 2]]) -> usize {
    let mut weights = std::collections::BTreeMap::<usize, f64>::new();
    let mut constant = 0.0;
    for (weight, factors) in &row.products {
        match factors[..] {
            [] => constant += weight,
            [only] if !only.is_complemented => *weights.entry(only.index).or_default() += weight,
            _ => return 0,
        }
    }
    weights.retain(|_, weight| *weight != 0.0);
    let mut closed = 0;
    // Each side is `Σ sign × weight × x ≤ limit`, which is loosest with the other terms at their least.
    for (sign, limit) in [(1.0, row.high - constant), (-1.0, constant - row.low)] {
        let least = |(&index, &weight): (&usize, &f64)| {
            sign * weight * ranges[index][usize::from(sign * weight < 0.0)]
        };
        let leasts = Vec::from_iter(weights.iter().map(least));
        let unlimited = leasts.iter().filter(|least| least.is_infinite()).count();
        let sum: f64 = leasts.iter().filter(|least| least.is_finite()).sum();
        for ((&index, &weight), own) in weights.iter().zip(leasts) {
            let others = match (unlimited, own.is_infinite()) {
                (0, _) => sum - own,
                (1, true) => sum,
                _ => continue,
            };
            let (is_upper, bound) = (sign * weight > 0.0, (limit - others) / (sign * weight));
            let end = &mut ranges[index][usize::from(is_upper)];
            if end.is_infinite() && bound.is_finite() {
                // The margin is for rounding, which must not cut off a value.
                *end = if is_upper {
                    (bound + 1e-6).floor()
                } else {
                    (bound - 1e-6).ceil()
                };
                closed += 1;
            }
        }
    }
    closed
}
