//! What a figure shows, apart from how it is drawn.

use std::collections::BTreeSet;

use serde::Serialize;
use spinsweep_analysis::Dagger;
use spinsweep_analysis::stats::Estimate;

use super::scale::Scale;
use super::style::Style;

pub(crate) const PANELS_IN_A_FIGURE: usize = 9;

/// In millimetres. They fit the columns of most journals.
pub(crate) const ONE_COLUMN: f64 = 85.0;
pub(crate) const TWO_COLUMNS: f64 = 175.0;

/// Lettered panels above one legend.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Figure {
    /// The file's stem, which the report makes unique.
    pub name: String,
    pub caption: String,
    /// Which of its analysis's plots it is, as a spec's `plot` names it. It is empty for a figure
    /// that the spec has composed.
    #[serde(skip)]
    pub plot: String,
    /// It is drawn only where a spec asks for its panels.
    #[serde(skip)]
    pub is_on_request: bool,
    #[serde(skip)]
    pub size: Size,
    #[serde(skip)]
    pub panels: Vec<Panel>,
}

/// In millimetres. What is `None` is chosen to suit the panels.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    pub width: Option<f64>,
    pub height: Option<f64>,
    /// Panels in a row.
    pub columns: Option<usize>,
    /// It is for a screen, and so may be taller than a page.
    pub scrolls: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Panel {
    pub title: String,
    pub subject: Subject,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// The part of the figure that it is in. Panels of one part share their range of y, if their
    /// y axes are equal.
    pub part: usize,
    /// Panels from the same analysis have the same number.
    pub source: usize,
    pub shares_y: bool,
    /// The panel in whose frame it is drawn, against an axis on the right or as an inset. Such
    /// panels come last.
    pub host: Option<usize>,
    pub is_inset: bool,
    /// Both axes have one range, and a line marks where x equals y.
    pub has_diagonal: bool,
}

/// What a panel or a curve is of, so that a spec can pick it, or lay several in one panel.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Subject {
    pub problem: Option<String>,
    pub n: Option<usize>,
    /// What else tells it from its neighbours.
    pub detail: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    /// Its own label, whatever a spec calls it.
    pub quantity: String,
    pub label: String,
    /// The solver whose label starts its label, if one does.
    pub solver: Option<String>,
    pub scale: Scale,
    /// The ends that the spec fixes.
    pub limits: [Option<f64>; 2],
    /// No value can exceed it, so no tick does.
    pub most: Option<f64>,
    /// Its values were measured and not chosen, so they are no place for ticks.
    pub is_measured: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// Series of one name are one curve, with one style.
    pub name: String,
    /// Follows the name in the legend.
    pub remark: String,
    /// Written inside the panel, in its colour: what is true of it there alone, such as its exponent.
    pub note: String,
    /// The label of the solver that it is of.
    pub solver: Option<String>,
    /// Set where the panel holds several problems or sizes.
    pub subject: Subject,
    /// Its place among curves that have an order, such as that of their sizes.
    pub order: Option<f64>,
    pub role: Role,
    /// In order of x.
    pub marks: Vec<Mark>,
    /// These two are set by the palette.
    pub style: Style,
    pub legend: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Markers joined by a line.
    Curve,
    /// Markers alone.
    Points,
    /// Small markers, each exactly in its place.
    Scatter,
    /// Small pale markers, joined by a pale line.
    HeldOut,
    /// A line alone, which the legend leaves to the markers of the same name.
    Fit,
    /// A line alone.
    Line,
    Dashed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub x: Estimate,
    pub y: Estimate,
    /// Why it is in doubt, if it is.
    pub dagger: Option<Dagger>,
}

impl Mark {
    pub fn new(x: f64, y: Estimate, dagger: Option<Dagger>) -> Self {
        let x = Estimate::exact(x);
        Self { x, y, dagger }
    }

    pub fn at(x: f64, y: f64) -> Self {
        Self::new(x, Estimate::exact(y), None)
    }
}

impl Series {
    pub fn new(name: &str, role: Role, marks: impl IntoIterator<Item = Mark>) -> Self {
        Self {
            name: name.to_owned(),
            remark: String::new(),
            note: String::new(),
            solver: None,
            subject: Subject::default(),
            order: None,
            role,
            marks: marks.into_iter().collect(),
            style: Style::NEUTRAL,
            legend: String::new(),
        }
    }

    /// The curve of the solver with this `label`.
    pub fn of_solver(
        label: &str,
        remark: &str,
        role: Role,
        marks: impl IntoIterator<Item = Mark>,
    ) -> Self {
        Self {
            remark: remark.to_owned(),
            solver: Some(label.to_owned()),
            ..Self::new(label, role, marks)
        }
    }

    /// The curve of a problem or a size. Sizes alone are in order.
    pub fn of_subject(subject: Subject, role: Role, marks: impl IntoIterator<Item = Mark>) -> Self {
        Self {
            order: (subject.n.map(|n| n as f64))
                .filter(|_| subject.problem.is_none() && subject.detail.is_none()),
            subject: subject.clone(),
            ..Self::new(&subject.title(), role, marks)
        }
    }

    /// Its solver's label, if it is named after its solver.
    pub fn label(&self) -> Option<&str> {
        (self.solver.as_deref()).filter(|label| self.name.starts_with(label))
    }
}

impl Subject {
    pub fn new(problem: Option<&str>, n: Option<usize>) -> Self {
        Self {
            problem: problem.map(String::from),
            n,
            detail: None,
        }
    }

