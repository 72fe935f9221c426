//! Text with commas, semicolons, tabs or spaces between its cells.

use super::{Place, Row, Sheet};
use crate::error::Result;

impl Sheet {
    pub(super) fn read_csv(&mut self, text: &str) -> Result<()> {
        // Lines are emptied and not removed, so that the others keep their numbers.
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut lines = Vec::from_iter(text.lines().map(|line| {
            let start = line.trim_start();
            // Excel reads a first line `sep=;` as an instruction.
            let is_row = !start.is_empty() && !start.starts_with('#') && !start.starts_with("sep=");
            if is_row { line } else { "" }.to_owned()
        }));
        let header = lines.iter().find(|line| !line.is_empty());
        let header = header.map_or("", |line| line.as_str());
        let separator = *b"\t;,"
            .iter()
            .find(|mark| header.as_bytes().contains(mark))
            .unwrap_or(&b' ');
        for line in &mut lines {
            *line = match separator {
                b' ' => Vec::from_iter(line.split_whitespace()).join(" "),
                // A space before a quote would make the quote a part of the cell.
                _ => line.replace(", \"", ",\"").replace("; \"", ";\""),
            };
        }
        self.has_decimal_commas = separator == b';';

        let text = lines.join("\n");
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let (mut line, mut counted_to) = (1, 0);
        for record in reader.records() {
            let record = record.map_err(|error| self.error(error))?;
            // The reader's own position is that of the empty lines before the record.
            let from = record.position().map_or(0, |at| at.byte() as usize);
            let start = text.len() - text[from..].trim_start_matches('\n').len();
            line += text[counted_to..start].matches('\n').count() as u64;
            counted_to = start;
            self.add(Row {
                place: Place::Line(line),
                cells: record.iter().map(plain).collect(),
            })?;
        }
        Ok(())
    }

    fn add(&mut self, mut row: Row) -> Result<()> {
        if row.cells.iter().all(String::is_empty) {
            return Ok(());
        }
        if self.headings.is_empty() {
            self.headings = row.cells;
            return Ok(());
        }
        let (cells, headings) = (row.cells.len(), self.headings.len());
        let unnamed = self
            .headings
            .iter()
            .rev()
            .take_while(|name| name.is_empty());
        let has_extra = row.cells.iter().skip(headings).any(|cell| !cell.is_empty());
        if has_extra || cells < headings - unnamed.count() {
            return Err(self
                .error_in(&row, format!("it has {cells} cells, under {headings} headings"))
                .fix("give every row a cell for each heading, and quote a cell with a separator in it"));
        }
        row.cells.resize(headings, String::new());
        self.rows.push(row);
        Ok(())
    }
}

/// Without the apostrophe that keeps a spreadsheet from taking text for a formula or a number.
fn plain(cell: &str) -> String {
    let cell = cell.trim();
    let guarded = cell.strip_prefix('\'').filter(|rest| {
        rest.starts_with(['=', '+', '-', '@']) || rest.bytes().all(|byte| byte.is_ascii_digit())
    });
    guarded.unwrap_or(cell).to_owned()
}
