//! Terms in a Python dict or list, or in the same as JSON: `{(0, 1): 2.5}` or `[[0, 1, 2.5]]`.

use super::assemble::{Parsed, Raw, Shape};
use super::literal::Literal;
use super::named::NamedEntries;
use super::small_square::{self, Usual};
use super::{Format, Layout, ReadError, Result, dimod_json, quoted};
use crate::instance::Labels;

const LINEAR_KEYS: [&str; 3] = ["h", "linear", "fields"];
const PAIR_KEYS: [&str; 6] = ["J", "Q", "quadratic", "couplings", "qubo", "edges"];

fn not_terms() -> ReadError {
    let fix = "save {(i, j): weight, …} or [[i, j, weight], …], or a dimod model with \
               json.dump(bqm.to_serializable(), file)";
    ReadError::new(None, "this dict or list is not one of terms", fix)
}

/// What a value holds, by its keys or by their places in a tuple.
#[derive(Default)]
struct Parts<'a> {
    linear: Vec<&'a Literal>,
    pairs: Vec<&'a Literal>,
    offset: f64,
    stated: Option<Format>,
    /// Whether the pairs are known to be no matrix.
    are_edges: bool,
    /// Only the matrix of a QUBO may be neither symmetric nor triangular.
    may_be_lopsided: bool,
    notes: Vec<String>,
}

impl<'a> Parts<'a> {
    fn of(literal: &'a Literal) -> Result<Self> {
        let is_container = |value: &Literal| matches!(value, Literal::Dict(_) | Literal::List(_));
        let has_keys = PAIR_KEYS
            .iter()
            .filter_map(|key| literal.get(key))
            .any(is_container);
        let mut dicts = Vec::new();
        if let Literal::List(parts) = literal {
            // How dimod prints a polynomial.
            if let [terms @ Literal::Dict(_), Literal::Text(vartype)] = &parts[..] {
                return Ok(Self {
                    stated: Some(dimod_json::format_of(vartype, None)?),
                    ..Self::of(terms)?
                });
            }
            // Terms in several dicts, as by their lengths. Two dicts are `(h, J)`.
            if !matches!(parts[..], [Literal::Dict(_), Literal::Dict(_)])
                && has_only_dicts(literal, &mut dicts)
                && !dicts.is_empty()
            {
                return Ok(Self {
                    pairs: dicts,
                    are_edges: true,
                    ..Self::default()
                });
            }
        }
        let (linear, pairs, offset) = match literal {
            Literal::Dict(entries) if has_keys => return Self::by_keys(entries),
            // (Q, offset) or (h, J, offset), as dimod's `to_qubo` and `to_ising` return them.
            Literal::List(parts) if matches!(parts[..], [Literal::Dict(_), ..]) => match &parts[..]
            {
                [pairs, offset] if offset.number().is_some() => (None, pairs, offset.number()),
                [linear, pairs] => (Some(linear), pairs, Some(0.0)),
                [linear, pairs, offset] => (Some(linear), pairs, offset.number()),
                _ => return Err(not_terms()),
            },
            _ => (None, literal, Some(0.0)),
        };
        Ok(Self {
            linear: Vec::from_iter(linear),
            pairs: vec![pairs],
            offset: offset.ok_or_else(not_terms)?,
            are_edges: std::ptr::eq(pairs, literal),
            ..Self::default()
        })
    }

    /// `{"h": …, "J": …}`
    fn by_keys(entries: &'a [(Literal, Literal)]) -> Result<Self> {
        let mut parts = Self::default();
        for (key, part) in entries {
            let key = key.name().unwrap_or_default();
            let is_among =
                |keys: &[&str]| keys.iter().any(|known| known.eq_ignore_ascii_case(&key));
            parts.are_edges |= is_among(&["edges"]);
            parts.may_be_lopsided |= is_among(&["Q", "qubo", "quadratic"]);
            match part {
                _ if is_among(&LINEAR_KEYS) => parts.linear.push(part),
                _ if is_among(&PAIR_KEYS) => parts.pairs.push(part),
                Literal::Word => {}
                _ if is_among(&["offset", "constant"]) => {
                    let problem = format!("{} is not a number", quoted(&key));
                    let refuse =
                        || ReadError::new(None, problem, "write it without quotes or brackets");
                    parts.offset += part.number().ok_or_else(refuse)?;
                }
                Literal::Text(vartype) if is_among(&["vartype"]) => {
                    parts.stated = Some(dimod_json::format_of(vartype, None)?)
                }
                _ => parts
                    .notes
                    .push(format!("the key {} is passed over", quoted(&key))),
            }
        }
        Ok(parts)
    }