    pub fn with(self, detail: Option<&str>) -> Self {
        Self {
            detail: detail.map(String::from),
            ..self
        }
    }

    pub fn title(&self) -> String {
        let size = self.n.map(|n| format!("N = {n}"));
        let parts = [self.problem.clone(), size, self.detail.clone()];
        Vec::from_iter(parts.into_iter().flatten()).join(", ")
    }
}

impl Axis {
    pub fn new(label: &str, scale: Scale) -> Self {
        Self {
            quantity: label.to_owned(),
            label: label.to_owned(),
            solver: None,
            scale,
            limits: [None; 2],
            most: None,
            is_measured: false,
        }
    }

    pub fn linear(label: &str) -> Self {
        Self::new(label, Scale::Linear)
    }

    pub fn measured(label: &str, scale: Scale) -> Self {
        Self {
            is_measured: true,
            ..Self::new(label, scale)
        }
    }

    /// Whether a value is within the limits, and has a place on the scale.
    pub fn shows(&self, value: f64) -> bool {
        let [least, most] = self.limits;
        self.scale.has_place_for(value)
            && least.is_none_or(|least| value >= least)
            && most.is_none_or(|most| value <= most)
    }
}

impl Panel {
    /// Its y axis comes from the figure that it is put into.
    pub fn new(subject: Subject, x: Axis, series: Vec<Series>) -> Self {
        Self {
            title: subject.title(),
            subject,
            x,
            y: Axis::linear(""),
            series,
            part: 0,
            source: 0,
            shares_y: true,
            host: None,
            is_inset: false,
            has_diagonal: false,
        }
    }

    pub fn marks(&self) -> impl Iterator<Item = &Mark> + Clone {
        self.series.iter().flat_map(|series| &series.marks)
    }

    /// A bound beyond the limits is drawn at the edge.
    pub fn shows(&self, mark: &Mark) -> bool {
        (mark.x.bound || self.x.shows(mark.x.value)) && (mark.y.bound || self.y.shows(mark.y.value))
    }

    /// Drops the curves without marks, and says whether any is left.
    pub fn keep_drawn(&mut self) -> bool {
        self.series.retain(|series| !series.marks.is_empty());
        !self.series.is_empty()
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
    /// Panels with one y axis. The analysis's main `plot` has no name.
    pub fn new(plot: &str, caption: String, y: &Axis, mut panels: Vec<Panel>) -> Self {
        panels.iter_mut().for_each(|panel| panel.y = y.clone());
        Self {
            name: plot.to_owned(),
            caption,
            plot: if plot.is_empty() { "main" } else { plot }.to_owned(),
            is_on_request: false,
            size: Size::default(),
            panels,
        }
    }

    /// Adds to its name what tells it from the other figures of its plot.
    pub fn of(mut self, subject: &str) -> Self {
        self.name += &format!(" {subject}");
        self
    }

    /// As many figures as the panels need, without those that would be empty.
    pub fn parted(mut self) -> Vec<Self> {
        let mut panels = std::mem::take(&mut self.panels);
        panels.retain_mut(Panel::keep_drawn);
        let part = |panels: &[Panel]| Self {
            panels: panels.to_vec(),
            ..self.clone()
        };
        even_chunks(&panels, PANELS_IN_A_FIGURE).map(part).collect()
    }

    /// The panels that have a frame and a letter of their own.
    pub fn framed(&self) -> &[Panel] {
        &self.panels[..self.panels.partition_point(|panel| panel.host.is_none())]
    }

    /// Names some of its panels: "(a)", "(a, c)", "(c–f)".
    pub fn letters(&self, panels: impl IntoIterator<Item = usize>) -> String {
        let frames = panels
            .into_iter()
            .map(|index| self.panels[index].host.unwrap_or(index));
        let frames = Vec::from_iter(BTreeSet::from_iter(frames));
        let letter = |index: usize| {
            let letter = char::from(b'a' + (index % 26) as u8);
            letter.to_string().repeat(1 + index / 26)
        };
        let runs = frames.chunk_by(|a, b| a + 1 == *b).map(|run| match *run {
            [first, _, .., last] => format!("{}–{}", letter(first), letter(last)),
            _ => Vec::from_iter(run.iter().copied().map(letter)).join(", "),
        });
        format!("({})", Vec::from_iter(runs).join(", "))
    }

    pub fn series(&self) -> impl Iterator<Item = &Series> + Clone {
        self.panels.iter().flat_map(|panel| &panel.series)
    }

    /// Its caption and labels, for the glossary to look through.
    pub fn words(&self) -> String {
        let mut copy = self.clone();
        let labels = Vec::from_iter(copy.texts().map(std::mem::take));
        format!("{} {}", self.caption, labels.join(" "))
    }

    /// All the text that is drawn and may come from a user.
    pub(super) fn texts(&mut self) -> impl Iterator<Item = &mut String> {
        self.panels.iter_mut().flat_map(|panel| {
            let categories = match &mut panel.x.scale {
                Scale::Categories(names) => &mut names[..],
                _ => &mut [],
            };
            let series = panel.series.iter_mut();
            [&mut panel.title, &mut panel.x.label, &mut panel.y.label]
                .into_iter()
                .chain(categories)
                .chain(series.flat_map(|series| [&mut series.legend, &mut series.remark]))
        })
    }
}
