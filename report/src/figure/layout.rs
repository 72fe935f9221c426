//! Lays a figure out: panels in a grid, each with its axes, and the legend beneath them.

use super::canvas::{Align, Canvas, Drawn, FALLBACK_FONT, GRID, INK, shorten, text_width};
use super::legend::Legend;
use super::marks::{self, Frame};
use super::model::{Figure, Panel};
use super::palette::Palette;
use super::scale::{Ruler, Scale, Tick};
use crate::error::Error;

const TICK_FONT: f64 = 12.0;
const LABEL_FONT: f64 = 13.5;
const TITLE_HEIGHT: f64 = 30.0;
const RIGHT_MARGIN: f64 = 16.0;
const LONGEST_CATEGORY: f64 = 170.0;

pub(crate) fn svg(figure: &Figure, palette: &Palette) -> Result<String, Error> {
    let palette = &palette.within(figure);
    let columns = match figure.panels.len() {
        0 | 1 => 1,
        2 | 4 => 2,
        _ => 3,
    };
    let crowded = figure
        .panels
        .iter()
        .any(|panel| matches!(&panel.x_scale, Scale::Categories(names) if names.len() > 8));
    let (width, plot_height) = match columns {
        1 if !crowded => (680.0, 320.0),
        1 | 2 => (1000.0, 300.0),
        _ => (1040.0, 240.0),
    };
    let y = y_ruler(figure);
    let mut y_ticks = y.ticks(6);
    y_ticks.retain(|tick| figure.y_most.is_none_or(|most| tick.value <= most));
    let left = 36.0 + widest(&y_ticks);
    let step = width / columns as f64;
    let plot_width = step - left - RIGHT_MARGIN;
    let axes: Vec<XAxis> = figure
        .panels
        .iter()
        .map(|panel| XAxis::new(panel, plot_width))
        .collect();
    let below = axes.iter().map(|axis| axis.label_depth).fold(0.0, f64::max) + 38.0;
    let row_height = TITLE_HEIGHT + plot_height + below;
    let panels_height = row_height * figure.panels.len().div_ceil(columns) as f64;
    let legend = Legend::new(figure, palette, width);

    Canvas::svg(
        (width, panels_height + legend.height() + 8.0),
        &figure.caption,
        |canvas| {
            for (index, (panel, axis)) in figure.panels.iter().zip(&axes).enumerate() {
                let (corner_x, corner_y) = (
                    step * (index % columns) as f64,
                    row_height * (index / columns) as f64,
                );
                let frame = Frame {
                    left: corner_x + left,
                    top: corner_y + TITLE_HEIGHT,
                    width: plot_width,
                    height: plot_height,
                    x: &axis.ruler,
                    y: &y,
                };
                let letter = ('a'..='z').nth(index).filter(|_| figure.panels.len() > 1);
                let title = letter
                    .map(|letter| format!("({letter}) "))
                    .unwrap_or_default()
                    + &panel.title;
                canvas.text(
                    &shorten(&title, LABEL_FONT, plot_width / FALLBACK_FONT),
                    (frame.left, frame.top - 13.0),
                    LABEL_FONT,
                    Align::Left,
                )?;
                let y_label = shorten(
                    &figure.y_label,
                    LABEL_FONT,
                    plot_height + 2.0 * TITLE_HEIGHT,
                );
                canvas.text(
                    &y_label,
                    (corner_x + 13.0, frame.top + plot_height / 2.0),
                    LABEL_FONT,
                    Align::Upright,
                )?;
                draw_y_axis(canvas, &frame, &y_ticks)?;
                axis.draw(canvas, &frame, &panel.x_label)?;
                let (right, bottom) = (frame.left + frame.width, frame.bottom());
                let corners = [
                    (frame.left, frame.top),
                    (right, frame.top),
                    (right, bottom),
                    (frame.left, bottom),
                ];
                let start = [(frame.left, bottom - 1.0)];
                canvas.line(&[&start[..], &corners[..], &start[..]].concat(), INK, 0.9)?;
                marks::draw(canvas, &frame, panel, palette)?;
            }
            legend.draw(canvas, panels_height)
        },
    )
}

