//! Just enough of Xcode's evaluation of build settings to find the files that they name.

use std::cell::Cell;
use std::collections::BTreeMap;

use crate::base::path::{FilePath, split_extension};
use crate::graph::{Graph, INHERITED, Setting, Target, holds_in, identifier, substitute};

/// Stands for the project's folder while a value is split, whatever characters its path has.
const SOURCE_ROOT: &str = "\u{1}";
/// Stands for a setting that only Xcode knows.
const UNKNOWN: &str = "\u{2}";
/// These bound settings that refer to each other in circles, or many times over.
const DEEPEST: usize = 32;
const MOST_STEPS: usize = 100_000;

pub struct Variables<'a> {
    folder: &'a FilePath,
    /// Each setting with every value that it may have in the configuration, as for different SDKs.
    values: BTreeMap<String, Vec<String>>,
    steps: Cell<usize>,
}

impl<'a> Variables<'a> {
    pub fn of(graph: &'a Graph, name: &str, target: &Target, configuration: &str) -> Self {
        let project = &graph[target.project];
        let built_in = [
            ("SRCROOT", SOURCE_ROOT),
            ("SOURCE_ROOT", SOURCE_ROOT),
            ("PROJECT_DIR", SOURCE_ROOT),
            ("TARGET_NAME", name),
            ("PRODUCT_NAME", &target.product_name),
            ("PROJECT_NAME", &project.name),
            ("CONFIGURATION", configuration),
        ];
        let mut variables = Self { folder: &project.folder, values: BTreeMap::new(), steps: Cell::new(0) };
        variables.values.extend(built_in.map(|(key, value)| (key.to_owned(), vec![value.to_owned()])));
        let sdks = target.platforms.keys().flat_map(|platform| platform.sdks());
        variables.values.insert("PLATFORM_NAME".into(), sdks.map(ToString::to_string).collect());
        for stack in [&project.settings, &target.settings] {
            let assignments =
                stack.assignments(configuration).filter(|(key, _)| holds_in(key, configuration));
            assignments.for_each(|(key, value)| variables.assign(&key, &value));
        }
        variables
    }

    /// A value with a condition may or may not apply, so it joins the earlier ones.
    fn assign(&mut self, key: &str, value: &str) {
        const MOST_VALUES: usize = 64;
        let name = key.split('[').next().unwrap_or(key);
        let later = Setting::from(substitute(value, name, INHERITED));
        let values = self.values.entry(name.to_owned()).or_insert_with(|| vec![String::new()]);
        let mut laid: Vec<String> =
            values.iter().map(|earlier| later.over(&earlier.as_str().into()).joined()).collect();
        laid.dedup();
        if name == key {
            *values = laid;
        } else if values.len() < MOST_VALUES {
            values.append(&mut laid);
        } else {
            values.push(later.over(&"".into()).joined());
        }
    }

    /// Each setting's name with each of its values, not yet expanded.
    pub fn all(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values
            .iter()
            .flat_map(|(key, values)| values.iter().map(move |value| (key.as_str(), value.as_str())))
    }

    /// A list setting's words. As in Xcode they are split first, so that a path keeps its spaces.
    pub fn words(&self, text: &str) -> Vec<String> {
        self.steps.set(0);
        self.split(text, 0)
    }

    /// The places in the checkout's reach that a single path may stand for.
    pub fn paths(&self, text: &str) -> Vec<FilePath> {
        self.steps.set(0);
        self.expand(text, 0).iter().filter_map(|word| self.path(word)).collect()
    }

    /// The place that an expanded word names, if it lies in the checkout's reach.
    pub fn path(&self, word: &str) -> Option<FilePath> {
        let relative = match word.split_once(SOURCE_ROOT) {
            Some((_, rest)) => rest.trim_start_matches('/'),
            None if word.is_empty() || word.starts_with('/') => return None,
            None => word,
        };
        (!relative.contains(UNKNOWN)).then(|| self.folder.join(relative))
    }

    fn may_step(&self, depth: usize) -> bool {
        depth < DEEPEST && self.steps.replace(self.steps.get() + 1) < MOST_STEPS
    }

    fn split(&self, text: &str, depth: usize) -> Vec<String> {
        let words =
            shlex::split(text).unwrap_or_else(|| text.split_whitespace().map(str::to_owned).collect());
        let mut all = Vec::new();
        for word in words {
            let whole = reference(&word).filter(|(before, _, after)| before.is_empty() && after.is_empty());
            // A word that is only a reference may be a list itself, or one path with spaces.
            if let Some((_, name, _)) = whole.filter(|_| self.may_step(depth)) {
                let lists = self.lookup(name, depth).into_iter().filter(|value| value.contains(' '));
                all.extend(lists.flat_map(|value| self.split(&value, depth + 1)));
            }
            all.extend(self.expand(&word, depth).into_iter().filter(|word| !word.is_empty()));
        }
        all
    }

