//! The columns of a file of trials that are settings: telling them from outcomes, and their values.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;
use spinsweep_ising::SettingValue;

use crate::error::Result;
use crate::sheet::{Row, Sheet};
use crate::spec::same_name;

/// One row, as far as it shows whether a column is a setting.
pub(super) struct Observation<'a> {
    pub value: &'a str,
    pub objective: &'a str,
}

/// Why a column looks like a result of the trials, if it does. `series` has the rows of each
/// instance and solver, in the order of the file.
///
/// Taking an outcome for a setting would pick out the lucky trials. A setting is chosen before the
/// trial, so its values come in blocks, in a cycle, or equally often; an outcome's come by chance.
pub(super) fn why_an_outcome(sheet: &Sheet, series: &[Vec<Observation>]) -> Option<&'static str> {
    let counts = Vec::from_iter(
        series
            .iter()
            .map(|rows| tally(rows.iter().map(|row| row.value))),
    );
    if counts.iter().all(|counts| counts.len() < 2) {
        return None;
    }
    let size = |cell: &str| sheet.as_number(cell).map(f64::abs);
    let is_objective =
        |row: &Observation| size(row.value).is_some() && size(row.value) == size(row.objective);
    if series.iter().flatten().all(is_objective) {
        return Some("repeats the objective");
    }
    let is_balanced = |counts: &BTreeMap<&str, usize>| {
        let (least, most) = (counts.values().min(), counts.values().max());
        least
            .zip(most)
            .is_none_or(|(&least, &most)| least == most || least > 1 && most == least + 1)
    };
    if counts.iter().all(is_balanced) {
        return None;
    }
    let follows_objective = |(rows, counts): (&Vec<Observation>, &BTreeMap<&str, usize>)| {
        let pairs = tally(rows.iter().map(|row| (row.value, row.objective)));
        let objectives = tally(rows.iter().map(|row| row.objective));
        pairs.len() == objectives.len() && (counts.len() < 2 || rows.len() > objectives.len())
    };
    let has_objectives = series.iter().flatten().all(|row| !row.objective.is_empty());
    if has_objectives && series.iter().zip(&counts).all(follows_objective) {
        return Some("follows from the objective");
    }
    let is_in_blocks = |(rows, counts): (&Vec<Observation>, &BTreeMap<&str, usize>)| {
        rows.chunk_by(|a, b| a.value == b.value).count() == counts.len()
    };
    let is_planned =
        series.iter().zip(&counts).all(is_in_blocks) || is_predictable(series, &counts);
    (!is_planned).then_some("changes from row to row as if by chance")
}

/// Whether a row's value tells the next one much better than a guess of the commonest does.
fn is_predictable(series: &[Vec<Observation>], counts: &[BTreeMap<&str, usize>]) -> bool {
    let steps = series.iter().flat_map(|rows| rows.windows(2));
    let steps = tally(steps.map(|pair| (pair[0].value, pair[1].value)));
    let mut likeliest = HashMap::<&str, usize>::new();
    for (&(value, _), &count) in &steps {
        let most = likeliest.entry(value).or_default();
        *most = count.max(*most);
    }
    let surprises = steps.values().sum::<usize>() - likeliest.values().sum::<usize>();
    let uncommon = |counts: &BTreeMap<&str, usize>| {
        counts.values().sum::<usize>() - counts.values().max().unwrap_or(&0)
    };
    2 * surprises < counts.iter().map(uncommon).sum()
}

fn tally<T: Ord>(items: impl Iterator<Item = T>) -> BTreeMap<T, usize> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}

/// Reads the cells of one column of settings.
pub(super) struct SettingColumn<'a> {
    sheet: &'a Sheet,
    pub column: usize,
    has_numbers: bool,
    /// The first spelling of each word, by its small letters.
    spellings: HashMap<String, &'a str>,
}

impl<'a> SettingColumn<'a> {
    pub fn new(sheet: &'a Sheet, column: usize) -> Self {
        let cells = || sheet.rows.iter().map(|row| row.cells[column].as_str());
        let mut spellings = HashMap::new();
        for cell in spinsweep_analysis::text::distinct(cells()) {
            spellings.entry(cell.to_lowercase()).or_insert(cell);
        }
        Self {
            sheet,
            column,
            // Version 1.10 is not version 1.1.
            has_numbers: !same_name(&sheet.headings[column], "version")
                && cells().any(|cell| sheet.as_number(cell).is_some()),
            spellings,
        }
    }

    /// `None` if the cell is empty. Among numbers, a word such as `auto` is a value of its own, but
    /// `1,000` or `20 us` is a slip.
    pub fn value(&self, row: &Row) -> Result<Option<Value>> {
        let text = &row.cells[self.column];
        let starts_as_number = (text.trim_start_matches(['-', '−', '+', '.']))
            .starts_with(|letter: char| letter.is_ascii_digit());
        if Sheet::is_missing(text) || self.has_numbers && starts_as_number {
            let number = self.sheet.number(row, self.column)?;
            return Ok(number.map(|number| SettingValue::number(number).to_json()));
        }
        let word = text.to_lowercase();
        Ok(Some(word.parse().map_or_else(
            |_| self.spellings[&word].into(),
            Value::Bool,
        )))
    }
}
