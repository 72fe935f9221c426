//! `{ between = [0.1, 2], scale = "log" }`: a range that is sampled.
//!
//! The ranges of one table are sampled together, as a Latin hypercube: each takes evenly spaced
//! values from end to end, in an order of its own.

use spinsweep_analysis::text::round;

use super::node::Node;
use super::range::Range;
use crate::error::Result;

/// The samples for one range, for two, and for more.
const SAMPLES: [u64; 3] = [9, 17, 33];

pub(super) const KEYS: &[&str] = &["between", "scale", "samples"];

pub(super) fn is_between(node: &Node) -> bool {
    node.get("between")
        .is_some_and(|ends| ends.items().len() > 1)
}

/// The values of each range. All have the same number.
pub(super) fn sample(ranges: &[&Node]) -> Result<Vec<Range>> {
    let mut asked = None;
    for range in ranges {
        range.allow_keys(KEYS)?;
        asked = asked.max(range.optional("samples", |samples| samples.whole(2..=10_000))?);
    }
    let count = asked.unwrap_or(SAMPLES[ranges.len().clamp(1, SAMPLES.len()) - 1]) as usize;
    let shuffled = |(dimension, range): (usize, &&Node)| {
        let values = evenly_spaced(range, count)?;
        Ok(Range::Listed(
            order(dimension, count)
                .into_iter()
                .map(|rank| values[rank])
                .collect(),
        ))
    };
    ranges.iter().enumerate().map(shuffled).collect()
}

fn evenly_spaced(range: &Node, count: usize) -> Result<Vec<f64>> {
    let ends = range.required("between", "[0.1, 2]")?;
    let (least, most) = match ends.items() {
        [least, most] if least.real()? < most.real()? => (least.real()?, most.real()?),
        _ => {
            return Err(ends
                .error("a range has two ends, and the lower comes first")
                .fix("write it as between = [0.1, 2]"));
        }
    };
    let is_logarithmic = match range.optional("scale", Node::text)? {
        None | Some("linear") => false,
        Some("log") if least > 0.0 => true,
        Some("log") => {
            return Err(ends
                .error("a logarithmic range must stay above 0")
                .fix("raise its lower end, or use scale = \"linear\""));
        }
        Some(other) => {
            return Err(range
                .error_below("scale", format!("unknown scale `{other}`"))
                .fix("use \"linear\" or \"log\""));
        }
    };
    // A number does not show whether its setting is a count. Wide ranges lose nothing by rounding.
    let is_whole = least.fract() == 0.0 && most.fract() == 0.0 && most - least >= 8.0;
    // Three digits tell the values apart, beyond those in which the ends agree.
    let digits = 3
        + (least.abs().max(most.abs()) / (most - least))
            .log10()
            .clamp(0.0, 9.0) as usize;
    let value = |step: usize| {
        let share = step as f64 / (count - 1) as f64;
        let value = match is_logarithmic {
            true => (least.ln() * (1.0 - share) + most.ln() * share).exp(),
            false => least * (1.0 - share) + most * share,
        };
        let value = round(value, digits);
        (if is_whole { value.round() } else { value }).clamp(least, most)
    };
    Ok([least]
        .into_iter()
        .chain((1..count - 1).map(value))
        .chain([most])
        .collect())
}

/// The first range rises. The others follow the multiples of an irrational number, modulo 1, which
/// spreads the points evenly.
fn order(dimension: usize, count: usize) -> Vec<usize> {
    let mut order = Vec::from_iter(0..count);
    if dimension > 0 {
        let stride = ((dimension * dimension + 4) as f64).sqrt() / 2.0 + dimension as f64 / 2.0;
        let place = |point: usize| (point as f64 * stride + 0.5).fract();
        let rank = |point: usize| {
            (0..count)
                .filter(|&other| place(other) < place(point))
                .count()
        };
        order = order.into_iter().map(rank).collect();
    }
    order
}
