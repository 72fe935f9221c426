//! The columns of a file of trials that are settings: telling them from outcomes, and their values.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;
use spinsweep_ising::SettingValue;

use crate::error::Result;
use crate::sheet::{Row, Sheet};
use crate::spec::same_name;

/// The rows of one instance and solver, as far as they show whether a column is a setting.
pub(super) struct Series<'a> {
    pub sheet: &'a Sheet,
    /// In the order of the file.
    pub rows: &'a [u32],
    pub column: usize,
    pub objective: Option<usize>,
}

impl<'a> Series<'a> {
    fn values(&self) -> impl Iterator<Item = &'a str> {
        self.rows
            .iter()
            .map(|&index| self.sheet.row(index).cell(self.column))
    }

    /// Each row's objective and value.
    fn outcomes(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let objective = |&index| {
            self.objective
                .map_or("", |column| self.sheet.row(index).cell(column))
        };
        self.rows.iter().map(objective).zip(self.values())
    }

    /// Each row's value and the next one's.
    fn steps(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.values().zip(self.values().skip(1))
    }
}

/// Why a column looks like a result of the trials, if it does.
///
/// Taking an outcome for a setting would pick out the lucky trials. A setting is chosen before the
/// trial, so its values come in blocks, in a cycle, or equally often; an outcome's come by chance.
pub(super) fn why_an_outcome(sheet: &Sheet, series: &[Series]) -> Option<&'static str> {
    let counts = Vec::from_iter(series.iter().map(|rows| tally(rows.values())));
    if counts.iter().all(|counts| counts.len() < 2) {
        return None;
    }
    let size = |cell: &str| sheet.as_number(cell).map(f64::abs);
    let is_objective = |(objective, value)| size(value).is_some() && size(value) == size(objective);
    let outcomes = || series.iter().flat_map(Series::outcomes);
    if outcomes().all(is_objective) {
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
    let follows_objective = |(own, counts): (&Series, &BTreeMap<&str, usize>)| {
        let mut pairs = Vec::from_iter(own.outcomes());
        pairs.sort_unstable();
        pairs.dedup();
        let has_one_value_each = pairs.windows(2).all(|two| two[0].0 != two[1].0);
        has_one_value_each && (counts.len() < 2 || own.rows.len() > pairs.len())
    };
    let has_objectives = outcomes().all(|(objective, _)| !objective.is_empty());
    if has_objectives && series.iter().zip(&counts).all(follows_objective) {
        return Some("follows from the objective");
    }
    let is_in_blocks = |(own, counts): (&Series, &BTreeMap<&str, usize>)| {
        own.steps().filter(|(value, next)| value != next).count() + 1 == counts.len()
    };
    let is_planned =
        series.iter().zip(&counts).all(is_in_blocks) || is_predictable(series, &counts);
    (!is_planned).then_some("changes from row to row as if by chance")
}

/// Whether a row's value tells the next one much better than a guess of the commonest does.
fn is_predictable(series: &[Series], counts: &[BTreeMap<&str, usize>]) -> bool {
    let steps = tally(series.iter().flat_map(Series::steps));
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
        let cells = || sheet.rows().map(|row| row.cell(column));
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
        let text = row.cell(self.column);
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
