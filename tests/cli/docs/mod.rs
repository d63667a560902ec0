//! The manual, held against the product.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::Sandbox;

fn pages() -> Vec<(PathBuf, String)> {
    let top = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(top.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        docs.filter(|path| path.extension().is_some_and(|it| it == "md")).chain([top.join("README.md")]);
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// An example shows one thing, so it may rest on files, targets and tables that it does not show.
const LEFT_TO_THE_READER: [&str; 5] =
    ["does not exist", "unknown target", "there is no forge.toml", "no package is declared", "Package.swift"];

#[test]
fn every_manifest_example_loads() {
    let mut examples = 0;
    for (path, page) in pages() {
        for example in page.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
            let mut manifest = example.to_owned();
            for (table, keys) in
                [("[workspace]", "name = \"W\""), ("[defaults]", "platforms = { ios = \"17.0\" }")]
            {
                if !example.contains(table) {
                    manifest += &format!("{table}\n{keys}\n");
                }
            }
            let findings = Sandbox::new(&manifest, &[]).forge(&["lint", "--json"]).json();
            for error in
                findings["findings"].as_array().unwrap().iter().filter(|it| it["severity"] == "error")
            {
                let message = error["message"].as_str().unwrap();
                let is_excused = LEFT_TO_THE_READER.iter().any(|excuse| message.contains(excuse));
                assert!(is_excused, "{}: {message}\n{example}", path.display());
            }
            examples += 1;
        }
    }
    assert!(examples >= 20, "only {examples} examples were found");
}

#[test]
fn every_key_of_the_manifest_is_documented() {
    let manual: String = pages().into_iter().map(|(_, page)| page).collect();
    let words: Vec<&str> = manual.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').collect();
    let schema = Sandbox::empty().forge(&["schema"]).json();
    let tables = schema["definitions"].as_object().unwrap().values().chain([&schema]);
    let properties =
        tables.map(|table| table.get("properties").unwrap_or_else(|| &table["anyOf"][1]["properties"]));
    let missing: Vec<&String> = properties
        .flat_map(|it| it.as_object().unwrap().keys())
        .filter(|key| !words.contains(&key.as_str()))
        .collect();
    assert_eq!(missing, [""; 0]);
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    let anchor = |heading: &str| {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|c| c.is_alphanumeric() || " -".contains(*c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for (path, page) in pages() {
        let links = page.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
            let other = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(other.exists(), "{}: {link}", path.display());
            let has_heading = || {
                fs::read_to_string(&other)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == fragment)
            };
            assert!(fragment.is_empty() || has_heading(), "{}: {link}", path.display());
        }
    }
}

#[test]
fn every_code_of_a_finding_is_documented() {
    let page = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/lint.md")).unwrap();
    let code: String = crate::layers::product_code().into_values().collect();
    let mut codes = Vec::new();
    for argument in code.split(".code(").skip(1).map(|rest| rest.split(')').next().unwrap()) {
        let constant = format!("const {}: &str = ", argument.rsplit("::").next().unwrap());
        let spelled = code.split_once(&constant).map_or(argument, |(_, rest)| rest);
        codes.extend(spelled.split('"').nth(1));
    }
    assert!(codes.contains(&"missing-key") && codes.contains(&"cycle"), "{codes:?}");
    codes.retain(|code| !page.contains(&format!("`{code}`")));
    assert_eq!(codes, [""; 0]);
}
