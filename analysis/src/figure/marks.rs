//! Draws the data of a panel: lines, error bars, markers and the arrows of bounds.

use super::canvas::{Align, Canvas, Drawn, Spot, Style};
use super::scale::Ruler;
use super::{Mark, Palette, Panel, Role, Scale, Series};
use crate::study::distinct;

pub(super) const RADIUS: f64 = 3.8;
pub(super) const HELD_OUT_RADIUS: f64 = 2.8;
const HELD_OUT_SHIFT: f64 = 7.0;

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

pub(super) fn draw(canvas: &Canvas, frame: &Frame, panel: &Panel, palette: &Palette) -> Drawn {
    let names = distinct(panel.series.iter().map(|series| &series.name));
    let count = names.len() as f64;
    let categories = matches!(panel.x_scale, Scale::Categories(_));
    // Series stand a little apart, so that equal values and their bars stay visible.
    let spacing = if categories {
        (0.75 * (frame.across(1.0) - frame.across(0.0)) / count).min(22.0)
    } else {
        (12.0 / count).min(3.0)
    };
    let shift = |series: &Series| {
        let rank = names
            .iter()
            .take_while(|name| ***name != series.name)
            .count() as f64;
        let beside = if categories {
            HELD_OUT_SHIFT.min(spacing / 2.0)
        } else {
            HELD_OUT_SHIFT
        };
        spacing * (rank - (count - 1.0) / 2.0)
            + if series.role == Role::HeldOut {
                beside
            } else {
                0.0
            }
    };
    let spot = |series: &Series, mark: &Mark| {
        (
            frame.across(mark.x) + shift(series),
            frame.down(mark.y.value),
        )
    };

    for series in panel
        .series
        .iter()
        .filter(|series| !categories && matches!(series.role, Role::Curve | Role::Fit))
    {
        // A bound is not a value, so no line passes through one.
        for run in series
            .marks
            .split(|mark| mark.y.bound)
            .filter(|run| run.len() > 1)
        {
            let spots: Vec<Spot> = run.iter().map(|mark| spot(series, mark)).collect();
            canvas.line(&spots, palette.style(&series.name).colour, 1.5)?;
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
                    bound(canvas, (x, y), style, radius, 4.6 * radius)?;
                } else {
                    error_bar(canvas, frame, x, mark, style, radius * 0.7)?;
                    canvas.marker((x, y), style, radius, false)?;
                }
                if mark.dagger && role != Role::HeldOut {
                    canvas.text("†", (x - 9.0, y - 6.0), 11.0, Align::Centre)?;
                }
            }
        }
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
