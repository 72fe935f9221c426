//! The file that dimod's `BinaryQuadraticModel.to_file` writes, in versions 1 and 2.
//!
//! A header in JSON is followed by the offset, by each variable's first neighbour and bias, and by
//! all the neighbours with their biases. Version 2 may end with the labels.

use serde::Deserialize;
use serde_json::Value;

use super::assemble::Parsed;
use super::dimod_json::{Model, malformed};
use super::{Layout, ReadError, Result, npy};

pub(super) const MAGIC: &[u8] = b"DIMODBQM";

#[derive(Deserialize)]
struct Header {
    shape: (usize, usize),
    dtype: String,
    itype: String,
    ntype: String,
    vartype: String,
    /// The labels in version 1; in version 2, whether they follow the biases.
    variables: Value,
}

struct Bytes<'a>(&'a [u8]);

fn cut_short() -> ReadError {
    ReadError::new(
        None,
        "dimod's file is cut short or damaged",
        "save it again with bqm.to_file()",
    )
}

impl<'a> Bytes<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(cut_short)
    }

    /// JSON, after its length in four bytes.
    fn json<T: Deserialize<'a>>(&mut self) -> Result<T> {
        let length = self.number("uint32")? as usize;
        serde_json::from_slice(self.take(length)?).map_err(|_| cut_short())
    }

    /// A little-endian number of the type that NumPy calls `dtype`.
    fn number(&mut self, dtype: &str) -> Result<f64> {
        let code = match dtype {
            "float64" => "f8",
            "float32" => "f4",
            "int64" => "i8",
            "int32" => "i4",
            "uint64" => "u8",
            "uint32" => "u4",
            "uint16" => "u2",
            _ => "",
        };
        let (width, decode) = npy::decoder(code).ok_or_else(cut_short)?;
        let bits = self
            .take(width)?
            .iter()
            .rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
        Some(decode(bits))
            .filter(|number| number.is_finite())
            .ok_or_else(|| malformed("a bias is not a finite number"))
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Parsed> {
    let mut bytes = Bytes(&bytes[MAGIC.len()..]);
    if let [major @ (0 | 3..), minor] = bytes.take(2)? {
        return Err(malformed(format!(
            "dimod's file is of version {major}.{minor}, and only 1 and 2 are known"
        )));
    }
    let header: Header = bytes.json()?;
    let (size, pairs) = header.shape;
    let mut model = Model {
        variable_type: header.vartype,
        offset: bytes.number(&header.dtype)?,
        ..Model::default()
    };
    // Nothing is allocated by the header's sizes, so a false one only runs out of bytes.
    let mut starts = Vec::new();
    for _ in 0..size {
        starts.push(bytes.number(&header.ntype)? as usize);
        model.linear_biases.push(bytes.number(&header.dtype)?);
    }
    if !starts.is_sorted() || starts.first().is_some_and(|&first| first != 0) {
        return Err(cut_short());
    }
    for at in 0..pairs.saturating_mul(2) {
        let own = starts
            .partition_point(|&start| start <= at)
            .saturating_sub(1) as u32;
        let (other, bias) = (
            bytes.number(&header.itype)? as u32,
            bytes.number(&header.dtype)?,
        );
        // Each pair is listed from both its ends.
        if own < other {
            model.quadratic_head.push(own);
            model.quadratic_tail.push(other);
            model.quadratic_biases.push(bias);
        }
    }
    model.num_interactions = Some(pairs);
    model.variable_labels = match header.variables {
        Value::Array(labels) => labels,
        Value::Bool(true) if bytes.take(4)? == b"VARS" => bytes.json()?,
        Value::Bool(false) => (0..size).map(Value::from).collect(),
        _ => return Err(cut_short()),
    };
    model.parsed(Layout::DimodBinary)
}
