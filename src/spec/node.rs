//! A TOML value that knows where it was written, and typed reading of it.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;

use serde_json::Value as Json;
use spinsweep_ising::names::suggest;
use spinsweep_ising::{SettingError, SettingValue};

use crate::error::{Error, Result};
use crate::location::Location;
use crate::words::grouped;

pub(crate) type Table = BTreeMap<String, Node>;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub value: Value,
    pub at: Location,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Scalar(Json),
    List(Vec<Node>),
    Table(Table),
}

/// One form for each number, so that `1e3` is a count and `1.0` is `1`.
pub(crate) fn number(value: f64) -> Json {
    SettingValue::number(value).to_json()
}

/// Names match in any letter case.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a.chars()
        .flat_map(char::to_lowercase)
        .eq(b.chars().flat_map(char::to_lowercase))
}

impl Node {
    pub fn scalar(value: Json, at: &Location) -> Self {
        Self {
            value: Value::Scalar(value),
            at: at.clone(),
        }
    }

    pub fn table(entries: Table, at: &Location) -> Self {
        Self {
            value: Value::Table(entries),
            at: at.clone(),
        }
    }

    pub fn error(&self, problem: impl Display) -> Error {
        Error::at(&self.at, problem)
    }

    /// An error at the dotted `key` below this node, or as near to it as was written.
    pub fn error_below(&self, key: &str, problem: impl Display) -> Error {
        let mut node = self;
        for part in key.split('.').filter(|part| !part.is_empty()) {
            match node.get(part) {
                Some(inner) => node = inner,
                None => return node.error(format!("`{key}`: {problem}")),
            }
        }
        node.error(problem)
    }

    fn expected(&self, what: &str) -> Error {
        let found = match &self.value {
            Value::Scalar(Json::String(text)) => format!("the text {text:?}"),
            Value::Scalar(other) => other.to_string(),
            Value::List(_) => "a list".into(),
            Value::Table(_) => "a table".into(),
        };
        let error = self.error(format!("expected {what}, found {found}"));
        match &self.value {
            Value::List(_) => error.fix("give one value: this key is not an axis"),
            Value::Scalar(Json::String(text)) if text.parse::<f64>().is_ok() => {
                error.fix("remove the quotes")
            }
            _ => error.fix(format!("give {what}")),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        match &self.value {
            Value::Table(entries) => entries.get(key),
            _ => None,
        }
    }

    pub fn get_path_mut(&mut self, path: &[String]) -> Option<&mut Self> {
        path.iter()
            .try_fold(self, |node, key| match &mut node.value {
                Value::Table(entries) => entries.get_mut(key),
                _ => None,
            })
    }

    pub fn take(&mut self, key: &str) -> Option<Self> {
        match &mut self.value {
            Value::Table(entries) => entries.remove(key),
            _ => None,
        }
    }

    /// Reads `key` with `read`, if it is there.
    pub fn optional<'a, T>(
        &'a self,
        key: &str,
        read: impl FnOnce(&'a Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// `example` is a value to show when the key is missing.
    pub fn required(&self, key: &str, example: &str) -> Result<&Self> {
        self.get(key).ok_or_else(|| {
            let keys = self.entries().into_iter().flat_map(Table::keys);
            match spinsweep_ising::names::nearest(key, keys.map(String::as_str)) {
                Some(typed) => self
                    .error_below(typed, "unknown key")
                    .fix(spinsweep_ising::names::did_you_mean(key)),
                None => self
                    .error(format!("`{key}` is missing"))
                    .fix(format!("add, say, {key} = {example}")),
            }
        })
    }

    pub fn entries(&self) -> Result<&Table> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.expected("a table")),
        }
    }

    /// Refuses anything but a table with some of the `known` keys.
    pub fn allow_keys(&self, known: &[&str]) -> Result<()> {
        match self
            .entries()?
            .iter()
            .find(|(key, _)| !known.contains(&key.as_str()))
        {
            Some((key, node)) => Err(node.error("unknown key").fix(suggest(key, known))),
            None => Ok(()),
        }
    }

    /// The elements of a list; anything else is a list of itself.
    pub fn items(&self) -> &[Self] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    fn as_scalar(&self) -> Option<&Json> {
        match &self.value {
            Value::Scalar(value) => Some(value),
            _ => None,
        }
    }

    pub fn text(&self) -> Result<&str> {
        self.as_scalar()
            .and_then(Json::as_str)
            .ok_or_else(|| self.expected("text in quotes"))
    }

    pub fn string(&self) -> Result<String> {
        self.text().map(String::from)
    }

    pub fn flag(&self) -> Result<bool> {
        self.as_scalar()
            .and_then(Json::as_bool)
            .ok_or_else(|| self.expected("true or false"))
    }

    pub fn real(&self) -> Result<f64> {
        self.as_scalar()
            .and_then(Json::as_f64)
            .ok_or_else(|| self.expected("a number"))
    }

    pub fn whole(&self, allowed: RangeInclusive<u64>) -> Result<u64> {
        let value = self
            .as_scalar()
            .and_then(Json::as_u64)
            .filter(|value| allowed.contains(value));
        value.ok_or_else(|| {
            self.expected(&format!(
                "a whole number from {} to {}",
                allowed.start(),
                grouped(*allowed.end())
            ))
        })
    }

    /// The whole number under `key`, or else the `default`.
    pub fn whole_or(&self, key: &str, allowed: RangeInclusive<u64>, default: u64) -> Result<u64> {
        self.get(key).map_or(Ok(default), |own| own.whole(allowed))
    }

    /// Reads a table with the `parse` of another crate, whose error names the key at fault.
    pub fn parse_with<T>(&self, parse: impl FnOnce(&Json) -> Result<T, SettingError>) -> Result<T> {
        self.entries()?;
        parse(&self.json()).map_err(|error| super::settings_error(self, error))
    }

    pub fn json(&self) -> Json {
        match &self.value {
            Value::Scalar(value) => value.clone(),
            Value::List(items) => items.iter().map(Self::json).collect(),
            Value::Table(entries) => entries
                .iter()
                .map(|(key, node)| (key.clone(), node.json()))
                .collect(),
        }
    }

    /// The node as one setting's value; `None` for a table.
    pub fn setting_value(&self) -> Option<SettingValue> {
        SettingValue::from_json(&self.json())
    }

    /// Whether this is a table of keys, rather than a range or a value from another spec.
    pub fn is_section(&self) -> bool {
        matches!(self.value, Value::Table(_))
            && !super::range::is_range(self)
            && !super::derived::is_derived(self)
    }

    /// Lays `over` on this node: sections merge key by key, and any other value is replaced.
    /// A section laid on a list of sections changes each of them.
    pub fn overlay(&mut self, over: Self) {
        if over.is_section() && self.items().iter().all(Self::is_section) {
            match (&mut self.value, &over.value) {
                (Value::List(items), _) => {
                    items.iter_mut().for_each(|item| item.overlay(over.clone()))
                }
                (_, Value::Table(entries)) => entries
                    .iter()
                    .for_each(|(key, node)| self.overlay_key(key, node.clone())),
                _ => {}
            }
        } else {
            *self = over;
        }
    }

    pub fn overlay_key(&mut self, key: &str, over: Self) {
        if let Value::Table(entries) = &mut self.value {
            match entries.get_mut(key) {
                Some(node) => node.overlay(over),
                None => drop(entries.insert(key.into(), over)),
            }
        }
    }
}
