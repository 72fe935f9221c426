//! Figures. `model` says what one shows, `palette` gives its curves their styles, and `layout`
//! turns it into a `sheet` of lines, shapes and text, which `svg`, `pdf` and `png` each write out.

mod axes;
mod form;
mod inset;
mod layout;
#[cfg(test)]
mod layout_tests;
mod legend;
mod marks;
mod model;
mod palette;
mod pdf;
mod png;
mod scale;
mod sheet;
mod style;
mod svg;
mod typeface;

pub use form::Form;
pub(crate) use form::{missing_characters, print};
pub(crate) use layout::{PAGE_HEIGHT, lay_out, millimetres};
pub(crate) use model::{
    Axis, Figure, Mark, ONE_COLUMN, PANELS_IN_A_FIGURE, Panel, Role, Series, Size, Subject,
    TWO_COLUMNS, even_chunks,
};
pub use palette::Palette;
pub(crate) use palette::Styles;
pub(crate) use scale::Scale;
pub(crate) use style::Colour;
pub(crate) use svg::svg;
