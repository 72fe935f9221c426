//! Lays a figure out at its size in print: panels in a grid, and the legend beneath them.

use super::axes::{LABEL_FONT, LABEL_LINE, XAxis, YAxis};
use super::inset;
use super::legend::Legend;
use super::marks::{self, Frame};
use super::model::{Figure, ONE_COLUMN, Panel, TWO_COLUMNS};
use super::scale::Scale;
use super::sheet::{Align, POINTS, Sheet};
use super::style::Colour;
use super::typeface::wrap;

/// In millimetres: what a journal's page has for a figure, above its caption.
pub(crate) const PAGE_HEIGHT: f64 = 200.0;

const RIGHT_MARGIN: f64 = 12.0;
const ROW_GAP: f64 = 8.0;
const NARROWEST_COLUMN: f64 = 150.0;
const NARROWEST_PLOT: f64 = 80.0;
const LOWEST_PLOT: f64 = 80.0;

pub(crate) fn millimetres(units: f64) -> f64 {
    units * POINTS * 25.4 / 72.0
}

fn units(length: f64) -> f64 {
    length / millimetres(1.0)
}

/// The figure must have been dressed by the palette.
pub(crate) fn lay_out(figure: &Figure) -> Sheet {
    let (size, count) = (figure.size, figure.framed().len().max(1));
    let is_crowded =
        |panel: &Panel| matches!(&panel.x.scale, Scale::Categories(names) if names.len() > 8);
    let is_small = count == 1 && !figure.panels.iter().any(is_crowded);
    let width = units((size.width).unwrap_or(if is_small { ONE_COLUMN } else { TWO_COLUMNS }));
    let usual_columns = match (count, width > units(1.5 * ONE_COLUMN)) {
        (..=3, false) => 1,
        (_, false) | (4, true) => 2,
        (..=9, true) => 3,
        (_, true) => 4,
    };
    let most_columns = count.min((width / NARROWEST_COLUMN) as usize).max(1);
    let columns = size.columns.unwrap_or(usual_columns).clamp(1, most_columns);
    let (step, rows) = (width / columns as f64, count.div_ceil(columns) as f64);
    let mut plot_height = if figure.panels.iter().all(|panel| panel.has_diagonal) {
        (step - 70.0).min(330.0)
    } else {
        (0.6 * step).clamp(170.0, 280.0)
    };
    let mut sheet = draw(figure, width, columns, plot_height);
    // A new height may break the labels differently, so it takes more than one try.
    for _ in (0..3).filter(|_| !size.scrolls) {
        let wanted = (size.height).map_or(sheet.height.min(units(PAGE_HEIGHT)), units);
        if (wanted - sheet.height).abs() > 0.01 {
            plot_height = (plot_height + (wanted - sheet.height) / rows).max(LOWEST_PLOT);
            sheet = draw(figure, width, columns, plot_height);
        }
    }
    sheet
}

fn share_y(a: &Panel, b: &Panel) -> bool {
    std::ptr::eq(a, b) || (a.shares_y && (a.part, &a.y) == (b.part, &b.y))
}

/// A panel's y axis, and that of the panel on its right axis if it has one.
struct YAxes<'a> {
    left: YAxis<'a>,
    right: Option<(&'a Panel, YAxis<'a>)>,
    /// The panels that its x axis must cover.
    along_x: Vec<&'a Panel>,
}

impl<'a> YAxes<'a> {
    fn new(figure: &'a Figure, index: usize, columns: usize, length: f64) -> Self {
        let (panels, panel) = (&figure.panels, &figure.panels[index]);
        let sharing = |own| Vec::from_iter(panels.iter().filter(|other| share_y(own, other)));
        let guest = |host: usize| {
            panels
                .iter()
                .find(|panel| panel.host == Some(host) && !panel.is_inset)
        };
        let is_labelled = index.is_multiple_of(columns)
            || !share_y(panel, &panels[index - 1])
            || guest(index - 1).is_some();
        let right = |guest| (guest, YAxis::new(guest, &sharing(guest), length, true));
        Self {
            left: YAxis::new(panel, &sharing(panel), length, is_labelled),
            right: guest(index).map(right),
            along_x: match panel.has_diagonal {
                true => sharing(panel),
                false => [panel].into_iter().chain(guest(index)).collect(),
            },
        }
    }

