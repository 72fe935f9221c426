//! Kinds of file that are not read, each with its name and a way to convert it.

use super::ReadError;

const SAVE_MODEL: &str = "and save it with json.dump(bqm.to_serializable(), file)";

/// The error for a binary file of a known kind.
pub(super) fn binary(bytes: &[u8]) -> Option<ReadError> {
    let (kind, fix) = match bytes {
        _ if bytes.starts_with(b"MATLAB ")
            && bytes
                .get(126..128)
                .is_some_and(|mark| mark == b"IM" || mark == b"MI") =>
        {
            (
                "a MATLAB file",
                "in MATLAB, write the matrix with writematrix(Q, 'Q.csv'); or in Python, \
             scipy.io.mmwrite('Q.mtx', scipy.io.loadmat(file)['Q'])"
                    .to_owned(),
            )
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("an Excel workbook", "save the sheet as CSV".to_owned()),
        [0x89, b'H', b'D', b'F', ..] => (
            "an HDF5 file",
            "read the matrix with h5py, and save it with numpy.save".to_owned(),
        ),
        [b'P', b'A', b'R', b'1', .., b'P', b'A', b'R', b'1'] => (
            "a Parquet file",
            "convert it with pandas.read_parquet(file).to_csv('terms.csv')".to_owned(),
        ),
        [0x80, 2..=5, ..] => (
            "a Python pickle, which could run code",
            format!("if you trust it, load it in Python, make a dimod model of it {SAVE_MODEL}"),
        ),
        _ if bytes.starts_with(b"DIMOD") => (
            "a dimod model that is neither binary quadratic nor constrained",
            "make it the objective of a ConstrainedQuadraticModel, and save that with to_file()"
                .to_owned(),
        ),
        [b'7', b'z', 0xbc, 0xaf, ..] | [b'R', b'a', b'r', b'!', 0x1a, ..] => {
            ("a 7z or RAR archive", "unpack it yourself".to_owned())
        }
        _ => return None,
    };
    Some(ReadError::new(None, format!("this is {kind}"), fix))
}

/// The error for text of a known kind.
pub(super) fn text(text: &str) -> Option<ReadError> {
    let lines = text[..text.floor_char_boundary(1 << 16)].lines();
    let lines: Vec<_> = lines
        .map(|line| line.trim().to_lowercase())
        .filter(|line| !line.is_empty() && !line.starts_with(['\\', '#']) && !is_starred(line))
        .collect();
    let starts = |starts: &[&str]| starts.iter().any(|start| lines[0].starts_with(start));
    let first_word = lines.first()?.split([' ', ':']).next()?;
    let (kind, fix) = if first_word == "name" && lines.iter().any(|line| line == "rows") {
        (
            "a model in MPS format",
            "write it as LP with your optimiser".to_owned(),
        )
    } else if starts(&["version https://git-lfs"]) {
        (
            "a Git LFS pointer, which stands in for a file that has not been fetched",
            "run `git lfs pull` in its repository".to_owned(),
        )
    } else if starts(&["/annex/objects/"]) {
        (
            "a git-annex pointer, which stands in for a file that has not been fetched",
            "run `git annex get` on it".to_owned(),
        )
    } else if starts(&["<!doctype html", "<html"]) {
        (
            "a web page",
            "download the file itself, as by a link called `raw`".to_owned(),
        )
    } else if starts(&["<?xml", "<graphml", "<gexf", "*vertices"]) || lines[0] == "graph [" {
        (
            "XML, GML or a Pajek network",
            "read it with networkx, and save it with networkx.write_edgelist".to_owned(),
        )
    } else if starts(&["{"]) && lines[0].contains("poly_key") {
        return Some(higher_order(None));
    } else {
        return None;
    };
    Some(ReadError::new(None, format!("this is {kind}"), fix))
}

/// A comment of MPS or OPB.
fn is_starred(line: &str) -> bool {
    line.starts_with('*') && !line.starts_with("*vertices")
}

pub(super) fn higher_order(line: Option<usize>) -> ReadError {
    ReadError::new(
        line,
        "this has terms of three or more variables, in a layout that is not read",
        "write them as a Python dict: {(0, 1, 2): -1, …}",
    )
}
