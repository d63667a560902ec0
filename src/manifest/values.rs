//! The manifest's values that are not plain tables: keywords, platforms, settings and plists.

use std::collections::BTreeMap;

use serde_json::json;
use toml::de::DeValue;

use super::ProfileBase;
use super::layer::Layer;
use super::read::{Read, Reader, Value};
use super::schema::Schemas;
use crate::base::diagnostic::{Diagnostic, Located};
use crate::graph::{
    Codegen, Deployment, Destination, Link, Linkage, Merge, PackageProductKind, Platform, Product, Sanitizer,
    Setting, Settings, Variant, When, overlay, quoted,
};

pub type Text = Located<String>;

/// A table whose keys the user chooses. Each value is located at its key.
pub type Named<T> = BTreeMap<String, Located<T>>;

#[derive(Clone, Debug)]
pub struct OneOrMany<T>(pub Vec<T>);

#[derive(Clone, Debug)]
pub struct PlatformsSpec(pub Deployment);

#[derive(Clone, Debug, Default)]
pub struct SettingsSpec(pub Settings);

#[derive(Clone, Debug)]
pub enum PlistSpec {
    File(Text),
    Keys(plist::Dictionary),
}

/// Keys of an Info.plist that must be strings, though they look like numbers.
pub const VERSION_KEYS: [&str; 4] =
    ["CFBundleShortVersionString", "CFBundleVersion", "MinimumOSVersion", "LSMinimumSystemVersion"];

/// A value that is one of a few words.
trait Keyword: Copy {
    const NOUN: &str;
    fn words() -> impl Iterator<Item = (&'static str, Self)>;

    fn unknown(word: &str) -> Diagnostic {
        let words: Vec<&str> = Self::words().map(|(word, _)| word).collect();
        let error = Diagnostic::error(format!("unknown {} '{word}'", Self::NOUN));
        error.help(format!("use one of {}", words.join(", "))).suggest(word, words)
    }
}

macro_rules! keywords {
    ($($type:ty, $noun:literal, $words:expr;)+) => {$(
        impl Keyword for $type {
            const NOUN: &str = $noun;
            fn words() -> impl Iterator<Item = (&'static str, Self)> {
                $words.into_iter()
            }
        }
    )+};
}

keywords! {
    Product, "product", Product::ALL.map(|it| (it.name(), it));
    Platform, "platform", Platform::ALL.map(|it| (it.name(), it));
    Destination, "destination", Destination::ALL.map(|it| (it.name(), it));
    Link, "link status", Link::ALL.map(|it| (it.name(), it));
    Linkage, "linking", [Linkage::Static, Linkage::Dynamic].map(|it| (it.name(), it));
    PackageProductKind, "kind", PackageProductKind::ALL.map(|it| (it.name(), it));
    crate::graph::AccessorKind, "kind of accessor", crate::graph::AccessorKind::ALL.map(|it| (it.name(), it));
    super::TuistDefaults, "set of defaults", super::TuistDefaults::WORDS;
    ProfileBase, "base", ProfileBase::ALL.map(|it| (it.name(), it));
    Sanitizer, "sanitizer", Sanitizer::ALL.map(|it| (it.name(), it));
    Variant, "variant", [("debug", Variant::Debug), ("release", Variant::Release)];
    When, "value for 'when'", When::ALL.map(|it| (it.name(), it));
    Codegen, "value for 'codegen'", Codegen::ALL.map(|it| (it.name(), it));
    Merge, "value for 'merge'", [Merge::Automatic, Merge::Manual].map(|it| (it.name(), it));
}

impl<T: Keyword> Read for T {
    fn read(value: &Value, reader: &mut Reader) -> Option<Self> {
        let typed = String::read(value, reader)?;
        let known = T::words().find(|(word, _)| *word == typed).map(|(_, known)| known);
        known.or_else(|| reader.fail(T::unknown(&typed).at(&reader.locate(value.span()))))
    }

