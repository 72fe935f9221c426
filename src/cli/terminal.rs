//! Text for people: data on stdout, and aligned tables.

use std::io::{self, Write};

use serde::Serialize;
use spinsweep_analysis::text::aligned;

use crate::error::{IoContext, Result};
use crate::words::for_terminal;

pub(crate) fn write_stdout(text: &str) -> Result<()> {
    write_line(|stdout| stdout.write_all(text.as_bytes()))
}

/// Gives `write` the standard output, so that a long line need not be held in memory.
pub(crate) fn write_line(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut stdout = io::BufWriter::new(io::stdout().lock());
    let written = write(&mut stdout)
        .and_then(|()| writeln!(stdout))
        .and_then(|()| stdout.flush());
    match written {
        // Whoever read our output has stopped, as `head` does.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.cannot("write", "standard output".as_ref()),
    }
}

/// Prints `data` as JSON, or else as `text` renders it.
pub(crate) fn print<T: Serialize>(
    json: bool,
    data: &T,
    text: impl FnOnce(&T) -> String,
) -> Result<()> {
    if json {
        write_line(|stdout| Ok(serde_json::to_writer_pretty(stdout, data)?))
    } else {
        write_stdout(for_terminal(&text(data)).trim_end())
    }
}

/// Aligned columns: the first `text_columns` to the left, the others to the right.
pub(crate) fn table<const N: usize>(
    header: [&str; N],
    text_columns: usize,
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let one_line = |cell: String| for_terminal(&cell).replace('\n', "\\n");
    let rows = [header.map(String::from)].into_iter().chain(rows);
    let rows = Vec::from_iter(rows.map(|row| row.map(one_line).to_vec()));
    aligned(&rows, |column| column >= text_columns, |_| 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_cannot_break_a_table_or_drive_the_terminal() {
        let rows = [["a\x1b[2J\nb".to_owned(), "5".to_owned()]];
        assert_eq!(
            table(["label", "jobs"], 1, rows),
            "label          jobs\na\\u{1b}[2J\\nb     5\n"
        );
    }
}
