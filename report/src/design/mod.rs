//! What a spec asks of its figures: `settings` has the keys, and `compose` applies them.

mod adjust;
mod caption;
mod compose;
mod overlay;
mod select;
mod settings;

pub(crate) use compose::apply;
pub use settings::{Design, FigureSettings, PanelSettings, SharedSettings};
