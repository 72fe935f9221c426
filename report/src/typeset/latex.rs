//! A listing as LaTeX floats that fit a two-column page at 8 pt. They need only `booktabs`.

use std::collections::BTreeSet;

use super::latex_text::{escaped, width};
use crate::listing::{Entry, Listing};
use crate::text::wrap;

/// All in ems. A column and the page are as narrow as those of the class `article`.
const ONE_COLUMN: f64 = 28.0;
const TWO_COLUMNS: f64 = 58.0;
const BETWEEN_COLUMNS: f64 = 1.0;
/// Text is broken at the first of these widths that lets the table fit, or else at the last.
const TEXT_WIDTHS: [f64; 3] = [24.0, 14.0, 10.0];

const LINES_ON_A_PAGE: usize = 48;
const LINES_IN_A_CELL: usize = 12;

struct Column {
    /// The lines of the heading, and then of each row.
    cells: Vec<Vec<String>>,
    is_numeric: bool,
    /// Its heading starts with a small letter, as "held-out" does, and needs the column before it.
    is_dependent: bool,
    width: f64,
}

impl Column {
    fn new(listing: &Listing, index: usize, room: f64) -> Self {
        let lines = |entry: &Entry| {
            let room = if entry.numeric { TEXT_WIDTHS[0] } else { room };
            let parts = [&entry.text, &entry.aside].map(|text| match entry.numeric {
                true => with_minus_signs(text),
                false => text.clone(),
            });
            parts
                .map(|text| wrap(&text, room, LINES_IN_A_CELL, width))
                .concat()
        };
        let widest = |lines: &mut dyn Iterator<Item = &str>| {
            lines
                .map(|line| line.chars().map(width).sum())
                .fold(0.0, f64::max)
        };
        let mut cells = Vec::from_iter(listing.rows.iter().map(|row| lines(&row[index])));
        let body = widest(&mut cells.iter().flatten().map(String::as_str));
        let heading = &listing.header[index];
        let room = body
            .max(widest(&mut heading.text.split(' ')).min(room))
            .max(5.0);
        cells.insert(0, wrap(&heading.text, room, LINES_IN_A_CELL, width));
        Self {
            width: widest(&mut cells.iter().flatten().map(String::as_str)),
            cells,
            is_numeric: heading.numeric,
            is_dependent: heading.text.starts_with(char::is_lowercase),
        }
    }

    fn letter(&self) -> char {
        if self.is_numeric { 'r' } else { 'l' }
    }

    fn cell(&self, row: usize) -> String {
        let lines = Vec::from_iter(self.cells[row].iter().map(|line| escaped(line)));
        if lines.len() < 2 {
            return lines.concat();
        }
        let (anchor, letter) = (if row == 0 { 'b' } else { 't' }, self.letter());
        let lines = lines.join(r"\\");
        format!(r"\begin{{tabular}}[{anchor}]{{@{{}}{letter}@{{}}}}{lines}\end{{tabular}}")
    }
}

/// A hyphen that follows no letter or digit is a number's sign.
fn with_minus_signs(text: &str) -> String {
    let pairs = " ".chars().chain(text.chars()).zip(text.chars());
    let sign = |(before, c): (char, char)| {
        if c == '-' && !before.is_alphanumeric() {
            '−'
        } else {
            c
        }
    };
    pairs.map(sign).collect()
}

fn span<'a>(columns: impl IntoIterator<Item = &'a Column>) -> f64 {
    let widths = columns
        .into_iter()
        .map(|column| column.width + BETWEEN_COLUMNS);
    widths.sum::<f64>() - BETWEEN_COLUMNS
}

/// A table that is too wide or too long for a page goes on in further floats. The first has the
/// label `tab:NAME`.
pub(crate) fn latex(listing: &Listing, name: &str, caption: &str) -> String {
    let mut columns = Vec::new();
    for room in TEXT_WIDTHS {
        let all = (0..listing.header.len()).map(|index| Column::new(listing, index, room));
        columns = all.collect();
        if span(&columns) <= TWO_COLUMNS {
            break;
        }
    }
    let mut latex = "% Needs \\usepackage{booktabs}.\n".to_owned();
    let mut heading = format!("\\caption[]{{{}}}\n\\label{{tab:{name}}}", escaped(caption));
    for part in side_by_side(&columns) {
        for rows in pages(&part) {
            latex += &float(&part, &rows, &heading);
            heading = format!("\\caption[]{{Table~\\ref{{tab:{name}}}, continued.}}");
        }
    }
    latex
}

/// Sets of columns that each fit the page. All start with the columns that tell the rows apart,
/// as far as those leave room for others.
fn side_by_side(columns: &[Column]) -> Vec<Vec<&Column>> {
    let tells_rows_apart = |count: usize| {
        let mut seen = BTreeSet::new();
        let key = |row: usize| Vec::from_iter(columns[..count].iter().map(|each| &each.cells[row]));
        (1..columns[0].cells.len()).all(|row| seen.insert(key(row)))
    };
    let roomy = (1..columns.len()).take_while(|&count| span(&columns[..count]) < TWO_COLUMNS / 2.0);
    let keys = (roomy.clone().find(|&count| tells_rows_apart(count))).or(roomy.last());
    let (keys, others) = columns.split_at(keys.unwrap_or(0));
    let mut parts: Vec<Vec<&Column>> = Vec::new();
    let pairs = others.chunk_by(|_, next| next.is_dependent);
    for together in pairs.flat_map(|run| run.chunks(2)) {
        let fits = |part: &[&Column]| span(part.iter().copied().chain(together)) <= TWO_COLUMNS;
        match parts.last_mut() {
            Some(part) if fits(part) => part.extend(together),
            _ => parts.push(keys.iter().chain(together).collect()),
        }
    }
    parts
}

/// The rows of each float, counted from 1.
fn pages(columns: &[&Column]) -> Vec<Vec<usize>> {
    let height = |row: usize| {
        let lines = columns.iter().map(|column| column.cells[row].len());
        lines.fold(1, usize::max)
    };
    let (mut pages, mut used) = (Vec::<Vec<usize>>::new(), 0);
    for row in 1..columns[0].cells.len() {
        used += height(row);
        match pages.last_mut() {
            Some(page) if used <= LINES_ON_A_PAGE => page.push(row),
            _ => {
                used = height(0) + height(row);
                pages.push(vec![row]);
            }
        }
    }
    pages
}

fn float(columns: &[&Column], rows: &[usize], heading: &str) -> String {
    let kind = if span(columns.iter().copied()) <= ONE_COLUMN {
        "table"
    } else {
        "table*"
    };
    let letters = String::from_iter(columns.iter().map(|column| column.letter()));
    let line = |&row: &usize| {
        let cells = Vec::from_iter(columns.iter().map(|column| column.cell(row)));
        // A rule would take a bracket that follows it as an option.
        format!("{{}}{} \\\\\n", cells.join(" & "))
    };
    format!(
        "\\begin{{{kind}}}[tp]\n{heading}\n\
         \\smallskip\\centering\\fontsize{{8}}{{9.6}}\\selectfont\\setlength{{\\tabcolsep}}{{4pt}}\n\
         \\begin{{tabular}}{{@{{}}{letters}@{{}}}}\n\\toprule\n{}\\midrule\n{}\\bottomrule\n\
         \\end{{tabular}}\n\\end{{{kind}}}\n",
        line(&0),
        String::from_iter(rows.iter().map(line))
    )
}
