//! Terms in a Python dict or list, or in the same as JSON: `{(0, 1): 2.5}` or `[[0, 1, 2.5]]`.

use super::assemble::Parsed;
use super::literal::Literal;
use super::named::NamedEntries;
use super::{Layout, ReadError, Result, dimod_json, quoted, unreadable};

const LINEAR_KEYS: [&str; 3] = ["h", "linear", "fields"];
const PAIR_KEYS: [&str; 6] = ["J", "Q", "quadratic", "couplings", "qubo", "edges"];

fn not_terms() -> ReadError {
    let fix = "save {(i, j): weight, …} or [[i, j, weight], …], or a dimod model with \
               json.dump(bqm.to_serializable(), file)";
    ReadError::new(None, "this dict or list is not one of terms", fix)
}

pub(super) fn read(literal: &Literal) -> Result<Parsed> {
    let (mut terms, mut notes, mut stated) = (NamedEntries::default(), Vec::new(), None);
    let is_container = |value: &Literal| matches!(value, Literal::Dict(_) | Literal::List(_));
    let has_parts = PAIR_KEYS
        .iter()
        .filter_map(|key| literal.get(key))
        .any(is_container);
    match literal {
        // {"h": …, "J": …}
        Literal::Dict(parts) if has_parts => {
            for (key, part) in parts {
                let key = key.name().unwrap_or_default();
                let is_among =
                    |keys: &[&str]| keys.iter().any(|known| known.eq_ignore_ascii_case(&key));
                match (part, part.number()) {
                    _ if is_among(&LINEAR_KEYS) => add_linear(part, &mut terms)?,
                    _ if is_among(&PAIR_KEYS) => add(part, &mut terms)?,
                    (_, Some(offset)) if is_among(&["offset", "constant"]) => {
                        terms.offset += offset
                    }
                    (Literal::Text(vartype), _) if is_among(&["vartype"]) => {
                        stated = Some(dimod_json::format_of(vartype, None)?)
                    }
                    _ => notes.push(format!("the key {} is passed over", quoted(&key))),
                }
            }
        }
        // (Q, offset) or (h, J, offset), as dimod's `to_qubo` and `to_ising` return them.
        Literal::List(parts) if matches!(parts[..], [Literal::Dict(_), ..]) => match &parts[..] {
            [pairs, offset] | [_, pairs, offset] if offset.number().is_some() => {
                parts[..parts.len() - 2]
                    .iter()
                    .try_for_each(|linear| add_linear(linear, &mut terms))?;
                add(pairs, &mut terms)?;
                terms.offset += offset.number().unwrap_or_default();
            }
            [linear, pairs] => {
                add_linear(linear, &mut terms)?;
                add(pairs, &mut terms)?;
            }
            _ => return Err(not_terms()),
        },
        _ => add(literal, &mut terms)?,
    }
    Ok(Parsed {
        notes,
        stated,
        ..Parsed::one(Layout::PythonTerms, terms.finish()?)
    })
}

fn push(variables: &[&Literal], weight: Option<f64>, terms: &mut NamedEntries) -> Result<()> {
    let names: Option<Vec<String>> = variables.iter().map(|variable| variable.name()).collect();
    let (names, weight) = names.zip(weight).ok_or_else(not_terms)?;
    match &names[..] {
        [] => terms.offset += weight,
        [only] => terms.push(only, only, weight),
        [first, second] => terms.push(first, second, weight),
        _ => return Err(unreadable::higher_order(None)),
    }
    Ok(())
}

/// A dict by variable, or a list by position.
fn add_linear(linear: &Literal, terms: &mut NamedEntries) -> Result<()> {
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
fn add(pairs: &Literal, terms: &mut NamedEntries) -> Result<()> {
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
