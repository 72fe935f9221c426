//! A table that another program made, as a section of the report.

use super::Section;
use crate::table::{Entry, Listing, Table};
use crate::{Attachment, text};

impl Attachment {
    /// Refuses text that is not CSV with a header and at least one row. The error says why.
    pub fn check(csv: &str) -> Result<(), String> {
        parse(csv).map(drop)
    }

    pub(super) fn section(&self) -> Section {
        let mut section = Section {
            title: self.title.clone(),
            description: self.description.clone(),
            ..Section::default()
        };
        match self.csv.as_deref().map_err(String::clone).and_then(parse) {
            Ok((columns, rows)) => {
                let entry = |cell: &String| {
                    if text::numeric(cell).is_some() {
                        Entry::number(cell)
                    } else {
                        Entry::text(cell)
                    }
                };
                let listing = Listing::new(
                    &columns,
                    rows.iter().map(|row| row.iter().map(entry).collect()),
                );
                let rows = rows
                    .into_iter()
                    .map(|row| row.into_iter().map(Into::into).collect())
                    .collect();
                section.add_table(
                    Table {
                        name: String::new(),
                        columns,
                        rows,
                    },
                    listing,
                );
            }
            Err(why) => section
                .notices
                .push(format!("Left out: {}. {why}", self.title)),
        }
        section
    }
}

fn parse(csv: &str) -> Result<(Vec<String>, Vec<Vec<String>>), String> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(csv.as_bytes());
    let records = reader
        .records()
        .map(|record| Ok(record?.iter().map(str::to_owned).collect()));
    let mut rows: Vec<Vec<String>> = records
        .collect::<Result<_, csv::Error>>()
        .map_err(|error| error.to_string())?;
    if rows.len() < 2 {
        return Err("It is not a header followed by rows.".into());
    }
    Ok((rows.remove(0), rows))
}
