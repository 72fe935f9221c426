//! A panel's two axes: their ranges, and the drawing of their ticks and labels.

use spinsweep_analysis::stats::Estimate;

use super::marks::{BOUND_MARGIN, Frame};
use super::model::{Axis, Mark, Panel};
use super::scale::{Ruler, Scale, Tick};
use super::sheet::{Align, LEADING, Sheet};
use super::style::Colour;
use super::typeface::{text_width, wrap};

pub(super) const TICK_FONT: f64 = 12.0;
pub(super) const LABEL_FONT: f64 = 13.0;
pub(super) const LABEL_LINE: f64 = LEADING * LABEL_FONT;
const TICK_LINE: f64 = LEADING * TICK_FONT;
const LONGEST_CATEGORY: f64 = 170.0;

/// An axis `length` long that covers these `estimates`, with `margins` at its ends.
fn ruler<'a>(axis: &'a Axis, estimates: &[Estimate], margins: [f64; 2], length: f64) -> Ruler<'a> {
    let shown = estimates.iter().filter(|each| axis.shows(each.value));
    let values = Vec::from_iter(shown.clone().map(|each| each.value));
    let ends = shown.filter(|each| !each.bound);
    let ends = ends.flat_map(|each| [each.low, each.high]).flatten();
    let ends = Vec::from_iter(ends.filter(|&end| axis.scale.has_place_for(end)));
    let mut margins = [0, 1].map(|end| axis.limits[end].map_or(margins[end], |_| 0.0));
    if estimates.iter().any(|each| each.bound) {
        margins[1] = BOUND_MARGIN;
    }
    let inside = (length - margins[0] - margins[1]).max(length / 4.0);
    Ruler::covering(&axis.scale, &values, &ends, axis.limits).padded(margins.map(|m| m / inside))
}

/// What an axis must cover. With a diagonal, both axes cover both coordinates.
fn estimates(panel: &Panel, of: fn(&Mark) -> Estimate) -> Vec<Estimate> {
    if panel.has_diagonal {
        return panel.marks().flat_map(|mark| [mark.x, mark.y]).collect();
    }
    let shown = panel.marks().filter(|mark| panel.shows(mark));
    shown.map(of).collect()
}

fn widest<'a>(lines: impl Iterator<Item = &'a String>) -> f64 {
    let widths = lines.map(|line| text_width(line, TICK_FONT));
    widths.fold(0.0, f64::max)
}

fn tick_length(tick: &Tick) -> f64 {
    if tick.label.is_empty() { 2.5 } else { 5.0 }
}

pub(super) struct YAxis<'a> {
    pub ruler: Ruler<'a>,
    ticks: Vec<Tick>,
    /// `None` if the panel to its left has the labels for both.
    label: Option<Vec<String>>,
}

impl<'a> YAxis<'a> {
    /// `sharing` are the panels that have this range, `panel` among them.
    pub fn new(panel: &'a Panel, sharing: &[&Panel], length: f64, is_labelled: bool) -> Self {
        let all = sharing.iter().map(|each| estimates(each, |mark| mark.y));

        let margin = (0.05 * length).max(8.0);

        let ruler = ruler(
            &panel.y,
            &all.collect::<Vec<_>>().concat(),
            [margin; 2],
            length,
        );
        let mut ticks = ruler.ticks(((length / 40.0) as usize).clamp(3, 6));
        let most = [panel.y.most, panel.y.limits[1]];
        ticks.retain(|tick| most.iter().flatten().all(|&most| tick.value <= most));
        let mut free_from = f64::MIN;
        for tick in ticks.iter_mut().filter(|tick| !tick.label.is_empty()) {
            match ruler.share(tick.value) * length {
                place if place < free_from => tick.label.clear(),
                place => free_from = place + TICK_LINE,
            }
        }
        Self {
            ruler,
            ticks,
            label: is_labelled.then(|| wrap(&panel.y.label, LABEL_FONT, length + 24.0, 3)),
        }
    }

    fn numbers_width(&self) -> f64 {
        widest(self.ticks.iter().map(|tick| &tick.label))
    }

    /// The room that it takes beside its panel.
    pub fn width(&self) -> f64 {
        self.label.as_ref().map_or(8.0, |lines| {
            lines.len() as f64 * LABEL_LINE + self.numbers_width() + 15.0
        })
    }

    /// `edge` is where the room that it has begins.
    pub fn draw_left(&self, sheet: &mut Sheet, frame: &Frame, edge: f64) {
        for tick in self.ticks.iter().filter(|tick| !tick.label.is_empty()) {
            let y = frame.down(tick.value);
            sheet.line(&[(frame.left, y), (frame.right(), y)], Colour::GRID, 0.8);
        }
        self.draw(sheet, frame, (frame.left, -1.0, Align::Right), edge + 1.0);
    }

    pub fn draw_right(&self, sheet: &mut Sheet, frame: &Frame) {
        let label = frame.right() + self.numbers_width() + 14.0;
        self.draw(sheet, frame, (frame.right(), 1.0, Align::Left), label);
    }

