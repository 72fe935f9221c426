//! Samples as a lab saves them: a NumPy array with a row for each, or dimod's sample set as JSON.

use serde::Deserialize;
use serde_json::Value;

use super::Sheet;
use crate::error::Result;

/// What `SampleSet.to_serializable()` gives.
#[derive(Deserialize)]
struct SampleSet {
    variable_labels: Vec<Value>,
    variable_type: String,
    sample_data: Array<Vec<f64>>,
    /// A packed row has a bit for each variable, from the lowest of each 32 on.
    sample_packed: Option<bool>,
    vectors: Vectors,
}

#[derive(Deserialize)]
struct Vectors {
    num_occurrences: Array<u64>,
}

#[derive(Deserialize)]
struct Array<T> {
    data: Vec<T>,
}

impl Sheet {
    pub(super) fn read_array(&mut self, bytes: &[u8]) -> Result<()> {
        const FIX: &str = "save an array with a row of spins for each trial";
        let (shape, numbers) = spinsweep_ising::formats::array(bytes)
            .map_err(|error| self.error(error.problem).fix(FIX))?;
        let ([spins @ (1..)] | [_, spins @ (1..)]) = shape[..] else {
            return Err(self
                .error(format!("the array has the shape {shape:?}"))
                .fix(FIX));
        };
        self.headings = vec!["state".into()];
        self.push(None, ["state"].iter())?;
        for state in numbers.chunks(spins) {
            let state = Vec::from_iter(state.iter().map(f64::to_string)).join(" ");
            self.push(None, [state].iter())?;
        }
        Ok(())
    }

    pub(super) fn read_sample_set(&mut self, bytes: &[u8]) -> Result<()> {
        const FIX: &str = "write it with json.dump(sampleset.to_serializable(), file)";
        self.check_room_for(8 * bytes.len() as u64)?;
        let set: SampleSet = serde_json::from_slice(bytes).map_err(|error| {
            self.error(format!("this is no sample set of dimod: {error}"))
                .fix(FIX)
        })?;
        let (size, is_packed) = (set.variable_labels.len(), set.sample_packed != Some(false));
        let (rows, counts) = (&set.sample_data.data, &set.vectors.num_occurrences.data);
        if rows.len() != counts.len()
            || rows
                .iter()
                .any(|row| row.len() != if is_packed { size.div_ceil(32) } else { size })
        {
            return Err(self
                .error("its samples do not fit its labels and counts")
                .fix(FIX));
        }
        let name = |label: &Value| {
            label
                .as_str()
                .map_or_else(|| label.to_string(), String::from)
        };
        let headings = Vec::from_iter(
            set.variable_labels
                .iter()
                .map(name)
                .chain(["num_occurrences".into()]),
        );
        self.push(None, headings.iter())?;
        self.headings = headings;
        let down = if set.variable_type == "SPIN" {
            -1.0
        } else {
            0.0
        };
        for (row, count) in rows.iter().zip(counts) {
            let value = |at: usize| match is_packed {
                true if row[at / 32] as u32 >> (at % 32) & 1 == 1 => 1.0,
                true => down,
                false => row[at],
            };
            self.push(
                None,
                (0..size)
                    .map(|at| value(at).to_string())
                    .chain([count.to_string()]),
            )?;
        }
        Ok(())
    }
}
