//! Run Script phases.

use toml::Value;

use super::keys::Keys;
use crate::graph::{Script, ScriptBody, When};

pub fn script(script: &Script) -> Value {
    let keys = Keys::default()
        .maybe("name", Some(script.name.as_str()).filter(|name| !matches!(*name, "" | "Run Script")))
        .maybe("when", (script.when == When::Pre).then_some("pre"));
    let keys = match &script.body {
        ScriptBody::Inline(text) if text.trim_end().contains('\n') => keys.set("script", text.as_str()),
        ScriptBody::Inline(text) => keys.set("script", text.trim_end_matches('\n')),
        ScriptBody::File(path) => keys.set("script-path", path.to_string()),
    };
    keys.unless("shell", &script.shell, "/bin/sh")
        .list("inputs", paths(&script.inputs))
        .list("outputs", paths(&script.outputs))
        .list("input-file-lists", paths(&script.input_file_lists))
        .list("output-file-lists", paths(&script.output_file_lists))
        .maybe("dependency-file", paths(script.dependency_file.as_slice()).next())
        .flag("install-only", script.install_only)
        .flag("always-run", script.always_run)
        .maybe("show-environment", (!script.show_environment).then_some(false))
        .into()
}

/// A path that starts with a build setting is passed on as written: it is no glob, and need not exist.
fn paths(texts: &[String]) -> impl Iterator<Item = String> {
    let anchored = |text: &String| {
        if text.starts_with(['$', '/']) { text.clone() } else { format!("$(SRCROOT)/{text}") }
    };
    texts.iter().filter(|text| !text.is_empty()).map(anchored)
}
