//! Draws the data of a panel: lines, error bars, markers and the arrows of bounds.

use spinsweep_analysis::stats::Estimate;

use super::model::{Mark, Panel, Role, Series};
use super::scale::{Ruler, Scale};
use super::sheet::{Align, LEADING, Sheet, Spot};
use super::style::Style;
use super::typeface::text_width;

pub(super) const RADIUS: f64 = 3.5;
pub(super) const SMALL_RADIUS: f64 = 2.7;
const ARROW: f64 = 13.0;
/// The room beyond the highest value, where that may be a bound.
pub(super) const BOUND_MARGIN: f64 = ARROW + 4.0;

const HELD_OUT_SHIFT: f64 = 7.0;
const NOTE_FONT: f64 = 11.0;

pub(super) const UP: Spot = (0.0, -1.0);
const RIGHT: Spot = (1.0, 0.0);

/// The rectangle inside a panel's axes.
pub(super) struct Frame<'a> {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
    pub x: &'a Ruler<'a>,
    pub y: &'a Ruler<'a>,
}

impl Frame<'_> {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub fn corners(&self) -> [Spot; 4] {
        let (left, top, right, bottom) = (self.left, self.top, self.right(), self.bottom());
        [(left, top), (right, top), (right, bottom), (left, bottom)]
    }

    /// It may lie outside the frame; and so for `down`.
    pub fn across(&self, value: f64) -> f64 {
        self.left + self.width * self.x.share(value)
    }

    pub fn down(&self, value: f64) -> f64 {
        self.bottom() - self.height * self.y.share(value)
    }

    fn nearest_inside(&self, (x, y): Spot) -> Spot {
        (
            x.max(self.left).min(self.right()),
            y.max(self.top).min(self.bottom()),
        )
    }

    /// The stretches of a line that lie inside the frame.
    fn clip(&self, spots: &[Spot]) -> Vec<Vec<Spot>> {
        let (mut stretches, mut is_joined) = (Vec::<Vec<Spot>>::new(), false);
        for pair in spots.windows(2) {
            let [(x, y), (dx, dy)] = [pair[0], (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1)];
            let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
            for (start, step, [least, most]) in [
                (x, dx, [self.left, self.right()]),
                (y, dy, [self.top, self.bottom()]),
            ] {
                if step != 0.0 {
                    let [a, b] = [least, most].map(|edge| (edge - start) / step);
                    (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
                } else if !(least..=most).contains(&start) {
                    leaves = -1.0;
                }
            }
            let at = |share: f64| (x + share * dx, y + share * dy);
            match stretches.last_mut() {
                _ if enters > leaves => {}
                Some(stretch) if is_joined => stretch.push(at(leaves)),
                _ => stretches.push(vec![at(enters), at(leaves)]),
            }
            is_joined = enters <= leaves && leaves == 1.0;
        }
        stretches
    }
}

/// Where a mark goes. Those of one category stand side by side, and no other is ever moved.
fn spot(frame: &Frame, panel: &Panel, series: &Series, mark: &Mark) -> Spot {
    let (x, y) = (frame.across(mark.x.value), frame.down(mark.y.value));
    let has_markers = |series: &Series| matches!(series.role, Role::Curve | Role::Points);
    if !matches!(panel.x.scale, Scale::Categories(_))
        || !(has_markers(series) || series.role == Role::HeldOut)
    {
        return (x, y);
    }
    let is_here = |other: &&Series| {
        has_markers(other) && other.marks.iter().any(|own| own.x.value == mark.x.value)
    };
    let names = Vec::from_iter(panel.series.iter().filter(is_here).map(|other| &other.name));
    let room = 0.8 * (frame.across(1.0) - frame.across(0.0));
    let distance = (room / names.len().max(1) as f64).min(24.0);
    let rank = names
        .iter()
        .take_while(|name| ***name != series.name)
        .count();
    let beside = if series.role == Role::HeldOut {
        HELD_OUT_SHIFT.min(distance / 2.0)
    } else {
        0.0
    };
    (
        x + distance * (rank as f64 - (names.len() as f64 - 1.0) / 2.0) + beside,
        y,
    )
}

