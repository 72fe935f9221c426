//! The JSON that dimod's `BinaryQuadraticModel.to_serializable` gives, and OpenJij's dense form of it.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::assemble::{Parsed, Raw, Shape};
use super::{Format, Layout, ReadError, Result, matrix, quoted};
use crate::instance::Labels;
use crate::terms::{Form, Terms};

const FIX: &str = "save the model with json.dump(bqm.to_serializable(), file)";

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Model {
    pub variable_labels: Vec<Value>,
    pub variable_type: String,
    #[serde(default)]
    pub offset: f64,
    pub linear_biases: Vec<f64>,
    pub quadratic_head: Vec<u32>,
    pub quadratic_tail: Vec<u32>,
    pub quadratic_biases: Vec<f64>,
    pub num_variables: Option<usize>,
    pub num_interactions: Option<usize>,
}

/// The format that one of dimod's vartypes stands for.
pub(super) fn format_of(vartype: &str, line: Option<usize>) -> Result<Format> {
    match vartype.trim().to_lowercase().as_str() {
        "spin" => Ok(Format::Spin),
        "binary" => Ok(Format::Qubo),
        _ => Err(ReadError::new(
            line,
            format!("unknown vartype {}", quoted(vartype)),
            "use SPIN or BINARY",
        )),
    }
}

pub(super) fn vartype(form: Form) -> &'static str {
    if form == Form::Binary {
        "BINARY"
    } else {
        "SPIN"
    }
}

pub(super) fn malformed(problem: impl Into<String>) -> ReadError {
    ReadError::new(None, problem, FIX)
}

/// OpenJij's model as a matrix of one more row and column. The pairs are above its diagonal, and
/// the last column has the linear terms.
#[derive(Deserialize)]
struct Dense {
    variable_labels: Vec<Value>,
    variable_type: String,
    offset: f64,
    biases: Vec<f64>,
}

impl Dense {
    fn into_model(self) -> Result<Model> {
        let size = self.variable_labels.len();
        if self.biases.len() != (size + 1) * (size + 1) {
            return Err(malformed(format!(
                "`biases` counts {}, which does not fit {size} variables",
                self.biases.len()
            )));
        }
        let mut model = Model {
            variable_labels: self.variable_labels,
            variable_type: self.variable_type,
            offset: self.offset,
            ..Model::default()
        };
        for (i, row) in self.biases.chunks(size + 1).take(size).enumerate() {
            model.linear_biases.push(row[size]);
            for j in (i + 1..size).filter(|&j| row[j] != 0.0) {
                model.quadratic_head.push(i as u32);
                model.quadratic_tail.push(j as u32);
                model.quadratic_biases.push(row[j]);
            }
        }
        Ok(model)
    }
}

pub(super) fn read(text: &str) -> Result<Parsed> {
    let refuse = |error: serde_json::Error| {
        let fix = format!("{FIX}; it may be cut short, or hold NaN or Infinity");
        ReadError::at(
            error.line(),
            format!("this is not a dimod model: {error}"),
            fix,
        )
    };
    let model = if text.contains("\"biases\"") && !text.contains("\"linear_biases\"") {
        serde_json::from_str::<Dense>(text)
            .map_err(refuse)?
            .into_model()?
    } else {
        serde_json::from_str(text).map_err(refuse)?
    };
    model.parsed(Layout::DimodJson)
}

impl Model {
    pub fn parsed(self, layout: Layout) -> Result<Parsed> {
        let refuse = |problem: String| Err(malformed(problem));
        let (size, pairs) = (self.variable_labels.len(), self.quadratic_biases.len());
        if size == 0 {
            return refuse("the model has no variables".into());
        }
        for (key, found, other, wanted) in [
            (
                "linear_biases",
                self.linear_biases.len(),
                "variable_labels",
                size,
            ),
            (
                "num_variables",
                self.num_variables.unwrap_or(size),
                "variable_labels",
                size,
            ),
            (
                "quadratic_head",
                self.quadratic_head.len(),
                "quadratic_biases",
                pairs,
            ),
            (
                "quadratic_tail",
                self.quadratic_tail.len(),
                "quadratic_biases",
                pairs,
            ),
            (
                "num_interactions",
                self.num_interactions.unwrap_or(pairs),
                "quadratic_biases",
                pairs,
            ),
        ] {
            if found != wanted {
                return refuse(format!(
                    "`{key}` counts {found}, but `{other}` counts {wanted}"
                ));
            }
        }
        let mut entries: Vec<_> = (0..)
            .zip(self.linear_biases)
            .map(|(i, bias)| (i, i, bias))
            .collect();
        let ends = self.quadratic_head.into_iter().zip(self.quadratic_tail);
        for ((i, j), bias) in ends.zip(self.quadratic_biases) {
            if i == j || i.max(j) as usize >= size {
                return refuse(format!(
                    "({i}, {j}) is not a pair of two positions in the range 0 to {}",
                    size - 1
                ));
            }
            entries.push((i, j, bias));
        }
        let name = |label: &Value| {
            label
                .as_str()
                .map_or_else(|| label.to_string(), String::from)
        };
        let names = self.variable_labels.iter().map(name).collect();
        let labels = match matrix::named(names, None)? {
            Labels::Numbers(numbers) if self.variable_labels.iter().all(Value::is_u64) => {
                Labels::Numbers(numbers)
            }
            _ => Labels::Json(self.variable_labels),
        };
        let raw = Raw {
            offset: self.offset,
            ..Raw::new(Shape::Lines, size, labels, entries)
        };
        let stated = Some(format_of(&self.variable_type, None)?);
        Ok(Parsed {
            stated,
            ..Parsed::one(layout, raw)
        })
    }
}

pub(super) fn write(terms: &Terms, labels: &Labels, out: &mut impl Write) -> io::Result<()> {
    #[derive(Serialize)]
    struct Tagged {
        r#type: &'static str,
        version: Value,
        use_bytes: bool,
        index_type: &'static str,
        bias_type: &'static str,
        info: Value,
        #[serde(flatten)]
        model: Model,
    }
    let (heads, tails, biases) = terms.pairs.to_columns();
    let tagged = Tagged {
        r#type: "BinaryQuadraticModel",
        version: json!({ "bqm_schema": "3.0.0" }),
        use_bytes: false,
        index_type: "int32",
        bias_type: "float64",
        info: json!({}),
        model: Model {
            variable_labels: (0..terms.linear.len()).map(|i| labels.json(i)).collect(),
            variable_type: vartype(terms.form).into(),
            offset: terms.offset,
            linear_biases: terms.linear.clone(),
            num_variables: Some(terms.linear.len()),
            num_interactions: Some(biases.len()),
            quadratic_head: heads,
            quadratic_tail: tails,
            quadratic_biases: biases,
        },
    };
    serde_json::to_writer(&mut *out, &tagged)?;
    writeln!(out)
}
