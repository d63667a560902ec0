//! `<N>Strings`: a member for each key of the `.strings` and `.stringsdict` tables.

use std::collections::BTreeMap;

use super::names::{escaped, member_name, type_name};
use super::placeholders::placeholders;
use super::swift::{self, DEEPEST, Scope, literal};
use super::{Reader, plists, strings_file};
use crate::base::diagnostic::{Diagnostic, SourceFile};
use crate::base::path::{FilePath, composed};
use crate::base::text;

const LOOKUP: &str = include_str!("templates/strings.swift.in");
const LONGEST_COMMENT: usize = 200;

impl Reader<'_> {
    /// The keys are those of `language`. A table that lacks it has those of its first language by name.
    pub(super) fn strings(&mut self, language: &str, separator: &str) -> Option<String> {
        let mut paths = self.with_extensions(&["strings", "stringsdict"]);
        paths.sort_by_key(|path| language != "first" && path.parent().stem() != language);
        let mut paths = self.distinct(paths);
        // A plural outranks a plain string of its key.
        paths.sort_by_key(|path| path.extension());
        let mut tables: BTreeMap<&str, BTreeMap<String, String>> = BTreeMap::new();
        for path in paths {
            match self.formats(path) {
                Ok(formats) => tables.entry(path.stem()).or_default().extend(formats),
                Err(problem) => self.cannot_read(path, problem),
            }
        }
        tables.first_key_value()?;

        // A key such as `string.empty` makes an enum that hides the standard type.
        let mut parts = tables
            .iter()
            .flat_map(|(table, keys)| keys.keys().flat_map(|key| key.split(separator)).chain([*table]));
        let standard = if parts.any(|part| type_name(part) == "Swift") { "" } else { "Swift." };
        let mut top = Scope::default();
        for (table, formats) in &tables {
            let table = composed(table);
            for (key, format) in formats {
                let mut scope = if tables.len() > 1 { top.nested(&table) } else { &mut top };
                let parts: Vec<&str> =
                    key.splitn(DEEPEST, separator).filter(|part| !part.is_empty()).collect();
                let (last, outer) = parts.split_last().unwrap_or((&"", &[]));
                for part in outer {
                    scope = scope.nested(part);
                }
                add_member(
                    scope,
                    &member_name(last),
                    &format!("{}, {}", literal(&table), literal(key)),
                    format,
                    standard,
                );
            }
            if tables.len() > 1 {
                top.nested(&table);
            }
        }
        let mut code = swift::HEADER.to_owned() + "import Foundation\n";
        top.print(&format!("{}Strings", self.prefix), &mut code);
        Some(code + LOOKUP)
    }

    /// Each key with a format that has its placeholders.
    fn formats(&self, path: &FilePath) -> Result<Vec<(String, String)>, Diagnostic> {
        let bytes = text::read_bytes(&path.absolute(self.scan.root()), path.as_str(), text::MAX_TEXT_BYTES)?;
        if !bytes.starts_with(b"bplist") {
            let decoded = text::decode(bytes.clone(), path.as_str())?;
            if !decoded.trim_start().starts_with('<') {
                return strings_file::parse(&SourceFile::new(path.as_str(), decoded));
            }
        }
        let entries = plists::parse(bytes, path)?.into_dictionary().unwrap_or_default();
        Ok(entries.iter().map(|(key, value)| (key.clone(), format_of(value))).collect())
    }
}

/// For a plural, its format with each `%#@name@` as a placeholder of that variable's type.
fn format_of(value: &plist::Value) -> String {
    let Some(plural) = value.as_dictionary() else { return value.as_string().unwrap_or_default().to_owned() };
    let mut format = plural
        .get("NSStringLocalizedFormatKey")
        .and_then(plist::Value::as_string)
        .unwrap_or_default()
        .to_owned();
    for (name, variable) in plural {
        let value_type =
            variable.as_dictionary().and_then(|it| it.get("NSStringFormatValueTypeKey")?.as_string());
        format = format.replace(&format!("#@{name}@"), value_type.unwrap_or("d"));
    }
    format
}

/// `lookup` is the table and the key, as arguments.
fn add_member(scope: &mut Scope, name: &str, lookup: &str, format: &str, standard: &str) {
    let comment = literal(&format.chars().take(LONGEST_COMMENT).collect::<String>());
    let (mut parameters, mut arguments) = (Vec::new(), String::new());
    for (number, placeholder) in (1..).zip(placeholders(format)) {
        parameters.push(format!("_ p{number}: {}", placeholder.parameter_type(standard)));
        arguments += &format!(", {}", placeholder.argument(&format!("p{number}"), standard));
    }
    let (parameters, spelled) = (parameters.join(", "), escaped(name));
    let call = format!("_forgeLocalized({lookup}{arguments})");
    let declaration = match parameters.as_str() {
        "" => format!("let {spelled}: {standard}String = {call}"),
        _ => format!("func {spelled}({parameters}) -> {standard}String {{\n    {call}\n}}"),
    };
    scope.add(format!("{name}{parameters}"), format!("/// {comment}\npublic static {declaration}"));
}
