//! The legend, set in centred rows beneath the panels so that it never covers data.

use spinsweep_analysis::text::distinct;

use super::marks::{self, RADIUS, SMALL_RADIUS};
use super::model::{Figure, Panel, Role, Series};
use super::scale::Scale;
use super::sheet::{Align, LEADING, Sheet, Spot};
use super::style::Style;
use super::typeface::{text_width, wrap};

const FONT: f64 = 12.0;
const LINE: f64 = LEADING * FONT;
const SYMBOL: f64 = 29.0;
const GAP: f64 = 14.0;
/// A remark of more letters than this is written once, as a footnote, if over two curves have it.
const LONGEST_REPEATED_REMARK: usize = 12;

#[derive(Clone, Copy)]
enum Symbol {
    /// Its marker, if it has one, and the role of its line, if it has one.
    Curve(Style, bool, Option<Role>),
    HeldOut,
    Bound,
    Dagger,
    None,
}

struct Item {
    symbol: Symbol,
    lines: Vec<String>,
}

impl Item {
    fn indent(&self) -> f64 {
        match self.symbol {
            Symbol::None => 0.0,
            _ => SYMBOL,
        }
    }

    fn width(&self) -> f64 {
        let widths = self.lines.iter().map(|line| text_width(line, FONT));
        self.indent() + widths.fold(0.0, f64::max) + GAP
    }
}

pub(super) struct Legend {
    rows: Vec<Vec<Item>>,
    width: f64,
    footnote: Option<String>,
}

impl Legend {
    pub fn new(figure: &Figure, width: f64) -> Self {
        let curves = curves(figure);
        let remarks = Vec::from_iter(curves.iter().map(|curve| curve.remark.clone()));
        let is_repeated = |remark: &&String| {
            let curves = remarks.iter().filter(|other| other == remark).count();
            curves > 2 && remark.len() > LONGEST_REPEATED_REMARK
        };
        let mut legend = Self {
            rows: Vec::new(),
            width,
            footnote: remarks.iter().find(is_repeated).cloned(),
        };
        // Curves that only some panels have are listed under those panels' letters.
        let places = Vec::from_iter(
            curves
                .iter()
                .map(|curve| figure.letters(curve.panels.clone())),
        );
        let groups = distinct(&places);
        for letters in &groups {
            let heading = (groups.len() > 1).then(|| legend.item(Symbol::None, letters, ""));
            let own = curves.iter().zip(&places).filter(|(_, own)| own == letters);
            let items = Vec::from_iter(own.filter_map(|(curve, _)| legend.curve(figure, curve)));
            if !items.is_empty() {
                legend.add_rows(heading.into_iter().chain(items).collect());
            }
        }
        legend.add_rows(legend.explanations(figure));
        legend
    }

    /// A long name gives way to the remark, which may be a caveat.
    fn item(&self, symbol: Symbol, name: &str, remark: &str) -> Item {
        let lines = |words: &str, most| wrap(words, FONT, self.width - SYMBOL - GAP, most);
        let remark = match remark {
            "" => String::new(),
            remark => format!("({remark})"),
        };
        let together = lines(&format!("{name} {remark}"), 5);
        Item {
            symbol,
            lines: match together.len() {
                ..=4 => together,
                _ => [lines(name, 3), lines(&remark, 3)].concat(),
            },
        }
    }

    /// `None` for a curve that an axis already names.
    fn curve(&self, figure: &Figure, curve: &Curve) -> Option<Item> {
        let own = Vec::from_iter(series_in(figure, &curve.panels, curve.name));
        let (first, remark) = (own.first()?, &curve.remark);
        let names_it = |panel: &Panel| matches!(&panel.x.scale, Scale::Categories(names) if names.contains(&first.legend));
        if remark.is_empty() && figure.panels.iter().all(names_it) {
            return None;
        }
        let has = |role: &Role| own.iter().any(|series| series.role == *role);
        let has_marker = [Role::Curve, Role::Points, Role::Scatter].iter().any(has);
        let lines = [Role::Curve, Role::Line, Role::Fit, Role::Dashed];
        let symbol = Symbol::Curve(first.style, has_marker, lines.into_iter().find(has));
        Some(if self.footnote.as_ref() == Some(remark) {
            self.item(symbol, &format!("{}*", first.legend), "")
        } else {
            self.item(symbol, &first.legend, remark)
        })
    }

