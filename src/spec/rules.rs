//! `[stop]`, `[reference]`, `[tuning]` and `[rounds]`: the rules by which results decide what
//! else to run.

use schemars::JsonSchema;
use spinsweep_analysis::{StopRule, Target, TargetKeys};

use super::node::Node;
use crate::error::Result;
use crate::limits;
use crate::location::Location;

/// `stop = false` and the like let a profile switch a rule off.
fn is_off(node: &Node) -> bool {
    node.flag().is_ok_and(|on| !on)
}

pub(super) fn read_stop(node: &Node) -> Result<Option<StopRule>> {
    if is_off(node) {
        return Ok(None);
    }
    node.allow_keys(&["hits", "target", "gap", "objective"])?;
    Ok(Some(StopRule {
        hits: node.whole_or("hits", 2..=limits::TRIALS, 50)?,
        target: read_target(node)?.or(Target::SOLUTION),
    }))
}

/// A search for the ground state of each instance that has no reference yet.
#[derive(Clone, Copy, Debug, JsonSchema)]
pub(crate) struct Search {
    /// The search ends when this many independent runs have reached the best energy known.
    pub agree: u64,
    /// The budget: the most runs on one instance.
    #[schemars(with = "u64")]
    pub searches: Option<u64>,
}

impl Search {
    pub(super) fn read(node: &Node) -> Result<Option<Self>> {
        const MOST: u64 = 1_000_000;
        if is_off(node) {
            return Ok(None);
        }
        if node.flag().is_err() {
            node.allow_keys(&["agree", "searches", "solver"])?;
        }
        let agree = node.whole_or("agree", 1..=MOST, 4)?;
        let searches = node.optional("searches", |searches| searches.whole(agree..=16 * MOST))?;
        Ok(Some(Self { agree, searches }))
    }
}

/// The settings of each label race on instances that are not scored, and only the best is scored.
#[derive(Clone, Debug, JsonSchema)]
pub(crate) struct Tuning {
    /// The target whose cost is to be lowest.
    #[schemars(skip)]
    pub target: Target,
    /// The most instances to race on, for each problem and size.
    pub instances: usize,
    /// The sweeps that each label may spend on each problem and size.
    #[schemars(with = "f64")]
    pub budget: Option<u64>,
    /// Settings that are not tuned: each of their values has a race of its own.
    #[schemars(with = "Vec<String>")]
    pub keep: Vec<(String, Location)>,
}

impl Tuning {
    pub(super) fn read(node: &Node) -> Result<Option<Self>> {
        if is_off(node) {
            return Ok(None);
        }
        if node.flag().is_err() {
            node.allow_keys(&["target", "gap", "objective", "instances", "budget", "keep"])?;
        }
        let keep = node.get("keep").map_or(&[][..], Node::items).iter();
        Ok(Some(Self {
            target: read_target(node)?.or(Target::USUAL),
            instances: node.whole_or("instances", 1..=10_000, 16)? as usize,
            budget: node.optional("budget", |sweeps| sweeps.whole(1..=limits::TRIALS))?,
            keep: keep
                .map(|key| Ok((key.string()?, key.at.clone())))
                .collect::<Result<_>>()?,
        }))
    }
}

/// Instances are added in rounds, up to each problem's `instances`, where more are needed.
#[derive(Clone, Debug, JsonSchema)]
pub(crate) struct Rounds {
    /// Add instances until each interval of a cost is within this share of it: 0.1 for ±10%.
    #[schemars(with = "f64")]
    pub precision: Option<f64>,
    /// Add instances until every claim is decided.
    pub claims: bool,
    /// The instances of the first round. Each later round doubles them.
    pub first: usize,
}

impl Rounds {
    pub(super) fn read(node: &Node, has_claims: bool) -> Result<Option<Self>> {
        if is_off(node) {
            return Ok(None);
        }
        if node.flag().is_err() {
            node.allow_keys(&["precision", "claims", "first"])?;
        }
        let share = |node: &Node| match node.real()? {
            share if share > 0.0 && share < 1.0 => Ok(share),
            share => Err(node
                .error(format!("{share} is not a share of a value"))
                .fix("use a number between 0 and 1, such as 0.1 for ±10%")),
        };
        let precision = node.optional("precision", share)?;
        let claims = node.optional("claims", Node::flag)?.unwrap_or(has_claims);
        if claims && !has_claims {
            return Err(node
                .error_below("claims", "the spec has no claim to decide")
                .fix("add a [[claim]], or give a `precision` instead"));
        }
        if precision.is_none() && !claims {
            return Err(node
                .error("nothing says when the rounds may end")
                .fix("add `precision = 0.1` under [rounds], or a [[claim]]"));
        }
        let first = node.whole_or("first", 2..=limits::JOBS, 8)?;
        Ok(Some(Self {
            precision,
            claims,
            first: first as usize,
        }))
    }
}

fn read_target(node: &Node) -> Result<TargetKeys> {
    let keys = TargetKeys {
        target: node.optional("target", accuracy)?,
        gap: node.optional("gap", Node::real)?,
        objective: node.optional("objective", Node::real)?,
    };
    keys.validate()
        .map_err(|error| node.error_below(&error.key, error.problem).fix(error.fix))?;
    Ok(keys)
}

fn accuracy(node: &Node) -> Result<f64> {
    match node.real()? {
        target if target > 0.0 && target <= 1.0 => Ok(target),
        target => Err(node
            .error(format!("{target} is not an accuracy"))
            .fix("use a number above 0 and up to 1, such as 0.99")),
    }
}
