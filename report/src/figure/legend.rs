//! The legend, set in centred rows beneath the panels so that it never covers data.

use spinsweep_analysis::text::distinct;

use super::canvas::{Align, Canvas, Drawn, FALLBACK_FONT, Style, shorten, text_width};
use super::marks::{self, HELD_OUT_RADIUS, RADIUS};
use super::model::{Figure, Role};
use super::palette::Palette;

const FONT: f64 = 13.0;
const ROW: f64 = 21.0;
const SYMBOL: f64 = 30.0;
const GAP: f64 = 20.0;

#[derive(Clone, Copy)]
enum Symbol {
    Series(Style),
    Line(Style),
    Dashed(Style),
    HeldOut,
    Bound,
    Dagger,
}

struct Item {
    symbol: Symbol,
    words: String,
}

impl Item {
    fn width(&self) -> f64 {
        SYMBOL + FALLBACK_FONT * text_width(&self.words, FONT) + GAP
    }
}

pub(super) struct Legend {
    rows: Vec<Vec<Item>>,
    width: f64,
}

impl Legend {
    pub fn new(figure: &Figure, palette: &Palette, width: f64) -> Self {
        let room = (width - SYMBOL - 2.0 * GAP) / FALLBACK_FONT;
        let named = figure
            .series()
            .filter(|series| series.role != Role::Fit)
            .map(|series| (&series.name, &series.remark));
        let series = distinct(named).into_iter().map(|(name, remark)| {
            // The name gives way to the remark, which may be a caveat.
            let remark = if remark.is_empty() {
                String::new()
            } else {
                shorten(&format!(" ({remark})"), FONT, room * 0.7)
            };
            let words = shorten(name, FONT, room - text_width(&remark, FONT)) + &remark;
            let is_all = |role| {
                figure
                    .series()
                    .all(|series| series.name != *name || series.role == role)
            };
            let symbol = if is_all(Role::Line) {
                Symbol::Line
            } else if is_all(Role::Dashed) {
                Symbol::Dashed
            } else {
                Symbol::Series
            };
            Item {
                symbol: symbol(palette.style(name)),
                words,
            }
        });
        let marks = || figure.series().flat_map(|series| &series.marks);
        let explanations = [
            (
                figure.series().any(|series| series.role == Role::HeldOut),
                Symbol::HeldOut,
                "held-out (small, pale)",
            ),
            (
                marks().any(|mark| mark.y.bound),
                Symbol::Bound,
                "lower bound, at the foot of its dotted line",
            ),
            (
                marks().any(|mark| mark.dagger),
                Symbol::Dagger,
                figure.dagger_means,
            ),
        ];
        let explanations =
            explanations
                .into_iter()
                .filter(|(used, ..)| *used)
                .map(|(_, symbol, words)| Item {
                    symbol,
                    words: words.to_owned(),
                });
        let mut rows = wrap(series, width - GAP);
        rows.extend(wrap(explanations, width - GAP));
        Self { rows, width }
    }

    pub fn height(&self) -> f64 {
        ROW * self.rows.len() as f64
    }

    pub fn draw(&self, canvas: &Canvas, top: f64) -> Drawn {
        for (index, row) in self.rows.iter().enumerate() {
            let y = top + ROW * (index as f64 + 0.6);
            let mut x = (self.width + GAP - row.iter().map(Item::width).sum::<f64>()) / 2.0;
            for item in row {
                let near = x + SYMBOL - 11.0;
                match item.symbol {
                    Symbol::Series(style) => {
                        canvas.line(&[(x, y), (x + 24.0, y)], style.colour, 1.5)?;
                        canvas.marker((x + 12.0, y), style, RADIUS, false)?;
                    }
                    Symbol::Line(style) => {
                        canvas.line(&[(x, y), (x + 24.0, y)], style.colour, 1.5)?
                    }
                    Symbol::Dashed(style) => {
                        canvas.dashed(&[(x, y), (x + 24.0, y)], style.colour, 1.5)?
                    }
                    Symbol::HeldOut => {
                        canvas.marker((near, y), Style::NEUTRAL.pale(), HELD_OUT_RADIUS, false)?
                    }
                    Symbol::Bound => {
                        marks::bound(canvas, (near, y + 4.0), Style::NEUTRAL, 3.0, 13.0)?
                    }
                    Symbol::Dagger => canvas.text("†", (near, y), FONT, Align::Centre)?,
                }
                canvas.text(&item.words, (x + SYMBOL, y), FONT, Align::Left)?;
                x += item.width();
            }
        }
        Ok(())
    }
}

fn wrap(items: impl Iterator<Item = Item>, width: f64) -> Vec<Vec<Item>> {
    let mut rows: Vec<Vec<Item>> = Vec::new();
    for item in items {
        match rows.last_mut() {
            Some(row) if row.iter().map(Item::width).sum::<f64>() + item.width() <= width => {
                row.push(item)
            }
            _ => rows.push(vec![item]),
        }
    }
    rows
}