    fn explanations(&self, figure: &Figure) -> Vec<Item> {
        let footnote = |remark| self.item(Symbol::None, &format!("* {remark}"), "");
        let mut items = Vec::from_iter(self.footnote.as_ref().map(footnote));
        if figure.series().any(|series| series.role == Role::HeldOut) {
            items.push(self.item(Symbol::HeldOut, "held-out trials", ""));
        }
        if figure
            .panels
            .iter()
            .flat_map(Panel::marks)
            .any(|mark| mark.x.bound || mark.y.bound)
        {
            items.push(self.item(Symbol::Bound, "lower bound", ""));
        }
        let marks = figure.panels.iter().flat_map(Panel::marks);
        let doubts = distinct(marks.filter_map(|mark| Some(mark.dagger?.name()))).join(", or ");
        items.extend((!doubts.is_empty()).then(|| self.item(Symbol::Dagger, &doubts, "")));
        items
    }

    fn add_rows(&mut self, items: Vec<Item>) {
        let (first, mut used) = (self.rows.len(), 0.0);
        for item in items {
            used += item.width();
            match self.rows[first..].last_mut() {
                Some(row) if used <= self.width => row.push(item),
                _ => {
                    used = item.width();
                    self.rows.push(vec![item]);
                }
            }
        }
    }

    /// Returns where it ends.
    pub fn draw(&self, sheet: &mut Sheet, mut top: f64) -> f64 {
        for row in &self.rows {
            let y = top + 3.0 + LINE / 2.0;
            let mut x = (self.width + GAP - row.iter().map(Item::width).sum::<f64>()) / 2.0;
            for item in row {
                draw_symbol(sheet, item.symbol, (x, y));
                sheet.paragraph(&item.lines, (x + item.indent(), y), FONT, Align::Left);
                x += item.width();
            }
            let lines = row.iter().map(|item| item.lines.len()).max().unwrap_or(0);
            top += 4.0 + LINE * lines.max(1) as f64;
        }
        top
    }
}

fn draw_symbol(sheet: &mut Sheet, symbol: Symbol, (x, y): Spot) {
    let near = x + SYMBOL - 11.0;
    match symbol {
        Symbol::Curve(style, has_marker, line) => {
            let ends = [(x, y), (x + 24.0, y)];
            match line {
                Some(Role::Dashed) => sheet.dashed(&ends, style.colour, 1.5),
                Some(_) => sheet.line(&ends, style.colour, 1.5),
                None => {}
            }
            if has_marker {
                let x = if line.is_some() { x + 12.0 } else { near };
                sheet.marker((x, y), style, RADIUS, false);
            }
        }
        Symbol::HeldOut => sheet.marker((near, y), Style::NEUTRAL.pale(), SMALL_RADIUS, false),
        Symbol::Bound => {
            marks::arrow(sheet, (near, y + 4.0), marks::UP, Style::NEUTRAL, 3.0);
            sheet.marker((near, y + 4.0), Style::NEUTRAL, 3.0, true);
        }
        Symbol::Dagger => sheet.text("†", (near, y), FONT, Align::Centre),
        Symbol::None => {}
    }
}

/// The series of one name and one remark, which have one entry.
struct Curve<'a> {
    name: &'a str,
    remark: String,
    panels: Vec<usize>,
}

/// A remark is about the analysis that its curve came from, and may be untrue of a namesake.
fn curves(figure: &Figure) -> Vec<Curve<'_>> {
    let mut curves: Vec<Curve> = Vec::new();
    let all = 0..figure.panels.len();
    for index in all.clone() {
        let panel = &figure.panels[index];
        let alike = Vec::from_iter(
            all.clone()
                .filter(|&other| figure.panels[other].source == panel.source),
        );
        for name in distinct(panel.series.iter().map(|series| series.name.as_str())) {
            let remarks =
                series_in(figure, &alike, name).flat_map(|series| series.remark.split(", "));
            let remark = distinct(remarks.filter(|each| !each.is_empty())).join(", ");
            match curves
                .iter_mut()
                .find(|curve| (curve.name, &curve.remark) == (name, &remark))
            {
                Some(curve) => curve.panels.push(index),
                None => curves.push(Curve {
                    name,
                    remark,
                    panels: vec![index],
                }),
            }
        }
    }
    curves
}

fn series_in<'a>(
    figure: &'a Figure,
    panels: &'a [usize],
    name: &'a str,
) -> impl Iterator<Item = &'a Series> {
    let series = panels
        .iter()
        .flat_map(|&index| &figure.panels[index].series);
    series.filter(move |series| series.name == name)
}
