//! Figures: `model` says what they show, and the other modules draw them as SVG.

mod canvas;
mod layout;
mod legend;
mod marks;
mod model;
mod palette;
mod scale;

pub(crate) use layout::svg;
pub(crate) use model::{Figure, Mark, PANELS_IN_A_FIGURE, Panel, Role, Series, even_chunks};
pub(crate) use palette::Palette;
pub(crate) use scale::Scale;
