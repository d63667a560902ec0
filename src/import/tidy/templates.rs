//! Moves what targets have in common to `[defaults]` and to templates.
//!
//! A key or an entry of a list moves only if every target that takes the template had it. So nothing is
//! overridden, and each target ends up with just the keys that it had.

use std::collections::{BTreeMap, BTreeSet};

use toml::{Table, Value};

use crate::import::layout;
use crate::manifest::Keys;

/// Lists whose order means nothing, so that their entries can move one by one.
const UNORDERED: [&str; 5] = ["sources", "resources", "buildable-folders", "dependencies", "xcode-defaults"];
/// Keys in which a target's name is likely to be there for a reason.
const NAMED_AFTER_TARGET: [&str; 9] = [
    "bundle-id",
    "sources",
    "resources",
    "buildable-folders",
    "headers",
    "info-plist",
    "entitlements",
    "xcconfig",
    "bridging-header",
];
/// A template must save this many lines to be worth looking up.
const LEAST_SAVING: f64 = 2.0;
const MOST_FOR_ONE_TARGET: usize = 3;
/// Bounds the search in a project of very many targets.
const MOST_CANDIDATES: usize = 40;

/// The smallest thing that can move.
#[derive(Clone)]
struct Piece {
    path: Vec<String>,
    value: Value,
    is_entry: bool,
}

/// A piece as a template would have it, and the targets that have it, each with its own index for it.
struct Form {
    piece: Piece,
    lines: f64,
    places: BTreeMap<usize, usize>,
}

struct Draft {
    name: String,
    templates: Vec<String>,
    /// `None` for those that have moved.
    pieces: Vec<Option<Piece>>,
}

pub struct Shared {
    pub defaults: Keys,
    pub templates: Keys,
    pub targets: Keys,
}

pub fn share(targets: Table) -> Shared {
    let mut drafts: Vec<Draft> = Vec::new();
    for (name, keys) in targets {
        let mut pieces = Vec::new();
        take_apart(Vec::new(), keys, &mut pieces);
        drafts.push(Draft { name, templates: Vec::new(), pieces: pieces.into_iter().map(Some).collect() });
    }
    let mut forms = forms(&drafts);
    let everyone: BTreeSet<usize> = (0..drafts.len()).collect();
    // A target that is added later should not get the others' files and dependencies.
    let is_setting = |key: &str| matches!(key, "settings" | "configurations" | "xcconfig" | "xcode-defaults");
    let defaults = put_together(take(&mut forms, &everyone, &mut drafts, &is_setting));
    let mut templates = Keys::default();
    while let Some(group) = best_group(&forms, &drafts) {
        let scattered = scattered_lists(&forms, &group);
        let template = put_together(take(&mut forms, &group, &mut drafts, &|key| !scattered.contains(key)));
        if template.0.is_empty() {
            break;
        }
        let name = template_name(&template.0, &templates.0);
        for &index in &group {
            drafts[index].templates.push(name.clone());
        }
        templates = templates.with(&name, template);
    }
    let finish = |draft: Draft| {
        let heading = match &draft.templates[..] {
            [only] => Keys::default().with("template", only.as_str()),
            all => Keys::default().list("template", all.to_vec()),
        };
        (draft.name, heading.and(put_together(draft.pieces.into_iter().flatten().collect())))
    };
    Shared { defaults, templates, targets: drafts.into_iter().map(finish).collect() }
}

fn take_apart(path: Vec<String>, value: Value, pieces: &mut Vec<Piece>) {
    let words: Vec<&str> = path.iter().map(String::as_str).collect();
    let is_open = matches!(
        words[..],
        [] | ["settings"] | ["configurations"] | ["configurations", _] | ["configurations", _, "settings"]
    );
    let is_unordered = matches!(words[..], [key] if UNORDERED.contains(&key));
    match value {
        Value::Table(table) if is_open => {
            for (key, inner) in table {
                take_apart(path.iter().cloned().chain([key]).collect(), inner, pieces);
            }
        }
        Value::Array(entries) if is_unordered => {
            pieces.extend(entries.into_iter().map(|value| Piece {
                path: path.clone(),
                value,
                is_entry: true,
            }));
        }
        value => pieces.push(Piece { path, value, is_entry: false }),
    }
}

fn put_together(pieces: Vec<Piece>) -> Keys {
    let mut root = Value::Table(Table::new());
    for Piece { path, value, is_entry } in pieces {
        let mut place = &mut root;
        for key in path {
            let Value::Table(table) = place else { unreachable!("only tables are taken apart") };
            place = table.entry(key).or_insert(Table::new().into());
        }
        match place {
            Value::Array(entries) => entries.push(value),
            _ => *place = if is_entry { vec![value].into() } else { value },
        }
    }
    match root {
        Value::Table(table) => Keys(table),
        _ => Keys::default(),
    }
}

