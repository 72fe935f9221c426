//! `[figures]` and `[[figure]]`: how the report's figures look, and which panels they have.

use std::path::PathBuf;

use schemars::{JsonSchema, schema_for};
use spinsweep_analysis::Analysis;
use spinsweep_report::{Design, FigureSettings, PanelSettings, SharedSettings};

use super::node::{Node, Table};
use super::{Spec, canonical, settings_error};
use crate::error::Result;

/// A table of panels that come from another spec's analysis.
pub(crate) struct BorrowedPanel {
    /// The other spec, as the table writes it and as a path.
    pub written: String,
    pub spec: PathBuf,
    settings: PanelSettings,
    pub table: Node,
}

impl BorrowedPanel {
    pub fn is_from(&self, other: &Spec) -> bool {
        canonical(&self.spec) == canonical(&other.path)
    }

    /// Checks, before anything runs, that `lender` has the analysis.
    pub fn check(&self, lender: &Spec) -> Result<()> {
        let analyses = Vec::from_iter(lender.analyses.iter().map(|(analysis, _)| analysis));
        (self.settings.check_analysis(&analyses))
            .map_err(|error| settings_error(&self.table, error))
    }
}

/// Adds to `borrowed` the panels that come from other specs.
pub(super) fn read_design(
    root: &Node,
    analyses: &[(Analysis, Node)],
    borrowed: &mut Vec<BorrowedPanel>,
) -> Result<Design> {
    let analyses = Vec::from_iter(analyses.iter().map(|(analysis, _)| analysis));
    let shared = root.optional("figures", |table| table.parse_with(SharedSettings::parse))?;
    let styles = root.get("figures").and_then(|table| table.get("style"));
    let styles = styles.map(Node::entries).transpose()?.into_iter().flatten();
    let is_own = |style: &Node| {
        let path = &style.at.source.path;
        path.is_none() || *path == root.at.source.path
    };
    let own_styles = styles.filter(|(_, style)| is_own(style));
    let figures = root.get("figure").map_or(&[][..], Node::items).iter();
    Ok(Design {
        shared: shared.unwrap_or_default(),
        own_styles: own_styles.map(|(key, _)| key.clone()).collect(),
        figures: figures
            .map(|table| read_figure(table, &analyses, borrowed))
            .collect::<Result<_>>()?,
        drops_defaults: !analyses.is_empty() && root.get("default-analyses").is_none(),
    })
}

/// A key of a panel that the figure has holds for all its panels. A figure with no
/// `[[figure.panel]]` is one such table itself.
fn read_figure(
    table: &Node,
    analyses: &[&Analysis],
    borrowed: &mut Vec<BorrowedPanel>,
) -> Result<(FigureSettings, Vec<PanelSettings>)> {
    let own_keys = keys_of::<FigureSettings>();
    let known = [
        own_keys.clone(),
        keys_of::<PanelSettings>(),
        vec!["panel".into()],
    ]
    .concat();
    table.allow_keys(&Vec::from_iter(known.iter().map(String::as_str)))?;
    let mut for_all = table.clone();
    let own = own_keys
        .into_iter()
        .filter_map(|key| Some((for_all.take(&key)?, key)));
    let own = Node::table(own.map(|(node, key)| (key, node)).collect(), &table.at);
    let figure = own.parse_with(FigureSettings::parse)?;
    let panels = for_all
        .take("panel")
        .filter(|panels| !panels.items().is_empty());
    let panels = panels.unwrap_or_else(|| Node::table(Table::new(), &table.at));
    let read = |panel: &Node| {
        let keys = for_all.entries()?.iter().chain(panel.entries()?);
        let keys = keys.map(|(key, node)| (key.clone(), node.clone()));
        let whole = Node::table(keys.collect(), &panel.at);
        let settings = whole.parse_with(|keys| PanelSettings::parse(keys, analyses))?;
        if let Some(spec) = whole.get("spec") {
            borrowed.push(BorrowedPanel {
                written: spec.text()?.to_owned(),
                spec: spec.at.resolve(spec.text()?),
                settings: settings.clone(),
                table: whole.clone(),
            });
        }
        Ok(settings)
    };
    Ok((
        figure,
        panels.items().iter().map(read).collect::<Result<_>>()?,
    ))
}

fn keys_of<T: JsonSchema>() -> Vec<String> {
    let schema = schema_for!(T).to_value();
    let keys = schema["properties"].as_object().into_iter().flatten();
    keys.map(|(key, _)| key.clone()).collect()
}
