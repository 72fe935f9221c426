//! Reads a table into a settings type.
//!
//! `serde_json` reports a fault as a sentence. This reader has an error type of its own, so that
//! it knows what kind of fault it met, and it is lenient in the ways that a spec is.

use std::fmt::Display;

use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, Expected, IntoDeserializer, Unexpected, Visitor};
use serde_json::Value;

use super::error::SettingError;
use super::value::SettingValue;
use crate::names::keyword;

/// Reads a table of settings. Counts may be written `1e3`, and names in any letter case.
pub fn read<T: DeserializeOwned>(settings: &Value) -> Result<T, SettingError> {
    serde_path_to_error::deserialize(Reader(settings)).map_err(|error| {
        let key = error.path().to_string();
        error.into_inner().at(&key)
    })
}

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("unknown key `{0}`")]
    UnknownKey(String, &'static [&'static str]),
    #[error("unknown value `{0}`")]
    UnknownName(String, &'static [&'static str]),
    #[error("`{0}` is missing")]
    Missing(&'static str),
    #[error("{found} does not fit here")]
    Mismatch { found: String, wanted: String },
    #[error("{0}")]
    Other(String),
}

impl Fault {
    fn at(self, key: &str) -> SettingError {
        match &self {
            Self::UnknownKey(typed, known) => SettingError::unknown_key(key, typed, known),
            Self::UnknownName(typed, known) => SettingError::unknown(key, "value", typed, known),
            Self::Missing(name) => {
                let key = match key {
                    "." => (*name).to_owned(),
                    table => format!("{table}.{name}"),
                };
                SettingError::new(&key, "this key is missing", format!("add `{name} = …`"))
            }
            Self::Mismatch { wanted, .. } => {
                SettingError::new(key, self.to_string(), format!("use {wanted}"))
            }
            Self::Other(problem) => SettingError::new(key, problem, "correct the value"),
        }
    }

    fn mismatch(found: Unexpected, wanted: impl Display) -> Self {
        let found = match found {
            Unexpected::Float(number) => format!("number `{number}`"),
            Unexpected::Seq => "a list".into(),
            Unexpected::Map => "a table".into(),
            other => other.to_string(),
        };
        let wanted = wanted.to_string();
        Self::Mismatch { found, wanted }
    }

    /// Says what is wanted in the words of TOML, where serde would name a Rust type.
    fn wanting(self, wanted: &str) -> Self {
        match self {
            Self::Mismatch { found, .. } => Self::Mismatch {
                found,
                wanted: wanted.into(),
            },
            other => other,
        }
    }
}

impl de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self::Other(message.to_string())
    }

    fn invalid_type(found: Unexpected, wanted: &dyn Expected) -> Self {
        Self::mismatch(found, wanted)
    }

    fn invalid_value(found: Unexpected, wanted: &dyn Expected) -> Self {
        Self::mismatch(found, wanted)
    }

    fn unknown_variant(typed: &str, known: &'static [&'static str]) -> Self {
        Self::UnknownName(typed.into(), known)
    }

    fn unknown_field(typed: &str, known: &'static [&'static str]) -> Self {
        Self::UnknownKey(typed.into(), known)
    }

    fn missing_field(name: &'static str) -> Self {
        Self::Missing(name)
    }
}

#[derive(Clone, Copy)]
struct Reader<'a>(&'a Value);

impl<'a> Reader<'a> {
    /// Visits the value if it `fits`, and otherwise says that something else is `wanted`.
    fn only_if<V: Visitor<'a>>(
        self,
        fits: bool,
        wanted: &str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if fits {
            de::Deserializer::deserialize_any(self, visitor)
        } else {
            Err(Fault::mismatch(self.found(), wanted))
        }
    }

    fn found(self) -> Unexpected<'a> {
        match self.0 {
            Value::Null => Unexpected::Other("nothing"),
            Value::Bool(flag) => Unexpected::Bool(*flag),
            Value::Number(number) => match number.as_i64() {
                Some(whole) => Unexpected::Signed(whole),
                None => Unexpected::Float(number.as_f64().unwrap_or_default()),
            },
            Value::String(text) => Unexpected::Str(text),
            Value::Array(_) => Unexpected::Seq,
            Value::Object(_) => Unexpected::Map,
        }
    }
}

impl<'a> IntoDeserializer<'a, Fault> for Reader<'a> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

fn entries(
    table: &serde_json::Map<String, Value>,
) -> MapDeserializer<'_, impl Iterator<Item = (&str, Reader<'_>)>, Fault> {
    MapDeserializer::new(table.iter().map(|(key, value)| (&**key, Reader(value))))
}

/// Defines the `methods` for types of one value, all of which want the same of the user.
macro_rules! scalars {
    ($wanted:literal: $($method:ident)*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
            self.deserialize_any(visitor).map_err(|fault| fault.wanting($wanted))
        }
    )*};
}

impl<'a> de::Deserializer<'a> for Reader<'a> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.0 {
            Value::Null => visitor.visit_unit(),
            Value::Bool(flag) => visitor.visit_bool(*flag),
            Value::Number(number) => match SettingValue::of_number(number) {
                SettingValue::Whole(whole @ ..0) => visitor.visit_i64(whole as i64),
                SettingValue::Whole(whole) => visitor.visit_u64(whole as u64),
                _ => visitor.visit_f64(number.as_f64().unwrap_or_default()),
            },
            Value::String(text) => visitor.visit_borrowed_str(text),
            Value::Array(items) => {
                SeqDeserializer::new(items.iter().map(Reader)).deserialize_any(visitor)
            }
            Value::Object(table) => visitor.visit_map(entries(table)),
        }
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.0 {
            Value::Null => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _: &'static str,
        known: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match self.0 {
            Value::String(typed) => {
                let exact = known.iter().find(|name| *name == typed);
                let alike = || known.iter().find(|name| keyword(name) == keyword(typed));
                let name = exact.or_else(alike).map_or(typed.as_str(), |name| name);
                visitor.visit_enum(name.into_deserializer())
            }
            Value::Object(table) if table.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(entries(table)))
            }
            _ => Err(Fault::mismatch(self.found(), "a name in quotes")),
        }
    }

    fn deserialize_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let wanted = || format!("a table such as {{ {} = … }}", keys.join(" = …, "));
        match self.0 {
            Value::Object(_) => self.deserialize_any(visitor),
            _ => Err(Fault::mismatch(self.found(), wanted())),
        }
    }

    fn deserialize_seq<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.only_if(self.0.is_array(), "a list in [brackets]", visitor)
    }

    fn deserialize_map<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.only_if(self.0.is_object(), "a table in {braces}", visitor)
    }

    fn deserialize_u64<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        let is_count = |number| matches!(SettingValue::of_number(number), SettingValue::Whole(0..));
        let fits = self.0.as_number().is_some_and(is_count);
        self.only_if(fits, "a whole number that is not negative", visitor)
    }

    scalars!("a whole number that is not negative": deserialize_u8 deserialize_u16 deserialize_u32);
    scalars!("a whole number": deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64);
    scalars!("a number, without quotes": deserialize_f32 deserialize_f64);
    scalars!("text in quotes": deserialize_str deserialize_string);
    scalars!("true or false": deserialize_bool);

    serde::forward_to_deserialize_any! {
        <V: Visitor<'a>>
        char bytes byte_buf unit unit_struct tuple tuple_struct identifier ignored_any
    }
}
