//! Moves what targets share to `[defaults]` and to templates.
//!
//! A key is moved whole, and a target that keeps its own has one that replaces it. So nothing rests on how lists
//! and tables merge.

use std::collections::BTreeMap;

use toml::{Table, Value};

/// The keys that lead to a value.
type Path = Vec<String>;

/// Keys whose texts often hold the target's name, and never a keyword that could be one.
const NAMED_AFTER_TARGET: [&str; 9] = [
    "buildable-folders",
    "bundle-id",
    "configurations",
    "dependencies",
    "entitlements",
    "headers",
    "info-plist",
    "resources",
    "sources",
];

struct Target {
    /// Index of its manifest.
    manifest: usize,
    name: String,
    product: String,
    templates: Vec<String>,
    values: Vec<(Path, Value)>,
}

/// `manifests` starts with the root's.
pub fn share_keys(manifests: &mut [Table]) {
    let mut targets = Vec::new();
    for (manifest, table) in manifests.iter_mut().enumerate() {
        let Some(Value::Table(declared)) = table.remove("targets") else { continue };
        for (name, keys) in declared {
            let product = keys.get("product").and_then(Value::as_str).unwrap_or_default().to_owned();
            let mut values = Vec::new();
            flatten(Vec::new(), keys, &mut values);
            targets.push(Target { manifest, name, product, templates: Vec::new(), values });
        }
    }
    // What only tells products apart reads better in their templates.
    let is_general = |path: &Path| !matches!(path[0].as_str(), "product" | "info-plist");
    let defaults = take_shared(&mut targets.iter_mut().collect::<Vec<_>>(), is_general);
    let mut templates = Table::new();
    let mut add_template = |name: &str, mut members: Vec<&mut Target>, moves: fn(&Path) -> bool| {
        let shared = take_shared(&mut members, moves);
        if !shared.is_empty() {
            templates.insert(name.to_owned(), shared.into());
            for member in members {
                member.templates.push(name.to_owned());
            }
        }
    };
    let has_plist_keys = |target: &&mut Target| {
        target.values.iter().any(|(path, _)| path.len() > 1 && path[0] == "info-plist")
    };
    add_template("info-plist", targets.iter_mut().filter(has_plist_keys).collect(), |path| {
        path[0] == "info-plist"
    });
    let mut by_product: BTreeMap<String, Vec<&mut Target>> = BTreeMap::new();
    for target in &mut targets {
        by_product.entry(target.product.clone()).or_default().push(target);
    }
    for (product, members) in by_product {
        add_template(&product, members, |_| true);
    }

    for (name, table) in [("defaults", defaults), ("templates", templates)] {
        manifests[0].extend((!table.is_empty()).then(|| (name.to_owned(), table.into())));
    }
    for mut target in targets {
        let named = match target.templates.len() {
            0 | 1 => target.templates.pop().map(Value::from),
            _ => Some(target.templates.into()),
        };
        let keys = unflatten(
            named.map(|named| (vec!["template".to_owned()], named)).into_iter().chain(target.values),
        );
        insert(&mut manifests[target.manifest], &["targets".to_owned(), target.name], keys.into());
    }
}

/// Takes out of the members what all of them have. A value that a later one replaces needs only a majority.
fn take_shared(members: &mut [&mut Target], moves: impl Fn(&Path) -> bool) -> Table {
    let [first, _, ..] = &*members else { return Table::new() };
    let paths: Vec<Path> = first.values.iter().map(|(path, _)| path.clone()).filter(moves).collect();
    let mut shared = Vec::new();
    for path in paths {
        let own = |target: &Target| {
            target.values.iter().find(|(other, _)| *other == path).map(|(_, value)| value.clone())
        };
        let Some(values) = members.iter().map(|it| own(it)).collect::<Option<Vec<Value>>>() else { continue };
        // Each member could take its value as it is, or with `{name}` in it.
        let forms: Vec<[Value; 2]> = members
            .iter()
            .zip(&values)
            .map(|(target, value)| [value.clone(), with_placeholder(&path, value, &target.name)])
            .collect();
        let mut votes: BTreeMap<String, (usize, &Value)> = BTreeMap::new();
        for [plain, named] in &forms {
            for form in [plain].into_iter().chain((named != plain).then_some(named)) {
                votes.entry(form.to_string()).or_insert((0, form)).0 += 1;
            }
        }
        let Some((count, chosen)) = votes.into_values().max_by_key(|vote| vote.0) else { continue };
        let is_replaced = values.iter().all(|value| replaces(&path, value));
        if count < members.len() && !(is_replaced && count > 1 && count * 2 > members.len()) {
            continue;
        }
        for (member, _) in members.iter_mut().zip(&forms).filter(|(_, forms)| forms.contains(chosen)) {
            member.values.retain(|(other, _)| *other != path);
        }
        shared.push((path, chosen.clone()));
    }
    unflatten(shared)
}

/// Whether a target's own value takes the place of a template's, rather than adding to it.
fn replaces(path: &Path, value: &Value) -> bool {
    match value {
        // These are short for tables, which merge.
        _ if path[0] == "tuist-defaults" => false,
        Value::String(text) => !text.contains("inherited"),
        Value::Boolean(_) => true,
        _ => *path == ["platforms"],
    }
}

fn with_placeholder(path: &Path, value: &Value, name: &str) -> Value {
    if !NAMED_AFTER_TARGET.contains(&path[0].as_str()) || !name.contains(char::is_uppercase) {
        return value.clone();
    }
    match value {
        // Beside these, the placeholder would be text.
        Value::String(text) if !text.contains(['{', '$']) => text.replace(name, "{name}").into(),
        Value::Array(items) => {
            Value::Array(items.iter().map(|item| with_placeholder(path, item, name)).collect())
        }
        Value::Table(keys) => Value::Table(
            keys.iter().map(|(key, it)| (key.clone(), with_placeholder(path, it, name))).collect(),
        ),
        other => other.clone(),
    }
}

fn flatten(path: Path, value: Value, values: &mut Vec<(Path, Value)>) {
    let is_open = matches!(
        path.iter().map(String::as_str).collect::<Vec<_>>()[..],
        [] | ["settings" | "configurations" | "info-plist"]
            | ["configurations", _]
            | ["configurations", _, "settings"]
    );
    match value {
        Value::Table(keys) if is_open && !keys.is_empty() => {
            for (key, inner) in keys {
                flatten([path.clone(), vec![key]].concat(), inner, values);
            }
        }
        value => values.push((path, value)),
    }
}

fn unflatten(values: impl IntoIterator<Item = (Path, Value)>) -> Table {
    let mut table = Table::new();
    for (path, value) in values {
        insert(&mut table, &path, value);
    }
    table
}

fn insert(table: &mut Table, path: &[String], value: Value) {
    match path {
        [] => {}
        [key] => _ = table.insert(key.clone(), value),
        [key, rest @ ..] => {
            if let Value::Table(inner) = table.entry(key).or_insert_with(|| Table::new().into()) {
                insert(inner, rest, value);
            }
        }
    }
}
