//! Lines of two names and perhaps a weight, and how they differ from other text.

use super::assemble::Parsed;
use super::columns::Columns;
use super::named::NamedEntries;
use super::numbers::{is_number, whole};
use super::rows::{MOST_TITLES, Rows, title_note};
use super::weights::WeightReader;
use super::{Layout, Result, quoted};

const SAMPLED: usize = 50;

/// Where the edges of a file start.
pub(super) struct NamedEdges {
    titles: usize,
    columns: Columns,
    /// Whether the last title names the columns.
    has_header: bool,
    /// Whether a header or a comment says that the lines are edges.
    is_announced: bool,
}

impl NamedEdges {
    /// `None` unless most of the first rows are edges with a name at an end.
    pub fn find(start: &Rows, stated: Option<Layout>) -> Option<Self> {
        let sample = Vec::from_iter(start.each().take(MOST_TITLES + SAMPLED));
        let mut headed = (1..=MOST_TITLES).zip(sample.windows(2));
        let by_header =
            headed.find_map(|(at, rows)| Some((at, Columns::named(&rows[0], &rows[1])?)));
        let (titles, columns) = by_header.or_else(|| {
            let width = sample[sample.len() / 2].cells.len();
            let is_edge = |row: &Rows| {
                row.cells.len() == width && row.cells.get(2).is_none_or(|weight| is_number(weight))
            };
            let titles = sample.iter().take(MOST_TITLES + 1).position(is_edge)?;
            (2..=3)
                .contains(&width)
                .then(|| (titles, Columns::in_order(0, width)))
        })?;
        let is_announced = by_header.is_some() || stated.is_some();
        let (above, edges) = sample.split_at(titles);
        let has_a_name = |row: &&Rows| {
            let ends = || columns.ends.iter().map(|&column| row.cells[column]);
            row.cells.len() == edges[0].cells.len()
                && ends().any(|end| !is_number(end) && !end.starts_with('#'))
                && (is_announced || !ends().any(is_punctuation))
        };
        // Where a row of numbers is no edge of theirs, it is an entry, and the words are titles or a fault.
        let is_entry =
            |row: &Rows| row.cells.len() >= 3 && row.cells.iter().all(|cell| is_number(cell));
        let is_matrix = stated == Some(Layout::Matrix) || !is_announced && is_named_matrix(edges);
        let are_mostly_named = 2 * edges.iter().filter(has_a_name).count() > edges.len();
        let wider = edges
            .last()
            .filter(|last| last.cells.len() > edges[0].cells.len());
        (are_mostly_named && !is_matrix && !above.iter().chain(wider).any(is_entry)).then_some(
            Self {
                titles,
                columns,
                has_header: by_header.is_some(),
                is_announced,
            },
        )
    }

    /// Refuses a row above the `first` edge that is no title, but an edge or a header with a fault.
    fn check_title(&self, title: &Rows, first: &Rows) -> Result<()> {
        let is_vertex = |column: &usize| {
            let mut edges = first.each().take(SAMPLED);
            (title.cells.get(*column))
                .is_some_and(|name| edges.any(|edge| edge.cells.contains(name)))
        };
        let weight = self
            .columns
            .weight
            .and_then(|column| title.cells.get(column));
        let is_heading = weight.is_some_and(|cell| cell.chars().all(char::is_alphabetic));
        let has_a_weight =
            weight.is_some_and(|cell| is_number(cell)) && title.text.contains([',', ';', '\t']);
        let is_edge = self.columns.ends.iter().all(is_vertex) && !is_heading
            || has_a_weight && title.cells.len() == first.cells.len();
        if is_edge {
            let problem = format!(
                "{} looks like an edge, but has a fault or is above the header",
                quoted(title.text)
            );
            return Err(title.error(problem, "mend it, or start it with # if it is a title"));
        }
        if Columns::by_names(&title.cells).is_some() && title.cells.len() > first.cells.len() {
            let cells = format!(
                "the {} cells that line {} names",
                title.cells.len(),
                title.line
            );
            return Err(first.expected(&cells, "fill each column"));
        }
        Ok(())
    }

    pub fn read<'a>(&self, rows: &mut Rows<'a>, weights: &mut WeightReader<'a>) -> Result<Parsed> {
        let mut titles = Vec::new();
        for _ in 0..self.titles {
            titles.push(rows.clone());
            rows.advance();
        }
        let mut plain_titles = titles.iter().rev().skip(usize::from(self.has_header));
        plain_titles.try_for_each(|title| self.check_title(title, rows))?;
        let mut notes = Vec::from_iter(titles.iter().map(title_note));
        let (first, mut edges, mut count) = (rows.clone(), NamedEntries::default(), 0);
        while !rows.cells.is_empty() {
            let (ends, weight) = self.columns.read(rows, first.cells.len(), weights)?;
            if ends.contains(&"") {
                return Err(rows.expected("two names", "fill both columns"));
            }
            // `7` and `7.0` are one vertex, as they are among numbered ones.
            let [i, j] = ends.map(|name| {
                whole(name).map_or_else(|| name.to_owned(), |number| number.to_string())
            });
            edges.push(&i, &j, weight)?;
            count += 1;
            rows.advance();
        }
        let (layout, raw) = (self.columns.layout(), edges.finish()?);
        if !self.is_announced {
            refuse_other_text(&first, layout, raw.size == 2 * count)?;
            let reappears = |name: &&str| {
                let mut below = first.each().skip(1).take(SAMPLED);
                below.any(|row| row.cells.contains(name))
            };
            if self.titles == 0 && layout == Layout::Pairs && !first.cells.iter().any(reappears) {
                notes.push(format!(
                    "line {}: {} is read as an edge; if it names the columns, start it with #",
                    first.line,
                    quoted(first.text)
                ));
            }
        }
        Ok(Parsed {
            notes,
            ..Parsed::one(layout, raw)
        })
    }
}

/// As in `n = 5` and `size: 5`.
fn is_punctuation(cell: &str) -> bool {
    cell.ends_with([':', '=']) || !cell.contains(char::is_alphanumeric)
}

/// Two rows of a name and two numbers.
fn is_named_matrix(rows: &[Rows]) -> bool {
    let is_row = |row: &Rows| matches!(row.cells[..], [_, a, b] if is_number(a) && is_number(b));
    rows.len() == 2 && rows.iter().all(is_row) && rows[0].cells[0] != rows[1].cells[0]
}

/// Any two words make an edge, but only in a graph do the edges meet.
fn refuse_other_text(first: &Rows, layout: Layout, are_all_apart: bool) -> Result<()> {
    let is_symbol = |name: &&str| {
        let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '_');
        stem.chars().count() == 1
    };
    let has_weights = layout == Layout::Triples && first.peek().is_some();
    let has_symbols = || first.each().all(|row| row.cells[..2].iter().all(is_symbol));
    let is_dimacs = |row: Rows| match row.cells[..] {
        ["e" | "a", i, j] => whole(i).is_some() && whole(j).is_some(),
        _ => false,
    };
    let (problem, fix) = if are_all_apart && !has_weights && !has_symbols() {
        (
            "no name is on two lines, so this looks like text and not like a graph",
            "check that this is the right file",
        )
    } else if first.each().all(is_dimacs) {
        (
            "these look like the edges of a DIMACS graph, but there is no line `p edge n m`",
            "put that line back",
        )
    } else {
        return Ok(());
    };
    let fix = format!(
        "{fix}; if {} is an edge between named vertices, put `# layout: {}` above it",
        quoted(first.text),
        layout.name()
    );
    Err(first.error(problem, fix))
}
