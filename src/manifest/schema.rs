//! The JSON Schema of `forge.toml`, for editors.

use serde_json::{Map, Value, json};

use super::Document;
use super::read::{Read, key_of};

pub fn json_schema() -> Value {
    let mut schemas = Schemas::default();
    Document::schema(&mut schemas);
    let mut root = Map::new();
    root.insert("$schema".into(), "http://json-schema.org/draft-07/schema#".into());
    root.insert("title".into(), "forge.toml".into());
    if let Some(Value::Object(document)) = schemas.definitions.shift_remove("Document") {
        root.extend(document);
    }
    schemas.definitions.sort_keys();
    root.insert("definitions".into(), schemas.definitions.into());
    root.into()
}

#[derive(Default)]
pub struct Schemas {
    definitions: Map<String, Value>,
}

pub struct Table<'a> {
    schemas: &'a mut Schemas,
    properties: Map<String, Value>,
    required: Vec<String>,
    shorthand: Option<Value>,
}

impl Schemas {
    /// Defines a table once, and gives a reference to it.
    pub fn table(&mut self, name: &str, description: &str, describe: impl FnOnce(&mut Table)) -> Value {
        let name = name.trim_end_matches("Spec");
        if !self.definitions.contains_key(name) {
            let mut table =
                Table { schemas: self, properties: Map::new(), required: Vec::new(), shorthand: None };
            describe(&mut table);
            let Table { properties, required, shorthand, .. } = table;
            let mut schema =
                json!({ "type": "object", "properties": properties, "additionalProperties": false });
            if !required.is_empty() {
                schema["required"] = required.into();
            }
            if let Some(shorthand) = shorthand {
                schema = json!({ "anyOf": [shorthand, schema] });
            }
            schema["description"] = description.trim().into();
            self.definitions.insert(name.to_owned(), schema);
        }
        json!({ "$ref": format!("#/definitions/{name}") })
    }
}

impl Table<'_> {
    pub fn field<T: Read>(&mut self, field: &str, description: &str) {
        let mut schema = T::schema(self.schemas);
        // Draft 7 ignores whatever stands beside a reference.
        if schema.get("$ref").is_some() {
            schema = json!({ "allOf": [schema] });
        }
        schema["description"] = description.trim().into();
        if T::absent().is_none() {
            self.required.push(key_of(field));
        }
        self.properties.insert(key_of(field), schema);
    }

    pub fn shorthand(&mut self, field: &str) {
        self.shorthand = self.properties.get(&key_of(field)).cloned();
    }
}
