//! NumPy archives whose arrays make one instance together: a sparse matrix of SciPy's, or a matrix
//! of couplings with a vector of fields.

use super::assemble::{Parsed, Raw, Shape};
use super::npy::{Array, MAGIC};
use super::{Layout, ReadError, Result, quoted};
use crate::MAX_SPINS;
use crate::instance::Labels;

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

fn zipped<A, B>(first: Vec<A>, second: Vec<B>) -> Result<Vec<(A, B)>> {
    if first.len() != second.len() {
        return Err(malformed("has arrays of different lengths"));
    }
    Ok(first.into_iter().zip(second).collect())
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
        crate::memory::check(32 * weights.len() as u64)?;
        let places = match format {
            "coo" => zipped(
                self.indices("row", size - 1)?,
                self.indices("col", size - 1)?,
            )?,
            "csr" => self.compressed(size, size, weights.len())?,
            "csc" => {
                let places = self.compressed(size, size, weights.len())?;
                places
                    .into_iter()
                    .map(|(column, row)| (row, column))
                    .collect()
            }
            "bsr" => self.blocks(size)?,
            "dia" => return self.diagonals(size, &weights),
            other => return Err(malformed(format!("is stored as {}", quoted(other)))),
        };
        let entries = zipped(places, weights)?.into_iter();
        let mut entries = Vec::from_iter(entries.map(|((i, j), weight)| (i, j, weight)));
        if format == "bsr" {
            // These only fill the blocks.
            entries.retain(|entry| entry.2 != 0.0);
        }
        Ok(Raw::new(Shape::Matrix, size, Labels::From(0), entries))
    }

    /// The row and the column of each of `count` items, which are stored row by row.
    fn compressed(&self, rows: usize, columns: usize, count: usize) -> Result<Vec<(u32, u32)>> {
        let starts = self.indices("indptr", count)?;
        if starts.len() != rows + 1 || starts[0] != 0 || !starts.is_sorted() {
            return Err(malformed("has a wrong `indptr`"));
        }
        let row_of_each = (0..)
            .zip(starts.windows(2))
            .flat_map(|(row, ends)| (ends[0]..ends[1]).map(move |_| row));
        zipped(row_of_each.collect(), self.indices("indices", columns - 1)?)
    }

    fn data_shape(&self) -> &[usize] {
        self.find("data").map_or(&[], |data| &data.shape)
    }

    /// The place of each item of each block.
    fn blocks(&self, size: usize) -> Result<Vec<(u32, u32)>> {
        let (count, height, width) = match *self.data_shape() {
            [count, height, width] if size.is_multiple_of(height) && size.is_multiple_of(width) => {
                (count, height, width)
            }
            _ => return Err(malformed("has blocks that do not tile it")),
        };
        let blocks = self.compressed(size / height, size / width, count)?;
        let (height, width) = (height as u32, width as u32);
        let places = blocks.into_iter().flat_map(|(row, column)| {
            (0..height)
                .flat_map(move |i| (0..width).map(move |j| (row * height + i, column * width + j)))
        });
        Ok(places.collect())
    }

    /// Each row of `weights` is a diagonal, by column. What falls outside the matrix is padding.
    fn diagonals(&self, size: usize, weights: &[f64]) -> Result<Raw> {
        let offsets = self.numbers("offsets")?;
        let length = match *self.data_shape() {
            [count, length] if count == offsets.len() => length,
            _ => return Err(malformed("does not have an offset for each diagonal")),
        };
        let mut entries = Vec::new();
        for (offset, diagonal) in offsets.iter().zip(weights.chunks(length.max(1))) {
            for (column, &weight) in (0..size as u32).zip(diagonal) {
                let row = f64::from(column) - offset;
                if weight != 0.0 && (0.0..size as f64).contains(&row) {
                    entries.push((row as u32, column, weight));
                }
            }
        }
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
                    raw.add_fields(array.numbers()?);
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
