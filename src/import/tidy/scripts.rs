//! Run Script phases, build rules, and the place of a phase among the others.

use toml::{Table, Value};

use crate::graph::{Script, ScriptBody, When};
use crate::import::description::{Phase, PhaseKind, Target};
use crate::manifest::Keys;

/// `has_order` says that `phase-order` places the phases, so that only the early ones need a `when`.
pub fn scripts(target: &Target, has_order: bool) -> Vec<Value> {
    let placed = |(index, own): (usize, &Script)| {
        let phase = target.phases.iter().position(|phase| phase.kind == PhaseKind::Script(index));
        let when = phase.map_or(own.when, |phase| place_of(target, phase));
        script(own, if has_order && when >= When::AfterSources { When::Post } else { when })
    };
    target.scripts.iter().enumerate().map(placed).collect()
}

/// The nearest place that `when` has for a phase.
pub fn place_of(target: &Target, phase: usize) -> When {
    let (earlier, later) = target.phases.split_at(phase);
    let has = |phases: &[Phase], kind| phases.iter().any(|phase| phase.kind == kind);
    let is_still_to_come = |kind| has(later, kind);
    if is_still_to_come(PhaseKind::Sources)
        || (!has(earlier, PhaseKind::Sources) && is_still_to_come(PhaseKind::Resources))
    {
        if has(earlier, PhaseKind::Headers) { When::AfterHeaders } else { When::Pre }
    } else if is_still_to_come(PhaseKind::Resources) {
        When::AfterSources
    } else if is_still_to_come(PhaseKind::Link) {
        When::AfterResources
    } else if later.iter().skip(1).any(|phase| phase.kind == PhaseKind::Copy) && has(earlier, PhaseKind::Link)
    {
        When::AfterLink
    } else {
        When::Post
    }
}

pub fn rule(keys: &Table) -> Value {
    let mut keys = keys.clone();
    for key in ["inputs", "outputs", "input-file-lists", "output-file-lists"] {
        if let Some(Value::Array(texts)) = keys.get_mut(key) {
            let written: Vec<String> = texts.iter().filter_map(Value::as_str).map(Into::into).collect();
            *texts = paths(&written).map(Into::into).collect();
        }
    }
    keys.into()
}

pub fn script(script: &Script, when: When) -> Value {
    let keys = Keys::default()
        .maybe("name", Some(script.name.as_str()).filter(|name| !matches!(*name, "" | "Run Script")))
        .maybe("when", (when != When::Post).then_some(when.name()));
    let keys = match &script.body {
        ScriptBody::Inline(text) if text.trim_end().contains('\n') => keys.with("script", text.as_str()),
        ScriptBody::Inline(text) => keys.with("script", text.trim_end_matches('\n')),
        ScriptBody::File(path) => keys.with("script-path", path.to_string()),
    };
    keys.unless("shell", &script.shell, "/bin/sh")
        .list("inputs", paths(&script.inputs))
        .list("outputs", paths(&script.outputs))
        .list("input-file-lists", paths(&script.input_file_lists))
        .list("output-file-lists", paths(&script.output_file_lists))
        .maybe("dependency-file", paths(script.dependency_file.as_slice()).next())
        .flag("install-only", script.install_only)
        // Without outputs it always runs anyway.
        .flag(
            "always-run",
            script.always_run && !(script.outputs.is_empty() && script.output_file_lists.is_empty()),
        )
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
