//! From TOML text to nodes that remember their places.

use std::ops::Range;
use std::sync::Arc;

use serde_json::Value as Json;
use toml::de::{DeTable, DeValue};

use super::node::{Node, Table, Value, number};
use crate::error::{Error, Result};
use crate::location::{Location, Source};

/// Parses a whole file.
pub(crate) fn document(source: &Arc<Source>) -> Result<Node> {
    let place = |span| Location {
        source: source.clone(),
        span,
        key: "".into(),
    };
    let table = DeTable::parse(&source.text).map_err(|error| {
        let place = place(error.span().unwrap_or(0..0));
        Error::at(&place, error.message()).fix(syntax_fix(error.message(), place.line_text()))
    })?;
    convert(&DeValue::Table(table.into_inner()), place(0..0))
}

fn syntax_fix(message: &str, line: &str) -> &'static str {
    if line.contains(['“', '”', '‘', '’']) {
        "use straight quotes (\")"
    } else if line
        .chars()
        .any(|character| character.is_whitespace() && !character.is_ascii())
    {
        "this line has a no-break or other unusual space: retype it with ordinary ones"
    } else if message.contains("duplicate") {
        "give each key once; a table that repeats needs double brackets, as in [[solver]]"
    } else if line.contains('\\') {
        "write a path with / or between single quotes"
    } else {
        "this is TOML: text goes in \"quotes\", lists in [brackets], and a decimal is written 0.5"
    }
}

/// Parses `--set KEY=VALUE` into the table that a spec would hold. A value that is not TOML is text.
pub(crate) fn assignment(argument: &str) -> Result<Node> {
    let place = Location::argument(format!("--set {argument}"));
    let malformed =
        || Error::at(&place, "expected KEY=VALUE").fix("for example, --set schedule.from=0.3");
    let (key, text) = argument.split_once('=').ok_or_else(malformed)?;
    let text = text.trim();
    let value = match DeValue::parse(text) {
        Ok(value) => convert(value.get_ref(), place.clone())?,
        Err(error) if text.starts_with(['[', '{']) => {
            return Err(Error::at(&place, error.message())
                .fix("write the value as in a spec, with text in quotes"));
        }
        Err(_) => Node::scalar(text.into(), &place),
    };
    let path = key_path(key).ok_or_else(malformed)?;
    Ok(path.into_iter().rev().fold(value, |inner, key| {
        Node::table(Table::from([(key, inner)]), &place)
    }))
}

/// Splits at the dots that are not between quotes.
fn key_path(key: &str) -> Option<Vec<String>> {
    let mut quoted = false;
    let parts = key.split(|character| {
        quoted ^= character == '"';
        character == '.' && !quoted
    });
    let path: Vec<String> = parts
        .map(|part| part.trim().trim_matches('"').to_owned())
        .collect();
    (path.len() <= crate::limits::NESTING && path.iter().all(|part| !part.is_empty()))
        .then_some(path)
}

fn convert(value: &DeValue<'_>, at: Location) -> Result<Node> {
    let within = |span: Range<usize>, key| Location {
        source: at.source.clone(),
        span,
        key,
    };
    let value =
        match value {
            DeValue::String(text) => Value::Scalar(text.as_ref().into()),
            DeValue::Boolean(flag) => Value::Scalar((*flag).into()),
            DeValue::Datetime(date) => Value::Scalar(date.to_string().into()),
            DeValue::Integer(integer) => {
                let (digits, radix) = (integer.as_str(), integer.radix());
                let parsed = u64::from_str_radix(digits, radix).map(Json::from);
                let parsed = parsed.or_else(|_| i64::from_str_radix(digits, radix).map(Json::from));
                Value::Scalar(parsed.map_err(|_| {
                    Error::at(&at, "this number is too large").fix("stay below 2^64")
                })?)
            }
            DeValue::Float(float) => match float.as_str().parse::<f64>() {
                Ok(float) if float.is_finite() => Value::Scalar(number(float)),
                _ => {
                    return Err(
                        Error::at(&at, "this number is not finite").fix("give an ordinary number")
                    );
                }
            },
            DeValue::Array(items) => {
                let items = items
                    .iter()
                    .map(|item| convert(item.get_ref(), within(item.span(), at.key.clone())));
                Value::List(items.collect::<Result<_>>()?)
            }
            DeValue::Table(entries) => {
                let mut table = Table::new();
                for (key, value) in entries {
                    let name = key.get_ref().to_string();
                    let dotted = if at.key.is_empty() {
                        name.clone()
                    } else {
                        format!("{}.{name}", at.key)
                    };
                    let mut span = key.span();
                    if !value.get_ref().is_table() && !value.get_ref().is_array() {
                        span.end = value.span().end.max(span.end);
                    }
                    table.insert(name, convert(value.get_ref(), within(span, dotted.into()))?);
                }
                Value::Table(table)
            }
        };
    Ok(Node { value, at })
}
