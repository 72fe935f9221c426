//! Tables: polars frames behind a small interface of our own.

mod arrow;
mod builder;
mod column;
mod field;
mod public;
mod record;

pub use arrow::ArrowArrayStream;
pub use builder::TableBuilder;
pub use column::Column;
pub(crate) use field::{Field, named_field};
pub use public::{Table, TableError};
pub use record::{Frame, Record};
pub(crate) use record::{record, select};
