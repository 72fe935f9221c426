//! The font that PDF and PNG figures carry with them, and the room that text takes.

use std::sync::LazyLock;

use rustybuzz::ttf_parser::GlyphId;
use rustybuzz::{Face, UnicodeBuffer};

use crate::text::{self, columns};

pub(super) fn font_file() -> &'static [u8] {
    dejavu::sans_condensed::regular()
}

pub(super) static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::from_slice(font_file(), 0).expect("the bundled font is valid"));

/// How far the baseline lies below the middle of a line of text, in ems.
pub(super) const BASELINE: f64 = 0.35;

pub(super) fn in_ems(units: impl Into<f64>) -> f64 {
    units.into() / f64::from(FACE.units_per_em())
}

/// Scripts that run from right to left are refused: a line is set in one direction, which would
/// reverse either them or the numbers beside them.
pub(super) fn can_print(c: char) -> bool {
    let runs_leftwards = matches!(u32::from(c), 0x590..=0x8ff | 0xfb1d..=0xfdff | 0xfe70..=0xfeff);
    !runs_leftwards && FACE.glyph_index(c).is_some()
}

/// Each glyph of a line with its place, and the line's width, all in ems.
pub(super) fn shape(words: &str) -> (Vec<(GlyphId, f64, f64)>, f64) {
    let mut buffer = UnicodeBuffer::new();
    buffer.push_str(words);
    let shaped = rustybuzz::shape(&FACE, &[], buffer);
    let (mut glyphs, mut width) = (Vec::new(), 0.0);
    for (glyph, place) in shaped.glyph_infos().iter().zip(shaped.glyph_positions()) {
        let id = GlyphId(glyph.glyph_id as u16);
        glyphs.push((id, width + in_ems(place.x_offset), in_ems(place.y_offset)));
        width += in_ems(place.x_advance);
    }
    (glyphs, width)
}

/// In ems: the wider of our font and of Helvetica, in which a browser shows the SVG.
fn room_for(c: char) -> f64 {
    let in_helvetica = match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' | '/' | '!' => 0.28,
        'r' | '-' | '(' | ')' | '[' | ']' => 0.34,
        'm' | 'M' | '%' => 0.89,
        'W' | '@' | '…' => 1.02,
        'A'..='Z' | '&' | 'w' => 0.74,
        c if c.is_ascii() => 0.56,
        c if can_print(c) => 0.0,
        c => 0.7 * columns(c) as f64,
    };
    let advance = FACE
        .glyph_index(c)
        .and_then(|id| FACE.glyph_hor_advance(id));
    advance.map_or(0.0, in_ems).max(in_helvetica)
}

pub(super) fn text_width(words: &str, size: f64) -> f64 {
    size * words.chars().map(room_for).sum::<f64>()
}

/// At most `most` lines, each of which fits into `room`.
pub(super) fn wrap(words: &str, size: f64, room: f64, most: usize) -> Vec<String> {
    text::wrap(words, room / size, most, room_for)
}
