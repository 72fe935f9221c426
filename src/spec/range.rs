//! Ranges, `{ start, stop, step }` or `{ start, stop, factor }`, stepped in exact decimals.

use serde_json::Value as Json;
use spinsweep_analysis::text::round;

use super::node::{Node, number};
use crate::error::Result;

pub(super) fn is_range(node: &Node) -> bool {
    let has = |key| node.get(key).is_some();
    let bounded = has("start") || has("stop") || has("from") && has("to");
    has("start") && has("stop") || bounded && (has("step") || has("factor"))
}

/// The values from `start` up to and including `stop`.
#[derive(Debug)]
pub(super) enum Range {
    /// `(start + index * step) * 10^exponent`.
    Arithmetic {
        start: i128,
        step: i128,
        exponent: i32,
        len: u64,
    },
    Listed(Vec<f64>),
}

impl Range {
    pub fn read(node: &Node) -> Result<Self> {
        node.allow_keys(&["start", "stop", "step", "factor"])
            .map_err(|error| error.fix("a range is { start = 0.1, stop = 0.5, step = 0.1 }, or has `factor` for `step`"))?;
        let start = node.required("start", "0.1")?.real()?;
        let stop = node.required("stop", "0.5")?.real()?;
        match (node.get("factor"), node.get("step")) {
            (Some(factor), Some(_)) => Err(factor
                .error("a range has a step or a factor, not both")
                .fix("remove one")),
            (Some(factor), None) => Self::geometric(start, stop, factor),
            (None, _) => Self::arithmetic(start, stop, node.required("step", "0.1")?),
        }
    }

    fn arithmetic(start: f64, stop: f64, step_node: &Node) -> Result<Self> {
        let step = step_node.real()?;
        if step == 0.0 || (stop - start) * step.signum() < 0.0 {
            let sign = if stop < start { "negative" } else { "positive" };
            return Err(step_node
                .error(format!("steps of {step} never lead from {start} to {stop}"))
                .fix(format!("give a {sign} step")));
        }
        let decimals = [start, stop, step].map(decimal);
        let exponent = decimals
            .iter()
            .map(|&(_, exponent)| exponent)
            .min()
            .unwrap_or(0);
        // Halving the bound leaves room for the difference of two such numbers.
        let scaled = decimals.map(|(digits, own)| {
            let scaled = 10i128
                .checked_pow(own.abs_diff(exponent))?
                .checked_mul(digits)?;
            (scaled.abs() < i128::MAX / 2).then_some(scaled)
        });
        let [Some(start), Some(stop), Some(step)] = scaled else {
            return Err(step_node
                .error("this range needs more than 37 digits")
                .fix("list the values instead"));
        };
        let len = u64::try_from((stop - start) / step + 1).unwrap_or(u64::MAX);
        Ok(Self::Arithmetic {
            start,
            step,
            exponent,
            len,
        })
    }

    fn geometric(start: f64, stop: f64, factor_node: &Node) -> Result<Self> {
        const MOST_VALUES: usize = 1000;
        let factor = factor_node.real()?;
        let rising = factor > 1.0;
        if start <= 0.0
            || stop <= 0.0
            || factor <= 0.0
            || factor == 1.0
            || (start != stop && rising != (stop > start))
        {
            return Err(factor_node
                .error(format!(
                    "a factor of {factor} never leads from {start} to {stop}"
                ))
                .fix("keep all three positive, with a factor above 1 to rise or below 1 to fall"));
        }
        let products = std::iter::successors(Some(start), |value| Some(value * factor));
        // Twelve digits shed the binary error, so that 0.1 * 3 is 0.3.
        let values = products.map(|value| round(value, 12));
        let within = values.take_while(|&value| {
            if rising {
                value <= round(stop, 12)
            } else {
                value >= round(stop, 12)
            }
        });
        let values: Vec<f64> = within.take(MOST_VALUES + 1).collect();
        if values.len() > MOST_VALUES {
            return Err(factor_node
                .error(format!("this range has more than {MOST_VALUES} values"))
                .fix("give a factor further from 1"));
        }
        Ok(Self::Listed(values))
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::Arithmetic { len, .. } => *len,
            Self::Listed(values) => values.len() as u64,
        }
    }

    pub fn value(&self, index: u64) -> Json {
        number(match self {
            Self::Arithmetic {
                start,
                step,
                exponent,
                ..
            } => {
                let digits = start + i128::from(index) * step;
                format!("{digits}e{exponent}")
                    .parse()
                    .expect("an integer and an exponent make a float")
            }
            Self::Listed(values) => values[index as usize],
        })
    }
}

/// The shortest decimal that reads as `value`: `digits * 10^exponent`.
fn decimal(value: f64) -> (i128, i32) {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').expect("exponent notation has an `e`");
    let places = mantissa
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len());
    let digits = mantissa
        .replace('.', "")
        .parse()
        .expect("at most 17 digits");
    (
        digits,
        exponent.parse::<i32>().expect("a small exponent") - places as i32,
    )
}
