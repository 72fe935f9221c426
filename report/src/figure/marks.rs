//! Draws the data of a panel: lines, error bars, markers and the arrows of bounds.

use std::collections::BTreeMap;

use spinsweep_analysis::stats::Estimate;

use super::model::{Mark, Panel, Role, Series};
use super::scale::{Ruler, Scale};
use super::sheet::{Align, Sheet, Spot};
use super::style::Style;

pub(super) const RADIUS: f64 = 3.5;
pub(super) const SMALL_RADIUS: f64 = 2.7;
/// How far inside the edge of a panel the markers of bounds are.
const BOUND_DEPTH: f64 = 17.0;
/// The room at that edge which no value enters.
pub(super) const BOUND_STRIP: f64 = BOUND_DEPTH + 13.0;

const HELD_OUT_SHIFT: f64 = 7.0;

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

/// Where each mark goes. Those that share an x stand a little apart, so that all stay visible.
struct Spacing<'a> {
    frame: &'a Frame<'a>,
    /// For each x: the names of the series that have a mark there, and the distance between them.
    columns: BTreeMap<u64, (Vec<&'a str>, f64)>,
    categories: bool,
}

impl<'a> Spacing<'a> {
    fn new(frame: &'a Frame<'a>, panel: &'a Panel) -> Self {
        let categories = matches!(panel.x.scale, Scale::Categories(_));
        let mut marks = BTreeMap::<u64, Vec<(&str, &Mark)>>::new();
        let has_markers = |series: &&Series| matches!(series.role, Role::Curve | Role::Points);
        for series in panel.series.iter().filter(has_markers) {
            for mark in &series.marks {
                let column = marks.entry(mark.x.value.to_bits()).or_default();
                column.push((&series.name, mark));
            }
        }
        let places = Vec::from_iter(marks.keys().map(|&x| frame.across(f64::from_bits(x))));
        let columns = marks.into_iter().zip(&places).map(|((x, marks), place)| {
            let gaps = places.iter().map(|other| (other - place).abs());
            let widest = frame.width * if categories { 1.0 } else { 0.13 };
            let room = 0.8 * gaps.filter(|&gap| gap > 0.0).fold(widest, f64::min);
            // A shift bends a line, so it is slight except among bounds, which have none.
            let wanted = match marks.iter().filter(|(_, mark)| mark.y.bound).count() {
                _ if categories => 24.0,
                0 | 1 => (7.5 / marks.len() as f64).min(2.5),
                _ => 8.0,
            };
            let distance = (room / marks.len() as f64).min(wanted);
            let names = marks.into_iter().map(|(name, _)| name).collect();
            (x, (names, distance))
        });
        Self {
            frame,
            columns: columns.collect(),
            categories,
        }
    }

    fn spot(&self, series: &Series, mark: &Mark) -> Spot {
        let column = (self.columns.get(&mark.x.value.to_bits()))
            .filter(|_| matches!(series.role, Role::Curve | Role::Points | Role::HeldOut));
        let shift = column.map_or(0.0, |(names, distance)| {
            let rank = names
                .iter()
                .take_while(|name| **name != series.name)
                .count();
            let beside = match series.role {
                Role::HeldOut if self.categories => HELD_OUT_SHIFT.min(distance / 2.0),
                Role::HeldOut => HELD_OUT_SHIFT,
                _ => 0.0,
            };
            distance * (rank as f64 - (names.len() - 1) as f64 / 2.0) + beside
        });
        (
            self.frame.across(mark.x.value) + shift,
            self.frame.down(mark.y.value),
        )
    }
}

