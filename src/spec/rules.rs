//! `[stop]` and `[reference]`: the rules that decide, from results, how much more to run.

use schemars::JsonSchema;
use spinsweep_analysis::StopRule;

use super::node::Node;
use crate::error::Result;
use crate::limits;

/// `stop = false` and `reference = false` let a profile switch a rule off.
fn is_off(node: &Node) -> bool {
    node.flag().is_ok_and(|on| !on)
}

pub(super) fn read_stop(node: &Node) -> Result<Option<StopRule>> {
    if is_off(node) {
        return Ok(None);
    }
    node.allow_keys(&["hits", "target"])?;
    let accuracy = |node: &Node| match node.real()? {
        target if target > 0.0 && target <= 1.0 => Ok(target),
        target => Err(node
            .error(format!("{target} is not an accuracy"))
            .fix("use a number above 0 and up to 1, such as 0.99")),
    };
    Ok(Some(StopRule {
        hits: node
            .optional("hits", |hits| hits.whole(2..=limits::TRIALS))?
            .unwrap_or(50),
        target: node.optional("target", accuracy)?.unwrap_or(1.0),
    }))
}

/// A search for the ground state of each instance that has no reference yet.
#[derive(Clone, Copy, Debug, JsonSchema)]
pub(crate) struct Search {
    /// The search ends when this many independent runs have reached the best energy known.
    pub agree: u64,
    /// The budget: the most runs on one instance.
    pub searches: u64,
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
        let agree = node
            .optional("agree", |agree| agree.whole(1..=MOST))?
            .unwrap_or(4);
        let searches = node
            .optional("searches", |searches| searches.whole(agree..=16 * MOST))?
            .unwrap_or(16 * agree);
        Ok(Some(Self { agree, searches }))
    }
}
