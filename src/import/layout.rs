//! TOML laid out the way a person would write it.

use toml::{Table, Value};

const WIDTH: usize = 120;
const INDENT: &str = "  ";
/// Top-level tables that hold one section for each name.
const COLLECTIONS: [&str; 4] = ["templates", "targets", "foreign-builds", "schemes"];
/// Lists whose tables are short forms beside strings, and so never get headings.
const ENTRY_LISTS: [&str; 5] = ["dependencies", "sources", "resources", "buildable-folders", "targets"];
/// A table with more keys than this gets a heading, rather than its name before each key.
const MOST_DOTTED: usize = 10;
/// This many entries that each fit on a line share one heading.
const LEAST_SHARING: usize = 4;
/// A list of more lines than this has its brackets on lines of their own.
const MOST_HANGING: usize = 4;

pub fn document(root: &Table) -> String {
    let mut out = String::new();
    for (name, value) in root {
        let Value::Table(table) = value else { continue };
        if COLLECTIONS.contains(&name.as_str()) {
            collection(&mut out, name, table);
        } else {
            section(&mut out, name, table);
        }
    }
    out.trim_start().to_owned()
}

/// How many lines a key takes.
pub fn lines_of(name: &str, value: &Value) -> f64 {
    let mut body = Body::default();
    body.add("", name, value);
    body.finish("").lines().count() as f64
}

/// The part of a line that one entry of a list takes.
pub fn share_of_line(value: &Value) -> f64 {
    (width(&inline(value)) + ", ".len()) as f64 / (WIDTH - 10) as f64
}

/// Many small entries share one heading, after those that have their own.
fn collection(out: &mut String, name: &str, entries: &Table) {
    let line = |entry: &str, keys: &Value| format!("{} = {}", key(entry), inline(keys));
    let is_small = |(entry, keys): &(&String, &Value)| fits(&line(entry, keys), 0);
    let shares_heading = entries.iter().filter(is_small).count() >= LEAST_SHARING;
    let (small, large): (Vec<_>, Vec<_>) = entries.iter().partition(|it| shares_heading && is_small(it));
    for (entry, keys) in large.into_iter().filter_map(|(entry, keys)| Some((entry, keys.as_table()?))) {
        section(out, &format!("{name}.{}", key(entry)), keys);
    }
    if shares_heading {
        *out += &format!("\n[{name}]\n");
        out.extend(small.into_iter().map(|(entry, keys)| line(entry, keys) + "\n"));
    }
}

fn section(out: &mut String, path: &str, table: &Table) {
    let mut body = Body::default();
    for (name, value) in table {
        body.add("", name, value);
    }
    if !body.lines.is_empty() || body.headed.is_empty() {
        *out += &format!("\n[{path}]\n");
    }
    *out += &body.finish(path);
}

/// What stands below one heading, and the tables that need headings of their own after it.
#[derive(Default)]
struct Body<'a> {
    lines: String,
    headed: Vec<(String, &'a Value)>,
}

impl<'a> Body<'a> {
    fn add(&mut self, prefix: &str, name: &str, value: &'a Value) {
        let path = format!("{prefix}{}", key(name));
        let fits_line = fits(&inline(value), width(&path) + " = ".len());
        match value {
            Value::Table(table) if !table.is_empty() && (!fits_line || holds_one_table(table)) => {
                let is_cramped = |(name, value): (&String, &Value)| {
                    let taken = width(&key(name)) + " = ".len();
                    let text = inline(value);
                    value.is_str() && fits(&text, taken) && !fits(&text, taken + width(&path) + 1)
                };
                if table.len() > MOST_DOTTED || table.iter().any(is_cramped) {
                    self.headed.push((path, value));
                } else {
                    for (name, value) in table {
                        self.add(&format!("{path}."), name, value);
                    }
                }
            }
            Value::Array(items) if needs_headings(name, items) => self.headed.push((path, value)),
            _ => assignment(&mut self.lines, &path, value),
        }
    }

    fn finish(self, outer: &str) -> String {
        let mut out = self.lines;
        for (path, value) in self.headed {
            let path = format!("{outer}.{path}");
            if let Value::Table(table) = value {
                section(&mut out, &path, table);
            }
            for item in value.as_array().into_iter().flatten().filter_map(Value::as_table) {
                out += &format!("[[{path}]]\n");
                for (name, value) in item {
                    assignment(&mut out, &key(name), value);
                }
            }
        }
        out
    }
}

fn holds_one_table(table: &Table) -> bool {
    table.len() == 1 && table.values().all(Value::is_table)
}

fn needs_headings(name: &str, items: &[Value]) -> bool {
    !ENTRY_LISTS.contains(&name)
        && items.iter().all(Value::is_table)
        && items.iter().any(|item| !fits(&inline(item), INDENT.len() + ",".len()))
}

fn assignment(out: &mut String, path: &str, value: &Value) {
    *out += &format!("{path} = ");
    if path == "script" {
        *out += &inline(value);
    } else {
        wrapped(out, value, "", 0);
    }
    out.push('\n');
}