    fn schema(_: &mut Schemas) -> serde_json::Value {
        json!({ "enum": T::words().map(|(word, _)| word).collect::<Vec<_>>() })
    }
}

impl<T: Keyword> Layer for T {}

impl Read for PlatformsSpec {
    fn read(value: &Value, reader: &mut Reader) -> Option<Self> {
        let Some(table) = value.get_ref().as_table() else {
            let help = "give each platform its deployment version: platforms = { ios = \"17.0\" }";
            return reader.fail(reader.mismatch("a table", value).help(help));
        };
        let mut deployment = Deployment::new();
        for (key, version) in table {
            let Some(platform) = Platform::from_name(key.get_ref()) else {
                reader.diagnostics.push(Platform::unknown(key.get_ref()).at(&reader.locate(key.span())));
                continue;
            };
            // As typed, so that 17.10 does not turn into 17.1.
            let text = version.get_ref().as_str().unwrap_or(reader.typed(version)).to_owned();
            let numeric =
                text.split('.').all(|part| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit()));
            if text == "inherited" {
                // No setting is written, so the project, an xcconfig or the SDK decides.
                deployment.insert(platform, String::new());
            } else if numeric && text.split('.').count() <= 3 {
                deployment.insert(platform, if text.contains('.') { text } else { text + ".0" });
            } else {
                let error = reader.error(format!("'{text}' is not a deployment version"), version.span());
                reader.diagnostics.push(error.help("write it like \"17.0\" or \"17.0.1\""));
            }
        }
        if table.is_empty() {
            return reader.fail(reader.error("a target needs at least one platform", value.span()));
        }
        Some(Self(deployment))
    }

    fn schema(_: &mut Schemas) -> serde_json::Value {
        let version = json!({ "type": ["string", "number"], "pattern": r"^(\d+(\.\d+){0,2}|inherited)$" });
        let properties: serde_json::Map<_, _> =
            Platform::ALL.iter().map(|platform| (platform.name().to_owned(), version.clone())).collect();
        json!({ "type": "object", "properties": properties, "additionalProperties": false, "minProperties": 1 })
    }
}

impl Layer for PlatformsSpec {}

impl Read for SettingsSpec {
    fn read(value: &Value, reader: &mut Reader) -> Option<Self> {
        let mut settings = Settings::new();
        for (key, value) in reader.table(value)? {
            let setting = match value.get_ref() {
                DeValue::Array(items) => Some(Setting::List(
                    items.iter().filter_map(|item| scalar(item, reader)).map(as_element).collect(),
                )),
                _ => scalar(value, reader).map(Setting::Text),
            };
            if is_setting_name(key.get_ref()) {
                settings.extend(setting.map(|setting| (key.get_ref().to_string(), setting)));
            } else {
                let error = reader
                    .error(format!("'{}' is not the name of a build setting", key.get_ref()), key.span());
                reader
                    .diagnostics
                    .push(error.help("names look like SWIFT_VERSION or \"OTHER_LDFLAGS[sdk=iphoneos*]\""));
            }
        }
        Some(Self(settings))
    }

    fn schema(_: &mut Schemas) -> serde_json::Value {
        let scalar = json!({ "type": ["string", "number", "boolean"] });
        json!({ "type": "object", "additionalProperties": { "anyOf": [scalar, { "type": "array", "items": scalar }] } })
    }

    fn absent() -> Option<Self> {
        Some(Self::default())
    }
}

fn is_setting_name(key: &str) -> bool {
    let (name, conditions) = key.split_at(key.find('[').unwrap_or(key.len()));
    // Settings may be named after others, as in `ICON_$(CONFIGURATION)`.
    let plain = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-.$()".contains(c));
    plain && (conditions.is_empty() || conditions.ends_with(']')) && !conditions.contains(char::is_control)
}

fn scalar(value: &Value, reader: &mut Reader) -> Option<String> {
    match value.get_ref() {
        DeValue::Boolean(yes) => Some(if *yes { "YES" } else { "NO" }.to_owned()),
        DeValue::Integer(_) | DeValue::Float(_) | DeValue::Datetime(_) => {
            Some(reader.typed(value).to_owned())
        }
        DeValue::String(_) => String::read(value, reader),
        DeValue::Array(_) | DeValue::Table(_) => {
            reader.fail(reader.mismatch("a string, a number or a boolean", value))
        }
    }
}

/// Keeps a path with spaces in one piece. Flags such as `-framework UIKit` are meant to split, and
/// an element with quotes or escapes of its own is in Xcode's syntax already.
fn as_element(element: String) -> String {
    let is_path = |text: &str| text.split(' ').skip(1).all(|word| !word.starts_with(['-', '$', '/']));
    let one_word = match element.strip_prefix('-') {
        Some(flag) => flag.split(' ').next().is_some_and(|first| first.contains('/')) && is_path(flag),
        None => !element.starts_with("$(inherited)") && is_path(&element),
    };
    if one_word && element.contains(' ') && !element.contains(['"', '\'', '\\']) {
        quoted(&element)
    } else {
        element
    }
}

