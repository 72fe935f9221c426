//! The bqpjson format of Los Alamos, whose objective is `scale × (offset + terms)`.

use std::collections::HashMap;

use serde::Deserialize;

use super::assemble::{Parsed, Raw, Shape};
use super::{Format, Layout, ReadError, Result, quoted};
use crate::instance::Labels;

const FIX: &str = "check it with bqpjson.validate; it may be cut short";

#[derive(Deserialize)]
struct Document {
    variable_ids: Vec<u64>,
    variable_domain: String,
    scale: f64,
    offset: f64,
    linear_terms: Vec<Linear>,
    quadratic_terms: Vec<Quadratic>,
}

#[derive(Deserialize)]
struct Linear {
    id: u64,
    coeff: f64,
}

#[derive(Deserialize)]
struct Quadratic {
    id_head: u64,
    id_tail: u64,
    coeff: f64,
}

pub(super) fn read(text: &str) -> Result<Parsed> {
    let mut document: Document = serde_json::from_str(text).map_err(|error| {
        ReadError::at(error.line(), format!("this is not bqpjson: {error}"), FIX)
    })?;
    let refuse = |problem: String| ReadError::new(None, problem, FIX);
    let format = match document.variable_domain.as_str() {
        "spin" => Format::Spin,
        "boolean" => Format::Qubo,
        other => return Err(refuse(format!("unknown variable_domain {}", quoted(other)))),
    };
    document.variable_ids.sort_unstable();
    let positions: HashMap<u64, u32> = document.variable_ids.iter().copied().zip(0..).collect();
    if positions.is_empty() || positions.len() < document.variable_ids.len() {
        return Err(refuse("`variable_ids` is empty, or has an id twice".into()));
    }
    let position = |id: u64| {
        positions
            .get(&id)
            .copied()
            .ok_or_else(|| refuse(format!("the id {id} is not among the `variable_ids`")))
    };
    let mut entries = Vec::new();
    for Linear { id, coeff } in document.linear_terms {
        entries.push((position(id)?, position(id)?, coeff));
    }
    for Quadratic {
        id_head,
        id_tail,
        coeff,
    } in document.quadratic_terms
    {
        if id_head == id_tail {
            return Err(refuse(format!(
                "a quadratic term joins {id_head} to itself"
            )));
        }
        entries.push((position(id_head)?, position(id_tail)?, coeff));
    }
    let labels = Labels::Numbers(document.variable_ids);
    let mut raw = Raw {
        offset: document.offset,
        ..Raw::new(Shape::Lines, positions.len(), labels, entries)
    };
    raw.scale(document.scale);
    Ok(Parsed {
        stated: Some(format),
        ..Parsed::one(Layout::Bqpjson, raw)
    })
}
