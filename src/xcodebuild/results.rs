//! Which test targets passed in a run that failed as a whole. The log cannot say: Swift Testing and
//! parallel runs do not print whose results they report.

use std::collections::BTreeMap;
use std::process::Command;

use camino::Utf8Path;
use serde_json::Value;

use crate::base::shell::output_of;

/// That of Xcode 16, the first with `get test-results`.
const OLDEST_TOOL: u32 = 23021;

fn tool() -> Command {
    let mut command = Command::new("xcrun");
    command.arg("xcresulttool");
    command
}

pub fn can_read_results() -> bool {
    let text = output_of(tool().arg("version")).unwrap_or_default();
    let version = text.split(|c: char| !c.is_ascii_digit()).find_map(|number| number.parse::<u32>().ok());
    version.is_some_and(|version| version >= OLDEST_TOOL)
}

/// None, if the result bundle cannot be read.
pub fn passed_targets(result_bundle: &Utf8Path) -> Vec<String> {
    let text = output_of(tool().args(["get", "test-results", "tests", "--path"]).arg(result_bundle));
    let report: Value = text.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default();
    let mut passed: BTreeMap<&str, bool> = BTreeMap::new();
    let mut waiting: Vec<&Value> = report["testNodes"].as_array().into_iter().flatten().collect();
    while let Some(node) = waiting.pop() {
        match (node["nodeType"].as_str(), node["name"].as_str()) {
            (Some("Unit test bundle" | "UI test bundle"), Some(name)) => {
                *passed.entry(name).or_insert(true) &= node["result"] == "Passed";
            }
            _ => waiting.extend(node["children"].as_array().into_iter().flatten()),
        }
    }
    passed.into_iter().filter(|(_, passed)| *passed).map(|(name, _)| name.to_owned()).collect()
}
