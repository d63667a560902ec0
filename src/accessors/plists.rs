//! An enum for each XML plist, with its values as constants.

use std::io::Cursor;
use std::time::{SystemTime, UNIX_EPOCH};

use plist::Value;

use super::Reader;
use super::names::{escaped, member_name, type_name};
use super::swift::{self, Scope, literal};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::{FilePath, composed};
use crate::base::text;

/// Writing and dropping a value both recurse as deep as it nests.
const DEEPEST: usize = 128;
const ANY: &str = "Any";

impl Reader<'_> {
    pub(super) fn plists(&mut self) -> Option<String> {
        let mut enums = std::collections::BTreeMap::new();
        for path in self.distinct(self.with_extensions(&["plist"])) {
            let value =
                match text::read_bytes(&path.absolute(self.scan.root()), path.as_str(), text::MAX_TEXT_BYTES)
                {
                    // A binary one is meant to be read at run time.
                    Ok(bytes) if bytes.starts_with(b"bplist") => continue,
                    bytes => bytes.and_then(|bytes| parse(bytes, path)),
                };
            match value {
                Ok(value) => {
                    _ = enums.entry(type_name(&composed(path.stem()))).or_insert_with(|| scope_of(&value))
                }
                Err(problem) => self.cannot_read(path, problem),
            }
        }
        enums.first_key_value()?;
        let mut code = String::new();
        for (name, scope) in enums {
            scope.print(&name, &mut code);
        }
        let is_public = [": Foundation.Da", "[Foundation.Da"].iter().any(|it| code.contains(it));
        let import = if is_public { swift::import("Foundation") } else { "import Foundation\n".to_owned() };
        Some(format!("{}{import}{code}", swift::HEADER))
    }
}

pub fn parse(mut bytes: Vec<u8>, path: &FilePath) -> Result<Value, Diagnostic> {
    if !bytes.starts_with(b"bplist") {
        let decoded = text::decode(bytes, path.as_str())?;
        let mut depth = 0_usize;
        for tag in decoded.split('<').filter_map(|rest| rest.split('>').next()) {
            match tag.trim() {
                "array" | "dict" => depth += 1,
                "/array" | "/dict" => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth > DEEPEST {
                return Err(Diagnostic::error(format!("it is nested deeper than {DEEPEST} levels")));
            }
        }
        bytes = decoded.into_bytes();
    }
    Value::from_reader(Cursor::new(bytes))
        .map_err(|error| Diagnostic::error(format!("it is not a valid plist: {error}")))
}

fn scope_of(root: &Value) -> Scope {
    let members = match root {
        Value::Dictionary(keys) => keys.iter().map(|(key, value)| (member_name(key), value)).collect(),
        Value::Array(_) => vec![("items".to_owned(), root)],
        _ => vec![("value".to_owned(), root)],
    };
    let mut scope = Scope::default();
    for (name, value) in members {
        let (spelled, kind, value) = (escaped(&name), type_of(value), expression(value));
        // Swift 6 allows no stored constant of a type that is not Sendable.
        let code = match kind.contains(ANY) {
            true => format!("public static var {spelled}: {kind} {{ {value} }}"),
            false => format!("public static let {spelled}: {kind} = {value}"),
        };
        scope.add(name, code);
    }
    scope
}

fn type_of(value: &Value) -> String {
    match value {
        Value::String(_) => "Swift.String".into(),
        Value::Boolean(_) => "Swift.Bool".into(),
        Value::Integer(number) if number.as_signed().is_none() => "Swift.UInt64".into(),
        Value::Integer(_) => "Swift.Int".into(),
        Value::Real(_) => "Swift.Double".into(),
        Value::Date(_) => "Foundation.Date".into(),
        Value::Data(_) => "Foundation.Data".into(),
        Value::Dictionary(_) => format!("[Swift.String: {ANY}]"),
        Value::Array(items) => match &crate::base::sorted(items.iter().map(type_of))[..] {
            [only] => format!("[{only}]"),
            _ => format!("[{ANY}]"),
        },
        _ => ANY.into(),
    }
}

/// Collections name their type, which spares the compiler a search that large literals do not survive.
fn expression(value: &Value) -> String {
    let listed = |items: Vec<String>, empty: &str| {
        format!(
            "[{}] as {}",
            if items.is_empty() { empty.to_owned() } else { items.join(", ") },
            type_of(value)
        )
    };
    match value {
        Value::String(text) => literal(text),
        Value::Boolean(yes) => yes.to_string(),
        Value::Integer(number) if number.as_signed().is_none() => format!("{number} as Swift.UInt64"),
        Value::Integer(number) => number.to_string(),
        Value::Real(number) if number.is_nan() => "Swift.Double.nan".into(),
        Value::Real(number) if number.is_infinite() => {
            format!("{}Swift.Double.infinity", if *number < 0.0 { "-" } else { "" })
        }
        Value::Real(number) => format!("{number:?}"),
        Value::Date(date) => {
            let since = SystemTime::from(*date).duration_since(UNIX_EPOCH);
            let seconds = since.map_or_else(|before| -before.duration().as_secs_f64(), |it| it.as_secs_f64());
            format!("Foundation.Date(timeIntervalSince1970: {seconds:?})")
        }
        Value::Data(bytes) => format!("Foundation.Data({bytes:?} as [Swift.UInt8])"),
        Value::Array(items) => listed(items.iter().map(expression).collect(), ""),
        Value::Dictionary(keys) => listed(
            keys.iter().map(|(key, item)| format!("{}: {}", literal(key), expression(item))).collect(),
            ":",
        ),
        _ => "Foundation.NSNull()".into(),
    }
}
