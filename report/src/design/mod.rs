//! What a spec asks of its figures: `settings` and `panel_settings` have the keys, and `compose` applies them.

mod adjust;
mod caption;
mod compose;
mod overlay;
mod panel_settings;
mod select;
mod settings;

pub(crate) use compose::{Lent, apply};
pub use panel_settings::PanelSettings;
pub use settings::{Design, FigureSettings, SharedSettings};
