//! Draws the data of a panel: lines, error bars, markers and the arrows of bounds.

use std::collections::BTreeMap;

use super::canvas::{Align, Canvas, Drawn, Spot, Style};
use super::model::{Mark, Panel, Role, Series};
use super::palette::Palette;
use super::scale::{Ruler, Scale};

pub(super) const RADIUS: f64 = 3.8;
pub(super) const HELD_OUT_RADIUS: f64 = 2.8;
/// How far below the top of a panel the markers of bounds are.
const BOUND_DEPTH: f64 = 17.0;
const DAGGER_WIDTH: f64 = 8.0;
const HELD_OUT_SHIFT: f64 = 8.0;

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
    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub fn across(&self, value: f64) -> f64 {
        self.left + self.width * self.x.share(value)
    }

    pub fn down(&self, value: f64) -> f64 {
        self.bottom() - self.height * self.y.share(value).clamp(0.0, 1.0)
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
        let categories = matches!(panel.x_scale, Scale::Categories(_));
        let mut marks = BTreeMap::<u64, Vec<(&str, &Mark)>>::new();
        for series in panel
            .series
            .iter()
            .filter(|series| matches!(series.role, Role::Curve | Role::Points))
        {
            for mark in &series.marks {
                marks
                    .entry(mark.x.to_bits())
                    .or_default()
                    .push((&series.name, mark));
            }
        }
        let places: Vec<f64> = marks
            .keys()
            .map(|&x| frame.across(f64::from_bits(x)))
            .collect();
        let columns = marks.into_iter().zip(&places).map(|((x, marks), place)| {
            let gaps = places
                .iter()
                .map(|other| (other - place).abs())
                .filter(|&gap| gap > 0.0);
            let room = 0.8
                * gaps.fold(
                    if categories {
                        frame.width
                    } else {
                        0.13 * frame.width
                    },
                    f64::min,
                );
            // A shift bends a line, so it is slight except among bounds, which have none.
            let wanted = match marks.iter().filter(|(_, mark)| mark.y.bound).count() {
                _ if categories => 24.0,
                0 | 1 => 2.5,
                _ => 8.0,
            };
            let distance = (room / marks.len() as f64).min(wanted);
            (
                x,
                (marks.into_iter().map(|(name, _)| name).collect(), distance),
            )
        });
        Self {
            frame,
            columns: columns.collect(),
            categories,
        }
    }

    fn spot(&self, series: &Series, mark: &Mark) -> Spot {
        let column = self
            .columns
            .get(&mark.x.to_bits())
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
            self.frame.across(mark.x) + shift,
            self.frame.down(mark.y.value),
        )
    }
}

pub(super) fn draw(canvas: &Canvas, frame: &Frame, panel: &Panel, palette: &Palette) -> Drawn {
    let spacing = Spacing::new(frame, panel);
    let spot = |series: &Series, mark: &Mark| spacing.spot(series, mark);

    for series in panel.series.iter().filter(|series| {
        !spacing.categories && !matches!(series.role, Role::Points | Role::HeldOut)
    }) {
        // A bound is not a value, so no line passes through one.
        for run in series
            .marks
            .split(|mark| mark.y.bound)
            .filter(|run| run.len() > 1)
        {
            let spots: Vec<Spot> = run.iter().map(|mark| spot(series, mark)).collect();
            let line = if series.role == Role::Dashed {
                Canvas::dashed
            } else {
                Canvas::line
            };
            line(canvas, &spots, palette.style(&series.name).colour, 1.5)?;
        }
    }
    for role in [Role::HeldOut, Role::Points, Role::Curve] {
        for series in panel.series.iter().filter(|series| series.role == role) {
            let style = palette.style(&series.name);
            let (style, radius) = if role == Role::HeldOut {
                (style.pale(), HELD_OUT_RADIUS)
            } else {
                (style, RADIUS)
            };
            for mark in &series.marks {
                let (x, y) = spot(series, mark);
                if mark.y.bound {
                    // Drawn at its own height, a low bound would look like the best result.
                    let top = frame.top + BOUND_DEPTH;
                    canvas.dotted(&[(x, y), (x, top)], style.colour)?;
                    canvas.line(&[(x - 2.0, y), (x + 2.0, y)], style.pale().colour, 1.0)?;
                    bound(canvas, (x, top), style, radius, BOUND_DEPTH - 3.0)?;
                } else {
                    error_bar(canvas, frame, x, mark, style, radius * 0.7)?;
                    canvas.marker((x, y), style, radius, false)?;
                }
            }
        }
    }
    let weak = panel
        .series
        .iter()
        .flat_map(|series| &series.marks)
        .filter(|mark| mark.dagger);
    let mut places: Vec<f64> = weak.map(|mark| frame.across(mark.x)).collect();
    places.sort_by(f64::total_cmp);
    places.dedup_by(|next, drawn| *next - *drawn < DAGGER_WIDTH);
    for x in places {
        canvas.text("†", (x, frame.bottom() - 11.0), 13.0, Align::Centre)?;
    }
    Ok(())
}

/// An open marker under an arrow.
pub(super) fn bound(
    canvas: &Canvas,
    (x, y): Spot,
    style: Style,
    radius: f64,
    length: f64,
) -> Drawn {
    let (tip, barb) = (y - length, radius * 0.8);
    canvas.line(&[(x, y), (x, tip + barb)], style.colour, 1.2)?;
    canvas.polygon(
        &[
            (x, tip),
            (x + barb, tip + 1.8 * barb),
            (x - barb, tip + 1.8 * barb),
        ],
        style.colour,
    )?;
    canvas.marker((x, y), style, radius, true)
}

/// An end that is open, or off the axis, runs to the frame and has no cap.
fn error_bar(canvas: &Canvas, frame: &Frame, x: f64, mark: &Mark, style: Style, cap: f64) -> Drawn {
    let Some(low) = mark.y.low else { return Ok(()) };
    let high = mark.y.high.unwrap_or(f64::MAX);
    canvas.line(
        &[(x, frame.down(low)), (x, frame.down(high))],
        style.colour,
        1.0,
    )?;
    for end in [low, high]
        .into_iter()
        .filter(|&end| (0.0..=1.0).contains(&frame.y.share(end)))
    {
        canvas.line(
            &[(x - cap, frame.down(end)), (x + cap, frame.down(end))],
            style.colour,
            1.0,
        )?;
    }
    Ok(())
}
