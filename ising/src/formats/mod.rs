//! Instance files.
//!
//! A file's [`Layout`] is told from its content. Its [`Format`], the meaning of its numbers, is
//! stated by the file or by the user, and is never guessed.

mod archive;
mod assemble;
mod bare;
mod bqpjson;
mod brackets;
mod columns;
mod comments;
mod compression;
mod convert;
mod detect;
mod dimacs;
mod dimod_binary;
mod dimod_json;
mod first_row;
mod graphs;
mod in_memory;
mod lists;
mod literal;
mod long_terms;
mod matrix;
mod matrix_market;
mod mirrors;
mod named;
mod named_edges;
mod names;
mod npy;
mod npz;
mod numbers;
mod p_line;
mod problems;
mod python_terms;
mod qbsolv;
mod rows;
mod small_square;
mod unreadable;
mod weights;
mod write;

pub use convert::{Conversion, WriteOptions};
pub use in_memory::{Numbers, is_matrix, term_columns};
pub use names::{Format, Layout};
pub use npy::array;

use crate::memory::TooLarge;
use crate::{Instance, SettingError};

/// The most bytes that a file may have, packed or unpacked.
pub const MAX_FILE_BYTES: u64 = 1 << 34;
/// The most instances that a file may hold.
const MAX_INSTANCES: usize = 100_000;

/// What the user says about a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ReadOptions {
    /// The meaning of its numbers, which most files do not state.
    pub format: Option<Format>,
    /// Whether to maximise an objective that the format minimises.
    pub maximize: bool,
    /// Whether a pair that is listed both ways counts once. Otherwise its two weights add.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pairs_once: bool,
    /// A factor on the whole objective, which must be above 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
}

/// A file that cannot be read as an instance.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{problem}; {fix}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
pub struct ReadError {
    /// The line at fault, counted from 1.
    pub line: Option<usize>,
    /// What is wrong.
    pub problem: String,
    /// What would most likely mend it.
    pub fix: String,
    /// Whether the entries disagree with a header, which may then be no header at all.
    is_about_header: bool,
}

impl ReadError {
    fn new(line: Option<usize>, problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            line,
            problem: problem.into(),
            fix: fix.into(),
            is_about_header: false,
        }
    }

    fn about_header(self) -> Self {
        Self {
            is_about_header: true,
            ..self
        }
    }

    fn on_line(self, line: usize) -> Self {
        Self {
            line: Some(line),
            ..self
        }
    }

    fn at(line: usize, problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self::new(Some(line), problem, fix)
    }
}

impl From<TooLarge> for ReadError {
    fn from(error: TooLarge) -> Self {
        Self::new(None, error.to_string(), TooLarge::FIX)
    }
}

impl From<SettingError> for ReadError {
    fn from(error: SettingError) -> Self {
        Self::new(None, error.problem, error.fix)
    }
}

type Result<T, E = ReadError> = std::result::Result<T, E>;

/// The instances in a file, and how the file was understood.
#[derive(Debug)]
pub struct Contents {
    /// At least one.
    pub instances: Vec<Instance>,
    /// How the numbers were arranged.
    pub layout: Layout,
    /// What they were taken to mean.
    pub format: Format,
    /// The archive and the text encoding, from the outside in.
    pub packing: Vec<&'static str>,
    /// All that was passed over, or that could have been read another way.
    pub notes: Vec<String>,
}

/// Reads all the instances in a file.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Instance>> {
    Ok(read_contents(bytes, options)?.instances)
}

/// Reads a file, and says what layout and format it was taken to have.
pub fn read_contents(bytes: &[u8], options: &ReadOptions) -> Result<Contents> {
    archive::read(bytes, options, read_unpacked)
}

/// The content of a file that is compressed with gzip, xz, bzip2 or zstd, or else the file itself.
pub fn decompress(bytes: Vec<u8>) -> Result<Vec<u8>> {
    let unpacked = compression::unpack(&bytes, &compression::Growth::of(&bytes))?;
    Ok(unpacked.map_or(bytes, |(_, unpacked)| unpacked))
}

fn read_unpacked(bytes: &[u8], options: &ReadOptions) -> Result<Contents> {
    let (parsed, encoding) = detect::read(bytes)?;
    let mut contents = parsed.interpret(options)?;
    contents.packing.extend(encoding);
    Ok(contents)
}

/// A piece of the user's file, short enough for a message.
fn quoted(text: &str) -> String {
    let text = text.trim();
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// An instance from triples in the `ising` format.
    pub fn ising(text: &str) -> Instance {
        let options = ReadOptions {
            format: Some(Format::Ising),
            ..ReadOptions::default()
        };
        let text = format!("# layout: triples\n{text}");
        read(text.as_bytes(), &options).unwrap().remove(0)
    }
}
