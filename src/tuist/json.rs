//! Reading a dump. Releases of Tuist add and drop keys, so whatever is absent reads as empty.

use serde_json::Value;

pub trait Json {
    fn text(&self) -> &str;
    /// The text, unless it is absent or empty.
    fn given(&self) -> Option<&str>;
    fn is_true(&self) -> bool;
    fn items(&self) -> &[Value];
    fn texts(&self) -> Vec<&str>;
    /// An object's keys and values, sorted: a dump has them in random order.
    fn entries(&self) -> Vec<(&str, &Value)>;
    /// The case of a Swift enum, and its values.
    fn case(&self) -> (&str, &Value);
}

impl Json for Value {
    fn text(&self) -> &str {
        self.as_str().unwrap_or_default()
    }

    fn given(&self) -> Option<&str> {
        self.as_str().filter(|text| !text.is_empty())
    }

    fn is_true(&self) -> bool {
        self.as_bool() == Some(true)
    }

    fn items(&self) -> &[Value] {
        self.as_array().map_or(&[], Vec::as_slice)
    }

    fn texts(&self) -> Vec<&str> {
        self.items().iter().filter_map(Value::as_str).collect()
    }

    fn entries(&self) -> Vec<(&str, &Value)> {
        let pairs = self.as_object().into_iter().flatten();
        let mut entries: Vec<_> = pairs.map(|(key, value)| (key.as_str(), value)).collect();
        entries.sort_by_key(|entry| entry.0);
        entries
    }

    fn case(&self) -> (&str, &Value) {
        match self.as_object().and_then(|object| object.iter().next()) {
            Some((name, values)) => (name, values),
            None => (self.text(), &Value::Null),
        }
    }
}

/// A path as it was typed. Some keys are plain text in some releases.
pub fn path_text(path: &Value) -> &str {
    path.as_str().unwrap_or(path["pathString"].text())
}

/// The config's options for generated projects, which were at its top level up to 4.34.
pub fn tuist_options(config: &Value) -> &Value {
    config.get("project").map_or(config, |project| &project["tuist"])
}

/// A version, which is text or a table of its parts.
pub fn version(value: &Value) -> Option<String> {
    if let Some(text) = value.given() {
        return Some(text.to_owned());
    }
    let part = |name: &str| value[name].as_u64().unwrap_or(0);
    let mut text = format!("{}.{}.{}", value["major"].as_u64()?, part("minor"), part("patch"));
    for (mark, key) in [('-', "prereleaseIdentifiers"), ('+', "buildMetadataIdentifiers")] {
        if !value[key].items().is_empty() {
            text += &format!("{mark}{}", value[key].texts().join("."));
        }
    }
    Some(text)
}