pub(super) fn draw(sheet: &mut Sheet, frame: &Frame, panel: &Panel) {
    if panel.has_diagonal {
        // In steps, since it is straight only while the two scales are alike.
        let values = (0..=40).map(|step| frame.x.value_at(f64::from(step) / 40.0));
        let spots = Vec::from_iter(values.map(|value| (frame.across(value), frame.down(value))));
        for stretch in frame.clip(&spots) {
            sheet.line(&stretch, Style::NEUTRAL.colour, 0.8);
        }
    }
    for series in &panel.series {
        draw_lines(sheet, frame, panel, series);
    }
    for role in [Role::HeldOut, Role::Scatter, Role::Points, Role::Curve] {
        for series in panel.series.iter().filter(|series| series.role == role) {
            for mark in series.marks.iter().filter(|mark| panel.shows(mark)) {
                draw_mark(sheet, frame, series, mark, spot(frame, panel, series, mark));
            }
        }
    }
    draw_notes(sheet, frame, panel);
}

/// In the corner that has the fewest marks near it.
fn draw_notes(sheet: &mut Sheet, frame: &Frame, panel: &Panel) {
    let noted = Vec::from_iter(panel.series.iter().filter(|series| !series.note.is_empty()));
    let widest = noted
        .iter()
        .map(|series| text_width(&series.note, NOTE_FONT))
        .fold(0.0, f64::max);
    let (width, height) = (
        widest + 28.0,
        LEADING * NOTE_FONT * noted.len() as f64 + 6.0,
    );
    let (right, bottom) = (frame.right() - width, frame.bottom() - height);
    let covered = |&(left, top): &Spot| {
        let spots = panel.marks().flat_map(|mark| {
            let heights = [Some(mark.y.value), mark.y.low, mark.y.high];
            (heights.into_iter().flatten()).map(|y| (frame.across(mark.x.value), frame.down(y)))
        });
        spots
            .filter(|(x, y)| {
                (left - 12.0..left + width + 12.0).contains(x)
                    && (top - 8.0..top + height + 8.0).contains(y)
            })
            .count()
    };
    let corners = [
        (frame.left, frame.top),
        (right, bottom),
        (right, frame.top),
        (frame.left, bottom),
    ];
    let (left, top) = corners.into_iter().min_by_key(covered).unwrap_or_default();
    for (line, series) in noted.iter().enumerate() {
        let y = top + 3.0 + LEADING * NOTE_FONT * (line as f64 + 0.5);
        sheet.marker((left + 11.0, y), series.style, SMALL_RADIUS, false);
        sheet.text(&series.note, (left + 20.0, y), NOTE_FONT, Align::Left);
    }
}

fn draw_lines(sheet: &mut Sheet, frame: &Frame, panel: &Panel, series: &Series) {
    let has_categories = matches!(panel.x.scale, Scale::Categories(_));
    let (colour, width) = match series.role {
        Role::Points | Role::Scatter => return,
        Role::Curve | Role::HeldOut if has_categories => return,
        Role::HeldOut => (series.style.pale().colour, 0.8),
        Role::Dashed => {
            return draw_runs(frame, panel, &series.marks, |spots| {
                sheet.dashed(spots, series.style.colour, 1.0)
            });
        }
        Role::Curve | Role::Fit | Role::Line => (series.style.colour, 1.4),
    };
    for run in series.marks.split(|mark| mark.y.bound) {
        draw_runs(frame, panel, run, |spots| sheet.line(spots, colour, width));
    }
    // A bound is not a value, so only dots lead to one.
    for pair in series
        .marks
        .windows(2)
        .filter(|pair| pair.iter().any(|mark| mark.y.bound))
    {
        draw_runs(frame, panel, pair, |spots| {
            sheet.stroke(spots, colour, 0.9, Some([1.5, 3.5]))
        });
    }
}

