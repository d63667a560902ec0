//! The manifest reference, held against the schema and against what forge does with each key.
//!
//! A comment over each table names the schema's definitions that have its keys.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{cells, read};
use crate::support::Sandbox;

const PAGE: &str = "docs/manifest.md";
const ROOT: &str = "Document";
/// Stands in a route for the name of a target, a scheme or the like.
const NAME: &str = "*";
/// Stands in a route for an element of a list.
const ELEMENT: &str = "[]";

#[derive(Clone)]
struct Row {
    kind: String,
    default: String,
    example: String,
}

/// The page's rows, by definition and key.
fn rows() -> BTreeMap<String, BTreeMap<String, Row>> {
    let mut rows: BTreeMap<String, BTreeMap<String, Row>> = BTreeMap::new();
    for table in read(PAGE).split("<!-- keys: ").skip(1) {
        let (definitions, table) = table.split_once(" -->\n").unwrap();
        for line in table.lines().skip(2).take_while(|line| line.starts_with('|')) {
            let [key, kind, default, meaning, example] = cells(line)[..] else { panic!("{line}") };
            assert!(!default.is_empty() && !meaning.is_empty(), "{line}");
            let row = Row {
                kind: kind.trim_start_matches('[').split(']').next().unwrap().into(),
                default: default.into(),
                example: example.trim_matches('`').into(),
            };
            for definition in definitions.split(", ") {
                let keys = rows.entry(definition.into()).or_default();
                assert!(keys.insert(key.trim_matches('`').into(), row.clone()).is_none(), "twice: {line}");
            }
        }
    }
    rows
}

struct Schema(Value);

impl Schema {
    fn load() -> Self {
        Self(Sandbox::empty().forge(&["schema"]).json())
    }

    /// A definition as a table, without its short form.
    fn table(&self, definition: &str) -> &Value {
        let whole = if definition == ROOT { &self.0 } else { &self.0["definitions"][definition] };
        whole.get("anyOf").map_or(whole, |forms| &forms[1])
    }

    fn keys(&self, definition: &str) -> &serde_json::Map<String, Value> {
        self.table(definition)["properties"].as_object().unwrap()
    }

    /// The page's words for the forms that a value may take.
    fn forms(&self, value: &Value) -> Vec<&'static str> {
        if let Some(definition) = definition_of(value) {
            return self.forms(&self.0["definitions"][definition]);
        }
        if let Some(forms) = value["anyOf"].as_array() {
            return forms.iter().flat_map(|form| self.forms(form)).collect();
        }
        let word = |name: &Value| match name.as_str() {
            Some("object") => "table",
            Some("array") => "list",
            Some("boolean") => "boolean",
            // A keyword has no type in the schema.
            Some("string") | None => "string",
            Some(other) => panic!("the page has no word for {other}"),
        };
        value["type"]
            .as_array()
            .map_or_else(|| vec![word(&value["type"])], |all| all.iter().map(word).collect())
    }

    fn kind(&self, value: &Value) -> String {
        match value.get("items") {
            Some(items) => format!("list of {}s", self.forms(items).join("s or ")),
            None => self.forms(value).join(" or "),
        }
    }

    /// For each definition, the keys that lead to it from the top of a manifest.
    fn routes(&self) -> BTreeMap<&str, Vec<&str>> {
        let mut routes = BTreeMap::from([(ROOT, Vec::new())]);
        let mut pending = vec![ROOT];
        while let Some(outer) = pending.pop() {
            // Of two ways, the later is the usual one: `targets` rather than `defaults`.
            for (key, value) in self.keys(outer).iter().rev() {
                let mut route = [&routes[outer][..], &[key.as_str()]].concat();
                let mut inner = value;
                for (wrapper, step) in [("items", ELEMENT), ("additionalProperties", NAME)] {
                    if let Some(wrapped) = value.get(wrapper) {
                        route.push(step);
                        inner = wrapped;
                    }
                }
                if let Some(definition) = definition_of(inner).filter(|it| !routes.contains_key(it)) {
                    routes.insert(definition, route);
                    pending.push(definition);
                }
            }
        }
        routes
    }
}

fn definition_of(value: &Value) -> Option<&str> {
    let reference = value.get("$ref").unwrap_or(&value["allOf"][0]["$ref"]);
    reference.as_str()?.strip_prefix("#/definitions/")
}

fn toml_value(text: &str) -> Option<Value> {
    toml::from_str::<Value>(&format!("value = {text}")).ok().map(|table| table["value"].clone())
}

#[test]
fn every_key_has_a_row_with_its_type() {
    let (schema, rows) = (Schema::load(), rows());
    assert_eq!(Vec::from_iter(rows.keys()), Vec::from_iter(schema.routes().keys()));
    for (definition, rows) in &rows {
        let required = schema.table(definition)["required"].as_array().cloned().unwrap_or_default();
        let shown = rows.iter().map(|(key, row)| (key, (row.kind.clone(), row.default == "required")));
        let keys = schema.keys(definition).iter();
        let actual = keys.map(|(key, value)| (key, (schema.kind(value), required.contains(&json!(key)))));
        assert_eq!(BTreeMap::from_iter(shown), BTreeMap::from_iter(actual), "{definition}");
    }
}

