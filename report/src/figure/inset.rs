//! Draws a small panel in a corner of another.

use super::axes::{XAxis, YAxis};
use super::marks::{self, Frame};
use super::model::Panel;
use super::sheet::Sheet;
use super::style::Colour;

/// The inset's largest share of its host's width and height, with its labels.
const SHARE: [f64; 2] = [0.66, 0.56];
const SHRINKINGS: [f64; 4] = [1.0, 0.9, 0.8, 0.7];
/// It does not shrink below this width, where its labels would leave no room for its curves.
const NARROWEST: f64 = 180.0;
const PADDING: f64 = 6.0;
const SMALLEST_PLOT: f64 = 20.0;

/// The left, top, width and height at which it hides the fewest of the host's marks. Of equals, the largest.
fn place(outer: &Frame, host: &Panel) -> [f64; 4] {
    let corners = |shrinking: f64| {
        let width = shrinking * SHARE[0] * outer.width;
        let height = shrinking * SHARE[1] * outer.height;
        let lefts = [outer.right() - width - PADDING, outer.left + PADDING];
        let tops = [outer.top + PADDING, outer.bottom() - height - PADDING];
        (tops.into_iter()).flat_map(move |top| lefts.map(|left| [left, top, width, height]))
    };
    let hidden = |&[left, top, width, height]: &[f64; 4]| {
        let spots =
            (host.marks()).map(|mark| (outer.across(mark.x.value), outer.down(mark.y.value)));
        let is_hidden = |(x, y): &(f64, f64)| {
            (left..left + width).contains(x) && (top..top + height).contains(y)
        };
        spots.filter(is_hidden).count()
    };
    let is_legible = |&by: &f64| by == 1.0 || by * SHARE[0] * outer.width >= NARROWEST;
    let places = SHRINKINGS.into_iter().filter(is_legible).flat_map(corners);
    places.min_by_key(hidden).unwrap_or_default()
}

pub(super) fn draw(sheet: &mut Sheet, outer: &Frame, host: &Panel, inset: &Panel) {
    let [left, top, width, height] = place(outer, host);
    let (right, bottom) = (left + width, top + height);
    sheet.polygon(
        &[(left, top), (right, top), (right, bottom), (left, bottom)],
        Colour::WHITE,
    );

    // The host's labels serve for both, where they are the same.
    let mut inset = inset.clone();
    for (own, hosts) in [(&mut inset.x, &host.x), (&mut inset.y, &host.y)] {
        if own.label == hosts.label {
            own.label.clear();
        }
    }
    let depth = XAxis::new(&inset, &[&inset], width).depth();
    let plot_height = (height - depth - PADDING).max(SMALLEST_PLOT);
    let y_axis = YAxis::new(&inset, &[&inset], plot_height, true);
    let plot_width = (width - y_axis.width() - PADDING).max(SMALLEST_PLOT);
    let x_axis = XAxis::new(&inset, &[&inset], plot_width);
    let frame = Frame {
        left: left + y_axis.width(),
        top: top + PADDING,
        width: plot_width,
        height: plot_height,
        x: &x_axis.ruler,
        y: &y_axis.ruler,
    };
    y_axis.draw_left(sheet, &frame, left);
    x_axis.draw(sheet, &frame);
    sheet.outline(&frame.corners(), Colour::INK, 0.9);
    marks::draw(sheet, &frame, &inset);
}