/// Draws each stretch of a line through the `marks` that lies in the frame.
fn draw_runs(frame: &Frame, panel: &Panel, marks: &[Mark], mut draw: impl FnMut(&[Spot])) {
    let lacks_place = |mark: &Mark| {
        !panel.x.scale.has_place_for(mark.x.value) || !panel.y.scale.has_place_for(mark.y.value)
    };
    for run in marks.split(lacks_place) {
        let spots = Vec::from_iter(
            run.iter()
                .map(|mark| (frame.across(mark.x.value), frame.down(mark.y.value))),
        );
        frame.clip(&spots).iter().for_each(|stretch| draw(stretch));
    }
}

fn draw_mark(sheet: &mut Sheet, frame: &Frame, series: &Series, mark: &Mark, spot: Spot) {
    let (style, radius) = match series.role {
        Role::HeldOut => (series.style.pale(), SMALL_RADIUS),
        Role::Scatter => (series.style, SMALL_RADIUS),
        _ => (series.style, RADIUS),
    };
    let (x, y) = frame.nearest_inside(spot);
    let is_bound = mark.x.bound || mark.y.bound;
    if !is_bound {
        let cap = 0.7 * radius;
        let upright = |value| (x, frame.down(value));
        error_bar(sheet, frame, mark.y, upright, (cap, 0.0), style);
        let level = |value| (frame.across(value), y);
        error_bar(sheet, frame, mark.x, level, (0.0, cap), style);
    }
    for (is_bound, direction) in [(mark.x.bound, RIGHT), (mark.y.bound, UP)] {
        if is_bound {
            arrow(sheet, (x, y), direction, style, radius);
        }
    }
    sheet.marker((x, y), style, radius, is_bound);
    if mark.dagger.is_some() {
        dagger(sheet, (x - radius - 2.5, y - radius - 2.0), style);
    }
}

/// In its curve's colour, and at the marker's upper left, where a rising curve leaves room.
fn dagger(sheet: &mut Sheet, (x, y): Spot, style: Style) {
    sheet.line(&[(x, y - 4.0), (x, y + 4.0)], style.colour, 1.0);
    sheet.line(&[(x - 2.0, y - 1.8), (x + 2.0, y - 1.8)], style.colour, 1.0);
}

/// The arrow of a bound, which points from its open marker to where the truth lies.
pub(super) fn arrow(sheet: &mut Sheet, (x, y): Spot, (dx, dy): Spot, style: Style, radius: f64) {
    let (length, barb) = (ARROW, 0.8 * radius);
    let at = |along: f64, aside: f64| (x + along * dx - aside * dy, y + along * dy + aside * dx);
    sheet.line(&[(x, y), at(length - barb, 0.0)], style.colour, 1.2);
    let base = length - 1.8 * barb;
    sheet.polygon(
        &[at(length, 0.0), at(base, barb), at(base, -barb)],
        style.colour,
    );
}

/// An end that is open, or off the axis, runs to the frame and has no cap.
fn error_bar(
    sheet: &mut Sheet,
    frame: &Frame,
    estimate: Estimate,
    place: impl Fn(f64) -> Spot,
    (dx, dy): Spot,
    style: Style,
) {
    let Some(low) = estimate.low else { return };
    let ends = [low, estimate.high.unwrap_or(f64::MAX)].map(place);
    sheet.line(
        &ends.map(|end| frame.nearest_inside(end)),
        style.colour,
        1.0,
    );
    for (x, y) in ends {
        if frame.nearest_inside((x, y)) == (x, y) {
            sheet.line(&[(x - dx, y - dy), (x + dx, y + dy)], style.colour, 1.0);
        }
    }
}
