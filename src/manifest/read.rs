//! Reading parsed TOML into typed values, reporting every mistake rather than the first.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use serde_json::json;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::schema::Schemas;
use super::{Named, OneOrMany};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Located, Location, SourceFile};

pub type Value<'a> = Spanned<DeValue<'a>>;

pub trait Read: Sized {
    /// `None` means that an error has been reported.
    fn read(value: &Value, reader: &mut Reader) -> Option<Self>;

    fn schema(schemas: &mut Schemas) -> serde_json::Value;

    /// The value of a key that is left out, unless the key is required.
    fn absent() -> Option<Self> {
        None
    }
}

pub struct Reader<'a> {
    pub file: &'a Arc<SourceFile>,
    pub diagnostics: &'a mut Diagnostics,
}

/// The values of a table's keys, handed out in the order the fields are declared.
pub struct Fields<'v> {
    values: std::vec::IntoIter<(&'static str, Option<&'v Value<'v>>)>,
    span: Range<usize>,
    /// A misspelt key has been reported, which explains a missing one.
    misspelt: bool,
}

pub fn key_of(field: &str) -> String {
    field.replace('_', "-")
}

fn is_key_of(key: &str, field: &str) -> bool {
    key.len() == field.len()
        && key.bytes().zip(field.bytes()).all(|(k, f)| k == if f == b'_' { b'-' } else { f })
}

impl Reader<'_> {
    pub fn locate(&self, span: Range<usize>) -> Location {
        Location::new(self.file, span)
    }

    pub fn error(&self, message: impl Into<String>, span: Range<usize>) -> Diagnostic {
        Diagnostic::error(message).at(&self.locate(span))
    }

    pub fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.diagnostics.push(diagnostic);
        None
    }

    pub fn mismatch(&self, expected: &str, value: &Value) -> Diagnostic {
        let found = match value.get_ref() {
            DeValue::String(_) => "a string",
            DeValue::Integer(_) | DeValue::Float(_) => "a number",
            DeValue::Boolean(_) => "a boolean",
            DeValue::Datetime(_) => "a date",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        let error = self.error(format!("expected {expected}, found {found}"), value.span());
        match self.list_heading(value).filter(|_| expected.contains("table")) {
            Some(heading) => error.help(format!("write [{heading}], in single brackets")),
            None => error,
        }
    }

    /// The `a.b` of a list that was written as `[[a.b]]`.
    fn list_heading(&self, value: &Value) -> Option<&str> {
        value.get_ref().as_array()?.first()?.get_ref().as_table()?;
        Some(self.typed(value).strip_prefix("[[")?.split_once("]]")?.0.trim())
    }

    /// The value as the user typed it.
    pub fn typed(&self, value: &Value) -> &str {
        self.file.text.get(value.span()).unwrap_or_default()
    }

    pub fn table<'v>(&mut self, value: &'v Value<'v>) -> Option<&'v DeTable<'v>> {
        value.get_ref().as_table().or_else(|| self.fail(self.mismatch("a table", value)))
    }

    pub fn fields<'v>(
        &mut self,
        value: &'v Value<'v>,
        names: &[&'static str],
        shorthand: Option<(&str, &str)>,
    ) -> Option<Fields<'v>> {
        let mut values: Vec<_> = names.iter().map(|&name| (name, None)).collect();
        let mut misspelt = false;
        match (value.get_ref(), shorthand) {
            (DeValue::Table(table), _) => {
                for (key, value) in table {
                    match values.iter_mut().find(|(name, _)| is_key_of(key.get_ref(), name)) {
                        Some((_, slot)) => *slot = Some(value),
                        None => {
                            misspelt = true;
                            self.unknown_key(key.get_ref(), key.span(), names);
                        }
                    }
                }
            }
            (other, Some((shape, field))) if other.type_str() == shape => {
                values
                    .iter_mut()
                    .filter(|(name, _)| *name == field)
                    .for_each(|(_, slot)| *slot = Some(value));
            }
            (_, Some(("array", _))) => return self.fail(self.mismatch("a list or a table", value)),
            (_, Some(_)) => return self.fail(self.mismatch("a string or a table", value)),
            (_, None) => return self.fail(self.mismatch("a table", value)),
        }
        Some(Fields { values: values.into_iter(), span: value.span(), misspelt })
    }

    fn unknown_key(&mut self, key: &str, span: Range<usize>, fields: &[&str]) {
        let keys: Vec<String> = fields.iter().map(|field| key_of(field)).collect();
        let error = self.error(format!("unknown key '{key}'"), span);
        let error = error.help(format!("the keys here are {}", keys.join(", ")));
        self.diagnostics.push(error.suggest(key, keys.iter().map(String::as_str)));
    }
}

