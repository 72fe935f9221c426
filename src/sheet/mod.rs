//! Tables that people bring: CSV as any program or spreadsheet saves it, Parquet, and samples from dimod and NumPy.

mod cells;
mod csv;
mod joined;
mod parquet;
mod samples;

use std::fmt::Display;
use std::path::{Path, PathBuf};

use spinsweep_ising::memory;

pub(crate) use self::cells::Row;
use self::cells::{Cells, Overflow};
use crate::error::{Error, Result};
use crate::spec::{Location, same_name};

/// A table whose cells are text.
pub(crate) struct Sheet {
    path: PathBuf,
    named_at: Location,
    pub headings: Vec<String>,
    /// The headings, and then the rows.
    cells: Cells,
    has_decimal_commas: bool,
    /// Whether it was joined from several files, whose names are then in its first column.
    is_of_several: bool,
}

impl Sheet {
    /// Errors are laid at `named_at`, which is where a spec names the file.
    pub fn read(path: &Path, named_at: &Location) -> Result<Self> {
        let mut sheet = Self {
            path: path.to_owned(),
            named_at: named_at.clone(),
            headings: Vec::new(),
            cells: Cells::default(),
            has_decimal_commas: false,
            is_of_several: false,
        };
        let bytes = crate::instance_file::read_bytes(path).map_err(|error| {
            Error::at(named_at, format!("cannot read {}: {error}", path.display()))
                .fix("give a CSV or Parquet file's path from the file that names it")
        })?;
        let bytes = spinsweep_ising::formats::decompress(bytes)
            .map_err(|error| sheet.error(error.problem).fix(error.fix))?;
        if bytes.starts_with(b"PAR1") {
            sheet.read_parquet(bytes)?;
        } else if bytes.starts_with(b"\x93NUMPY") {
            sheet.read_array(&bytes)?;
        } else if bytes.trim_ascii_start().starts_with(b"{") {
            sheet.read_sample_set(&bytes)?;
        } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(sheet
                .error("this is a workbook or a zip archive")
                .fix("save the table as CSV or Parquet"));
        } else {
            sheet.read_csv(bytes)?;
        }
        Ok(sheet)
    }

    /// The numbers of the rows below the headings, which are row 0.
    pub fn indices(&self) -> std::ops::Range<u32> {
        1..self.cells.len()
    }

    pub fn row(&self, index: u32) -> Row<'_> {
        self.cells.row(index)
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        self.indices().map(|index| self.row(index))
    }

    /// Fails unless there is room for this many more bytes for each row.
    pub fn check_room(&self, row_bytes: u64) -> Result<()> {
        self.check_room_for(row_bytes * u64::from(self.cells.len()))
    }

    pub fn check_room_for(&self, bytes: u64) -> Result<()> {
        memory::check(bytes).map_err(|error| self.too_large(error))
    }

    fn push(
        &mut self,
        line: Option<u32>,
        cells: impl Iterator<Item = impl AsRef<str>>,
    ) -> Result<()> {
        self.cells
            .push(line, cells)
            .map_err(|error| self.too_large(error))
    }

    fn too_large(&self, cause: impl Into<Overflow>) -> Error {
        let error = match cause.into() {
            Overflow::Memory(error) => self.error(error),
            Overflow::Count => self.error("it has over 4 billion rows, or a row of over 4 GiB"),
        };
        error
            .fix("leave out rows or columns that are not needed, or use a machine with more memory")
    }

    pub fn error(&self, problem: impl Display) -> Error {
        let problem = format!("{}: {problem}", self.path.display());
        Error::at(&self.named_at, problem)
    }

    pub fn error_in(&self, row: &Row, problem: impl Display) -> Error {
        let file = if self.is_of_several {
            format!(" of `{}`", row.cell(0))
        } else {
            String::new()
        };
        self.error(format!("{}{file}: {problem}", row.place))
    }

    /// The position of the first of these headings that it has, in any letter case and with spaces
    /// or underscores for hyphens.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        let plain = |name: &str| name.replace([' ', '_'], "-");
        names.iter().find_map(|name| {
            let mut headings = self.headings.iter();
            headings.position(|heading| same_name(&plain(heading), &plain(name)))
        })
    }

    /// A cell as a finite number, if it is one.
    pub fn as_number(&self, cell: &str) -> Option<f64> {
        if let Ok(number) = cell.parse::<f64>() {
            return number.is_finite().then_some(number);
        }
        let mut plain = cell.replace('−', "-");
        if self.has_decimal_commas {
            plain = plain.replace(',', ".");
        }
        plain.parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// Whether a cell is empty or marked as missing.
    pub fn is_missing(cell: &str) -> bool {
        ["", "NA", "N/A", "#N/A", "NaN", "null"]
            .iter()
            .any(|mark| cell.eq_ignore_ascii_case(mark))
    }

    /// The number in a cell, or `None` if it is empty or marked as missing.
    pub fn number(&self, row: &Row, column: usize) -> Result<Option<f64>> {
        let cell = row.cell(column);
        if Self::is_missing(cell) {
            return Ok(None);
        }
        // Where the decimal mark is a comma, `1.200` may be 1200.
        let is_ambiguous = self.has_decimal_commas && has_thousands(cell);
        match self.as_number(cell).filter(|_| !is_ambiguous) {
            None => Err(self
                .error_in(row, format!("`{cell}` is not a number"))
                .fix("write it without units or separators of thousands")),
            number => Ok(number),
        }
    }
}

fn has_thousands(cell: &str) -> bool {
    let mut groups = cell.trim_start_matches(['-', '−', '+']).split('.');
    let is_first = |digits: &str| (1..=3).contains(&digits.len()) && !digits.starts_with('0');
    cell.contains('.') && groups.next().is_some_and(is_first) && groups.all(|rest| rest.len() == 3)
}
