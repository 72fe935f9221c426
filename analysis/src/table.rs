//! Tables, in two forms: exact values for CSV and JSON, and rounded text for people.

use serde::Serialize;
use serde_json::Value;

use crate::stats::Estimate;
use crate::{Error, text};

/// One row of a table, with its columns' names.
pub(crate) type Row = Vec<(&'static str, Value)>;

/// Exact values.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Table {
    /// The file's stem, which the report makes unique.
    pub name: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Value>>,
}

impl Table {
    /// Every row has the same columns.
    pub fn new(name: &str, rows: impl IntoIterator<Item = Row>) -> Self {
        let mut table = Self {
            name: name.to_owned(),
            ..Self::default()
        };
        for row in rows {
            if table.rows.is_empty() {
                table.columns = row.iter().map(|(name, _)| (*name).to_owned()).collect();
            }
            table
                .rows
                .push(row.into_iter().map(|(_, value)| value).collect());
        }
        table
    }

    pub fn csv(&self) -> Result<Vec<u8>, Error> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        if !self.columns.is_empty() {
            writer
                .write_record(&self.columns)
                .map_err(Error::internal)?;
        }
        for row in &self.rows {
            writer
                .write_record(row.iter().map(csv_field))
                .map_err(Error::internal)?;
        }
        writer.into_inner().map_err(Error::internal)
    }
}

/// Text that a spreadsheet would run as a formula gets a leading apostrophe.
fn csv_field(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(raw) => {
            let field = text::printable(raw);
            let formula = field.trim_start().starts_with(['=', '+', '-', '@'])
                && text::numeric(&field).is_none();
            if formula { format!("'{field}") } else { field }
        }
        other => other.to_string(),
    }
}

/// One entry of a [`Listing`]: a value and, in smaller type, what qualifies it.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Entry {
    pub text: String,
    pub aside: String,
    pub numeric: bool,
}

impl Entry {
    pub fn text(text: impl AsRef<str>) -> Self {
        Self {
            text: text::printable(text.as_ref()),
            ..Self::default()
        }
    }

    pub fn number(text: impl ToString) -> Self {
        Self {
            text: text.to_string(),
            numeric: true,
            ..Self::default()
        }
    }

    /// With as many digits as its interval calls for.
    pub fn estimate(estimate: Estimate) -> Self {
        let [low, high] = estimate.ends();
        let sharpness = libm::log10(estimate.value.abs() / (high - low));
        let digits = if sharpness.is_finite() {
            (sharpness + 2.0).clamp(3.0, 7.0) as usize
        } else {
            3
        };
        let show = |value: f64| text::to_digits(value, digits);
        let interval = if low < high {
            format!("[{} to {}]", show(low), show(high))
        } else {
            String::new()
        };
        Self::number(show(estimate.value)).with_aside(interval)
    }

    pub fn with_aside(self, aside: String) -> Self {
        Self { aside, ..self }
    }

    fn plain(&self) -> String {
        if self.aside.is_empty() {
            self.text.clone()
        } else {
            format!("{} {}", self.text, self.aside)
        }
    }
}

/// A table as people read it.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Listing {
    pub header: Vec<Entry>,
    pub rows: Vec<Vec<Entry>>,
    /// Rows past [`Listing::MOST_ROWS`], which only the CSV file has.
    pub left_out: usize,
}

impl Listing {
    const MOST_ROWS: usize = 500;

    /// Columns that are empty throughout are dropped.
    pub fn new(header: &[impl AsRef<str>], rows: impl IntoIterator<Item = Vec<Entry>>) -> Self {
        let mut rest = rows.into_iter();
        let rows: Vec<_> = rest.by_ref().take(Self::MOST_ROWS).collect();
        let used = |column: &usize| rows.iter().any(|row| !row[*column].text.is_empty());
        let kept: Vec<usize> = (0..header.len()).filter(used).collect();
        let heading = |&column: &usize| Entry {
            numeric: rows.iter().any(|row| row[column].numeric),
            ..Entry::text(&header[column])
        };
        Self {
            header: kept.iter().map(heading).collect(),
            rows: rows
                .iter()
                .map(|row| kept.iter().map(|&column| row[column].clone()).collect())
                .collect(),
            left_out: rest.count(),
        }
    }

    /// Aligned columns for a terminal.
    pub fn plain(&self) -> String {
        let width = |text: &str| text.chars().map(text::columns).sum::<usize>();
        let lines = || std::iter::once(&self.header).chain(&self.rows);
        let widths: Vec<usize> = (0..self.header.len())
            .map(|column| {
                lines()
                    .map(|row| width(&row[column].plain()))
                    .max()
                    .unwrap_or(0)
            })
            .collect();
        let mut out = String::new();
        for row in lines() {
            let padded =
                row.iter()
                    .zip(&widths)
                    .zip(&self.header)
                    .map(|((entry, room), heading)| {
                        let text = entry.plain();
                        let padding = " ".repeat(room - width(&text));
                        if heading.numeric {
                            padding + &text
                        } else {
                            text + &padding
                        }
                    });
            out += padded.collect::<Vec<_>>().join("  ").trim_end();
            out.push('\n');
        }
        if self.left_out > 0 {
            out += &format!(
                "and {} in the CSV file\n",
                text::counted(self.left_out as u64, "more row")
            );
        }
        out
    }
}