#[test]
fn every_keyword_is_on_the_page() {
    let (schema, page) = (Schema::load().0.to_string(), read(PAGE));
    let lists = schema.split("\"enum\":[").skip(1).map(|rest| rest.split(']').next().unwrap());
    let mut words: Vec<&str> = lists.flat_map(|list| list.split('"').skip(1).step_by(2)).collect();
    assert!(words.contains(&"static-framework"));
    words.retain(|word| !page.contains(&format!("`{word}`")));
    assert_eq!(words, [""; 0]);
}

/// The examples name files and targets that are not there, so only mistakes of form count.
#[test]
fn every_example_is_a_value_that_its_key_takes() {
    let schema = Schema::load();
    let routes = schema.routes();
    for (definition, rows) in rows() {
        if definition == ROOT {
            for (key, row) in rows {
                assert!(row.example.parse::<toml::Table>().unwrap().contains_key(&key), "{key}");
            }
            continue;
        }
        let value = |(key, row): (&String, &Row)| (key.clone(), toml_value(&row.example).expect(key));
        let mut manifest = Value::Object(rows.iter().map(value).collect());
        for &step in routes[definition.as_str()].iter().rev() {
            manifest = match step {
                ELEMENT => json!([manifest]),
                NAME => json!({ "Example": manifest }),
                key => json!({ key: manifest }),
            };
        }
        manifest["workspace"]["name"] = json!("W");
        let sandbox = Sandbox::new(&toml::to_string(&manifest).unwrap(), &[]);
        for finding in sandbox.forge(&["lint", "--json"]).json()["findings"].as_array().unwrap() {
            let message = finding["message"].as_str().unwrap();
            let is_unknown_word = message.starts_with("unknown ")
                && !["target", "template", "configuration"].iter().any(|name| message.contains(name));
            assert!(!message.starts_with("expected ") && !is_unknown_word, "{definition}: {message}");
        }
    }
}

/// Has one of each table with a default that the page spells out, and leaves those keys unset.
const WITHOUT_DEFAULTS: &str = r#"
workspace = { name = "W" }
project = {}
external = {}
cache = { profiles.mine = {}, remote = {} }

[defaults]
platforms = { ios = "17.0" }

[targets.App]
product = "app"
sources = ["App/main.swift"]
resources = ["App/Localizable.strings"]
resource-accessors = { kinds = ["strings"] }
dependencies = [{ target = "Kit" }]
scripts = [{ script = "true", outputs = ["$(DERIVED_FILE_DIR)/done"] }]
copy-files = [{ destination = "frameworks", files = ["App/data.txt"] }]
build-rules = [{ patterns = "*.in", script = "true", outputs = ["$(DERIVED_FILE_DIR)/out.swift"] }]

[targets]
Kit = { product = "framework", sources = ["Kit/a.swift"] }
Make = { product = "aggregate", external-tool = { path = "make" } }
Tests = { product = "unit-tests", sources = ["Tests/a.swift"], dependencies = ["Kit"] }

[schemes.All]
build = { targets = ["App"], pre-actions = [{ script = "true" }], post-actions = [{ script = "true" }] }
run = { pre-actions = [{ script = "true" }] }
test = { targets = [{ target = "Tests" }] }
"#;

/// Sets a key in each table at the end of the route, and says in how many.
fn set_everywhere(value: &mut Value, route: &[&str], key: &str, default: &Value) -> usize {
    let Some((&step, rest)) = route.split_first() else {
        return value
            .as_object_mut()
            .map_or(0, |table| usize::from(table.insert(key.into(), default.clone()).is_none()));
    };
    let inner: Vec<&mut Value> = match value {
        Value::Array(items) => items.iter_mut().collect(),
        Value::Object(table) if step == NAME => table.values_mut().collect(),
        _ => value.get_mut(step).into_iter().collect(),
    };
    inner.into_iter().map(|inner| set_everywhere(inner, rest, key, default)).sum()
}

#[test]
fn spelling_out_the_defaults_changes_no_generated_file() {
    let files = ["App/main.swift", "App/data.txt", "Kit/a.swift", "Tests/a.swift"];
    let sandbox = Sandbox::new(WITHOUT_DEFAULTS, &files);
    sandbox.write("App/Localizable.strings", "\"home.title\" = \"Home\";\n");
    sandbox.forge(&["generate"]).succeeds();

    let schema = Schema::load();
    let routes = schema.routes();
    let mut manifest: Value = toml::from_str(WITHOUT_DEFAULTS).unwrap();
    for (definition, rows) in rows() {
        for (key, row) in rows {
            let literal = row.default.strip_prefix('`').and_then(|text| text.strip_suffix('`'));
            if let Some(default) = literal.and_then(toml_value) {
                let places = set_everywhere(&mut manifest, &routes[definition.as_str()], &key, &default);
                assert_ne!(places, 0, "the manifest has no {definition} without '{key}'");
            }
        }
    }
    assert_eq!(manifest["targets"]["App"]["scripts"][0]["when"], "post");
    sandbox.write("forge.toml", toml::to_string(&manifest).unwrap());
    sandbox.forge(&["generate", "--check"]).succeeds();
}
