//! The file that dimod's `ConstrainedQuadraticModel.to_file` writes, in version 2.
//!
//! After a header comes a zip archive. It has the variables' types and bounds, perhaps their labels,
//! the objective, and a folder for each constraint.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{parsed, range};
use crate::formats::assemble::Parsed;
use crate::formats::{Layout, ReadError, Result, archive};
use crate::problem::{Domain, Product};
use crate::{Problem, Sense, Variable};

pub(in crate::formats) const MAGIC: &[u8] = b"DIMODCQM";

fn damaged() -> ReadError {
    ReadError::new(
        None,
        "dimod's constrained model is cut short or damaged",
        "save it again with cqm.to_file()",
    )
}

struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    fn index(&mut self) -> Option<usize> {
        self.array().map(|bytes| u32::from_le_bytes(bytes) as usize)
    }

    fn real(&mut self) -> Option<f64> {
        self.array().map(f64::from_le_bytes)
    }

    /// What follows `tag` and a length, which takes eight bytes for the quadratic terms and else four.
    fn section(&mut self, tag: &[u8]) -> Option<Self> {
        self.0 = self.0.strip_prefix(tag)?;
        let length = match tag {
            b"QUAD" => u64::from_le_bytes(self.array()?).try_into().ok()?,
            _ => self.index()?,
        };
        self.0.split_off(..length).map(Self)
    }

    fn header(&mut self, tag: &[u8]) -> Option<Value> {
        serde_json::from_slice(self.section(tag)?.0).ok()
    }
}

pub(in crate::formats) fn read(bytes: &[u8]) -> Result<Parsed> {
    if let Some([major, minor]) = bytes
        .get(MAGIC.len()..MAGIC.len() + 2)
        .filter(|version| *version != [2, 0])
    {
        let problem = format!(
            "dimod's constrained model is of version {major}.{minor}, and only 2.0 is known"
        );
        return Err(ReadError::new(
            None,
            problem,
            "load it and save it again with dimod 0.12, or as LP with dimod.lp.dump",
        ));
    }
    let header = Bytes(bytes)
        .header(b"DIMODCQM\x02\x00")
        .ok_or_else(damaged)?;
    // The archive's offsets count from the start of the file.
    let members = archive::unzipped(bytes)?;
    crate::memory::check(16 * members.values().map(Vec::len).sum::<usize>() as u64)?;
    if let Some(name) = members.keys().find_map(|name| name.strip_suffix("/weight")) {
        let problem = format!("the constraint `{}` is soft", label(name));
        return Err(ReadError::new(
            None,
            problem,
            "make it hard, or add its penalty to the objective",
        ));
    }
    let problem = problem(&header, &members).ok_or_else(damaged)?;
    Ok(parsed(problem, Layout::DimodConstrained, Vec::new()))
}

/// A constraint's folder is its label as JSON.
fn label(folder: &str) -> &str {
    folder.trim_start_matches("constraints/").trim_matches('"')
}

fn problem(header: &Value, members: &BTreeMap<String, Vec<u8>>) -> Option<Problem> {
    let member = |name: &str| members.get(name).map(|bytes| Bytes(bytes));
    let mut labels = match member("variable_labels.json") {
        Some(json) => Some(
            serde_json::from_slice::<Vec<Value>>(json.0)
                .ok()?
                .into_iter(),
        ),
        None => None,
    };
    let (mut problem, mut types) = (
        Problem::new(Sense::Minimise),
        member("varinfo")?.section(b"VTYP")?,
    );
    for number in 0..header["num_variables"].as_u64()? {
        let domain = match (types.array()?, types.real()?, types.real()?) {
            ([0], ..) => Domain::BINARY,
            ([1], ..) => Domain::Spin,
            ([2], low, high) => Domain::Whole(low, high),
            ([3], low, high) => Domain::Real(low, high),
            _ => return None,
        };
        problem.declare(
            labels
                .as_mut()
                .map_or(Some(number.into()), Iterator::next)?,
            domain,
        );
    }
    problem.objective = expression(member("objective")?)?;
    for folder in members.keys().filter_map(|name| name.strip_suffix("/lhs")) {
        let part = |name: &str| member(&format!("{folder}/{name}"));
        let (low, high) = range(str::from_utf8(part("sense")?.0).ok()?, part("rhs")?.real()?)?;
        problem.constrain(label(folder), expression(part("lhs")?)?, low..=high);
    }
    (header["num_constraints"] == problem.rows.len()).then_some(problem)
}

fn expression(mut bytes: Bytes) -> Option<Vec<Product>> {
    let header = bytes.header(b"DIMODEXPR\x02\x00")?;
    let [size, pairs] = [0, 1].map(|part| header["shape"][part].as_u64());
    if header["dtype"] != "float64" || header["itype"] != "int32" {
        return None;
    }
    let mut indices = bytes.section(b"INDX")?;
    let variables: Vec<_> = (0..size?)
        .map(|_| indices.index().map(Variable::at))
        .collect::<Option<_>>()?;
    let mut products = vec![(bytes.section(b"OFFS")?.real()?, Vec::new())];
    let (mut linear, mut quadratic) = (bytes.section(b"LINB")?, bytes.section(b"QUAD")?);
    for &variable in &variables {
        products.push((linear.real()?, vec![variable]));
    }
    for _ in 0..pairs? {
        // These count within the expression's own variables.
        let factors = vec![
            *variables.get(quadratic.index()?)?,
            *variables.get(quadratic.index()?)?,
        ];
        products.push((quadratic.real()?, factors));
    }
    Some(products)
}
