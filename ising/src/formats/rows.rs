//! Text as rows of cells, whichever separator and line ending it was saved with.

use super::numbers::is_number;
use super::{ReadError, quoted};

/// What a spreadsheet leaves in a failed cell. These must not pass for comments.
const FAILED_CELLS: [&str; 7] = [
    "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NAME?", "#NULL!",
];

/// More rows of words than this are not a title.
pub(super) const MOST_TITLES: usize = 8;
/// Beyond this many, only comments that could be settings are kept.
const MOST_COMMENTS: usize = 1000;

/// A cursor over the rows that have cells. Blank lines and comments have none.
#[derive(Clone)]
pub(super) struct Rows<'a> {
    file: &'a str,
    rest: &'a str,
    next_line: usize,
    /// Whether rows end at `]`, as in a printed array, and not with their line.
    is_bracketed: bool,
    /// The current row's line, counted from 1.
    pub line: usize,
    /// The current row as it was written.
    pub text: &'a str,
    /// The current row, without quotes and without empty cells at either end.
    pub cells: Vec<&'a str>,
    /// The comments passed so far, with their lines.
    pub comments: Vec<(usize, &'a str)>,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str) -> Self {
        // DOS ends a file with Ctrl-Z.
        let file = text.trim_end_matches('\x1a');
        Self {
            file,
            rest: file,
            next_line: 1,
            is_bracketed: false,
            line: 0,
            text: "",
            cells: Vec::new(),
            comments: Vec::new(),
        }
    }

    /// A cursor before the rows of a printed array, whose `text` starts on this row's line.
    pub fn in_brackets(&self, text: &'a str) -> Self {
        Self {
            next_line: self.line,
            is_bracketed: true,
            ..Self::new(text)
        }
    }

    /// All the text, with the rows that have been passed.
    pub fn file(&self) -> &'a str {
        self.file
    }

    /// The text from the start of this row to the end of the file.
    pub fn onwards(&self) -> &'a str {
        &self.file[self.text.as_ptr().addr() - self.file.as_ptr().addr()..]
    }

    /// Moves to the next row. At the end there are no cells, and `line` stays on the last row.
    pub fn advance(&mut self) -> bool {
        self.cells.clear();
        while self.cells.is_empty() && !self.rest.is_empty() {
            let line = if self.is_bracketed {
                self.take_bracket()
            } else {
                self.take_line()
            };
            if !self.cells.is_empty() {
                self.line = line;
            }
        }
        !self.cells.is_empty()
    }

    /// A cursor on the next row, if there is one.
    pub fn peek(&self) -> Option<Self> {
        let mut next = self.clone();
        next.advance().then_some(next)
    }

    /// A cursor on each row from this one on. They keep no comments, which would be slow to copy.
    pub fn each(&self) -> impl Iterator<Item = Self> + use<'a> {
        let without_comments = |mut row: Self| {
            row.comments.clear();
            row
        };
        let first = without_comments(self.clone());
        std::iter::successors(Some(first), move |row| row.peek().map(without_comments))
    }

    /// The number of rows from this one on.
    pub fn remaining(&self) -> usize {
        let mut rows = self.clone();
        1 + std::iter::from_fn(|| rows.advance().then_some(())).count()
    }

    /// Whether this row is a comment of qbsolv or DIMACS, which starts with `c`. It is then kept
    /// with the others.
    pub fn skips_c_comment(&mut self) -> bool {
        let is_comment = self
            .cells
            .first()
            .is_some_and(|first| first.starts_with(['c', 'C']));
        if is_comment {
            self.keep_comment(self.line, self.text);
        }
        is_comment
    }

    fn keep_comment(&mut self, line: usize, comment: &'a str) {
        let is_setting = || {
            let lower = comment.to_lowercase();
            ["vartype", "layout", "offset", "constant", "scale"]
                .iter()
                .any(|key| lower.contains(key))
        };
        if self.comments.len() < MOST_COMMENTS || is_setting() {
            self.comments.push((line, comment));
        }
    }

    pub fn error(&self, problem: impl Into<String>, fix: impl Into<String>) -> ReadError {
        ReadError::at(self.line, problem, fix)
    }

    /// An error that shows the row, and what should have been there.
    pub fn expected(&self, what: &str, fix: &str) -> ReadError {
        self.error(format!("expected {what}, found {}", quoted(self.text)), fix)
    }

    /// Splits at blanks, or at commas, in the same pass that finds the line's end, since that is all that most
    /// lines of a large file need.
    fn take_line(&mut self) -> usize {
        let (bytes, mut end, mut is_plain) = (self.rest.as_bytes(), 0, true);
        let (mut has_blanks, mut has_commas) = (false, false);
        loop {
            let start = end;
            while bytes
                .get(end)
                .is_some_and(|&byte| IS_NUMERIC[usize::from(byte)])
            {
                end += 1;
            }
            if is_plain && end > start {
                self.cells.push(&self.rest[start..end]);
            }
            match bytes.get(end) {
                None | Some(b'\n' | b'\r') => break,
                Some(b' ' | b'\t') => has_blanks = true,
                Some(b',') if end > start => has_commas = true,
                Some(_) => is_plain = false,
            }
            end += 1;
        }
        let ending = if bytes[end..].starts_with(b"\r\n") {
            2
        } else {
            1
        };
        self.text = &self.rest[..end];
        self.rest = &self.rest[bytes.len().min(end + ending)..];
        if !is_plain || has_blanks && has_commas {
            self.cells.clear();
            self.split_with_care();
        }
        self.next_line += 1;
        self.next_line - 1
    }

    fn take_bracket(&mut self) -> usize {
        (self.text, self.rest) = self.rest.split_once(']').unwrap_or((self.rest, ""));
        let is_gap = |letter: char| letter.is_whitespace() || ",[".contains(letter);
        self.cells
            .extend(self.text.split(is_gap).filter(|cell| !cell.is_empty()));
        self.next_line += self.text.matches('\n').count();
        self.next_line
    }

    fn split_with_care(&mut self) {
        let whole = self.text.trim_matches(is_blank);
        let bare = whole.trim_start_matches('"');
        if is_comment(bare) || bare.starts_with('%') || bare.starts_with("//") {
            self.keep_comment(self.next_line, bare);
            return;
        }
        let comment = unquoted(whole, b'#').find(|&at| is_comment(&whole[at..]));
        if let Some(at) = comment {
            self.keep_comment(self.next_line, &whole[at..]);
        }
        let text = whole[..comment.unwrap_or(whole.len())]
            .trim_matches(|letter| is_blank(letter) || letter == ',' || letter == ';');
        let has = |separator| unquoted(text, separator).next().is_some();
        let words = || text.split(is_blank).filter(|word| !word.is_empty());
        let separator = if has(b';') {
            Some(b';')
        } else if has(b'\t') && !words().next().is_some_and(is_number) && !has(b',') {
            // A name in a tab-separated row may have spaces.
            Some(b'\t')
        } else if has(b',') {
            let has_decimal_commas = words().nth(1).is_some()
                && words()
                    .filter(|word| word.contains(','))
                    .all(|word| !word.starts_with(',') && !word.ends_with(',') && is_number(word));
            (!has_decimal_commas).then_some(b',')
        } else {
            None
        };
        let clean = |cell: &'a str| cell.trim_matches(|letter| is_blank(letter) || letter == '"');
        let Some(separator) = separator else {
            return self
                .cells
                .extend(words().map(clean).filter(|cell| !cell.is_empty()));
        };
        let mut start = 0;
        for end in unquoted(text, separator).chain([text.len()]) {
            let cell = clean(&text[start..end]);
            if !cell.is_empty() || !self.cells.is_empty() {
                self.cells.push(cell);
            }
            start = end + 1;
        }
        while self.cells.pop_if(|cell| cell.is_empty()).is_some() {}
    }
}

const IS_NUMERIC: [bool; 256] = {
    let (mut table, mut numeric) = ([false; 256], b"0123456789+-.eE".as_slice());
    while let [byte, rest @ ..] = numeric {
        table[*byte as usize] = true;
        numeric = rest;
    }
    table
};

/// Joined files have byte-order marks inside, and pasted text has spaces of no width.
fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || letter == '\u{feff}' || letter == '\u{200b}'
}

fn is_comment(text: &str) -> bool {
    text.starts_with('#') && !FAILED_CELLS.iter().any(|cell| text.starts_with(cell))
}

/// The positions of `wanted` outside double quotes.
fn unquoted(text: &str, wanted: u8) -> impl Iterator<Item = usize> {
    let mut is_quoted = false;
    text.bytes().enumerate().filter_map(move |(at, byte)| {
        is_quoted ^= byte == b'"';
        (byte == wanted && !is_quoted).then_some(at)
    })
}

pub(super) fn title_note(title: &Rows) -> String {
    format!(
        "line {}: {} is passed over as a title or header",
        title.line,
        quoted(title.text)
    )
}
