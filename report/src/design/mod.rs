//! What a spec asks of its figures: `settings` has the keys, and `compose` applies them.

mod compose;
mod overlay;
mod settings;

pub(crate) use compose::apply;
pub use settings::{Design, FigureSettings, PanelSettings, SharedSettings};