    /// Its ticks point `outwards` from the side of the frame at `x`, and its label starts at `label`.
    fn draw(
        &self,
        sheet: &mut Sheet,
        frame: &Frame,
        (x, outwards, align): (f64, f64, Align),
        label: f64,
    ) {
        for tick in &self.ticks {
            let y = frame.down(tick.value);
            if !tick.label.is_empty() && self.label.is_some() {
                sheet.text(&tick.label, (x + 8.0 * outwards, y), TICK_FONT, align);
            }
            sheet.line(
                &[(x + tick_length(tick) * outwards, y), (x, y)],
                Colour::INK,
                0.8,
            );
        }
        if let Some(lines) = &self.label {
            let spot = (label + LABEL_LINE / 2.0, frame.top + frame.height / 2.0);
            sheet.paragraph(lines, spot, LABEL_FONT, Align::Upright);
        }
    }
}

pub(super) struct XAxis<'a> {
    pub ruler: Ruler<'a>,
    /// Each with the lines of its label.
    ticks: Vec<(Tick, Vec<String>)>,
    /// The ticks' labels are too wide to lie side by side.
    is_upright: bool,
    label: Vec<String>,
}

impl<'a> XAxis<'a> {
    /// `sharing` are the panels that it covers, `panel` among them.
    pub fn new(panel: &'a Panel, sharing: &[&Panel], length: f64) -> Self {
        let all = Vec::from_iter(
            sharing
                .iter()
                .flat_map(|each| estimates(each, |mark| mark.x)),
        );
        let ruler = ruler(&panel.x, &all, [(0.07 * length).max(12.0); 2], length);
        let chosen = all.iter().filter(|_| !panel.x.is_measured);
        let ticks = ruler.ticks_for(&Vec::from_iter(chosen.map(|x| x.value)), length, TICK_FONT);
        let slot = length / ticks.len().max(1) as f64;
        let has_names = matches!(panel.x.scale, Scale::Categories(_));
        let lying = |tick: &Tick| match has_names {
            true => wrap(&tick.label, TICK_FONT, slot - 6.0, 4),
            false => Vec::from_iter((!tick.label.is_empty()).then(|| tick.label.clone())),
        };
        let breaks_badly = |tick: &Tick| {
            let words = tick.label.split_inclusive([' ', '-']).map(str::trim_end);
            lying(tick).len() > 3
                || words
                    .into_iter()
                    .any(|word| text_width(word, TICK_FONT) > slot - 6.0)
        };
        let is_upright = has_names && ticks.iter().any(breaks_badly);
        let stride = (TICK_LINE / slot).ceil() as usize;
        let most_lines = ((slot / TICK_LINE) as usize).clamp(1, 3);
        let labelled = ticks.into_iter().enumerate().map(|(index, tick)| {
            let lines = match is_upright {
                true if index % stride > 0 => Vec::new(),
                true => wrap(&tick.label, TICK_FONT, LONGEST_CATEGORY, most_lines),
                false => lying(&tick),
            };
            (tick, lines)
        });
        Self {
            ticks: labelled.collect(),
            ruler,
            is_upright,
            label: wrap(&panel.x.label, LABEL_FONT, length + 8.0, 3),
        }
    }

    fn tick_depth(&self) -> f64 {
        let labels = self.ticks.iter().map(|(_, lines)| lines);
        8.0 + if self.is_upright {
            widest(labels.flatten())
        } else {
            labels.map(Vec::len).max().unwrap_or(0) as f64 * TICK_LINE
        }
    }

    /// The room that it takes below its panel.
    pub fn depth(&self) -> f64 {
        self.tick_depth() + 3.0 + self.label.len() as f64 * LABEL_LINE
    }

    pub fn draw(&self, sheet: &mut Sheet, frame: &Frame) {
        let bottom = frame.bottom();
        if let Scale::Categories(names) = self.ruler.scale {
            for x in (1..names.len()).map(|index| frame.across(index as f64 - 0.5)) {
                sheet.line(&[(x, frame.top), (x, bottom)], Colour::GRID, 0.8);
            }
        }
        for (tick, lines) in &self.ticks {
            let x = frame.across(tick.value);
            let ends = [(x, bottom), (x, bottom + tick_length(tick))];
            sheet.line(&ends, Colour::INK, 0.8);
            if self.is_upright {
                let first = x - TICK_LINE * (lines.len() as f64 - 1.0) / 2.0;
                sheet.paragraph(lines, (first, bottom + 8.0), TICK_FONT, Align::Hanging);
            } else {
                let spot = (x, bottom + 8.0 + TICK_LINE / 2.0);
                sheet.paragraph(lines, spot, TICK_FONT, Align::Centre);
            }
        }
        let spot = (
            frame.left + frame.width / 2.0,
            bottom + self.tick_depth() + 3.0 + LABEL_LINE / 2.0,
        );
        sheet.paragraph(&self.label, spot, LABEL_FONT, Align::Centre);
    }
}
