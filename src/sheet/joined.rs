//! Several files as one table.

use std::collections::HashMap;
use std::path::Path;

use spinsweep_analysis::text::distinct;

use super::Sheet;
use super::cells::{Cells, Place};
use crate::error::Result;

impl Sheet {
    /// The rows of all the `sheets`, of which there is at least one, under all their headings. The first column
    /// has one of these `names`: a sheet that has no such column gets what `name_of` makes of its path.
    pub fn joined(
        mut sheets: Vec<Self>,
        pattern: &Path,
        names: &[&str],
        name_of: impl Fn(&Path) -> String,
    ) -> Result<Self> {
        if sheets.len() == 1 && sheets[0].column(names).is_some() {
            return Ok(sheets.swap_remove(0));
        }
        let others = |sheet: &Self| {
            let named = sheet.column(names);
            Vec::from_iter((0..sheet.headings.len()).filter(|&column| Some(column) != named))
        };
        let headings = sheets.iter().flat_map(|sheet| {
            others(sheet)
                .into_iter()
                .map(|column| sheet.headings[column].clone())
        });
        let headings = Vec::from_iter([names[0].to_owned()].into_iter().chain(distinct(headings)));
        let mut joined = Self {
            path: pattern.into(),
            named_at: sheets[0].named_at.clone(),
            headings: headings.clone(),
            cells: Cells::default(),
            has_decimal_commas: sheets[0].has_decimal_commas,
            is_of_several: sheets.len() > 1,
        };
        joined.push(Some(0), headings.iter())?;
        for sheet in &sheets {
            let (named, name) = (sheet.column(names), name_of(&sheet.path));
            let own: HashMap<_, _> = others(sheet)
                .into_iter()
                .map(|column| (&sheet.headings[column], column))
                .collect();
            let columns = Vec::from_iter(
                headings[1..]
                    .iter()
                    .map(|heading| own.get(heading).copied()),
            );
            if own.len() < others(sheet).len()
                || sheet.has_decimal_commas != joined.has_decimal_commas
            {
                return Err(sheet
                    .error("it has a heading twice, or other separators than the first file")
                    .fix("save all the files alike"));
            }
            for row in sheet.rows() {
                let (Place::Line(line) | Place::Row(line)) = row.place;
                let cells = columns
                    .iter()
                    .map(|column| column.map_or("", |column| row.cell(column)));
                joined.push(
                    Some(line),
                    [named.map_or(&*name, |column| row.cell(column))]
                        .into_iter()
                        .chain(cells),
                )?;
            }
        }
        Ok(joined)
    }
}