impl Layer for SettingsSpec {
    fn merge(&mut self, later: &Self) {
        overlay(&mut self.0, &later.0);
    }

    fn substitute(&mut self, name: &str) {
        for setting in self.0.values_mut() {
            match setting {
                Setting::Text(text) => text.substitute(name),
                Setting::List(elements) => elements.substitute(name),
            }
        }
    }
}

impl Read for PlistSpec {
    fn read(value: &Value, reader: &mut Reader) -> Option<Self> {
        match value.get_ref() {
            DeValue::String(_) => Text::read(value, reader).map(Self::File),
            DeValue::Table(_) => plist_value(value, reader)?.into_dictionary().map(Self::Keys),
            _ => reader.fail(reader.mismatch("the path of a file, or a table of keys", value)),
        }
    }

    fn schema(_: &mut Schemas) -> serde_json::Value {
        json!({ "type": ["string", "object"] })
    }
}

fn plist_value(value: &Value, reader: &mut Reader) -> Option<plist::Value> {
    let converted = match value.get_ref() {
        DeValue::String(_) => return String::read(value, reader).map(plist::Value::String),
        DeValue::Boolean(yes) => Some((*yes).into()),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix()).ok().map(Into::into),
        DeValue::Float(number) => {
            number.as_str().parse::<f64>().ok().filter(|n| n.is_finite()).map(Into::into)
        }
        DeValue::Datetime(date) => plist::Date::from_xml_format(&date.to_string()).ok().map(Into::into),
        DeValue::Array(items) => {
            Some(items.iter().filter_map(|item| plist_value(item, reader)).collect::<Vec<_>>().into())
        }
        DeValue::Table(table) => {
            let mut keys = plist::Dictionary::new();
            for (key, item) in table {
                if key.get_ref().contains(char::is_control) {
                    return reader.fail(reader.error("this key holds a control character", key.span()));
                }
                let is_version = VERSION_KEYS.contains(&key.get_ref().as_ref())
                    && matches!(item.get_ref(), DeValue::Integer(_) | DeValue::Float(_));
                let item =
                    if is_version { Some(reader.typed(item).into()) } else { plist_value(item, reader) };
                keys.extend(item.map(|item| (key.get_ref().to_string(), item)));
            }
            keys.sort_keys();
            Some(keys.into())
        }
    };
    converted.or_else(|| {
        let help = "numbers must be finite and fit in 64 bits; dates look like 2030-01-31T00:00:00Z";
        reader.fail(reader.error("a plist cannot hold this value", value.span()).help(help))
    })
}

impl Layer for PlistSpec {
    fn merge(&mut self, later: &Self) {
        match (self, later) {
            (Self::Keys(keys), Self::Keys(later)) => merge_keys(keys, later),
            (own, _) => *own = later.clone(),
        }
    }

    fn substitute(&mut self, name: &str) {
        match self {
            Self::File(path) => path.substitute(name),
            Self::Keys(keys) => keys.values_mut().for_each(|value| substitute_in(value, name)),
        }
    }
}

fn merge_keys(keys: &mut plist::Dictionary, later: &plist::Dictionary) {
    use plist::Value::{Array, Dictionary};
    for (key, value) in later {
        match (keys.get_mut(key), value) {
            (Some(Dictionary(own)), Dictionary(later)) => merge_keys(own, later),
            (Some(Array(own)), Array(later)) => own.extend_from_slice(later),
            _ => _ = keys.insert(key.clone(), value.clone()),
        }
    }
    keys.sort_keys();
}

fn substitute_in(value: &mut plist::Value, name: &str) {
    match value {
        plist::Value::String(text) => text.substitute(name),
        plist::Value::Array(items) => items.iter_mut().for_each(|item| substitute_in(item, name)),
        plist::Value::Dictionary(keys) => keys.values_mut().for_each(|item| substitute_in(item, name)),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_stay_whole_and_flags_split() {
        for whole in ["$(SRCROOT)/My Headers", "My Headers", "-I$(SRCROOT)/My Headers", "NAME=two words"] {
            assert_eq!(as_element(whole.into()), format!("\"{whole}\""));
        }
        for as_typed in ["-framework UIKit", "$(inherited) BETA", "\"a b\"", "-L/a -lb", "$(A) $(B)", "plain"]
        {
            assert_eq!(as_element(as_typed.into()), as_typed);
        }
    }
}
