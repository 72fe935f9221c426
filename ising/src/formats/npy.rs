//! NumPy's array files: real numbers of any width and in either order.

use super::assemble::{Parsed, Raw, Shape};
use super::{Layout, ReadError, Result, quoted};
use crate::MAX_SPINS;
use crate::instance::Labels;
use crate::pairs::Triple;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

fn refuse(problem: impl Into<String>) -> ReadError {
    ReadError::new(
        None,
        problem,
        "save a square array of real numbers with numpy.save",
    )
}

pub(super) fn read(bytes: &[u8]) -> Result<Parsed> {
    Ok(Parsed::one(Layout::Npy, Array::parse(bytes)?.to_square()?))
}

/// The shape of any array, and its items with the last index running fastest.
pub fn array(bytes: &[u8]) -> Result<(Vec<usize>, Vec<f64>)> {
    let array = Array::parse(bytes)?;
    Ok((array.shape.clone(), array.numbers()?))
}

/// An array whose header has been read.
pub(super) struct Array<'a> {
    pub shape: Vec<usize>,
    kind: String,
    is_by_column: bool,
    data: &'a [u8],
}

impl<'a> Array<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let (header, data) = split(bytes).ok_or_else(|| refuse("the NPY header is cut short"))?;
        let header = String::from_utf8_lossy(header)
            .replace(' ', "")
            .replace('"', "'");
        let value = |key: &str, end: char| {
            let found = header
                .split_once(key)
                .and_then(|(_, rest)| rest.split(end).next());
            found.ok_or_else(|| {
                refuse(format!(
                    "the NPY header {} is not that of a plain array",
                    quoted(&header)
                ))
            })
        };
        let (kind, shape) = (value("'descr':'", '\'')?, value("'shape':(", ')')?);
        let is_by_column = value("'fortran_order':", ',')?.starts_with("True");
        let sides = shape
            .split_terminator(',')
            .map(|side| side.trim_end_matches('L').parse().ok());
        let shape = sides
            .collect::<Option<_>>()
            .ok_or_else(|| refuse(format!("the array's shape, {}, is not one", quoted(shape))))?;
        Ok(Self {
            shape,
            kind: kind.to_owned(),
            is_by_column,
            data,
        })
    }

    /// An array of bytes or of characters that are all ASCII, as text.
    pub fn text(&self) -> String {
        self.data
            .iter()
            .filter(|&&byte| byte != 0)
            .map(|&byte| char::from(byte))
            .collect()
    }

    /// The items, in the order in which they are stored.
    fn items(&self) -> Result<impl ExactSizeIterator<Item = f64>> {
        let (width, decode) = decoder(&self.kind).ok_or_else(|| {
            refuse(format!(
                "the array's type, {}, is not supported",
                quoted(&self.kind)
            ))
        })?;
        let (found, wanted) = (
            self.data.len(),
            self.shape
                .iter()
                .fold(width, |bytes, &side| bytes.saturating_mul(side)),
        );
        if found != wanted {
            let problem = format!("the array has {found} bytes, but its shape needs {wanted}");
            return Err(ReadError::new(
                None,
                problem,
                "the file may be cut short: save it again",
            ));
        }
        let is_big_endian = self.kind.starts_with('>');
        Ok(self.data.chunks(width).map(move |item| {
            let join = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
            decode(if is_big_endian {
                item.iter().fold(0, join)
            } else {
                item.iter().rfold(0, join)
            })
        }))
    }

    /// The items, with the last index running fastest. They must all be finite.
    pub fn numbers(&self) -> Result<Vec<f64>> {
        let finite = |item: f64| {
            if item.is_finite() {
                Ok(item)
            } else {
                Err(refuse(format!("an entry is {item}, not a finite number")))
            }
        };
        let items = self.items()?;
        crate::memory::check(16 * items.len() as u64)?;
        let stored: Vec<f64> = items.map(finite).collect::<Result<_>>()?;
        if !self.is_by_column {
            return Ok(stored);
        }
        let place = |mut at: usize| {
            self.shape.iter().rev().fold(0, |place, &side| {
                let index = at % side;
                at /= side;
                place * side + index
            })
        };
        Ok((0..stored.len()).map(|at| stored[place(at)]).collect())
    }

    pub fn to_square(&self) -> Result<Raw> {
        let size = match self.shape[..] {
            [height, width] if height == width && height > 0 => height,
            _ => {
                return Err(refuse(format!(
                    "the array's shape, {:?}, is not square",
                    self.shape
                )));
            }
        };
        if size > MAX_SPINS {
            return Err(refuse(format!(
                "{size} variables are over the limit of {MAX_SPINS}"
            )));
        }
        let nonzero = self.items()?.filter(|&weight| weight != 0.0).count();
        crate::memory::check((nonzero * size_of::<Triple>()) as u64)?;
        let mut entries = Vec::with_capacity(nonzero);
        for (at, weight) in self
            .items()?
            .enumerate()
            .filter(|&(_, weight)| weight != 0.0)
        {
            let (outer, inner) = ((at / size) as u32, (at % size) as u32);
            let (i, j) = if self.is_by_column {
                (inner, outer)
            } else {
                (outer, inner)
            };
            if !weight.is_finite() {
                return Err(refuse(format!(
                    "the entry [{i}, {j}] is {weight}, not a finite number"
                )));
            }
            entries.push((i, j, weight));
        }
        Ok(Raw::new(Shape::Matrix, size, Labels::From(0), entries))
    }
}

/// The header and the data. Version 1 has two bytes for the header's length, and later ones four.
fn split(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    match *bytes.get(MAGIC.len()..)? {
        [1, _, a, b, ref rest @ ..] => rest.split_at_checked(u16::from_le_bytes([a, b]).into()),
        [2 | 3, _, a, b, c, d, ref rest @ ..] => {
            rest.split_at_checked(u32::from_le_bytes([a, b, c, d]) as usize)
        }
        _ => None,
    }
}

type Decode = fn(u64) -> f64;

/// The bytes in an item of this type, and the number that its bits stand for.
pub(super) fn decoder(kind: &str) -> Option<(usize, Decode)> {
    let kind = kind.trim_start_matches(['<', '>', '|', '=']);
    let decode: Decode = match kind {
        "f8" => f64::from_bits,
        "f4" => |bits| f32::from_bits(bits as u32).into(),
        "i8" => |bits| bits as i64 as f64,
        "i4" => |bits| (bits as i32).into(),
        "i2" => |bits| (bits as i16).into(),
        "i1" => |bits| (bits as i8).into(),
        "u8" | "u4" | "u2" | "u1" | "b1" => |bits| bits as f64,
        _ => return None,
    };
    Some((kind[1..].parse().ok()?, decode))
}

/// All that comes before the data of a `size` × `size` array of doubles.
pub(super) fn header(size: usize) -> Vec<u8> {
    // The data must start at a multiple of 64 bytes.
    const LENGTH: u8 = 118;
    let table = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({size}, {size}), }}");
    let padded = format!("{table:width$}\n", width = usize::from(LENGTH) - 1);
    [MAGIC, &[1, 0, LENGTH, 0], padded.as_bytes()].concat()
}
