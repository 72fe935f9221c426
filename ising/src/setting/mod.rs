//! The settings of a solver, a family or an analysis: reading them into their types, with errors
//! that say what to change, and listing them by dotted key.

mod error;
mod reader;
mod value;

pub use error::{SettingError, require, require_positive};
pub use reader::read;
pub use value::{SettingValue, Settings, flatten};

/// Settings as JSON with sorted keys: the form that is hashed and stored.
///
/// A key added in a later version must be left out at its default, or the jobs
/// in existing stores would lose their identity.
pub(crate) fn canonical(settings: &impl serde::Serialize) -> serde_json::Value {
    let mut value = serde_json::to_value(settings).expect("settings are tables with text keys");
    value.sort_all_objects();
    value
}
