//! Text with commas, semicolons, tabs or spaces between its cells.

use spinsweep_ising::{memory, text};

use super::Sheet;
use super::cells::Place;
use crate::error::Result;

impl Sheet {
    pub(super) fn read_csv(&mut self, bytes: Vec<u8>) -> Result<()> {
        memory::check(2 * bytes.len() as u64).map_err(|error| self.too_large(error))?;
        let (text, separator) = tidied(&text::decode(&bytes));
        drop(bytes);
        self.has_decimal_commas = separator == b';';
        let count = |wanted: char| text.matches(wanted).count();
        let (lines, separators) = (count('\n'), count(separator.into()));
        let room = self
            .cells
            .reserve(lines, lines + separators, text.len() - lines - separators);
        room.map_err(|error| self.too_large(error))?;

        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let (mut record, mut line, mut counted_to) = (csv::StringRecord::new(), 1, 0);
        let mut width = None;
        while reader
            .read_record(&mut record)
            .map_err(|error| self.error(error))?
        {
            // The reader's own position is that of the empty lines before the record.
            let from = record.position().map_or(0, |at| at.byte() as usize);
            let start = text.len() - text[from..].trim_start_matches('\n').len();
            line += text[counted_to..start].matches('\n').count() as u32;
            counted_to = start;
            self.add(&record, line, &mut width)?;
        }
        Ok(())
    }

    /// `width` is the number of headings, with those at the end that are empty, once they are read.
    fn add(
        &mut self,
        record: &csv::StringRecord,
        line: u32,
        width: &mut Option<usize>,
    ) -> Result<()> {
        let cells = Vec::from_iter(record.iter().map(plain));
        let Some(last) = cells.iter().rposition(|cell| !cell.is_empty()) else {
            return Ok(());
        };
        let is_title = cells[..last].iter().all(|cell| cell.is_empty());
        if width.is_none() && !is_title {
            *width = Some(cells.len());
            self.headings = Vec::from_iter(cells[..=last].iter().map(|&name| name.to_owned()));
        }
        let Some(width) = *width else {
            return Ok(());
        };
        let Some(named) = cells.get(..self.headings.len()).filter(|_| last < width) else {
            let (place, cells) = (Place::Line(line), cells.len());
            return Err(self
                .error(format!("{place}: it has {cells} cells, under {width} headings"))
                .fix("give every row a cell for each heading, and quote a cell with a separator in it"));
        };
        let added = self.cells.push(Some(line), named.iter());
        added.map_err(|error| self.too_large(error))
    }
}

/// The text as a CSV reader can take it, and its separator. Lines that are no rows are emptied and
/// not removed, so that the others keep their numbers.
fn tidied(text: &str) -> (String, u8) {
    let lines = || {
        let lines = text.lines().flat_map(|line| line.split('\r'));
        lines.map(|line| {
            let start = line.trim_start();
            // Excel reads a first line `sep=;` as an instruction.
            let is_row = !start.is_empty() && !start.starts_with('#') && !start.starts_with("sep=");
            if is_row { line } else { "" }
        })
    };
    // A title may stand above the headings.
    let mut first_lines = lines().filter(|line| !line.is_empty()).take(4);
    let mark_in = |line: &str| b"\t;,".iter().find(|mark| line.as_bytes().contains(mark));
    let separator = *first_lines.find_map(mark_in).unwrap_or(&b' ');
    let mut tidy = String::with_capacity(text.len() + 1);
    for line in lines() {
        if separator == b' ' {
            tidy += &Vec::from_iter(line.split_whitespace()).join(" ");
        } else if line.contains('"') {
            // A space before a quote would make the quote a part of the cell.
            tidy += &line.replace(", \"", ",\"").replace("; \"", ";\"");
        } else {
            tidy += line;
        }
        tidy.push('\n');
    }
    (tidy, separator)
}

/// Without the apostrophe that keeps a spreadsheet from taking text for a formula or a number.
fn plain(cell: &str) -> &str {
    let cell = cell.trim();
    let guarded = cell.strip_prefix('\'').filter(|rest| {
        rest.starts_with(['=', '+', '-', '@']) || rest.bytes().all(|byte| byte.is_ascii_digit())
    });
    guarded.unwrap_or(cell)
}
