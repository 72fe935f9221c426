//! Figures: what they show, apart from how they are drawn.

mod canvas;
mod layout;
mod legend;
mod marks;
mod scale;

use std::collections::BTreeMap;

use serde::Serialize;

pub(crate) use scale::Scale;

use crate::stats::Estimate;
use crate::study::distinct;
use canvas::Style;

/// Panels that share a y axis and a legend.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Figure {
    /// The file's stem, which the report makes unique.
    pub name: String,
    pub caption: String,
    #[serde(skip)]
    pub y_label: String,
    #[serde(skip)]
    pub y_scale: Scale,
    /// No value can exceed it, so no tick does.
    #[serde(skip)]
    pub y_most: Option<f64>,
    #[serde(skip)]
    pub panels: Vec<Panel>,
}

#[derive(Clone, Debug)]
pub(crate) struct Panel {
    pub title: String,
    pub x_label: String,
    pub x_scale: Scale,
    pub series: Vec<Series>,
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// Decides the colour and marker.
    pub name: String,
    /// Follows the name in the legend.
    pub remark: String,
    pub role: Role,
    /// In order of x.
    pub marks: Vec<Mark>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Markers joined by a line.
    Curve,
    /// Markers alone.
    Points,
    /// Small pale markers beside those of the curve.
    HeldOut,
    /// A line alone.
    Fit,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub x: f64,
    pub y: Estimate,
    /// Against a weak reference.
    pub dagger: bool,
}

impl Figure {
    fn series(&self) -> impl Iterator<Item = &Series> + Clone {
        self.panels.iter().flat_map(|panel| &panel.series)
    }
}

/// Gives each name one colour and marker throughout a report.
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
        Self(
            distinct(labels.chain(drawn.iter().copied()))
                .into_iter()
                .map(str::to_owned)
                .zip(0..)
                .collect(),
        )
    }

    fn style(&self, name: &str) -> Style {
        Style::numbered(self.0.get(name).copied().unwrap_or(0))
    }
}