    /// The couplings, if they are a matrix. `layout` is what a comment states.
    fn matrix(&mut self, layout: Option<Layout>) -> Result<Option<Vec<Vec<f64>>>> {
        let Some(rows) = self.pairs.iter().find_map(|pairs| rows_of_numbers(pairs)) else {
            if !self.are_edges && self.pairs.iter().any(|pairs| is_too_wide_for_terms(pairs)) {
                let problem = "an entry of the matrix is not a number";
                return Err(ReadError::new(
                    None,
                    problem,
                    "write 0 for no weight, and no quotes",
                ));
            }
            return Ok(None);
        };
        let (size, width) = (rows.len(), rows[0].len());
        let is_square = rows.iter().all(|row| row.len() == size);
        let is_matrix = match layout {
            Some(layout) => layout == Layout::Matrix,
            None if self.are_edges => false,
            None if is_square
                && size == 3
                && !self.may_be_lopsided
                && !small_square::is_symmetric_or_triangular(&rows) =>
            {
                false
            }
            None if is_square => small_square::is_matrix(&rows, Usual::Either, &mut self.notes)?,
            None => width > 4,
        };
        if is_matrix && (!is_square || self.pairs.len() > 1) {
            let problem = format!(
                "the couplings are not one square matrix: {size} rows, the first of {width} numbers"
            );
            return Err(ReadError::new(
                None,
                problem,
                "give one row and one column for each variable",
            ));
        }
        Ok(is_matrix.then_some(rows))
    }

    fn with_matrix(&self, rows: &[Vec<f64>]) -> Result<Raw> {
        let mut entries = Vec::new();
        for (i, row) in (0..).zip(rows) {
            let nonzero = (0..).zip(row).filter(|(_, weight)| **weight != 0.0);
            entries.extend(nonzero.map(|(j, &weight)| (i, j, weight)));
        }
        let mut raw = Raw::new(Shape::Matrix, rows.len(), Labels::From(0), entries);
        raw.offset = self.offset;
        if let [linear, others @ ..] = &self.linear[..] {
            let fields =
                numbers(linear).filter(|fields| fields.len() == raw.size && others.is_empty());
            raw.add_fields(fields.ok_or_else(|| {
                let problem = format!("the linear terms are not one list of {} numbers", raw.size);
                ReadError::new(None, problem, "give one for each row of the matrix")
            })?);
        }
        Ok(raw)
    }

    fn with_terms(&self) -> Result<Raw> {
        let mut terms = Terms {
            entries: NamedEntries::default(),
            has_linear_apart: !self.linear.is_empty(),
        };
        self.linear
            .iter()
            .try_for_each(|linear| add_linear(linear, &mut terms))?;
        self.pairs
            .iter()
            .try_for_each(|pairs| add(pairs, &mut terms))?;
        terms.entries.offset += self.offset;
        terms.entries.finish()
    }
}

/// `layout` is what a comment states.
pub(super) fn read(literal: &Literal, layout: Option<Layout>) -> Result<Parsed> {
    let mut parts = Parts::of(literal)?;
    let (layout, raw) = match parts.matrix(layout)? {
        Some(rows) => (Layout::Matrix, parts.with_matrix(&rows)?),
        None => (Layout::PythonTerms, parts.with_terms()?),
    };
    Ok(Parsed {
        notes: parts.notes,
        stated: parts.stated,
        ..Parsed::one(layout, raw)
    })
}

/// Whether lists, however nested, hold nothing but dicts. Those are added to `found`.
fn has_only_dicts<'a>(literal: &'a Literal, found: &mut Vec<&'a Literal>) -> bool {
    match literal {
        Literal::Dict(_) => {
            found.push(literal);
            true
        }
        Literal::List(items) => items.iter().all(|item| has_only_dicts(item, found)),
        _ => false,
    }
}

fn numbers(list: &Literal) -> Option<Vec<f64>> {
    match list {
        Literal::List(items) => items.iter().map(Literal::number).collect(),
        _ => None,
    }
}

fn rows_of_numbers(list: &Literal) -> Option<Vec<Vec<f64>>> {
    match list {
        Literal::List(rows) if !rows.is_empty() => rows.iter().map(numbers).collect(),
        _ => None,
    }
}

