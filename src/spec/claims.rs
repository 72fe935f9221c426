//! `[[claim]]`: a statement, and the checks that decide it.

use std::collections::BTreeSet;

use spinsweep_analysis::{Check, Claim};

use super::node::Node;
use super::settings_error;
use crate::error::Result;

pub(crate) struct ClaimTable {
    pub claim: Claim,
    /// Where each of its checks is written.
    pub checks: Vec<Node>,
}

impl ClaimTable {
    pub(super) fn read_all(tables: &[Node]) -> Result<Vec<Self>> {
        let mut ids = BTreeSet::new();
        let read = |table: &Node| {
            let read = Self::read(table)?;
            if !ids.insert(read.claim.id.clone()) {
                return Err(table
                    .error_below("id", "an earlier claim has this id")
                    .fix("rename one"));
            }
            Ok(read)
        };
        tables.iter().map(read).collect()
    }

    fn read(table: &Node) -> Result<Self> {
        table.allow_keys(&["id", "text", "note", "margin", "check"])?;
        let checks = table.get("check").map_or(&[][..], Node::items);
        if checks.is_empty() {
            return Err(table
                .error("nothing would decide this claim")
                .fix("add a [[claim.check]]"));
        }
        let check = |check: &Node| {
            check.entries()?;
            Check::parse(&check.json()).map_err(|error| settings_error(check, error))
        };
        let margin = |node: &Node| match node.real()? {
            margin if margin >= 0.0 => Ok(margin),
            _ => Err(node
                .error("a margin cannot be negative")
                .fix("for 10%, write 0.1")),
        };
        Ok(Self {
            claim: Claim {
                id: table.required("id", "\"C1\"")?.string()?,
                text: table
                    .required("text", "\"SA needs fewer steps\"")?
                    .string()?,
                note: table.optional("note", Node::string)?.unwrap_or_default(),
                margin: table.optional("margin", margin)?,
                checks: checks.iter().map(check).collect::<Result<_>>()?,
            },
            checks: checks.to_vec(),
        })
    }
}