/// Appends a value, breaking lines where TOML allows it. `after` characters will follow on its last line.
fn wrapped(out: &mut String, value: &Value, indent: &str, after: usize) {
    let text = inline(value);
    if fits(&text, column(out) + after) {
        return *out += &text;
    }
    match value {
        Value::Array(items) if !items.is_empty() => match hanging(items, column(out), indent, after) {
            Some(text) => *out += &text,
            None => filled(out, items, indent),
        },
        Value::String(long) if !long.contains('\n') => continued(out, long, indent, after),
        Value::Table(table) if !table.is_empty() => {
            for (index, (name, value)) in table.iter().enumerate() {
                *out += &format!("{} {} = ", if index == 0 { "{" } else { "," }, key(name));
                // There has to be room to open the next value.
                let next = table.keys().nth(index + 1).map(|name| width(name) + ",  = \"\"\"\\".len());
                wrapped(out, value, indent, next.unwrap_or(" }".len() + after));
            }
            *out += " }";
        }
        _ => *out += &text,
    }
}

/// A short list that starts at `start`, on the line of its key, and ends on that of its last entry.
fn hanging(items: &[Value], start: usize, indent: &str, after: usize) -> Option<String> {
    let (mut text, mut used) = ("[".to_owned(), start + 1);
    for (index, item) in items.iter().enumerate() {
        let is_last = index + 1 == items.len();
        let entry = inline(item) + if is_last { "]" } else { "," };
        let following = if is_last { after } else { 0 };
        let gap = if index == 0 { "" } else { " " };
        if fits(&entry, used + gap.len() + following) {
            text += gap;
            used += gap.len();
        } else if index == 0 {
            return None;
        } else {
            text += &format!("\n{indent}{INDENT}");
            used = indent.len() + INDENT.len();
        }
        fits(&entry, used + following).then_some(())?;
        text += &entry;
        used += width(&entry);
    }
    (text.lines().count() <= MOST_HANGING).then_some(text)
}

/// As many entries on each line as fit.
fn filled(out: &mut String, items: &[Value], indent: &str) {
    let inner = format!("{indent}{INDENT}");
    out.push('[');
    let mut starts_line = true;
    for item in items {
        let text = inline(item);
        if starts_line || !fits(&text, column(out) + " ,".len()) {
            *out += &format!("\n{inner}");
        } else {
            out.push(' ');
        }
        starts_line = !fits(&text, column(out) + ",".len());
        wrapped(out, item, &inner, ",".len());
        out.push(',');
    }
    *out += &format!("\n{indent}]");
}

/// A text over several lines. A backslash at the end of a line takes the break and the indentation out.
fn continued(out: &mut String, text: &str, indent: &str, after: usize) {
    const QUOTES: &str = "\"\"\"";
    /// That of `\u0000`, and the backslash after it.
    const WIDEST: usize = 7;
    let new_line = format!("\\\n{indent}{INDENT}");
    *out += QUOTES;
    for word in text.split_inclusive([' ', '/']) {
        for (index, character) in word.chars().enumerate() {
            let breaks = column(out) + WIDEST + if index == 0 { width(word) } else { 0 } > WIDTH;
            if breaks {
                *out += &new_line;
            }
            match character {
                '"' | '\\' => out.extend(['\\', character]),
                _ if character.is_control() || (breaks && character == ' ') => {
                    *out += &format!("\\u{:04X}", u32::from(character));
                }
                _ => out.push(character),
            }
        }
    }
    if column(out) + QUOTES.len() + after > WIDTH {
        *out += &new_line;
    }
    *out += QUOTES;
}

pub fn inline(value: &Value) -> String {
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

fn fits(text: &str, taken: usize) -> bool {
    !text.contains('\n') && taken + width(text) <= WIDTH
}

fn width(text: &str) -> usize {
    text.chars().count()
}

fn column(out: &str) -> usize {
    width(out.rsplit('\n').next().unwrap_or_default())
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
        const TEXT: &str = "[a.'\"\\\\\n\r\t#=é \\x00]{0,150}";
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

    #[test]
    fn no_line_is_too_long_but_a_scripts() {
        let words: Vec<String> = (0..60).map(|number| format!("Folder/File{number}.swift")).collect();
        let text = format!(
            "[targets.App]\nsettings.FLAGS = {0:?}\nbuildable-folders = ['A', {{ path = 'B', exclude = {words:?} }}]\n\
             scripts = [{{ script = {0:?} }}]",
            words.join(" ")
        );
        let root: Table = text.parse().unwrap();
        let printed = document(&root);
        let long: Vec<&str> = printed.lines().filter(|line| line.len() > WIDTH).collect();
        assert!(long.len() == 1 && long[0].starts_with("script = "), "{printed}");
        assert_eq!(printed.parse::<Table>().unwrap(), root);
    }
}