    /// The values of a reference, whose name may hold references too.
    fn lookup(&self, name: &str, depth: usize) -> Vec<String> {
        let of = |reference: &String| {
            let mut parts = reference.split(':');
            let values = match parts.next().map(|name| (name, self.values.get(name))) {
                Some((_, Some(values))) => values.clone(),
                Some(("inherited", None)) => vec![String::new()],
                _ => vec![UNKNOWN.to_owned()],
            };
            parts.fold(values, |values, operator| {
                let expanded = values.iter().flat_map(|value| self.expand(value, depth + 1));
                expanded.map(|value| operate(value, operator)).collect()
            })
        };
        self.expand(name, depth + 1).iter().flat_map(of).collect()
    }

    fn expand(&self, text: &str, depth: usize) -> Vec<String> {
        const MOST_RESULTS: usize = 256;
        let Some((before, name, after)) = reference(text) else { return vec![text.to_owned()] };
        if !self.may_step(depth) {
            return vec![UNKNOWN.to_owned()];
        }
        let middles = self.lookup(name, depth).into_iter().flat_map(|value| self.expand(&value, depth + 1));
        let ends = self.expand(after, depth + 1);
        let joined = middles.flat_map(|middle| ends.iter().map(move |end| format!("{before}{middle}{end}")));
        joined.filter(|text| text.len() < 1 << 16).take(MOST_RESULTS).collect()
    }
}

/// Applies the operator in `$(NAME:operator)`. Those that are not here leave a path as it is.
fn operate(value: String, operator: &str) -> String {
    let name = value.rsplit('/').next().unwrap_or_default();
    match (operator, operator.strip_prefix("default=")) {
        (_, Some(fallback)) if value.is_empty() || value == UNKNOWN => fallback.to_owned(),
        _ if value.contains(UNKNOWN) => value,
        ("dir", _) => value + "/../",
        ("file", _) => name.to_owned(),
        ("base", _) => split_extension(name).0.to_owned(),
        ("lower", _) => value.to_lowercase(),
        ("upper", _) => value.to_uppercase(),
        ("identifier" | "c99extidentifier", _) => identifier(&value),
        _ => value,
    }
}

/// Splits text around its first `$(NAME)`, `${NAME}` or `$NAME`.
fn reference(text: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = text.split_once('$')?;
    let Some(inner) = rest.strip_prefix(['(', '{']) else {
        let end = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len());
        return Some((before, &rest[..end], &rest[end..]));
    };
    let mut open = 1;
    let end = inner.find(|c| {
        open += i32::from(matches!(c, '(' | '{')) - i32::from(matches!(c, ')' | '}'));
        open == 0
    });
    Some(end.map_or((before, inner, ""), |end| (before, &inner[..end], &inner[end + 1..])))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn places(assignments: &[(&str, &str)], text: &str) -> Vec<String> {
        let folder = FilePath::new("Cart");
        let mut variables = Variables { folder: &folder, values: BTreeMap::new(), steps: Cell::new(0) };
        let built_in = [("SRCROOT", SOURCE_ROOT), ("CONFIGURATION", "Debug")];
        built_in.iter().chain(assignments).for_each(|(key, value)| variables.assign(key, value));
        variables
            .words(text)
            .iter()
            .filter_map(|word| variables.path(word))
            .map(|path| path.to_string())
            .collect()
    }

    #[test]
    fn names_nest_and_conditions_give_every_value() {
        let nested = [("DIR_Debug", "${SRCROOT}/a b")];
        assert_eq!(places(&nested, "-I$(DIR_$(CONFIGURATION))/é.h $SRCROOT/../c"), ["Cart/a b/é.h", "c"]);
        let conditional = [("D", "all"), ("D[sdk=macosx*]", "mac"), ("D", "$(D)/x")];
        assert_eq!(places(&conditional, "$(SRCROOT)/$(D)"), ["Cart/all/x", "Cart/mac/x"]);
    }

    #[test]
    fn operators_apply() {
        let words = "$(SRCROOT:dir)/shared $(N:lower) $(N:c99extidentifier) $(UNSET:default=other)";
        assert_eq!(places(&[("N", "My-Kit")], words), ["shared", "Cart/my-kit", "Cart/My_Kit", "Cart/other"]);
    }

    #[test]
    fn a_long_list_loses_nothing() {
        let list: String = (0..500).map(|index| format!("$(P)/{index} ")).collect();
        assert_eq!(places(&[("P", "$(SRCROOT)/Pods")], &list).len(), 500);
    }

    #[test]
    fn what_is_unknown_outside_or_circular_names_nothing() {
        let circle = [("A", "$(B)$(B) $(B)"), ("B", "$(A) $(A)$(A)")];
        assert_eq!(places(&circle, "$(SDKROOT)/usr /usr/include $(inherited) $( x$(A)"), [""; 0]);
    }
}
