//! The keys that a table of settings takes, as its type's JSON Schema lists them.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::Value;

use crate::setting::SettingError;

/// The top-level keys of a settings type.
#[derive(Clone, Debug, Default)]
pub struct Keys {
    all: Vec<String>,
    lists: Vec<String>,
    is_table: bool,
    /// Whether it takes any key at all, as a map does.
    is_open: bool,
}

impl Keys {
    /// The keys of `T`.
    pub fn of<T: JsonSchema>() -> Self {
        let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
        let mut keys = Self::default();
        keys.add(T::json_schema(&mut settings.into_generator()).as_value());
        keys
    }

    fn add(&mut self, schema: &Value) {
        self.is_table |= allows(schema, "object");
        self.is_open |= !matches!(
            schema["additionalProperties"],
            Value::Null | Value::Bool(false)
        );
        for (key, setting) in schema["properties"].as_object().into_iter().flatten() {
            self.all.push(key.clone());
            self.lists
                .extend(allows(setting, "array").then(|| key.clone()));
        }
        // An enum, flattened or not, has a schema for each variant.
        for word in ["oneOf", "anyOf", "allOf"] {
            for variant in schema[word].as_array().into_iter().flatten() {
                self.add(variant);
            }
        }
    }

    /// The keys that the schema names.
    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.all.iter().map(String::as_str)
    }

    /// Whether the table takes this key.
    pub fn has(&self, key: &str) -> bool {
        self.is_open || self.all().any(|own| own == key)
    }

    /// The keys whose value is a list.
    pub(crate) fn lists(&self) -> impl Iterator<Item = &str> {
        self.lists.iter().map(String::as_str)
    }

    pub(crate) fn is_table(&self) -> bool {
        self.is_table
    }

    /// The error for a key that the table does not take.
    pub fn refuse(&self, key: &str) -> SettingError {
        SettingError::unknown_key(key, key, &self.all().collect::<Vec<_>>())
    }

    /// Refuses a key that the table does not take. serde alone would pass over a misspelt key,
    /// unless the type says `deny_unknown_fields`.
    pub fn check(&self, settings: &Value) -> Result<(), SettingError> {
        let mut given = settings
            .as_object()
            .into_iter()
            .flat_map(|table| table.keys());
        match given.find(|key| !self.has(key)) {
            Some(key) => Err(self.refuse(key)),
            None => Ok(()),
        }
    }
}

fn allows(schema: &Value, name: &str) -> bool {
    match &schema["type"] {
        Value::Array(names) => names.iter().any(|own| own == name),
        own => own == name,
    }
}
