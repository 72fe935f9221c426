//! Shared fragments: `include = "file"` puts that file's keys under the including file's own.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::node::{Node, Table, Value};
use super::{REPEATED, parse};
use crate::error::{Error, Result};
use crate::limits;
use crate::location::{Location, Source};

/// A name for a file that is the same however the file was reached.
pub(crate) fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// A file with all that it includes.
pub(super) struct Document {
    pub root: Node,
    /// Canonical paths.
    pub included: Vec<PathBuf>,
}

pub(super) fn read(source: &Arc<Source>) -> Result<Document> {
    let mut included = Vec::new();
    let root = read_within(source, &mut Vec::new(), &mut included)?;
    Ok(Document { root, included })
}

fn read_within(
    source: &Arc<Source>,
    open: &mut Vec<PathBuf>,
    included: &mut Vec<PathBuf>,
) -> Result<Node> {
    let mut own = parse::document(source)?;
    let mut merged = Node::table(Table::new(), &own.at);
    open.extend(source.path.as_deref().map(canonical));
    for item in own.take("include").iter().flat_map(Node::items) {
        let fragment = item.at.resolve(item.text()?);
        let name = canonical(&fragment);
        check_nesting(&name, open, &item.at, "include")?;
        // A fragment reached by two routes counts once, or its solvers would be doubled.
        if !included.contains(&name) {
            included.push(name);
            add(
                &mut merged,
                read_within(&Source::read(&fragment, Some(&item.at))?, open, included)?,
            )?;
        }
    }
    open.pop();
    add(&mut merged, own)?;
    Ok(merged)
}

/// Refuses `next` if it closes a circle or goes too deep. Each of `open` does `verb` to the next.
pub(super) fn check_nesting(
    next: &Path,
    open: &[PathBuf],
    at: &Location,
    verb: &str,
) -> Result<()> {
    if let Some(start) = open.iter().position(|path| path == next) {
        let circle = open[start..].iter().map(PathBuf::as_path).chain([next]);
        let names: Vec<_> = circle
            .map(|path| path.file_name().unwrap_or_default().to_string_lossy())
            .collect();
        return Err(Error::at(
            at,
            format!("these files {verb} each other: {}", names.join(" → ")),
        )
        .fix("move what they share to a third file"));
    }
    if open.len() > limits::NESTING {
        return Err(Error::at(
            at,
            format!("files {verb} files more than {} deep", limits::NESTING),
        )
        .fix("shorten the chain"));
    }
    Ok(())
}

fn add(merged: &mut Node, layer: Node) -> Result<()> {
    for (key, node) in layer.entries()? {
        let mut node = node.clone();
        if REPEATED.contains(&key.as_str()) {
            let earlier = merged.take(key);
            node.value = Value::List(
                earlier
                    .iter()
                    .flat_map(Node::items)
                    .chain(node.items())
                    .cloned()
                    .collect(),
            );
        }
        merged.overlay_key(key, node);
    }
    Ok(())
}
