//! Compares scripts, build rules, and the order of phases.

use std::collections::{BTreeMap, BTreeSet};

use toml::Value;

use super::entries::Act;
use super::{Pair, changed};
use crate::graph::{ScriptBody, When};
use crate::import::description::{PhaseKind, Role, Target};
use crate::import::layout::inline;
use crate::import::notes::{Notes, listed};
use crate::import::repairs::Repairs;
use crate::import::tidy::{self, scripts};

/// What tells a phase in one project from the others, and is the same in the other project.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Standard(&'static str),
    /// Its name, and how many before it have that name.
    Script(String, usize),
    /// One of the things that it copies.
    Copy(Act, String),
}

pub fn compare(pair: &Pair, repairs: &mut Repairs, notes: &mut Notes) {
    let Pair { old, new, .. } = *pair;
    let name = &old.name;
    let shown = |value: Option<&Value>| value.map_or_else(|| "unset".to_owned(), inline);
    let tool = |target: &Target| shown(target.tool.as_ref().map(tidy::external_tool).as_ref());
    changed(name, "its external tool", &tool(old), &tool(new), notes);
    let rules = |target: &Target| inline(&Value::Array(target.rules.iter().map(scripts::rule).collect()));
    changed(name, "its list of build rules", &rules(old), &rules(new), notes);

    let (before, after) = (scripts_by_mark(old), scripts_by_mark(new));
    for (mark @ (title, _), &index) in &before {
        let Some(&other) = after.get(mark) else {
            notes.add(name, format!("no longer runs the script '{title}'"));
            continue;
        };
        let [was, now] = [&old.scripts[index], &new.scripts[other]].map(|it| scripts::script(it, When::Post));
        let keys: BTreeSet<&String> =
            [&was, &now].into_iter().filter_map(Value::as_table).flat_map(|it| it.keys()).collect();
        // The project holds a command that runs the file.
        let is_file = matches!(old.scripts[index].body, ScriptBody::File(_));
        for key in keys.into_iter().filter(|key| !(is_file && key.starts_with("script"))) {
            changed(
                name,
                &format!("'{key}' of the script '{title}'"),
                &shown(was.get(key)),
                &shown(now.get(key)),
                notes,
            );
        }
    }
    for (title, _) in after.keys().filter(|mark| !before.contains_key(mark)) {
        notes.add(name, format!("now also runs the script '{title}'"));
        // forge adds one to embed a framework.
        repairs.exact.insert(name.clone());
    }
    compare_order(old, new, repairs, notes);
}

fn scripts_by_mark(target: &Target) -> BTreeMap<(String, usize), usize> {
    let mut marks = BTreeMap::new();
    for (index, script) in target.scripts.iter().enumerate() {
        let earlier = target.scripts[..index].iter().filter(|other| other.name == script.name).count();
        marks.insert((script.name.clone(), earlier), index);
    }
    marks
}

/// The index of the phase that has each mark.
fn positions(target: &Target) -> BTreeMap<Mark, usize> {
    let scripts: BTreeMap<_, _> =
        scripts_by_mark(target).into_iter().map(|(mark, index)| (index, mark)).collect();
    let mut positions = BTreeMap::new();
    for (position, phase) in target.phases.iter().enumerate() {
        let mark = match phase.kind {
            PhaseKind::Headers => Some(Mark::Standard("Headers")),
            PhaseKind::Sources => Some(Mark::Standard("Sources")),
            PhaseKind::Resources => Some(Mark::Standard("Resources")),
            PhaseKind::Link => Some(Mark::Standard("Frameworks")),
            PhaseKind::Script(index) => {
                scripts.get(&index).map(|(name, earlier)| Mark::Script(name.clone(), *earlier))
            }
            PhaseKind::Copy => None,
        };
        positions.extend(mark.map(|mark| (mark, position)));
    }
    for entry in &target.uses {
        if let Role::Copied(place) = &entry.role {
            positions
                .extend(Act::of(entry).map(|act| Mark::Copy(act, entry.item.to_string())).zip(place.phase));
        }
    }
    positions
}

/// Xcode orders its own work by what each step needs, but a script waits for the phases before it, and
/// compiling waits for an earlier copy.
fn compare_order(old: &Target, new: &Target, repairs: &mut Repairs, notes: &mut Notes) {
    let (before, after) = (positions(old), positions(new));
    let shared: Vec<(&Mark, usize, usize)> =
        before.iter().filter_map(|(mark, &was)| Some((mark, was, *after.get(mark)?))).collect();
    let mut moved: BTreeMap<(usize, bool), BTreeSet<usize>> = BTreeMap::new();
    for &(mark, was, now) in
        shared.iter().filter(|(mark, ..)| matches!(mark, Mark::Script(..) | Mark::Standard("Sources")))
    {
        for &(other, other_was, other_now) in &shared {
            let matters = matches!(mark, Mark::Script(..)) || matches!(other, Mark::Copy(..));
            if matters && was.cmp(&other_was) != now.cmp(&other_now) {
                moved.entry((was, now > other_now)).or_default().insert(other_was);
            }
        }
    }
    if moved.is_empty() {
        return;
    }
    for ((phase, is_later), others) in moved {
        let (was, now) = if is_later { ("before", "after") } else { ("after", "before") };
        let others = listed(others.into_iter().map(|other| format!("'{}'", old.phases[other].name)));
        notes.add(&old.name, format!("'{}' ran {was} {others}, and now runs {now}", old.phases[phase].name));
    }
    let mut first_position: BTreeMap<usize, usize> = BTreeMap::new();
    for (_, was, now) in shared {
        first_position.entry(now).and_modify(|first| *first = was.min(*first)).or_insert(was);
    }
    let mut order: Vec<(usize, usize)> = first_position.into_iter().map(|(now, was)| (was, now)).collect();
    order.sort_unstable();
    repairs
        .phase_order
        .insert(old.name.clone(), order.into_iter().map(|(_, now)| new.phases[now].name.clone()).collect());
}
