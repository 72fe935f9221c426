//! `[[claim]]`: a statement, and the checks that decide it.

use std::collections::BTreeSet;

use spinsweep_analysis::{Check, Claim, ClaimKind};
use spinsweep_ising::names::suggest;

use super::node::{Node, same_name};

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
        table.allow_keys(&[
            "id",
            "text",
            "kind",
            "note",
            "margin",
            "check",
            "not-testable",
        ])?;
        let checks = table.get("check").map_or(&[][..], Node::items);
        let untestable = table.optional("not-testable", Node::string)?;
        match (checks.is_empty(), &untestable) {
            (true, None) => {
                return Err(table.error("nothing would decide this claim").fix(
                    "add a [[claim.check]], or say with `not-testable` why there can be none",
                ));
            }
            (false, Some(_)) => {
                return Err(table
                    .error_below("not-testable", "this claim has a check")
                    .fix("move the check to a claim of its own, with kind = \"hypothesis\""));
            }
            _ => {}
        }
        let check = |check: &Node| check.parse_with(Check::parse);
        let margin = |node: &Node| match node.real()? {
            margin if margin >= 0.0 => Ok(margin),
            _ => Err(node
                .error("a margin cannot be negative")
                .fix("for 10%, write 0.1")),
        };
        Ok(Self {
            claim: Claim {
                id: table.required("id", "\"C1\"")?.string()?,
                kind: table.optional("kind", read_kind)?.unwrap_or_default(),
                untestable,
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

fn read_kind(node: &Node) -> Result<ClaimKind> {
    let given = node.text()?;
    let mut kinds = ClaimKind::ALL.into_iter();
    kinds
        .find(|kind| same_name(kind.name(), given))
        .ok_or_else(|| {
            node.error(format!("`{given}` is not a kind of claim"))
                .fix(suggest(given, ClaimKind::ALL.map(ClaimKind::name)))
        })
}
