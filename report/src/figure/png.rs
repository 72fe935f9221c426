//! A sheet as a PNG image for print.

use rustybuzz::ttf_parser::OutlineBuilder;
use tiny_skia::{
    Color, FillRule, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform,
};

use super::sheet::{POINTS, Shape, Sheet, Spot, Text};
use super::style::Colour;
use super::typeface::{self, FACE};
use crate::error::Error;

const DOTS_PER_INCH: f64 = 300.0;

pub(super) fn png(sheet: &Sheet) -> Result<Vec<u8>, Error> {
    let zoom = POINTS * DOTS_PER_INCH / 72.0;
    let [width, height] = [sheet.width, sheet.height].map(|units| (units * zoom).round() as u32);
    let mut image = Pixmap::new(width, height)
        .ok_or_else(|| Error::internal("a PNG image could not be set up"))?;
    image.fill(Color::WHITE);
    let view = Transform::from_scale(zoom as f32, zoom as f32);
    for shape in &sheet.shapes {
        draw(&mut image, shape, view);
    }
    encode(&image).map_err(Error::internal)
}

/// `None` if the shape has no extent, and so nothing to draw.
fn draw(image: &mut Pixmap, shape: &Shape, view: Transform) -> Option<()> {
    match shape {
        Shape::Line(line) => {
            let stroke = Stroke {
                width: line.width as f32,
                line_join: LineJoin::Round,
                dash: line.dashes.and_then(|lengths| {
                    StrokeDash::new(lengths.map(|length| length as f32).into(), 0.0)
                }),
                ..Stroke::default()
            };
            image.stroke_path(
                &path(&line.spots)?,
                &paint(line.colour),
                &stroke,
                view,
                None,
            );
        }
        Shape::Polygon { spots, colour } => {
            image.fill_path(
                &path(spots)?,
                &paint(*colour),
                FillRule::Winding,
                view,
                None,
            );
        }
        Shape::Text(text) => write(image, text, view),
    }
    Some(())
}

fn write(image: &mut Pixmap, text: &Text, view: Transform) {
    let (glyphs, width) = typeface::shape(&text.words);
    let [a, b, c, d, x, y] = text.placement(width);
    let (size, unit) = (text.size as f32, typeface::in_ems(1) as f32);
    // In a font, y grows upwards.
    let line = (view.pre_concat(Transform::from_row(a, b, c, d, x, y))).pre_scale(size, -size);
    for (glyph, x, y) in glyphs {
        let mut outline = GlyphPath(PathBuilder::new());
        FACE.outline_glyph(glyph, &mut outline);
        if let Some(path) = outline.0.finish() {
            let place = line.pre_translate(x as f32, y as f32).pre_scale(unit, unit);
            image.fill_path(&path, &paint(Colour::INK), FillRule::Winding, place, None);
        }
    }
}

fn encode(image: &Pixmap) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, image.width(), image.height());
    // Every pixel is opaque, so its premultiplied colour is its colour.
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fast);
    let per_metre = (DOTS_PER_INCH / 0.0254).round() as u32;
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(image.data())?;
    writer.finish()?;
    Ok(bytes)
}

fn paint(Colour([red, green, blue]): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

fn path(spots: &[Spot]) -> Option<tiny_skia::Path> {
    let mut path = PathBuilder::new();
    for &(x, y) in spots {
        if path.is_empty() {
            path.move_to(x as f32, y as f32);
        } else {
            path.line_to(x as f32, y as f32);
        }
    }
    path.finish()
}

struct GlyphPath(PathBuilder);

impl OutlineBuilder for GlyphPath {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
