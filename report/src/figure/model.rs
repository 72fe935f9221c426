//! What a figure shows, apart from how it is drawn.

use serde::Serialize;
use spinsweep_analysis::stats::Estimate;

use super::scale::Scale;

pub(crate) const PANELS_IN_A_FIGURE: usize = 9;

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
    /// What the legend says of marks with a dagger.
    #[serde(skip)]
    pub dagger_means: &'static str,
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
    /// A line alone, which the legend leaves to the markers of the same name.
    Fit,
    /// A line alone.
    Line,
    Dashed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub x: f64,
    pub y: Estimate,
    /// It is in doubt, for the reason that the figure gives.
    pub dagger: bool,
}

impl Series {
    pub fn new(name: &str, role: Role, marks: impl IntoIterator<Item = Mark>) -> Self {
        Self {
            name: name.to_owned(),
            remark: String::new(),
            role,
            marks: marks.into_iter().collect(),
        }
    }
}

impl Mark {
    pub fn at(x: f64, y: f64) -> Self {
        Self {
            x,
            y: Estimate::exact(y),
            dagger: false,
        }
    }
}

/// The fewest chunks of at most `most` items, about equal in size.
pub(crate) fn even_chunks<T>(items: &[T], most: usize) -> std::slice::Chunks<'_, T> {
    items.chunks(
        items
            .len()
            .div_ceil(items.len().div_ceil(most).max(1))
            .max(1),
    )
}

impl Figure {
    pub fn linear(name: &str, caption: String, y_label: &str, panels: Vec<Panel>) -> Self {
        Self {
            name: name.to_owned(),
            caption,
            y_label: y_label.to_owned(),
            y_scale: Scale::Linear,
            y_most: None,
            dagger_means: "weak reference",
            panels,
        }
    }

    /// As many figures as the panels need, without those that would be empty.
    pub fn parted(mut self) -> Vec<Self> {
        let mut panels = std::mem::take(&mut self.panels);
        panels.retain_mut(|panel| {
            panel.series.retain(|series| !series.marks.is_empty());
            !panel.series.is_empty()
        });
        let part = |panels: &[Panel]| Self {
            panels: panels.to_vec(),
            ..self.clone()
        };
        even_chunks(&panels, PANELS_IN_A_FIGURE).map(part).collect()
    }

    pub(super) fn series(&self) -> impl Iterator<Item = &Series> + Clone {
        self.panels.iter().flat_map(|panel| &panel.series)
    }
}
