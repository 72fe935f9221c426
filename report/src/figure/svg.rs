//! A sheet as SVG, through plotters. Its text is left to the viewer's fonts.

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use spinsweep_analysis::text;

use super::sheet::{self, Align, POINTS, Shape, Sheet, Spot};
use super::style::Colour;
use crate::error::Error;

/// plotters places things on whole units, so the drawing has this many to one of the sheet's.
const FINE: f64 = 10.0;

/// `description` is for screen readers.
pub(crate) fn svg(sheet: &Sheet, description: &str) -> Result<String, Error> {
    let [across, down] = [sheet.width, sheet.height].map(fine);
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (across, down)).into_drawing_area();
        area.fill(&WHITE).map_err(Error::internal)?;
        for shape in &sheet.shapes {
            let drawn = match shape {
                Shape::Line(line) => {
                    let style = rgb(line.colour).stroke_width(fine(line.width));
                    match line.dashes.map(|lengths| lengths.map(fine)) {
                        Some([dash, gap]) => area.draw(&DashedPathElement::new(
                            places(&line.spots),
                            dash,
                            gap,
                            style,
                        )),
                        None => area.draw(&PathElement::new(places(&line.spots), style)),
                    }
                }
                Shape::Polygon { spots, colour } => {
                    area.draw(&Polygon::new(places(spots), rgb(*colour).filled()))
                }
                Shape::Text(text) => area.draw(&Text::new(
                    text.words.as_str(),
                    places(&[text.spot])[0],
                    text_style(text),
                )),
            };
            drawn.map_err(Error::internal)?;
        }
        area.present().map_err(Error::internal)?;
    }
    let body = svg.split_once('>').map_or("", |(_, body)| body);
    let description = text::printable(description)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    let [width, height] = [sheet.width, sheet.height].map(|units| units * POINTS);
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.1}pt\" height=\"{height:.1}pt\" viewBox=\"0 0 {across} {down}\" \
         role=\"img\" stroke-linejoin=\"round\">\n<desc>{description}</desc>{body}"
    ))
}

fn text_style(text: &sheet::Text) -> TextStyle<'static> {
    // The SVG backend divides a font's size by 1.24.
    let font = FontDesc::new(
        FontFamily::Name("Helvetica, Arial, Liberation Sans, DejaVu Sans Condensed, sans-serif"),
        text.size * FINE * 1.24,
        FontStyle::Normal,
    );
    let anchor = match text.align {
        Align::Left => HPos::Left,
        Align::Centre | Align::Upright => HPos::Center,
        Align::Right | Align::Hanging => HPos::Right,
    };
    let turn = if text.align.reads_upwards() {
        FontTransform::Rotate270
    } else {
        FontTransform::None
    };
    (font.transform(turn))
        .color(&rgb(Colour::INK))
        .pos(Pos::new(anchor, VPos::Center))
}

fn rgb(Colour([red, green, blue]): Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

fn fine(length: f64) -> u32 {
    (length * FINE).round() as u32
}

fn places(spots: &[Spot]) -> Vec<(i32, i32)> {
    let place = |&(x, y): &Spot| (fine(x) as i32, fine(y) as i32);
    spots.iter().map(place).collect()
}
