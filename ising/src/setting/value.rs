//! Settings by their dotted keys, each with its type.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;

use serde_json::{Number, Value};

/// Settings by the keys of a spec, such as `schedule.from`.
pub type Settings = BTreeMap<String, SettingValue>;

/// The value of one setting. Numbers sort by size, before all else. It prints as a spec would
/// write it, without quotes.
#[derive(Clone, Debug)]
pub enum SettingValue {
    Whole(i128),
    /// Finite, and not a whole number that a float holds exactly.
    Real(f64),
    Flag(bool),
    Text(String),
    List(Vec<Value>),
}

impl SettingValue {
    /// One form for each number, so that `1e3` is a count and `1.0` is `1`.
    pub fn number(value: f64) -> Self {
        const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;
        if value.fract() == 0.0 && value.abs() <= EXACT_INTEGERS {
            Self::Whole(value as i128)
        } else {
            Self::Real(value)
        }
    }

    pub(super) fn of_number(number: &Number) -> Self {
        let real = || Self::number(number.as_f64().unwrap_or_default());
        number.as_i128().map_or_else(real, Self::Whole)
    }

    /// `None` for a table, and for null.
    pub fn from_json(value: &Value) -> Option<Self> {
        match value {
            Value::Null | Value::Object(_) => None,
            Value::Bool(flag) => Some(Self::Flag(*flag)),
            Value::Number(number) => Some(Self::of_number(number)),
            Value::String(text) => Some(Self::Text(text.clone())),
            Value::Array(items) => Some(Self::List(items.clone())),
        }
    }

    pub fn to_json(&self) -> Value {
        match self {
            Self::Whole(whole) => Number::from_i128(*whole).map_or(Value::Null, Value::Number),
            Self::Real(real) => (*real).into(),
            Self::Flag(flag) => (*flag).into(),
            Self::Text(text) => text.as_str().into(),
            Self::List(items) => items.clone().into(),
        }
    }

    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Whole(whole) => Some(*whole as f64),
            Self::Real(real) => Some(*real),
            _ => None,
        }
    }

    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }
}

/// The values in a table and in the tables inside it, by their dotted keys.
pub fn flatten(table: &Value) -> Settings {
    let mut flat = Settings::new();
    for (key, value) in table.as_object().into_iter().flatten() {
        match SettingValue::from_json(value) {
            Some(value) => drop(flat.insert(key.clone(), value)),
            None => {
                let inner = flatten(value).into_iter();
                flat.extend(inner.map(|(name, value)| (format!("{key}.{name}"), value)));
            }
        }
    }
    flat
}

impl fmt::Display for SettingValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(f),
            other => other.to_json().fmt(f),
        }
    }
}

impl From<&str> for SettingValue {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<u64> for SettingValue {
    fn from(whole: u64) -> Self {
        Self::Whole(whole.into())
    }
}

impl Ord for SettingValue {
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |value: &Self| match value {
            Self::Whole(_) => 0,
            Self::Real(_) => 1,
            Self::Flag(_) => 2,
            Self::Text(_) => 3,
            Self::List(_) => 4,
        };
        let by_size = match (self.as_number(), other.as_number()) {
            (Some(own), Some(other)) => own.total_cmp(&other),
            _ => Ordering::Equal,
        };
        let by_type = rank(self).cmp(&rank(other));
        by_size.then(by_type).then_with(|| match (self, other) {
            (Self::Whole(own), Self::Whole(other)) => own.cmp(other),
            (Self::Real(_), _) => Ordering::Equal,
            (Self::Text(own), Self::Text(other)) => own.cmp(other),
            _ => self.to_string().cmp(&other.to_string()),
        })
    }
}

impl PartialOrd for SettingValue {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for SettingValue {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for SettingValue {}
