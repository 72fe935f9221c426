//! Listings: tables as people read them, with rounded numbers.

use serde::Serialize;
use spinsweep_analysis::stats::{Confidence, Estimate};
use spinsweep_analysis::{Measure, Metric, Notes, Relation, text};

use crate::text::{columns, those_that_apply};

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

    pub fn qualified(text: &str, aside: &str) -> Self {
        Self::text(text).with_aside(aside.to_owned())
    }

    pub fn number(text: impl ToString) -> Self {
        Self {
            text: text.to_string(),
            numeric: true,
            ..Self::default()
        }
    }

    /// A number to three digits, or nothing.
    pub fn rounded(value: impl Into<Option<f64>>) -> Self {
        Self::number(value.into().map(text::number).unwrap_or_default())
    }

    /// Those of the notes that apply.
    pub fn notes(notes: impl IntoIterator<Item = Option<String>>) -> Self {
        Self::text(Vec::from_iter(notes.into_iter().flatten()).join("; "))
    }

    /// An accuracy or an amount of work, with its interval as an aside.
    pub fn measured(measure: Measure, estimate: Estimate) -> Self {
        let show = |value: f64| match measure.metric {
            Metric::Accuracy => format!("{value:.4}"),
            Metric::Gap => text::percent(value),
            Metric::Share(_) => format!("{value:.3}"),
            Metric::Steps { .. } => text::number(value),
        };
        if estimate.bound {
            return Self::number(format!("> {}", show(estimate.value)));
        }
        let interval = estimate.low.map(|low| {
            format!(
                "[{}–{}]",
                show(low),
                estimate.high.map_or("∞".to_owned(), show)
            )
        });
        Self::number(show(estimate.value)).with_aside(interval.unwrap_or_default())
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

    /// An estimate with its interval, or else the bound that is known.
    pub fn related(relation: Relation, estimate: Estimate) -> Self {
        match relation {
            Relation::Near => Self::estimate(estimate),
            Relation::Unknown => Self::number("unknown"),
            _ => Self::number(format!(
                "{} {}",
                relation.symbol(),
                text::number(estimate.value)
            )),
        }
    }

    /// With a dagger, if one of its doubts calls for it.
    pub fn doubted(mut self, doubts: &Notes) -> Self {
        self.text.extend(doubts.dagger.map(|_| '†'));
        self
    }

    pub fn with_aside(self, aside: String) -> Self {
        let aside = text::printable(&aside);
        Self { aside, ..self }
    }

    pub fn plain(&self) -> String {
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

/// Makes a [`Listing`] column by column, so that each heading stands beside its entries.
pub(crate) struct Columns<R> {
    header: Vec<String>,
    rows: Vec<(R, Vec<Entry>)>,
}

impl<R: Copy> Columns<R> {
    pub fn of(rows: impl IntoIterator<Item = R>) -> Self {
        Self {
            header: Vec::new(),
            rows: rows.into_iter().map(|row| (row, Vec::new())).collect(),
        }
    }

    /// A row for which `entry` gives `None` is blank.
    pub fn column<E: Into<Option<Entry>>>(mut self, heading: &str, entry: impl Fn(R) -> E) -> Self {
        self.header.push(heading.to_owned());
        for (row, entries) in &mut self.rows {
            entries.push(entry(*row).into().unwrap_or_default());
        }
        self
    }

    pub fn text<T: AsRef<str>>(self, heading: &str, text: impl Fn(R) -> T) -> Self {
        self.column(heading, |row| Entry::text(text(row)))
    }

    pub fn number<T: ToString>(self, heading: &str, number: impl Fn(R) -> T) -> Self {
        self.column(heading, |row| Entry::number(number(row)))
    }

    pub fn listing(self) -> Listing {
        let rows = self.rows.into_iter().map(|(_, entries)| entries);
        Listing::new(&self.header, rows)
    }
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

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.header.iter().chain(self.rows.iter().flatten())
    }

    /// All its text, for the glossary to look through.
    pub fn words(&self) -> String {
        self.entries().map(|entry| entry.plain() + " ").collect()
    }

    /// Explains the marks on its numbers, and says if it is cut short.
    pub fn key(&self, confidence: Confidence) -> String {
        let numbers = self.rows.iter().flatten().filter(|entry| entry.numeric);
        let numbers: String = numbers.map(Entry::plain).collect();
        let brackets = format!("Brackets hold {confidence} intervals.");
        let marks = [
            ('[', brackets.as_str()),
            ('>', "A number after > is a lower bound."),
            ('<', "A number after < is an upper bound."),
            ('†', "A number with † is in doubt, for a reason in its row."),
        ];
        let mut sentences =
            those_that_apply(marks.map(|(mark, meaning)| (numbers.contains(mark), meaning)));
        if self.left_out > 0 {
            let more = text::counted(self.left_out as u64, "more row");
            sentences.push(format!("The CSV file has {more}."));
        }
        sentences.join(" ")
    }

    /// Aligned columns for a terminal.
    pub fn plain(&self) -> String {
        let lines = std::iter::once(&self.header).chain(&self.rows);
        let lines = Vec::from_iter(lines.map(|row| row.iter().map(Entry::plain).collect()));
        let mut out = text::aligned(&lines, |column| self.header[column].numeric, columns);
        if self.left_out > 0 {
            out += &format!(
                "and {} in the CSV file\n",
                text::counted(self.left_out as u64, "more row")
            );
        }
        out
    }
}
