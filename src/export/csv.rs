//! Trials as CSV.

use std::fmt::Write;
use std::fs::File;
use std::io;

use super::{Sink, Type, Values};

struct CsvSink(csv::Writer<File>);

pub(super) fn sink(file: File, columns: &[(String, Type)]) -> io::Result<Box<dyn Sink>> {
    let mut writer = csv::Writer::from_writer(file);
    writer
        .write_record(columns.iter().map(|(name, _)| as_text(name)))
        .map_err(io_error)?;
    Ok(Box::new(CsvSink(writer)))
}

/// A leading apostrophe stops a spreadsheet from running a label as a formula.
fn as_text(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula {
        format!("'{text}")
    } else {
        text.into()
    }
}

fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

impl Sink for CsvSink {
    fn write(&mut self, rows: usize, columns: &[Values<'_>]) -> io::Result<()> {
        let constant = |values: &Values| match values {
            Values::Text(text) => as_text(text),
            Values::Whole(number) => number.to_string(),
            Values::Real(number) => number.to_string(),
            _ => String::new(),
        };
        let mut fields: Vec<String> = columns.iter().map(constant).collect();
        for row in 0..rows {
            for (field, values) in fields.iter_mut().zip(columns) {
                let value: &dyn std::fmt::Display = match values {
                    Values::CountingFrom(first) => &(first + row as u64),
                    Values::Energies(energies, _) if energies[row].is_infinite() => &"",
                    Values::Energies(energies, sense) => &sense.apply(energies[row]),
                    Values::Feasible(energies) => &energies[row].is_finite(),
                    Values::Texts(texts) => &texts[row].as_deref().unwrap_or_default(),
                    _ => continue,
                };
                field.clear();
                write!(field, "{value}").map_err(io::Error::other)?;
            }
            self.0.write_record(&fields).map_err(io_error)?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.0.flush()
    }
}
