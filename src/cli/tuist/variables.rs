//! The `TUIST_*` variables that stand for options.

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};

/// Each command with what its variables start with, and its options that have one. A variable ends in the option's
/// name, or in what follows `=`. `!` marks the option that a false value gives.
const VARIABLES: [(&str, &str, &str); 14] = [
    ("build", "BUILD", "binary_cache!no_binary_cache"),
    (
        "build",
        "BUILD_OPTIONS",
        "path scheme clean device platform os rosetta configuration derived_data_path generate_only",
    ),
    ("cache", "CACHE", "path targets configuration external_only print_hashes"),
    ("cache warm", "CACHE", "path targets configuration external_only print_hashes"),
    ("clean", "CLEAN", "path categories=CLEAN_CATEGORIES"),
    ("generate", "GENERATE", "path open!no_open binary_cache!no_binary_cache cache_profile"),
    (
        "graph",
        "GRAPH",
        "path focus=TARGETS skip_test_targets skip_external_dependencies platform format open!no_open output_path",
    ),
    ("hash cache", "HASH_CACHE", "path configuration"),
    ("hash test", "HASH_TEST", "path configuration"),
    ("inspect dependencies", "INSPECT_DEPENDENCIES", "path only"),
    ("inspect implicit-imports", "LINT_IMPLICIT_DEPENDENCIES", "path"),
    ("inspect redundant-imports", "LINT_REDUNDANT_DEPENDENCIES", "path"),
    ("install", "INSTALL", "path update"),
    (
        "test",
        "TEST",
        "path scheme clean no_upload device platform os rosetta configuration skip_ui_tests=SKIP_UITESTS \
         skip_unit_tests=SKIP_UNITTESTS result_bundle_path derived_data_path retry_count test_plan test_targets \
         skip_test_targets generate_only build_only without_building binary_cache!no_binary_cache \
         selective_testing!all",
    ),
];

/// The command line with the options that variables give and it does not, if there are any.
pub fn completed(top: &Command, matches: &ArgMatches, words: &[OsString]) -> Option<Vec<OsString>> {
    let (mut command, mut own, mut names) = (top, matches, Vec::new());
    while let Some((name, inner)) = own.subcommand() {
        (command, own) = (command.find_subcommand(name)?, inner);
        names.push(name);
    }
    let argument = |id: &str| command.get_arguments().chain(top.get_arguments()).find(|it| it.get_id() == id);
    let is_given =
        |id: &str| argument(id).is_some() && own.value_source(id) == Some(ValueSource::CommandLine);
    // `--json` is forge's own way to choose a format.
    let is_decided = |id: &str| is_given(id) || (id == "format" && is_given("json"));

    let (mut positional, mut options) = (Vec::new(), Vec::new());
    for (_, start, ids) in VARIABLES.iter().filter(|(name, ..)| *name == names.join(" ")) {
        for entry in ids.split_whitespace() {
            let (entry, opposite) = entry.split_once('!').unwrap_or((entry, ""));
            let (id, ending) = entry.split_once('=').unwrap_or((entry, entry));
            let variable = format!("TUIST_{start}_{}", ending.to_uppercase());
            let Some(value) = std::env::var(&variable).ok().filter(|value| !value.is_empty()) else {
                continue;
            };
            let Some(option) = argument(id).filter(|_| !is_decided(id) && !is_given(opposite)) else {
                continue;
            };
            let added = if option.is_positional() { &mut positional } else { &mut options };
            added.extend(words_for(option, argument(opposite), &variable, &value));
        }
    }
    if positional.is_empty() && options.is_empty() {
        return None;
    }
    let (before, after) = words.split_at(words.iter().position(|word| word == "--").unwrap_or(words.len()));
    // At the end, a name might be taken for one more value of the last option.
    let subcommand = before.iter().rposition(|word| names.last().is_some_and(|name| word == name));
    let (start, rest) = before.split_at(subcommand.map_or(before.len(), |at| at + 1));
    Some([start, &positional, rest, &options, after].concat())
}

fn words_for(option: &Arg, opposite: Option<&Arg>, variable: &str, value: &str) -> Vec<OsString> {
    let spelled = |option: &Arg| format!("--{}", option.get_long().unwrap_or_default());
    if !option.get_action().takes_values() {
        return match value.to_ascii_lowercase().as_str() {
            "1" | "true" | "yes" => vec![spelled(option).into()],
            "0" | "false" | "no" => Vec::from_iter(opposite.map(|it| spelled(it).into())),
            _ => super::refuse(&format!("{variable} is '{value}', which is neither true nor false")),
        };
    }
    let is_list = matches!(option.get_action(), clap::ArgAction::Append);
    let values = if is_list { value.split(',').map(str::trim).collect() } else { vec![value] };
    let word = |value: &str| {
        if option.is_positional() { value.into() } else { format!("{}={value}", spelled(option)).into() }
    };
    values.into_iter().map(word).collect()
}