    /// The room to the left and to the right of the frame.
    fn margins(&self) -> [f64; 2] {
        let right = self.right.as_ref().map_or(0.0, |(_, axis)| axis.width());
        [self.left.width(), right + RIGHT_MARGIN]
    }
}

fn draw(figure: &Figure, width: f64, columns: usize, plot_height: f64) -> Sheet {
    let panels = figure.framed();
    let y_axes = (0..panels.len()).map(|index| YAxes::new(figure, index, columns, plot_height));
    let y_axes = Vec::from_iter(y_axes);
    let margins = Vec::from_iter((0..columns).map(|column| {
        let own = y_axes
            .iter()
            .skip(column)
            .step_by(columns)
            .map(YAxes::margins);
        own.fold([0.0; 2], |most, own| {
            [0, 1].map(|side| own[side].max(most[side]))
        })
    }));
    let free = width - margins.iter().flatten().sum::<f64>();
    if free < NARROWEST_PLOT * columns as f64 && columns > 1 {
        return draw(figure, width, columns - 1, plot_height);
    }
    let plot_width = (free / columns as f64).max(NARROWEST_PLOT / 2.0);
    let title = |index: usize| {
        let letter = (panels.len() > 1).then(|| figure.letters([index]));
        let words = format!("{} {}", letter.unwrap_or_default(), panels[index].title);
        wrap(&words, LABEL_FONT, plot_width + RIGHT_MARGIN - 2.0, 3)
    };
    let (mut sheet, mut top) = (Sheet::new(width, 0.0), 0.0);
    for row in Vec::from_iter(0..panels.len()).chunks(columns) {
        let titles = Vec::from_iter(row.iter().map(|&index| title(index)));
        let lines = titles.iter().map(Vec::len).max().unwrap_or(0);
        top += (lines as f64 * LABEL_LINE + 6.0).max(14.0);
        let (mut left, mut depth) = (0.0, 14.0_f64);
        for ((&index, title), [before, after]) in row.iter().zip(&titles).zip(&margins) {
            let (panel, y_axes) = (&panels[index], &y_axes[index]);
            let x_axis = XAxis::new(panel, &y_axes.along_x, plot_width);
            let frame = Frame {
                left: left + before,
                top,
                width: plot_width,
                height: plot_height,
                x: &x_axis.ruler,
                y: &y_axes.left.ruler,
            };
            let first_line = top - 4.0 - (title.len() as f64 - 0.5) * LABEL_LINE;
            sheet.paragraph(title, (frame.left, first_line), LABEL_FONT, Align::Left);
            y_axes.left.draw_left(&mut sheet, &frame, left);
            x_axis.draw(&mut sheet, &frame);
            sheet.outline(&frame.corners(), Colour::INK, 0.9);
            marks::draw(&mut sheet, &frame, panel);
            if let Some((guest, axis)) = &y_axes.right {
                let frame = Frame {
                    y: &axis.ruler,
                    ..frame
                };
                axis.draw_right(&mut sheet, &frame);
                marks::draw(&mut sheet, &frame, guest);
            }
            let is_inset = |each: &&Panel| each.is_inset && each.host == Some(index);
            if let Some(guest) = figure.panels.iter().find(is_inset) {
                inset::draw(&mut sheet, &frame, panel, guest);
            }
            (left, depth) = (frame.right() + after, depth.max(x_axis.depth()));
        }
        top += plot_height + depth + ROW_GAP;
    }
    sheet.height = Legend::new(figure, width).draw(&mut sheet, top - ROW_GAP / 2.0) + 2.0;
    sheet
}
