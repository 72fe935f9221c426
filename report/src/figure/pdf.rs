//! A sheet as a PDF file of one page, with real text in an embedded font. It holds no date, so
//! the same figure is always the same bytes.

use krilla::color::rgb;
use krilla::configure::{ConfigurationBuilder, PdfVersion};
use krilla::geom::{Path, PathBuilder, Point, Transform};
use krilla::page::PageSettings;
use krilla::paint::{Fill, LineJoin, Paint, Stroke, StrokeDash};
use krilla::surface::Surface;
use krilla::text::{Font, TextDirection};
use krilla::{Document, SerializeSettings};

use super::sheet::{POINTS, Shape, Sheet, Spot};
use super::style::Colour;
use super::typeface;
use crate::error::Error;

pub(super) fn pdf(sheet: &Sheet) -> Result<Vec<u8>, Error> {
    let font = Font::new(typeface::font_file().into(), 0);
    let [width, height] = [sheet.width, sheet.height].map(|units| (units * POINTS) as f32);
    let (font, page) = font
        .zip(PageSettings::from_wh(width, height))
        .ok_or_else(|| Error::internal("a PDF page could not be set up"))?;
    // pdfLaTeX warns of any version above 1.5.
    let configuration = ConfigurationBuilder::new().with_version(PdfVersion::Pdf15);
    let mut document = Document::new_with(SerializeSettings {
        configuration: configuration.finish().map_err(fault)?,
        ..SerializeSettings::default()
    });
    let mut page = document.start_page_with(page);
    let mut surface = page.surface();
    surface.push_transform(&Transform::from_scale(POINTS as f32, POINTS as f32));
    for shape in &sheet.shapes {
        draw(&mut surface, shape, &font);
    }
    surface.pop();
    surface.finish();
    page.finish();
    (document.finish()).map_err(fault)
}

fn fault(cause: impl std::fmt::Debug) -> Error {
    Error::internal(format!("{cause:?}"))
}

fn draw(surface: &mut Surface, shape: &Shape, font: &Font) {
    let fill = |colour| Fill {
        paint: paint(colour),
        ..Fill::default()
    };
    surface.set_fill(None);
    surface.set_stroke(None);
    let spots = match shape {
        Shape::Line(line) => {
            surface.set_stroke(Some(Stroke {
                paint: paint(line.colour),
                width: line.width as f32,
                line_join: LineJoin::Round,
                dash: line.dashes.map(|lengths| StrokeDash {
                    array: lengths.map(|length| length as f32).into(),
                    offset: 0.0,
                }),
                ..Stroke::default()
            }));
            &line.spots
        }
        Shape::Polygon { spots, colour } => {
            surface.set_fill(Some(fill(*colour)));
            spots
        }
        Shape::Text(text) => {
            let [a, b, c, d, x, y] = text.placement(typeface::shape(&text.words).1);
            surface.set_fill(Some(fill(Colour::INK)));
            surface.push_transform(&Transform::from_row(a, b, c, d, x, y));
            surface.draw_text(
                Point::from_xy(0.0, 0.0),
                font.clone(),
                text.size as f32,
                &text.words,
                false,
                TextDirection::LeftToRight,
            );
            return surface.pop();
        }
    };
    if let Some(path) = path(spots) {
        surface.draw_path(&path);
    }
}

fn paint(Colour([red, green, blue]): Colour) -> Paint {
    rgb::Color::new(red, green, blue).into()
}

fn path(spots: &[Spot]) -> Option<Path> {
    let (&(x, y), rest) = spots.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(x as f32, y as f32);
    (rest.iter()).for_each(|&(x, y)| path.line_to(x as f32, y as f32));
    path.finish()
}
