//! The operators in `$(NAME:operator)`.

use super::value::{Part, Value};
use crate::base::path::{FilePath, split_extension};
use crate::graph::identifier;

/// `None` if forge cannot tell the result. `operator` has had its own references expanded.
pub fn apply(value: &Value, operator: &str) -> Option<Value> {
    if let Some(text) = value.known() {
        return on_text(text, operator).map(Value::text);
    }
    let last_name = match value.0.last() {
        Some(Part::Text(text)) => text.trim_end_matches('/').rsplit_once('/').map(|(_, name)| name),
        _ => None,
    };
    match operator {
        "standardizepath" => Some(value.clone()),
        "dir" => {
            let mut folder = value.clone();
            folder.push_text("/../");
            Some(folder)
        }
        "file" | "base" | "suffix" => on_text(last_name?, operator).map(Value::text),
        _ => None,
    }
}

fn on_text(text: &str, operator: &str) -> Option<String> {
    let name = text.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
    let (stem, extension) = split_extension(name);
    Some(match operator {
        "lower" => text.to_lowercase(),
        "upper" => text.to_uppercase(),
        "c99extidentifier" => identifier(text),
        "identifier" => identifier(&text.replace(|c: char| !c.is_ascii(), "_")),
        "rfc1034identifier" => text.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "-"),
        "file" => name.to_owned(),
        "base" => stem.to_owned(),
        "suffix" if extension.is_empty() => String::new(),
        "suffix" => format!(".{extension}"),
        "dir" => text.rfind('/').map_or("./", |slash| &text[..=slash]).to_owned(),
        "standardizepath" => FilePath::new(text).as_str().to_owned(),
        "not" => if is_true(text) { "NO" } else { "YES" }.to_owned(),
        "quote" if !text.is_empty() && !text.contains([' ', '"', '\'', '\\']) => text.to_owned(),
        _ => return None,
    })
}

/// Xcode reads a switch as Foundation's `boolValue` does.
pub fn is_true(text: &str) -> bool {
    let text = text.trim_start().trim_start_matches(['+', '-']).trim_start_matches('0');
    text.starts_with(['Y', 'y', 'T', 't']) || text.starts_with(|c: char| c.is_ascii_digit())
}
