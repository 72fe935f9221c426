//! Lines, markers and text on plotters' SVG backend, placed to a fraction of a pixel.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use spinsweep_analysis::text;

use crate::error::Error;
use crate::text::columns;

pub(super) type Spot = (f64, f64);
pub(super) type Drawn = Result<(), Error>;

pub(super) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub(super) const GRID: RGBColor = RGBColor(0xe6, 0xe6, 0xe6);

/// Where there is no Helvetica, a font this much wider stands in.
pub(super) const FALLBACK_FONT: f64 = 1.08;

/// plotters places things on whole units, so the drawing has this many to a pixel.
const FINE: f64 = 10.0;

/// Okabe and Ito's colours, without the yellow, which is lost on white.
const COLOURS: [u32; 7] = [
    0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000,
];

/// Each marker's corners, the turn of the first, and its outer and inner radius. There is one
/// more than there are colours, so that 56 series all differ.
const SHAPES: [(u32, f64, f64, f64); 8] = [
    (20, 0.0, 1.0, 1.0),
    (4, 0.125, 1.25, 1.25),
    (3, 0.0, 1.35, 1.35),
    (4, 0.0, 1.3, 1.3),
    (3, 0.5, 1.35, 1.35),
    (10, 0.0, 1.5, 0.7),
    (3, 0.25, 1.35, 1.35),
    (8, 0.125, 1.5, 0.6),
];

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub colour: RGBColor,
    shape: usize,
}

impl Style {
    /// For the legend's explanations.
    pub const NEUTRAL: Self = Self {
        colour: RGBColor(0x55, 0x55, 0x55),
        shape: 0,
    };

    pub fn numbered(index: usize) -> Self {
        let [_, red, green, blue] = COLOURS[index % COLOURS.len()].to_be_bytes();
        Self {
            colour: RGBColor(red, green, blue),
            shape: index % SHAPES.len(),
        }
    }

    pub fn pale(self) -> Self {
        let pale = |channel: u8| 255 - (255 - channel) / 2;
        Self {
            colour: RGBColor(
                pale(self.colour.0),
                pale(self.colour.1),
                pale(self.colour.2),
            ),
            ..self
        }
    }
}

/// How text lies about its spot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
    /// Reading upwards, centred.
    Upright,
    /// Reading upwards, and ending at the spot.
    Hanging,
}

pub(super) struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