fn y_ruler(figure: &Figure) -> Ruler<'_> {
    let estimates = || {
        figure
            .series()
            .flat_map(|series| &series.marks)
            .map(|mark| mark.y)
    };
    let values: Vec<f64> = estimates().map(|y| y.value).collect();
    let ends: Vec<f64> = estimates()
        .filter(|y| !y.bound)
        .flat_map(|y| [y.low, y.high])
        .flatten()
        .collect();
    let footroom = if figure
        .series()
        .flat_map(|series| &series.marks)
        .any(|mark| mark.dagger)
    {
        0.11
    } else {
        0.06
    };
    let headroom = if estimates().any(|y| y.bound) {
        0.18
    } else {
        0.06
    };
    Ruler::covering(&figure.y_scale, &values, &ends, [footroom, headroom])
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks
        .iter()
        .map(|tick| text_width(&tick.label, TICK_FONT))
        .fold(0.0, f64::max)
}

fn draw_y_axis(canvas: &Canvas, frame: &Frame, ticks: &[Tick]) -> Drawn {
    for tick in ticks {
        let y = frame.down(tick.value);
        let major = !tick.label.is_empty();
        if major {
            canvas.line(&[(frame.left, y), (frame.left + frame.width, y)], GRID, 0.8)?;
            canvas.text(&tick.label, (frame.left - 8.0, y), TICK_FONT, Align::Right)?;
        }
        canvas.line(
            &[
                (frame.left - if major { 5.0 } else { 2.5 }, y),
                (frame.left, y),
            ],
            INK,
            0.8,
        )?;
    }
    Ok(())
}

struct XAxis<'a> {
    ruler: Ruler<'a>,
    ticks: Vec<Tick>,
    /// The labels are too wide to lie side by side.
    upright: bool,
    label_depth: f64,
}

impl<'a> XAxis<'a> {
    fn new(panel: &'a Panel, length: f64) -> Self {
        let data: Vec<f64> = panel
            .series
            .iter()
            .flat_map(|series| &series.marks)
            .map(|mark| mark.x)
            .collect();
        let ruler = Ruler::covering(&panel.x_scale, &data, &[], [0.09; 2]);
        let mut ticks = ruler.ticks_for(&data, length, TICK_FONT);
        let slot = length / ticks.len() as f64;
        let upright = matches!(panel.x_scale, Scale::Categories(_)) && widest(&ticks) + 6.0 > slot;
        if upright {
            let stride = ((TICK_FONT + 1.0) / slot).ceil() as usize;
            for (index, tick) in ticks.iter_mut().enumerate() {
                tick.label = if index % stride == 0 {
                    shorten(&tick.label, TICK_FONT, LONGEST_CATEGORY)
                } else {
                    String::new()
                };
            }
        }
        let label_depth = if upright { widest(&ticks) } else { TICK_FONT };
        Self {
            ruler,
            ticks,
            upright,
            label_depth,
        }
    }

    fn draw(&self, canvas: &Canvas, frame: &Frame, label: &str) -> Drawn {
        let bottom = frame.bottom();
        if let Scale::Categories(names) = self.ruler.scale {
            for x in (1..names.len()).map(|index| frame.across(index as f64 - 0.5)) {
                canvas.line(&[(x, frame.top), (x, bottom)], GRID, 0.8)?;
            }
        }
        for tick in &self.ticks {
            let x = frame.across(tick.value);
            canvas.line(
                &[
                    (x, bottom),
                    (x, bottom + if tick.label.is_empty() { 2.5 } else { 5.0 }),
                ],
                INK,
                0.8,
            )?;
            if self.upright {
                canvas.text(&tick.label, (x, bottom + 8.0), TICK_FONT, Align::Hanging)?;
            } else if !tick.label.is_empty() {
                canvas.text(&tick.label, (x, bottom + 15.0), TICK_FONT, Align::Centre)?;
            }
        }
        let spot = (
            frame.left + frame.width / 2.0,
            bottom + self.label_depth + 23.0,
        );
        canvas.text(
            &shorten(label, LABEL_FONT, frame.width),
            spot,
            LABEL_FONT,
            Align::Centre,
        )
    }
}