impl Fields<'_> {
    pub fn next<T: Read>(&mut self, reader: &mut Reader) -> Option<T> {
        match self.values.next()? {
            (_, Some(value)) => T::read(value, reader).or_else(T::absent),
            (_, None) if self.misspelt => T::absent(),
            (name, None) => T::absent().or_else(|| {
                reader.fail(reader.error(format!("the key '{}' is missing", key_of(name)), self.span.clone()))
            }),
        }
    }
}

impl Read for String {
    fn read(value: &Value, reader: &mut Reader) -> Option<Self> {
        match value.get_ref() {
            // No file format that forge writes can carry these.
            DeValue::String(text) if text.contains(|c: char| c < ' ' && !matches!(c, '\t' | '\n' | '\r')) => {
                reader.fail(reader.error("this text holds a control character", value.span()))
            }
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Array(_) | DeValue::Table(_) => reader.fail(reader.mismatch("a string", value)),
            _ => {
                let help = format!("put it in quotes: \"{}\"", reader.typed(value));
                reader.fail(reader.mismatch("a string", value).help(help))
            }
        }
    }

    fn schema(_: &mut Schemas) -> serde_json::Value {
        json!({ "type": "string" })
    }
}

impl Read for bool {
    fn read(value: &Value, reader: &mut Reader) -> Option<Self> {
        value.get_ref().as_bool().or_else(|| reader.fail(reader.mismatch("true or false", value)))
    }

    fn schema(_: &mut Schemas) -> serde_json::Value {
        json!({ "type": "boolean" })
    }
}

impl<T: Read> Read for Located<T> {
    fn read(value: &Value, reader: &mut Reader) -> Option<Self> {
        Some(Self { value: T::read(value, reader)?, at: reader.locate(value.span()) })
    }

    fn schema(schemas: &mut Schemas) -> serde_json::Value {
        T::schema(schemas)
    }
}

impl<T: Read> Read for Option<T> {
    fn read(value: &Value, reader: &mut Reader) -> Option<Self> {
        T::read(value, reader).map(Some)
    }

    fn schema(schemas: &mut Schemas) -> serde_json::Value {
        T::schema(schemas)
    }

    fn absent() -> Option<Self> {
        Some(None)
    }
}

impl<T: Read> Read for Vec<T> {
    fn read(value: &Value, reader: &mut Reader) -> Option<Self> {
        match value.get_ref() {
            DeValue::Array(items) => Some(items.iter().filter_map(|item| T::read(item, reader)).collect()),
            DeValue::String(_) => {
                let help = format!("put it in brackets: [{}]", reader.typed(value));
                reader.fail(reader.mismatch("a list", value).help(help))
            }
            _ => reader.fail(reader.mismatch("a list", value)),
        }
    }

    fn schema(schemas: &mut Schemas) -> serde_json::Value {
        json!({ "type": "array", "items": T::schema(schemas) })
    }

    fn absent() -> Option<Self> {
        Some(Self::new())
    }
}

impl<T: Read> Read for OneOrMany<T> {
    fn read(value: &Value, reader: &mut Reader) -> Option<Self> {
        match value.get_ref() {
            DeValue::Array(_) => Vec::read(value, reader).map(Self),
            _ => T::read(value, reader).map(|one| Self(vec![one])),
        }
    }

    fn schema(schemas: &mut Schemas) -> serde_json::Value {
        json!({ "anyOf": [T::schema(schemas), Vec::<T>::schema(schemas)] })
    }

    fn absent() -> Option<Self> {
        Some(Self(Vec::new()))
    }
}

impl<T: Read> Read for Named<T> {
    fn read(value: &Value, reader: &mut Reader) -> Option<Self> {
        if let Some(heading) = reader.list_heading(value) {
            let help = format!("write [{heading}.NAME] for each one, in single brackets");
            return reader.fail(reader.mismatch("a table", value).help(help));
        }
        let mut named = BTreeMap::new();
        for (key, value) in reader.table(value)? {
            if key.get_ref().is_empty() || key.get_ref().contains(char::is_control) {
                reader
                    .diagnostics
                    .push(reader.error("a name cannot be empty or hold a control character", key.span()));
            } else if let Some(value) = T::read(value, reader) {
                named.insert(key.get_ref().to_string(), Located { value, at: reader.locate(key.span()) });
            }
        }
        Some(named)
    }

    fn schema(schemas: &mut Schemas) -> serde_json::Value {
        json!({ "type": "object", "additionalProperties": T::schema(schemas) })
    }

    fn absent() -> Option<Self> {
        Some(Self::new())
    }
}
