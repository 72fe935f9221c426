//! A solver's `device`: its cost on a machine that is only modelled. It changes no trial.

use std::collections::BTreeMap;

use spinsweep_analysis::Device;
use spinsweep_ising::Kinds;
use spinsweep_ising::setting::{read, require};

use super::Node;
use crate::error::Result;

pub(super) const KEY: &str = "device";

/// `None` also if the kind has a setting of that name.
pub(super) fn of<'a>(table: &'a Node, kinds: &Kinds) -> Option<&'a Node> {
    let mut names = table
        .get("kind")?
        .items()
        .iter()
        .filter_map(|kind| kind.text().ok());
    table
        .get(KEY)
        .filter(|_| !names.any(|kind| kinds.has_key(kind, KEY)))
}

pub(super) fn by_label(tables: &[&Node], kinds: &Kinds) -> Result<BTreeMap<String, Device>> {
    let mut found = BTreeMap::new();
    for table in tables {
        let (node, labels) = (of(table, kinds), table.get("label").or(table.get("kind")));
        let device = node.map(parse).transpose()?;
        for label in labels.map_or(&[][..], Node::items) {
            let Ok(text) = label.text() else { continue };
            let text = if table.get("label").is_some() {
                text.to_owned()
            } else {
                text.to_lowercase()
            };
            if *found.entry(text).or_insert(device) != device {
                return Err(label
                    .error("another [[solver]] has this label, and another `device`")
                    .fix("give each machine a label of its own"));
            }
        }
    }
    Ok(found
        .into_iter()
        .filter_map(|(label, device)| Some((label, device?)))
        .collect())
}

fn parse(node: &Node) -> Result<Device> {
    node.parse_with(|json| {
        let device: Device = read(json)?;
        let parallel = device.parallel.map(|trials| trials as f64);
        for (key, value) in [
            ("sweep-seconds", device.sweep_seconds),
            ("watts", device.watts),
            ("parallel", parallel),
        ] {
            value.map_or(Ok(()), |value| {
                require(
                    value > 0.0 && value <= 1e12,
                    key,
                    value,
                    "a number above 0, up to 1e12",
                )
            })?;
        }
        Ok(device)
    })
}
