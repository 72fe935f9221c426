//! Which colour and marker each series gets.

use std::collections::BTreeMap;

use spinsweep_analysis::text::distinct;

use super::canvas::Style;
use super::model::Figure;

/// Gives each solver one colour and marker throughout a report.
#[derive(Debug)]
pub(crate) struct Palette(BTreeMap<String, usize>);

impl Palette {
    /// Solvers' labels come first, in the spec's order.
    pub fn new<'a>(labels: Vec<&'a str>, figures: impl Iterator<Item = &'a Figure>) -> Self {
        let drawn = distinct(
            figures
                .flat_map(Figure::series)
                .map(|series| series.name.as_str()),
        );
        // There are few colours, so none is kept for a label that no figure shows.
        let labels = labels.into_iter().filter(|label| drawn.contains(label));
        Self(labels.map(str::to_owned).zip(0..).collect())
    }

    /// Adds the figure's other series, which take the first styles that its solvers leave free.
    pub(super) fn within(&self, figure: &Figure) -> Self {
        let names = distinct(figure.series().map(|series| &series.name));
        let taken: Vec<usize> = names
            .iter()
            .filter_map(|name| self.0.get(*name).copied())
            .collect();
        let others = names
            .into_iter()
            .filter(|name| !self.0.contains_key(*name))
            .cloned();
        let others = others.zip((0..).filter(|index| !taken.contains(index)));
        Self(self.0.clone().into_iter().chain(others).collect())
    }

    pub(super) fn style(&self, name: &str) -> Style {
        Style::numbered(self.0.get(name).copied().unwrap_or(0))
    }
}