pub(super) fn draw(sheet: &mut Sheet, frame: &Frame, panel: &Panel) {
    let spacing = Spacing::new(frame, panel);
    if panel.has_diagonal {
        // In steps, since it is straight only while the two scales are alike.
        let values = (0..=40).map(|step| frame.x.value_at(f64::from(step) / 40.0));
        let spots = Vec::from_iter(values.map(|value| (frame.across(value), frame.down(value))));
        for stretch in frame.clip(&spots) {
            sheet.line(&stretch, Style::NEUTRAL.colour, 0.8);
        }
    }
    for series in &panel.series {
        draw_lines(sheet, &spacing, panel, series);
    }
    for role in [Role::HeldOut, Role::Scatter, Role::Points, Role::Curve] {
        for series in panel.series.iter().filter(|series| series.role == role) {
            for mark in series.marks.iter().filter(|mark| panel.shows(mark)) {
                draw_mark(sheet, frame, series, mark, spacing.spot(series, mark));
            }
        }
    }
}

fn draw_lines(sheet: &mut Sheet, spacing: &Spacing, panel: &Panel, series: &Series) {
    let line = match series.role {
        Role::Points | Role::Scatter | Role::HeldOut => return,
        Role::Curve if spacing.categories => return,
        Role::Dashed => Sheet::dashed,
        Role::Curve | Role::Fit | Role::Line => Sheet::line,
    };
    // A bound is not a value, so no line passes through one.
    let is_gap = |mark: &Mark| {
        let has_place =
            panel.x.scale.has_place_for(mark.x.value) && panel.y.scale.has_place_for(mark.y.value);
        mark.y.bound || !has_place
    };
    for run in series.marks.split(is_gap) {
        let spots = Vec::from_iter(run.iter().map(|mark| spacing.spot(series, mark)));
        for stretch in spacing.frame.clip(&spots) {
            line(sheet, &stretch, series.style.colour, 1.4);
        }
    }
}

fn draw_mark(sheet: &mut Sheet, frame: &Frame, series: &Series, mark: &Mark, spot: Spot) {
    let (style, radius) = match series.role {
        Role::HeldOut => (series.style.pale(), SMALL_RADIUS),
        Role::Scatter => (series.style, SMALL_RADIUS),
        _ => (series.style, RADIUS),
    };
    let (x, y) = frame.nearest_inside(spot);
    if !mark.x.bound && !mark.y.bound {
        let cap = 0.7 * radius;
        let upright = |value| (x, frame.down(value));
        error_bar(sheet, frame, mark.y, upright, (cap, 0.0), style);
        let level = |value| (frame.across(value), y);
        error_bar(sheet, frame, mark.x, level, (0.0, cap), style);
        sheet.marker((x, y), style, radius, false);
        return draw_dagger(sheet, mark, (x, y), radius);
    }
    // Drawn at its own place, a low bound would look like the best result.
    let edge = (
        if mark.x.bound {
            frame.right() - BOUND_DEPTH
        } else {
            x
        },
        if mark.y.bound {
            frame.top + BOUND_DEPTH
        } else {
            y
        },
    );
    if series.role != Role::Scatter && y > edge.1 {
        sheet.stroke(&[(x, y), edge], style.colour, 0.9, Some([1.5, 3.5]));
        sheet.line(&[(x - 2.0, y), (x + 2.0, y)], style.pale().colour, 1.0);
    }
    for (is_bound, direction) in [(mark.x.bound, RIGHT), (mark.y.bound, UP)] {
        if is_bound {
            arrow(sheet, edge, direction, style, radius);
        }
    }
    sheet.marker(edge, style, radius, true);
    draw_dagger(sheet, mark, edge, radius);
}

/// At the marker's upper left, where a rising curve leaves room.
fn draw_dagger(sheet: &mut Sheet, mark: &Mark, (x, y): Spot, radius: f64) {
    if mark.dagger.is_some() {
        sheet.text(
            "†",
            (x - radius - 3.0, y - radius - 2.0),
            10.0,
            Align::Centre,
        );
    }
}

/// The arrow of a bound, which points from its open marker to where the truth lies.
pub(super) fn arrow(sheet: &mut Sheet, (x, y): Spot, (dx, dy): Spot, style: Style, radius: f64) {
    let (length, barb) = (BOUND_DEPTH - 4.0, 0.8 * radius);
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