impl Canvas<'_> {
    /// The SVG that `draw` makes on a white sheet. `description` is for screen readers.
    pub fn svg(
        size: Spot,
        description: &str,
        draw: impl FnOnce(&Canvas) -> Drawn,
    ) -> Result<String, Error> {
        let (width, height) = (size.0.ceil(), size.1.ceil());
        let (across, down) = ((width * FINE) as u32, (height * FINE) as u32);
        let mut svg = String::new();
        {
            let canvas =
                Canvas(SVGBackend::with_string(&mut svg, (across, down)).into_drawing_area());
            canvas.0.fill(&WHITE).map_err(Error::internal)?;
            draw(&canvas)?;
            canvas.0.present().map_err(Error::internal)?;
        }
        let body = svg.split_once('>').map_or("", |(_, body)| body);
        let description = text::printable(description)
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;");
        Ok(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {across} {down}\" \
             role=\"img\" stroke-linejoin=\"round\">\n<desc>{description}</desc>{body}"
        ))
    }

    pub fn line(&self, spots: &[Spot], colour: RGBColor, width: f64) -> Drawn {
        let path = PathElement::new(fine(spots), colour.stroke_width((width * FINE) as u32));
        self.0.draw(&path).map_err(Error::internal)
    }

    pub fn dashed(&self, spots: &[Spot], colour: RGBColor, width: f64) -> Drawn {
        self.broken(spots, colour, width, [5.0, 3.5])
    }

    pub fn dotted(&self, spots: &[Spot], colour: RGBColor) -> Drawn {
        self.broken(spots, colour, 0.9, [1.5, 3.5])
    }

    fn broken(&self, spots: &[Spot], colour: RGBColor, width: f64, pattern: [f64; 2]) -> Drawn {
        let [dash, gap] = pattern.map(|length| (length * FINE) as u32);
        let style = colour.stroke_width((width * FINE) as u32);
        let path = DashedPathElement::new(fine(spots), dash, gap, style);
        self.0.draw(&path).map_err(Error::internal)
    }

    pub fn polygon(&self, spots: &[Spot], colour: RGBColor) -> Drawn {
        self.0
            .draw(&Polygon::new(fine(spots), colour.filled()))
            .map_err(Error::internal)
    }

    pub fn marker(&self, (x, y): Spot, style: Style, radius: f64, open: bool) -> Drawn {
        let (corners, turn, outer, inner) = SHAPES[style.shape];
        let corner = |index: u32| {
            let angle = std::f64::consts::TAU * (turn + f64::from(index) / f64::from(corners));
            let reach = radius
                * if index.is_multiple_of(2) {
                    outer
                } else {
                    inner
                };
            (x + reach * libm::sin(angle), y - reach * libm::cos(angle))
        };
        let outline: Vec<Spot> = (0..corners + 2).map(corner).collect();
        self.polygon(&outline[2..], if open { WHITE } else { style.colour })?;
        if open {
            self.line(&outline, style.colour, 1.3)
        } else {
            Ok(())
        }
    }

    pub fn text(&self, words: &str, spot: Spot, size: f64, align: Align) -> Drawn {
        // The SVG backend divides a font's size by 1.24.
        let font = FontDesc::new(
            FontFamily::Name("Helvetica, Arial, sans-serif"),
            size * FINE * 1.24,
            FontStyle::Normal,
        );
        let (anchor, transform) = match align {
            Align::Left => (HPos::Left, FontTransform::None),
            Align::Centre => (HPos::Center, FontTransform::None),
            Align::Right => (HPos::Right, FontTransform::None),
            Align::Upright => (HPos::Center, FontTransform::Rotate270),
            Align::Hanging => (HPos::Right, FontTransform::Rotate270),
        };
        let style = font
            .transform(transform)
            .color(&INK)
            .pos(Pos::new(anchor, VPos::Center));
        self.0
            .draw(&Text::new(text::printable(words), fine(&[spot])[0], style))
            .map_err(Error::internal)
    }
}

fn fine(spots: &[Spot]) -> Vec<(i32, i32)> {
    spots
        .iter()
        .map(|(x, y)| ((x * FINE).round() as i32, (y * FINE).round() as i32))
        .collect()
}

/// A slight overestimate of the width in Helvetica, so that no font need be installed.
pub(super) fn text_width(words: &str, size: f64) -> f64 {
    let ems = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' | '/' | '!' => 0.29,
        'r' | '-' | '(' | ')' => 0.34,
        'm' | 'w' | 'M' | '%' => 0.89,
        'W' | '@' | '…' => 1.02,
        'A'..='Z' | '&' => 0.75,
        c if c.is_ascii() => 0.57,
        c if columns(c) == 2 => 1.2,
        _ => 0.7,
    };
    size * words.chars().map(ems).sum::<f64>()
}

/// Cuts the middle from text that is too wide: names often differ only at their ends.
pub(super) fn shorten(words: &str, size: f64, room: f64) -> String {
    let letters: Vec<char> = words.chars().collect();
    let keeping = |kept: usize| -> String {
        letters[..kept / 2]
            .iter()
            .chain(&['…'])
            .chain(&letters[letters.len() - kept.div_ceil(2)..])
            .collect()
    };
    if text_width(words, size) <= room {
        return words.to_owned();
    }
    (0..letters.len())
        .map(keeping)
        .take_while(|short| text_width(short, size) <= room)
        .last()
        .unwrap_or_default()
}
