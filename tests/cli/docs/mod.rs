//! The manual, held against the product.

mod commands;
mod guides;
mod keys;
mod transcript;

use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::support::Sandbox;

fn path_of(page: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(page)
}

fn read(page: &str) -> String {
    fs::read_to_string(path_of(page)).unwrap()
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = WalkDir::new(path_of("docs")).into_iter().map(|entry| entry.unwrap().into_path());
    let pages =
        docs.filter(|path| path.extension().is_some_and(|it| it == "md")).chain([path_of("README.md")]);
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// Whether to write what forge prints into the pages, as insta does with its snapshots.
fn is_updating() -> bool {
    std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always")
}

fn product_code() -> String {
    crate::layers::product_code().into_values().collect()
}

/// The cells of a table's row.
fn cells(row: &str) -> Vec<&str> {
    row.trim_matches('|').split('|').map(str::trim).collect()
}

/// The pieces of a text that stand in backticks.
fn quoted(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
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
    let page = read("docs/lint.md");
    let code = product_code();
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

#[test]
fn every_reason_to_stay_source_is_documented() {
    let code = &crate::layers::product_code()["cache/verdict.rs"];
    let spellings = code.split_once("pub fn key(").unwrap().1.split_once("\n    }").unwrap().0;
    let mut reasons: Vec<&str> = spellings.split('"').skip(1).step_by(2).collect();
    assert!(reasons.contains(&"miss"), "{reasons:?}");
    let page = read("docs/caching.md");
    reasons.retain(|reason| !page.contains(&format!("`{reason}`")));
    assert_eq!(reasons, [""; 0]);
}

/// The first column of that page's tables has forge's messages, with `…` for the parts that vary.
#[test]
fn troubleshooting_quotes_messages_that_forge_has() {
    let (page, code) = (read("docs/troubleshooting.md"), product_code());
    let messages = page.lines().filter(|line| line.starts_with("| `")).flat_map(|row| quoted(cells(row)[0]));
    let mut pieces: Vec<&str> = messages.flat_map(|message| message.split('…')).map(str::trim).collect();
    assert!(pieces.len() >= 20, "{pieces:?}");
    pieces.retain(|piece| !code.contains(piece));
    assert_eq!(pieces, [""; 0]);
}

#[test]
fn every_page_is_listed_in_the_readme() {
    let readme = read("README.md");
    for (path, _) in pages().into_iter().filter(|(path, _)| !path.ends_with("README.md")) {
        let link = format!("]({})", path.strip_prefix(path_of("")).unwrap().display());
        assert!(readme.contains(&link), "{}", path.display());
    }
}

#[test]
fn every_file_that_contributors_are_sent_to_exists() {
    for page in ["docs/contributing.md", "docs/architecture.md"].map(read) {
        let prose: String = page.split("```").step_by(2).collect();
        for name in quoted(&prose).filter(|name| name.contains('/') && !name.contains(' ')) {
            let is_code = name.ends_with(".rs") || (name.ends_with('/') && !name.starts_with('.'));
            assert!(!is_code || path_of(name).exists() || path_of("src").join(name).exists(), "{name}");
        }
    }
}
