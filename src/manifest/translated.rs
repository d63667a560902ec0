//! A manifest that was translated from another language, with its spans in the file that it came from.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use toml::de::{DeArray, DeTable, DeValue};
use toml::{Spanned, Table, Value};

use super::Document;
use super::layer::Layer;
use super::read::{Read, Reader};
use crate::base::diagnostic::{Diagnostics, SourceFile};

/// Reads each table as [`super::parse`] would read its text, and joins them. A value is located where its file
/// has the same text in quotes; failing that, where its table is.
pub fn from_tables(parts: &[(Arc<SourceFile>, Table)], diagnostics: &mut Diagnostics) -> Option<Document> {
    let mut joined: Option<Document> = None;
    for (file, table) in parts {
        let value = Spanned::new(0..0, Literals::of(&file.text).table(table, &(0..0), false));
        let document = Document::read(&value, &mut Reader { file, diagnostics })?;
        match &mut joined {
            Some(joined) => joined.merge(&document),
            None => joined = Some(document),
        }
    }
    joined
}

/// Where each string literal starts.
struct Literals<'t> {
    text: &'t str,
    starts: FxHashMap<&'t str, Vec<usize>>,
}

impl<'t> Literals<'t> {
    fn of(text: &'t str) -> Self {
        let mut starts: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        let mut offset = 0;
        for line in text.split_inclusive('\n') {
            let quotes: Vec<usize> = line.match_indices('"').map(|(at, _)| at).collect();
            for pair in quotes.chunks_exact(2) {
                starts.entry(&line[pair[0] + 1..pair[1]]).or_default().push(offset + pair[0]);
            }
            offset += line.len();
        }
        Self { text, starts }
    }

    /// The first after `outer`, else the last before it.
    fn find(&self, literal: &str, outer: &Range<usize>) -> Range<usize> {
        let literal = literal.trim_start_matches('!').trim_start_matches("//");
        let Some(starts) = self.starts.get(literal) else { return outer.clone() };
        let start = starts[starts.partition_point(|&start| start < outer.start).min(starts.len() - 1)];
        start..start + literal.len() + 2
    }

    /// A name is often used before it is declared, and a declaration goes on with other arguments.
    fn find_declaration(&self, name: &str, outer: &Range<usize>) -> Range<usize> {
        let spans = self.starts.get(name).into_iter().flatten().map(|start| *start..start + name.len() + 2);
        let declares = |span: &Range<usize>| {
            let rest = self.text[span.end..].trim_start().strip_prefix(',').unwrap_or(")").trim_start();
            self.text[..span.start].trim_end().ends_with("name:")
                && ![")", "condition", "status"].iter().any(|it| rest.starts_with(it))
        };
        spans.into_iter().find(declares).unwrap_or_else(|| self.find(name, outer))
    }

    fn table<'v>(&self, table: &'v Table, outer: &Range<usize>, has_names: bool) -> DeValue<'v> {
        let mut converted = DeTable::new();
        for (key, value) in table {
            let span = if has_names { self.find_declaration(key, outer) } else { outer.clone() };
            let value = match value {
                Value::Table(inner) if matches!(key.as_str(), "targets" | "foreign-builds" | "schemes") => {
                    Spanned::new(span.clone(), self.table(inner, &span, true))
                }
                _ => self.value(value, &span),
            };
            converted.insert(Spanned::new(span, key.as_str().into()), value);
        }
        DeValue::Table(converted)
    }

    fn value<'v>(&self, value: &'v Value, outer: &Range<usize>) -> Spanned<DeValue<'v>> {
        let converted = match value {
            Value::String(text) => {
                return Spanned::new(self.find(text, outer), DeValue::String(text.as_str().into()));
            }
            Value::Boolean(yes) => DeValue::Boolean(*yes),
            Value::Table(table) => self.table(table, outer, false),
            Value::Array(items) => {
                let mut array = DeArray::new();
                for item in items {
                    array.push(self.value(item, outer));
                }
                DeValue::Array(array)
            }
            // Only the parser can make these, and it borrows their text. Just plists have them, and few.
            Value::Integer(_) | Value::Float(_) | Value::Datetime(_) => {
                let text: &str = value.to_string().leak();
                DeValue::parse(text).map_or(DeValue::String(text.into()), Spanned::into_inner)
            }
        };
        Spanned::new(outer.clone(), converted)
    }
}
