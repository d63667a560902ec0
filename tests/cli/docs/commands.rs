//! The command reference, which is made from `--help`.

use std::fs;

use super::{is_updating, path_of, product_code, read};
use crate::shell::all_help;
use crate::support::Sandbox;

const PAGE: &str = "docs/commands.md";
const MARK: &str = "<!-- The rest of this page is generated from --help. -->\n";

/// The arguments and options in a command's help, each with its description.
fn options(help: &str) -> Vec<(String, String)> {
    let mut options: Vec<(String, String)> = Vec::new();
    let mut section = "";
    for line in help.lines().filter(|line| !line.trim().is_empty()) {
        if !line.starts_with(' ') {
            section = line;
        } else if section == "Arguments:" || section == "Options:" {
            // A long help has each description on a line of its own, further in.
            match options.last_mut() {
                Some((_, description)) if line.starts_with("          ") => *description += line.trim(),
                _ => {
                    let (name, description) = line.trim().split_once("  ").unwrap_or((line.trim(), ""));
                    options.push((name.into(), description.trim().into()));
                }
            }
        }
    }
    options
}

fn reference() -> String {
    let mut commands = all_help(&Sandbox::empty());
    commands.sort();
    let global = options(&commands[0].1);
    let mut text = String::new();
    for (words, help) in &commands {
        let mut own = options(help);
        if words.is_empty() {
            text += "\n## Options of every command\n";
            own.retain(|(name, _)| !name.ends_with("--version"));
        } else {
            let (about, usage) = help.split_once("\n\nUsage: ").unwrap();
            let (about, usage) =
                (about.trim_end_matches('.').replace("\n\n", ". "), usage.lines().next().unwrap());
            text += &format!("\n## `forge {}`\n\n{about}.\n\n```text\n{usage}\n```\n", words.join(" "));
            own.retain(|(name, _)| global.iter().all(|(other, _)| other != name));
        }
        if !own.is_empty() {
            text += "\n| Argument or option | Meaning |\n|---|---|\n";
        }
        for (name, description) in own {
            text += &format!("| `{}` | {} |\n", name.replace('|', "\\|"), description.replace('|', "\\|"));
        }
    }
    text
}

#[test]
fn the_reference_is_what_the_help_says() {
    let page = read(PAGE);
    let (introduction, shown) = page.split_once(MARK).unwrap();
    let reference = reference();
    if !is_updating() {
        let stale = reference.lines().zip(shown.lines()).find(|(new, old)| new != old);
        assert!(shown == reference, "run this test with INSTA_UPDATE=always to update {PAGE}: {stale:?}");
    } else if shown != reference {
        fs::write(path_of(PAGE), [introduction, MARK, &reference].concat()).unwrap();
    }
}

#[test]
fn every_variable_that_the_page_lists_is_read() {
    let (page, code) = (read(PAGE), product_code());
    let mut variables: Vec<&str> = super::quoted(&page).filter(|it| it.starts_with("FORGE_")).collect();
    assert!(variables.contains(&"FORGE_CACHE_DIR"));
    variables.retain(|name| !code.contains(&format!("\"{name}\"")));
    assert_eq!(variables, [""; 0]);
}