/// In the order in which the targets have them. Those that only one target has are left out.
fn forms(drafts: &[Draft]) -> Vec<Form> {
    let (mut forms, mut indices) = (Vec::<Form>::new(), BTreeMap::new());
    for (target, draft) in drafts.iter().enumerate() {
        for (index, piece) in draft.pieces.iter().flatten().enumerate() {
            let is_named = NAMED_AFTER_TARGET.contains(&piece.path[0].as_str());
            let general = is_named.then(|| with_placeholder(&piece.value, &draft.name));
            for value in [piece.value.clone()].into_iter().chain(general) {
                let form =
                    *indices.entry((piece.path.clone(), layout::inline(&value))).or_insert_with(|| {
                        let lines = match piece.path.len() {
                            _ if piece.is_entry => layout::share_of_line(&value),
                            1 => layout::lines_of(&piece.path[0], &value),
                            _ => 0.9,
                        };
                        forms.push(Form {
                            piece: Piece { value, ..piece.clone() },
                            lines,
                            places: BTreeMap::new(),
                        });
                        forms.len() - 1
                    });
                forms[form].places.insert(target, index);
            }
        }
    }
    forms.retain(|form| form.places.len() > 1);
    forms.sort_by_key(|form| super::KEY_ORDER.iter().position(|key| *key == form.piece.path[0]));
    forms
}

/// Puts `{name}` where the target's name starts a part of a path or of an identifier.
fn with_placeholder(value: &Value, name: &str) -> Value {
    super::map_texts(value, &|text| {
        if text.contains(['$', '\\']) || text.contains("{name}") {
            return text.to_owned();
        }
        let mut result = String::new();
        let mut rest = text;
        while let Some((before, after)) = rest.split_once(name) {
            result += before;
            let is_whole = (result.is_empty() || result.ends_with(['/', '.', '!']))
                && !after.starts_with(char::is_alphanumeric);
            result += if is_whole { "{name}" } else { name };
            rest = after;
        }
        result + rest
    })
}

/// The targets for which a template saves most.
fn best_group(forms: &[Form], drafts: &[Draft]) -> Option<BTreeSet<usize>> {
    let has_room = |index: &usize| drafts[*index].templates.len() < MOST_FOR_ONE_TARGET;
    let mut lines_by_group: BTreeMap<BTreeSet<usize>, f64> = BTreeMap::new();
    for form in forms {
        *lines_by_group.entry(form.places.keys().copied().filter(has_room).collect()).or_default() +=
            form.lines;
    }
    let mut largest: Vec<(&BTreeSet<usize>, f64)> =
        lines_by_group.iter().map(|(group, lines)| (group, lines * (group.len() as f64 - 1.0))).collect();
    largest.sort_by(|a, b| b.1.total_cmp(&a.1));
    largest.truncate(MOST_CANDIDATES);
    let candidates: BTreeSet<BTreeSet<usize>> =
        largest.iter().flat_map(|(one, _)| largest.iter().map(move |(other, _)| *one & *other)).collect();
    let saving = |group: &BTreeSet<usize>| {
        let shared: f64 =
            lines_by_group.iter().filter(|(all, _)| all.is_superset(group)).map(|it| it.1).sum();
        let new_keys = group.iter().filter(|index| drafts[**index].templates.is_empty()).count();
        // A heading and a blank line, and `template` in each target that had none.
        shared * (group.len() as f64 - 1.0) - 2.0 - new_keys as f64
    };
    let rated = candidates.into_iter().filter(|group| group.len() > 1).map(|group| (saving(&group), group));
    rated
        .filter(|(lines, _)| *lines >= LEAST_SAVING)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, group)| group)
}

/// The lists of which two targets share too little to make a reader look in two places.
fn scattered_lists(forms: &[Form], group: &BTreeSet<usize>) -> BTreeSet<String> {
    let mut lines: BTreeMap<&String, f64> = BTreeMap::new();
    for form in
        forms.iter().filter(|form| form.piece.is_entry && group.iter().all(|it| form.places.contains_key(it)))
    {
        *lines.entry(&form.piece.path[0]).or_default() += form.lines;
    }
    let is_scattered =
        |(key, lines): &(&String, f64)| group.len() == 2 && *lines < 1.0 && *key != "xcode-defaults";
    lines.into_iter().filter(is_scattered).map(|(key, _)| key.clone()).collect()
}

/// Takes what the group has in common out of its targets, for the keys that may move.
fn take(
    forms: &mut Vec<Form>,
    group: &BTreeSet<usize>,
    drafts: &mut [Draft],
    may_move: &dyn Fn(&str) -> bool,
) -> Vec<Piece> {
    let mut taken = Vec::new();
    for form in forms.iter() {
        let is_there = |target: &usize| {
            form.places.get(target).is_some_and(|index| drafts[*target].pieces[*index].is_some())
        };
        if may_move(&form.piece.path[0]) && group.iter().all(is_there) {
            for target in group {
                drafts[*target].pieces[form.places[target]] = None;
            }
            taken.push(form.piece.clone());
        }
    }
    for form in forms.iter_mut() {
        form.places.retain(|target, index| drafts[*target].pieces[*index].is_some());
    }
    forms.retain(|form| form.places.len() > 1);
    taken
}

/// After its product, else after what it mostly holds.
fn template_name(template: &Table, others: &Table) -> String {
    let largest =
        template.iter().max_by(|a, b| layout::lines_of(a.0, a.1).total_cmp(&layout::lines_of(b.0, b.1)));
    let stem = match template.get("product").and_then(Value::as_str) {
        Some(product) => product.to_owned(),
        None => match largest.map(|(key, _)| key.as_str()) {
            Some(key @ ("sources" | "resources" | "scripts" | "dependencies")) => format!("shared-{key}"),
            _ => "shared-settings".to_owned(),
        },
    };
    let (mut name, mut number) = (stem.clone(), 1);
    while others.contains_key(&name) {
        number += 1;
        name = format!("{stem}-{number}");
    }
    name
}
