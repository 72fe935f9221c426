//! A drawing as a list of lines, filled shapes and text, from the top left corner.

use spinsweep_analysis::text::printable;

use super::style::{Colour, Style};

pub(super) type Spot = (f64, f64);

/// The points of print in one unit of a sheet. The smallest text is 12 units, or 7.7 pt, and so is
/// still above 7 pt in a journal whose columns are a little narrower than ours.
pub(super) const POINTS: f64 = 0.64;

/// From one line of text to the next, in ems.
pub(super) const LEADING: f64 = 1.2;

#[derive(Debug)]
pub(crate) struct Sheet {
    pub width: f64,
    pub height: f64,
    pub(super) shapes: Vec<Shape>,
}

#[derive(Debug)]
pub(super) enum Shape {
    Line(Line),
    Polygon { spots: Vec<Spot>, colour: Colour },
    Text(Text),
}

#[derive(Debug)]
pub(super) struct Line {
    pub spots: Vec<Spot>,
    pub colour: Colour,
    pub width: f64,
    /// The lengths of a dash and of a gap.
    pub dashes: Option<[f64; 2]>,
}

/// One line, whose middle passes through `spot`.
#[derive(Debug)]
pub(super) struct Text {
    pub words: String,
    pub spot: Spot,
    pub size: f64,
    pub align: Align,
}

/// How text lies about its spot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
    /// Reading upwards, centred.
    Upright,
    /// Reading upwards, and ending at the spot.
    Hanging,
}

impl Align {
    pub fn reads_upwards(self) -> bool {
        matches!(self, Self::Upright | Self::Hanging)
    }

    /// The share of the line that comes before the spot.
    pub fn lead(self) -> f64 {
        match self {
            Self::Left => 0.0,
            Self::Centre | Self::Upright => 0.5,
            Self::Right | Self::Hanging => 1.0,
        }
    }
}

impl Text {
    /// The matrix that takes the start of the baseline to the origin, for a line `ems` wide.
    pub fn placement(&self, ems: f64) -> [f32; 6] {
        let back = self.align.lead() * ems * self.size;
        let ((x, y), drop) = (self.spot, super::typeface::BASELINE * self.size);
        let matrix = if self.align.reads_upwards() {
            [0.0, -1.0, 1.0, 0.0, x + drop, y + back]
        } else {
            [1.0, 0.0, 0.0, 1.0, x - back, y + drop]
        };
        matrix.map(|entry| entry as f32)
    }
}

impl Sheet {
    pub(super) fn new(width: f64, height: f64) -> Self {
        Self {
            width,
            height,
            shapes: Vec::new(),
        }
    }

    pub(super) fn stroke(
        &mut self,
        spots: &[Spot],
        colour: Colour,
        width: f64,
        dashes: Option<[f64; 2]>,
    ) {
        self.shapes.push(Shape::Line(Line {
            spots: spots.to_vec(),
            colour,
            width,
            dashes,
        }));
    }

    pub(super) fn line(&mut self, spots: &[Spot], colour: Colour, width: f64) {
        self.stroke(spots, colour, width, None);
    }

    pub(super) fn dashed(&mut self, spots: &[Spot], colour: Colour, width: f64) {
        self.stroke(spots, colour, width, Some([5.0, 3.5]));
    }

    /// A line round `corners`. It goes on past its start, so that every corner is joined alike.
    pub(super) fn outline(&mut self, corners: &[Spot], colour: Colour, width: f64) {
        self.line(&[corners, &corners[..2]].concat(), colour, width);
    }

    pub(super) fn polygon(&mut self, spots: &[Spot], colour: Colour) {
        let spots = spots.to_vec();
        self.shapes.push(Shape::Polygon { spots, colour });
    }

    pub(super) fn marker(&mut self, (x, y): Spot, style: Style, radius: f64, is_open: bool) {
        let corners = style.marker.outline();
        let corners = Vec::from_iter(corners.map(|(dx, dy)| (x + radius * dx, y + radius * dy)));
        if is_open {
            self.polygon(&corners, Colour::WHITE);
            self.outline(&corners, style.colour, 1.3);
        } else {
            self.polygon(&corners, style.colour);
        }
    }

    pub(super) fn text(&mut self, words: &str, spot: Spot, size: f64, align: Align) {
        self.shapes.push(Shape::Text(Text {
            words: printable(words),
            spot,
            size,
            align,
        }));
    }

    /// The first of the `lines` passes through `spot`.
    pub(super) fn paragraph(&mut self, lines: &[String], (x, y): Spot, size: f64, align: Align) {
        for (index, line) in lines.iter().enumerate() {
            let step = index as f64 * LEADING * size;
            let spot = if align.reads_upwards() {
                (x + step, y)
            } else {
                (x, y + step)
            };
            self.text(line, spot, size, align);
        }
    }
}