/// Whether these are lists in a square of at least four rows.
fn is_too_wide_for_terms(list: &Literal) -> bool {
    let Literal::List(rows) = list else {
        return false;
    };
    let is_full = |row: &Literal| matches!(row, Literal::List(cells) if cells.len() == rows.len());
    rows.len() >= 4 && rows.iter().all(is_full)
}

struct Terms {
    entries: NamedEntries,
    /// If so, a pair `(i, i)` is a square and not a linear term.
    has_linear_apart: bool,
}

fn push(variables: &[&Literal], weight: Option<f64>, terms: &mut Terms) -> Result<()> {
    let names: Option<Vec<String>> = variables.iter().map(|variable| variable.name()).collect();
    let (names, weight) = names.zip(weight).ok_or_else(not_terms)?;
    let entries = &mut terms.entries;
    match &names[..] {
        [] => entries.offset += weight,
        [only] => entries.push(only, only, weight)?,
        [first, second] if terms.has_linear_apart => entries.push_product(first, second, weight)?,
        [first, second] => entries.push(first, second, weight)?,
        longer => entries.push_long(longer, weight)?,
    }
    Ok(())
}

/// A dict by variable, or a list by position.
fn add_linear(linear: &Literal, terms: &mut Terms) -> Result<()> {
    match linear {
        Literal::Dict(entries) => entries
            .iter()
            .try_for_each(|(variable, bias)| push(&[variable], bias.number(), terms)),
        Literal::List(biases) => (0..)
            .zip(biases)
            .try_for_each(|(at, bias)| push(&[&Literal::Whole(at)], bias.number(), terms)),
        _ => Err(not_terms()),
    }
}

/// A dict by tuples of variables, or a list of edges.
fn add(pairs: &Literal, terms: &mut Terms) -> Result<()> {
    match pairs {
        Literal::Dict(entries) => entries.iter().try_for_each(|(key, weight)| {
            let unquoted = tuple_in_text(key);
            match unquoted.as_ref().unwrap_or(key) {
                Literal::List(variables) => {
                    push(&Vec::from_iter(variables), weight.number(), terms)
                }
                // Any JSON object has such keys, so a name counts only beside keys that are pairs.
                Literal::Text(_) if !has_pairs(entries) => Err(not_terms()),
                variable => push(&[variable], weight.number(), terms),
            }
        }),
        Literal::List(edges) => edges.iter().try_for_each(|edge| match edge {
            Literal::List(parts) => match &parts[..] {
                [Literal::List(variables), weight] if weight.number().is_some() => {
                    push(&Vec::from_iter(variables), weight.number(), terms)
                }
                // These are rows of a matrix that is not square.
                [Literal::Number(label), ..] | [_, Literal::Number(label), _]
                    if label.fract() != 0.0 =>
                {
                    let problem = format!(
                        "the lists are no square matrix, and {label} is no label of a variable"
                    );
                    Err(ReadError::new(
                        None,
                        problem,
                        "give [i, j, weight] for each term",
                    ))
                }
                [first, second] => push(&[first, second], Some(1.0), terms),
                [first, second, data @ Literal::Dict(_)] => {
                    push(&[first, second], edge_weight(data), terms)
                }
                [variables @ .., weight] if !variables.is_empty() => {
                    push(&Vec::from_iter(variables), weight.number(), terms)
                }
                _ => Err(not_terms()),
            },
            _ => Err(not_terms()),
        }),
        _ => Err(not_terms()),
    }
}

fn has_pairs(entries: &[(Literal, Literal)]) -> bool {
    // Looked for at both ends, so that a dict of many linear terms is not read many times over.
    let mut keys = entries
        .first()
        .into_iter()
        .chain(entries.last())
        .chain(entries)
        .map(|(key, _)| key);
    keys.any(|key| matches!(key, Literal::List(_)) || tuple_in_text(key).is_some())
}

/// JSON's keys are text, so people write a pair as "(0, 1)" or "0,1".
fn tuple_in_text(key: &Literal) -> Option<Literal> {
    let Literal::Text(text) = key else {
        return None;
    };
    let is_bracketed = text.starts_with(['(', '[']);
    let tuple = if is_bracketed {
        text.clone()
    } else {
        format!("({text})")
    };
    (is_bracketed || text.contains(','))
        .then(|| Literal::parse(&tuple, 1).ok())
        .flatten()
}

/// The weight in networkx's data of an edge, which is 1 if there is none.
pub(super) fn edge_weight(data: &Literal) -> Option<f64> {
    data.get("weight").map_or(Some(1.0), Literal::number)
}
