//! The layers of the architecture page, held against the code.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use walkdir::WalkDir;

const TOP: &str = env!("CARGO_MANIFEST_DIR");

/// Every file of the product, by its path below `src`, without its tests.
pub fn product_code() -> BTreeMap<String, String> {
    let source = Path::new(TOP).join("src");
    let mut files = BTreeMap::new();
    for entry in WalkDir::new(&source).into_iter().map(Result::unwrap) {
        let name = entry.path().strip_prefix(&source).unwrap().to_str().unwrap();
        if name.ends_with(".rs") && !name.contains("tests/") && !name.ends_with("tests.rs") {
            let text = fs::read_to_string(entry.path()).unwrap();
            files.insert(name.to_owned(), text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned());
        }
    }
    files
}

/// The rows of the table, from the top: each module with those that it may use.
fn documented() -> Vec<(String, BTreeSet<String>)> {
    let page = fs::read_to_string(Path::new(TOP).join("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| Module |")).skip(2);
    let names = |cell: &str| -> BTreeSet<String> {
        cell.split('`').skip(1).step_by(2).map(|name| name.trim_end_matches('/').to_owned()).collect()
    };
    let row = |line: &str| {
        let cells: Vec<&str> = line.split('|').collect();
        (names(cells[1]).pop_first().unwrap(), names(cells[3]))
    };
    rows.take_while(|line| line.starts_with('|')).map(row).collect()
}

/// The modules that follow `crate::` anywhere in the text, in braces or not.
fn modules_named_in(text: &str) -> BTreeSet<String> {
    let first_word =
        |path: &str| path.trim().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    let mut modules = BTreeSet::new();
    for rest in text.split("crate::").skip(1) {
        match rest.strip_prefix('{') {
            Some(list) => modules.extend(list.split('}').next().unwrap().split(',').map(first_word)),
            None => modules.extend([first_word(rest)]),
        }
    }
    modules
}

#[test]
fn each_module_uses_exactly_what_the_table_says() {
    let mut used: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (path, text) in product_code() {
        let Some((module, _)) = path.split_once('/') else { continue };
        let others =
            modules_named_in(&text).into_iter().filter(|other| ![module, "base", ""].contains(&&**other));
        used.entry(module.to_owned()).or_default().extend(others);
    }
    assert_eq!(used, documented().into_iter().collect());
}

#[test]
fn a_module_uses_only_those_further_down_the_table() {
    let rows = documented();
    for (index, (module, uses)) in rows.iter().enumerate() {
        let upwards: Vec<_> = rows[..index].iter().filter(|(other, _)| uses.contains(other)).collect();
        assert!(upwards.is_empty(), "{module} uses {upwards:?}");
    }
}

#[test]
fn only_the_command_line_prints() {
    for (path, text) in product_code().into_iter().filter(|(path, _)| !path.starts_with("cli/")) {
        assert!(!text.contains("println!") && !text.contains("print!"), "{path}");
    }
}
