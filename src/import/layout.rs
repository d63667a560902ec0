//! TOML laid out the way a person would write it.

use toml::{Table, Value};

const WIDTH: usize = 100;
const INDENT: &str = "  ";
/// Top-level tables that hold one section for each name.
const COLLECTIONS: [&str; 5] = ["configurations", "packages", "templates", "targets", "schemes"];

pub fn document(root: &Table) -> String {
    let mut out = String::new();
    for (name, value) in root {
        let Value::Table(table) = value else { continue };
        if COLLECTIONS.contains(&name.as_str()) {
            for (entry, keys) in table.iter().filter_map(|(entry, keys)| Some((entry, keys.as_table()?))) {
                section(&mut out, &format!("{name}.{}", key(entry)), keys);
            }
        } else {
            section(&mut out, name, table);
        }
    }
    out.trim_start().to_owned()
}

/// What fits on a line stays there. Larger tables, and lists of them, get headings of their own.
fn section(out: &mut String, path: &str, table: &Table) {
    let (large, small): (Vec<_>, Vec<_>) = table.iter().partition(|(name, value)| needs_heading(name, value));
    if !small.is_empty() || large.is_empty() {
        *out += &format!("\n[{path}]\n");
    }
    for (name, value) in small {
        assignment(out, name, value);
    }
    for (name, value) in large {
        let path = format!("{path}.{}", key(name));
        if let Value::Table(table) = value {
            section(out, &path, table);
        }
        for item in value.as_array().into_iter().flatten().filter_map(Value::as_table) {
            *out += &format!("\n[[{path}]]\n");
            item.iter().for_each(|(name, value)| assignment(out, name, value));
        }
    }
}

fn needs_heading(name: &str, value: &Value) -> bool {
    let too_long = |value, taken| {
        let text = inline(value);
        text.contains('\n') || taken + text.chars().count() > WIDTH
    };
    match value {
        Value::Table(_) => too_long(value, name.len() + " = ".len()),
        Value::Array(items) => {
            items.iter().all(Value::is_table)
                && name != "dependencies"
                && items.iter().any(|it| too_long(it, INDENT.len()))
        }
        _ => false,
    }
}

fn assignment(out: &mut String, name: &str, value: &Value) {
    let line = format!("{} = {}", key(name), inline(value));
    match value {
        Value::Array(items) if line.chars().count() > WIDTH && !items.is_empty() => {
            *out += &format!("{} = [\n", key(name));
            for item in items.iter() {
                *out += &format!("{INDENT}{},\n", inline(item));
            }
            *out += "]\n";
        }
        _ => *out += &(line + "\n"),
    }
}

fn inline(value: &Value) -> String {
    match value {
        Value::String(text) => toml_edit::Value::from(text).to_string(),
        Value::Array(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        Value::Table(table) if table.is_empty() => "{}".to_owned(),
        Value::Table(table) => {
            let pairs = table.iter().map(|(name, value)| format!("{} = {}", key(name), inline(value)));
            format!("{{ {} }}", pairs.collect::<Vec<_>>().join(", "))
        }
        scalar => scalar.to_string(),
    }
}

fn key(name: &str) -> String {
    toml_edit::Key::new(name).to_string()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn values() -> impl Strategy<Value = Value> {
        const TEXT: &str = "[a.'\"\\\\\n\r\t#=é \\x00]{0,40}";
        let leaf = prop_oneof![TEXT.prop_map(Value::from), any::<bool>().prop_map(Value::from)];
        leaf.prop_recursive(3, 20, 4, |inner| {
            prop_oneof![
                prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
                prop::collection::btree_map(TEXT, inner, 0..4).prop_map(Value::from),
            ]
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn any_text_reads_back_the_same(value in values()) {
            let section = Table::from_iter([("key".to_owned(), value)]);
            let root = Table::from_iter([("settings".to_owned(), section.into())]);
            prop_assert_eq!(document(&root).parse::<Table>().unwrap(), root);
        }
    }
}
