//! The values of one column, as plain Rust vectors.

use polars::prelude::{self as pl, DataType, PolarsResult};

/// The values of one column of a table. `None` stands for a missing value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// Labels, names and other text.
    Text(Vec<Option<String>>),
    /// Whole numbers, such as sizes and counts.
    Whole(Vec<Option<i64>>),
    /// Real numbers. The open end of a range may be infinite.
    Real(Vec<Option<f64>>),
    /// True or false.
    Flag(Vec<Option<bool>>),
}

impl Column {
    /// The values, if they are text.
    pub fn text(&self) -> Option<&[Option<String>]> {
        match self {
            Self::Text(values) => Some(values),
            _ => None,
        }
    }

    /// The values, if they are whole numbers.
    pub fn whole(&self) -> Option<&[Option<i64>]> {
        match self {
            Self::Whole(values) => Some(values),
            _ => None,
        }
    }

    /// The values, if they are real numbers.
    pub fn real(&self) -> Option<&[Option<f64>]> {
        match self {
            Self::Real(values) => Some(values),
            _ => None,
        }
    }

    /// The values, if they are true or false.
    pub fn flag(&self) -> Option<&[Option<bool>]> {
        match self {
            Self::Flag(values) => Some(values),
            _ => None,
        }
    }

    pub(crate) fn into_polars(self, name: &str) -> pl::Column {
        match self {
            Self::Text(values) => pl::Column::new(name.into(), values),
            Self::Whole(values) => pl::Column::new(name.into(), values),
            Self::Real(values) => pl::Column::new(name.into(), values),
            Self::Flag(values) => pl::Column::new(name.into(), values),
        }
    }

    pub(super) fn from_polars(column: &pl::Column) -> PolarsResult<Self> {
        Ok(match column.dtype() {
            DataType::Boolean => Self::Flag(column.bool()?.iter().collect()),
            DataType::Float64 => Self::Real(column.f64()?.iter().collect()),
            DataType::Int64 => Self::Whole(column.i64()?.iter().collect()),
            _ => Self::Text(
                column
                    .str()?
                    .iter()
                    .map(|text| text.map(String::from))
                    .collect(),
            ),
        })
    }

    /// One value, as `Display` shows it.
    pub(super) fn show(&self, row: usize) -> String {
        let shown = match self {
            Self::Text(values) => values[row].as_deref().map(crate::text::printable),
            Self::Whole(values) => values[row].map(|value| value.to_string()),
            Self::Real(values) => values[row].map(|value| crate::text::to_digits(value, 6)),
            Self::Flag(values) => values[row].map(|value| value.to_string()),
        };
        shown.unwrap_or_default()
    }
}
