//! NumPy archives whose arrays make one instance together: a sparse matrix of SciPy's, or a matrix
//! of couplings with a vector of fields.

use super::assemble::{Parsed, Raw, Shape};
use super::npy::{Array, MAGIC};
use super::{Layout, ReadError, Result, quoted};
use crate::MAX_SPINS;
use crate::instance::Labels;
use crate::pairs::Triple;

/// Takes each member's name and bytes. `None` if they are not such arrays, as when each is a matrix
/// of its own.
pub(super) fn read(members: &[(&str, &[u8])]) -> Result<Option<Parsed>> {
    if members.len() < 2 || !members.iter().all(|(_, bytes)| bytes.starts_with(MAGIC)) {
        return Ok(None);
    }
    let arrays = members
        .iter()
        .map(|&(name, bytes)| Ok((name.trim_end_matches(".npy"), Array::parse(bytes)?)));
    let arrays = Arrays(arrays.collect::<Result<_>>()?);
    if let Some(format) = arrays.find("format") {
        return arrays
            .sparse(&format.text())
            .map(|raw| Some(Parsed::one(Layout::ScipySparse, raw)));
    }
    if arrays.0.iter().all(|(_, array)| array.shape.len() == 2) {
        return Ok(None);
    }
    arrays.couplings_and_fields().map(Some)
}

struct Arrays<'a>(Vec<(&'a str, Array<'a>)>);

fn malformed(problem: impl std::fmt::Display) -> ReadError {
    let problem = format!("this sparse matrix of SciPy's {problem}");
    ReadError::new(
        None,
        problem,
        "save a square one with scipy.sparse.save_npz(file, matrix.tocsr())",
    )
}

impl Arrays<'_> {
    fn find(&self, name: &str) -> Option<&Array<'_>> {
        self.0
            .iter()
            .find(|(own, _)| *own == name)
            .map(|(_, array)| array)
    }

    fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.find(name)
            .ok_or_else(|| malformed(format!("has no `{name}`")))?
            .numbers()
    }

    /// An array of whole numbers from 0 to `most`.
    fn indices(&self, name: &str, most: usize) -> Result<Vec<u32>> {
        let index = |number: f64| {
            (number.fract() == 0.0 && (0.0..=most as f64).contains(&number))
                .then_some(number as u32)
        };
        let indices: Option<_> = self.numbers(name)?.into_iter().map(index).collect();
        indices.ok_or_else(|| {
            malformed(format!(
                "has a number in `{name}` that is not from 0 to {most}"
            ))
        })
    }

    fn sparse(&self, format: &str) -> Result<Raw> {
        let size = match self.indices("shape", MAX_SPINS)?[..] {
            [height, width] if height == width && height > 0 => height as usize,
            _ => return Err(malformed("is not square")),
        };
        let weights = self.numbers("data")?;
        let (rows, columns) = match format {
            "coo" => (
                self.indices("row", size - 1)?,
                self.indices("col", size - 1)?,
            ),
            "csr" | "csc" => {
                let starts = self.indices("indptr", weights.len())?;
                if starts.len() != size + 1 || starts[0] != 0 || !starts.is_sorted() {
                    return Err(malformed("has a wrong `indptr`"));
                }
                let outer = (0..)
                    .zip(starts.windows(2))
                    .flat_map(|(at, ends)| (ends[0]..ends[1]).map(move |_| at));
                let (outer, inner) = (outer.collect(), self.indices("indices", size - 1)?);
                if format == "csr" {
                    (outer, inner)
                } else {
                    (inner, outer)
                }
            }
            other => return Err(malformed(format!("is stored as {}", quoted(other)))),
        };
        if rows.len() != weights.len() || columns.len() != weights.len() {
            return Err(malformed("has arrays of different lengths"));
        }
        let entries: Vec<Triple> = rows
            .into_iter()
            .zip(columns)
            .zip(weights)
            .map(|((i, j), weight)| (i, j, weight))
            .collect();
        Ok(Raw::new(Shape::Matrix, size, Labels::From(0), entries))
    }

    /// One square matrix, and perhaps one vector and a constant.
    fn couplings_and_fields(&self) -> Result<Parsed> {
        const LINEAR_NAMES: [&str; 10] = [
            "h", "b", "c", "q", "a", "field", "fields", "bias", "biases", "linear",
        ];
        let fix = "save the matrix with at most a vector `h` and a number `offset`: numpy.savez(file, J=J, h=h)";
        let mut matrices = self.0.iter().filter(|(_, array)| array.shape.len() == 2);
        let (Some((matrix_name, matrix)), None) = (matrices.next(), matrices.next()) else {
            return Err(ReadError::new(
                None,
                "the archive does not have exactly one matrix",
                fix,
            ));
        };
        let (mut raw, mut notes, mut has_fields) = (matrix.to_square()?, Vec::new(), false);
        for (name, array) in self.0.iter().filter(|(name, _)| name != matrix_name) {
            let (plain, shown) = (name.to_lowercase(), quoted(name));
            match (plain.as_str(), &array.shape[..]) {
                ("offset" | "constant", [] | [1]) => {
                    raw.offset += array.numbers()?[0];
                    notes.push(format!("{shown} is added to the objective"));
                }
                (plain, [length]) if LINEAR_NAMES.contains(&plain) || plain.starts_with("arr_") => {
                    if *length != raw.size || std::mem::replace(&mut has_fields, true) {
                        let problem =
                            format!("{shown} is not the one vector of {} fields", raw.size);
                        return Err(ReadError::new(None, problem, fix));
                    }
                    raw.entries
                        .extend((0..).zip(array.numbers()?).map(|(i, field)| (i, i, field)));
                    notes.push(format!(
                        "{} is read as the couplings, and {shown} as the fields or linear terms",
                        quoted(matrix_name)
                    ));
                }
                _ => notes.push(format!("the array {shown} is passed over")),
            }
        }
        Ok(Parsed {
            notes,
            ..Parsed::one(Layout::Npy, raw)
        })
    }
}
