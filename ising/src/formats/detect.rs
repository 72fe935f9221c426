//! Choosing the one reader of a file. What that reader refuses, no other tries.

use super::assemble::Parsed;
use super::problems::{cnf, dimod, lp, opb};
use super::rows::Rows;
use super::weights::WeightReader;
use super::{
    ReadError, Result, bare, bqpjson, brackets, comments, dimacs, dimod_binary, dimod_json, graphs,
    matrix_market, npy, qbsolv, unreadable,
};

/// Whether a file announces itself as one kind, and the reader of that kind.
type Signed<File> = (fn(&File) -> bool, fn(&File) -> Result<Parsed>);

const BINARY: &[Signed<[u8]>] = &[
    (|bytes| bytes.starts_with(npy::MAGIC), npy::read),
    (
        |bytes| bytes.starts_with(dimod_binary::MAGIC),
        dimod_binary::read,
    ),
    (|bytes| bytes.starts_with(dimod::MAGIC), dimod::read),
];

/// Kinds with a syntax of their own.
const TEXT: &[Signed<str>] = &[
    (
        |text| has_key(text, "\"variable_labels\""),
        dimod_json::read,
    ),
    (|text| has_key(text, "\"variable_ids\""), bqpjson::read),
    (opb::is_announced, opb::read),
    (lp::is_announced, lp::read),
    (cnf::is_announced, cnf::read),
];

/// The same for rows. Both functions start on the first one.
type SignedRows = (
    fn(&Rows) -> bool,
    for<'a> fn(&mut Rows<'a>, &mut WeightReader<'a>) -> Result<Parsed>,
);

/// Kinds that are rows of cells among comments.
const ROWS: &[SignedRows] = &[
    (matrix_market::has_banner, matrix_market::read),
    (qbsolv::has_header, qbsolv::read),
    (dimacs::has_header, dimacs::read),
    (brackets::are_opened, brackets::read),
    (graphs::is_networkx_edge, graphs::networkx),
];

/// The numbers in a file that is not packed, and its encoding if it is text.
pub(super) fn read(bytes: &[u8]) -> Result<(Parsed, Option<&'static str>)> {
    if let Some((_, read)) = BINARY.iter().find(|(is_signed, _)| is_signed(bytes)) {
        return Ok((read(bytes)?, None));
    }
    unreadable::binary(bytes).map_or(Ok(()), Err)?;
    // Decoding may copy the text, in a wider encoding.
    crate::memory::check(2 * bytes.len() as u64)?;
    let (text, encoding) = crate::text::decode_and_name(bytes);
    Ok((read_text(&text)?, Some(encoding)))
}

fn read_text(text: &str) -> Result<Parsed> {
    if text.bytes().take(4096).any(|byte| byte == 0) {
        let problem =
            "this is not text, nor a binary file of NumPy, SciPy or dimod, nor an archive";
        return Err(ReadError::new(
            None,
            problem,
            "unpack it, or save it as text",
        ));
    }
    if let Some((_, read)) = TEXT.iter().find(|(is_signed, _)| is_signed(text)) {
        return read(text);
    }
    unreadable::text(text).map_or(Ok(()), Err)?;
    let (mut rows, mut weights) = (Rows::new(text), WeightReader::default());
    if !rows.advance() {
        return Err(ReadError::new(
            None,
            "the file has no numbers",
            "add lines of `i j w`",
        ));
    }
    let mut parsed = match ROWS.iter().find(|(is_signed, _)| is_signed(&rows)) {
        Some((_, read)) => read(&mut rows, &mut weights)?,
        None => bare::read(&mut rows, &mut weights)?,
    };
    weights.finish()?;
    comments::apply(&rows, &mut parsed)?;
    Ok(parsed)
}

fn has_key(json: &str, key: &str) -> bool {
    json.trim_start().starts_with('{') && json.contains(key)
}
