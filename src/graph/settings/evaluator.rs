//! Evaluating a setting, or any text that refers to settings, for each SDK that a target is built with.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::BTreeSet;

use super::built_in::{self, SOURCE_ROOTS, Sdk};
use super::condition::{Holds, holds};
use super::levels::{Definition, Levels, MAX_VALUE_BYTES};
use super::value::{Part, Place, Value};
use super::{operators, syntax};
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::graph::{Graph, Project, Setting, Target};

/// These bound settings that refer to each other in circles, or many times over.
const DEEPEST: usize = 96;
const MOST_STEPS: usize = 100_000;
const MOST_VALUES: usize = 256;

/// The settings of one target, or of one project, in one configuration. Making one costs little.
#[derive(Clone)]
pub struct Evaluator<'a> {
    /// The project's levels, and the target's above them.
    lower: Levels<'a>,
    upper: Levels<'a>,
    folder: FilePath,
    project_name: Option<&'a str>,
    development_region: Option<&'a str>,
    target_name: Option<&'a str>,
    target: Option<&'a Target>,
    only_sdk: Option<&'a str>,
    skips_conditions: bool,
}

impl<'a> Evaluator<'a> {
    pub fn of_target(graph: &'a Graph, name: &'a str, target: &'a Target, configuration: &'a str) -> Self {
        Self {
            upper: Levels::new(configuration).with_stack(&target.settings),
            target_name: Some(name),
            target: Some(target),
            ..Self::of_project(&graph[target.project], configuration)
        }
    }

    pub fn of_project(project: &'a Project, configuration: &'a str) -> Self {
        Self {
            folder: project.folder.clone(),
            project_name: Some(&project.name),
            development_region: Some(&project.development_region),
            ..Self::of_levels(Levels::new(configuration).with_stack(&project.settings))
        }
    }

    /// For settings that belong to no graph, such as those of a project that is being imported.
    pub fn of_levels(levels: Levels<'a>) -> Self {
        Self {
            upper: Levels::new(levels.configuration),
            lower: levels,
            folder: FilePath::root(),
            project_name: None,
            development_region: None,
            target_name: None,
            target: None,
            only_sdk: None,
            skips_conditions: false,
        }
    }

    pub fn named(self, project: &'a str, target: Option<&'a str>) -> Self {
        Self { project_name: Some(project), target_name: target, ..self }
    }

    /// Answers for one of the target's SDKs, such as `iphonesimulator`, rather than for all.
    pub fn for_sdk(self, sdk: &'a str) -> Self {
        Self { only_sdk: Some(sdk), ..self }
    }

    /// Leaves out what holds only for some SDKs or architectures.
    pub fn without_conditions(self) -> Self {
        Self { skips_conditions: true, ..self }
    }

    /// Leaves the project's settings unexpanded, for a text that another of its targets will hold.
    pub fn without_project(self) -> Self {
        Self { lower: Levels::new(self.lower.configuration), ..self }
    }

    /// Leaves only the project's settings.
    pub fn without_target(self) -> Self {
        Self { upper: Levels::new(self.lower.configuration), target_name: None, target: None, ..self }
    }

    pub fn configuration(&self) -> &'a str {
        self.lower.configuration
    }

    /// The names of all settings that the user sets.
    pub fn names(&self) -> BTreeSet<&str> {
        &self.lower.names() | &self.upper.names()
    }

    /// Whether the user sets `name` at any level, with or without a condition.
    pub fn is_set(&self, name: &str) -> bool {
        self.upper.sets(name) || self.lower.sets(name)
    }

    /// Whether the user sets `name` under a condition, at any level.
    pub fn has_conditions(&self, name: &str) -> bool {
        self.upper.has_conditions(name) || self.lower.has_conditions(name)
    }

    /// Whether the target's own settings or xcconfig set `name`.
    pub fn is_set_by_target(&self, name: &str) -> bool {
        self.upper.sets(name)
    }

    /// Every value that a setting may have. One that nothing defines is unknown.
    pub fn values(&self, name: &str) -> Vec<Value> {
        sorted(self.for_each_sdk(|run| run.setting(name, Shape::Text, 0).or_unknown(name)))
    }

    /// The setting's value, if it is known and is the same in every build.
    pub fn text(&self, name: &str) -> Option<String> {
        match &self.values(name)[..] {
            [only] => only.known().map(str::to_owned),
            _ => None,
        }
    }

    /// A switch that is `default` where nothing sets it. `None` if it is unknown, or differs among builds.
    pub fn flag(&self, name: &str, default: bool) -> Option<bool> {
        let answers = self.for_each_sdk(|run| {
            let outcome = run.setting(name, Shape::Text, 0);
            let mut answers: Vec<_> =
                outcome.values.iter().map(|it| it.known().map(operators::is_true)).collect();
            if outcome.may_be_unset {
                answers.push(Some(default));
            }
            answers
        });
        match sorted(answers)[..] {
            [only] => only,
            _ => None,
        }
    }

    /// The words of a list setting, for one SDK after another. A word that may have several values
    /// is there with each.
    pub fn words(&self, name: &str) -> Vec<Value> {
        self.for_each_sdk(|run| run.setting(name, Shape::List, 0).values)
    }

    /// Every value that a text such as a script's output may have.
    pub fn expand(&self, text: &str) -> Vec<Value> {
        sorted(self.for_each_sdk(|run| run.expand(text, None, 0)))
    }

    /// Like [`Self::words`], for a text such as a file's compiler flags.
    pub fn split(&self, text: &str) -> Vec<Value> {
        self.for_each_sdk(|run| run.split(text, None, 0))
    }

    pub fn place(&self, value: &Value) -> Place {
        value.place(&self.folder)
    }

    /// The path that a value names, if that is known and travels with the checkout.
    pub fn path(&self, value: &Value) -> Option<FilePath> {
        match self.place(value) {
            Place::Checkout(path) => Some(path),
            Place::Machine(_) | Place::Xcode { .. } | Place::Unknown(_) | Place::Nowhere => None,
        }
    }

    /// Like [`Self::path`], but an absolute path counts too.
    pub fn known_path(&self, value: &Value) -> Option<FilePath> {
        match self.place(value) {
            Place::Checkout(path) | Place::Machine(path) => Some(path),
            Place::Xcode { .. } | Place::Unknown(_) | Place::Nowhere => None,
        }
    }

    /// The paths in the checkout that a text may stand for.
    pub fn paths(&self, text: &str) -> Vec<FilePath> {
        self.expand(text).iter().filter_map(|value| self.path(value)).collect()
    }

    /// The same for a setting whose whole value is a path, which people often put in quotes.
    pub fn paths_in(&self, name: &str) -> Vec<FilePath> {
        let values = self.values(name);
        let bare = values.iter().filter_map(|value| value.split('"').into_iter().find(|it| !it.is_empty()));
        bare.filter_map(|value| self.path(&value)).collect()
    }

    fn for_each_sdk<T: PartialEq>(&self, work: impl Fn(&Run) -> Vec<T>) -> Vec<T> {
        let all = self.target.filter(|_| !self.skips_conditions).into_iter().flat_map(Sdk::all_of);
        let mut sdks = all.filter(|sdk| self.only_sdk.is_none_or(|only| only == sdk.name));
        // Settings that belong to no target may still be asked about one SDK.
        let asked = || Sdk::named(self.only_sdk.filter(|_| self.target.is_none() && !self.skips_conditions)?);
        let first = Run::new(self, sdks.next().or_else(asked));
        let mut results = vec![work(&first)];
        // Most settings are the same for every SDK, and then once is enough.
        if first.used_sdk.get() {
            for sdk in sdks {
                let result = work(&Run::new(self, Some(sdk)));
                if !results.contains(&result) {
                    results.push(result);
                }
            }
        }
        results.into_iter().flatten().collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    /// The result is the values that the whole may have.
    Text,
    /// The result is its words.
    List,
}

#[derive(Default)]
struct Outcome {
    values: Vec<Value>,
    /// In some build, nothing that forge knows of defines the setting.
    may_be_unset: bool,
}

impl Outcome {
    fn unknown(reference: &str) -> Self {
        Self { values: vec![Value::unknown(reference)], may_be_unset: false }
    }

    fn or_empty(mut self) -> Self {
        if std::mem::take(&mut self.may_be_unset) {
            self.values.push(Value::default());
        }
        self
    }

    fn or_unknown(mut self, reference: &str) -> Vec<Value> {
        if self.may_be_unset {
            self.values.push(Value::unknown(reference));
        }
        self.values
    }
}

/// What `$(inherited)` means in the value that is being expanded.
#[derive(Clone, Copy)]
struct Inherited<'d> {
    name: &'d str,
    definitions: &'d [Definition<'d>],
}

/// One evaluation for one SDK.
struct Run<'e> {
    evaluator: &'e Evaluator<'e>,
    sdk: Option<Sdk>,
    used_sdk: Cell<bool>,
    steps: Cell<usize>,
}

impl<'e> Run<'e> {
    fn new(evaluator: &'e Evaluator<'e>, sdk: Option<Sdk>) -> Self {
        Self { evaluator, sdk, used_sdk: Cell::new(false), steps: Cell::new(0) }
    }

    fn sdk(&self) -> Option<Sdk> {
        self.used_sdk.set(true);
        self.sdk
    }

    fn setting(&self, name: &str, shape: Shape, depth: usize) -> Outcome {
        let Evaluator { lower, upper, target, .. } = self.evaluator;
        let mut definitions = lower.definitions(name);
        // A key of the manifest outranks the project's setting, but gives way to the target's xcconfig.
        if let Some(value) = target.and_then(|target| built_in::from_manifest(name, target))
            && (definitions.is_empty() || !upper.xcconfig_sets(name))
        {
            definitions.push(Definition { key: name, value: Cow::Owned(Setting::from(value)) });
        }
        definitions.extend(upper.definitions(name));
        self.first_that_holds(Inherited { name, definitions: &definitions }, shape, depth)
    }

    fn first_that_holds(&self, chain: Inherited, shape: Shape, depth: usize) -> Outcome {
        if depth > DEEPEST || self.steps.replace(self.steps.get() + 1) > MOST_STEPS {
            return Outcome::unknown(chain.name);
        }
        let mut outcome = Outcome::default();
        for (index, definition) in chain.definitions.iter().enumerate().rev() {
            let holds = holds(definition.key, self.evaluator.configuration(), || Some(self.sdk()?.name));
            if holds == Holds::No || (holds == Holds::Maybe && self.evaluator.skips_conditions) {
                continue;
            }
            let inherited = Some(Inherited { definitions: &chain.definitions[..index], ..chain });
            outcome.values.extend(self.evaluate(&definition.value.joined(), inherited, shape, depth + 1));
            if holds == Holds::Yes {
                return outcome;
            }
        }
        match self.built_in(chain.name, shape, depth) {
            Some(values) => outcome.values.extend(values),
            None => outcome.may_be_unset = true,
        }
        outcome
    }

    fn built_in(&self, name: &str, shape: Shape, depth: usize) -> Option<Vec<Value>> {
        let evaluator = self.evaluator;
        let literal = match name {
            _ if SOURCE_ROOTS.contains(&name) => return Some(vec![Value(vec![Part::SourceRoot])]),
            "CONFIGURATION" => evaluator.configuration(),
            "PROJECT_NAME" => evaluator.project_name?,
            "TARGET_NAME" => evaluator.target_name?,
            "DEVELOPMENT_LANGUAGE" => evaluator.development_region?,
            _ => {
                let definition = built_in::general(name)
                    .or_else(|| built_in::of_sdk(name, || self.sdk()))
                    .or_else(|| built_in::of_product(name, evaluator.target?.product))?;
                return Some(self.evaluate(definition, None, shape, depth + 1));
            }
        };
        Some(vec![Value::text(literal)])
    }

    fn evaluate(&self, text: &str, inherited: Option<Inherited>, shape: Shape, depth: usize) -> Vec<Value> {
        match shape {
            Shape::Text => self.expand(text, inherited, depth),
            Shape::List => self.split(text, inherited, depth),
        }
    }

    /// As in Xcode, words are split before they are expanded, so that a path keeps its spaces.
    fn split(&self, text: &str, inherited: Option<Inherited>, depth: usize) -> Vec<Value> {
        let mut words = Vec::new();
        for word in syntax::words(text) {
            match syntax::first_reference(&word.text) {
                Some(only) if !word.quoted && only.before.is_empty() && only.after.is_empty() => {
                    words.extend(self.reference(only.inner, inherited, Shape::List, depth));
                }
                _ => words.extend(self.expand(&word.text, inherited, depth)),
            }
        }
        words.retain(|word| !word.is_empty());
        words
    }

    fn expand(&self, mut text: &str, inherited: Option<Inherited>, depth: usize) -> Vec<Value> {
        let mut values = vec![Value::default()];
        while let Some(reference) = syntax::first_reference(text) {
            let mut middles = sorted(self.reference(reference.inner, inherited, Shape::Text, depth));
            let size: usize = values.iter().chain(&middles).map(Value::size).sum();
            if values.len() * middles.len() > MOST_VALUES || size > MAX_VALUE_BYTES {
                middles = vec![Value::unknown(reference.inner)];
            }
            if let ([value], [middle]) = (&mut values[..], &middles[..]) {
                value.push_text(reference.before);
                value.append(middle);
                text = reference.after;
                continue;
            }
            let mut longer = Vec::with_capacity(values.len() * middles.len());
            for start in &values {
                for middle in &middles {
                    let mut value = start.clone();
                    value.push_text(reference.before);
                    value.append(middle);
                    longer.push(value);
                }
            }
            (values, text) = (longer, reference.after);
        }
        for value in &mut values {
            value.push_text(text);
        }
        values
    }

    fn reference(&self, inner: &str, inherited: Option<Inherited>, shape: Shape, depth: usize) -> Vec<Value> {
        if depth > DEEPEST {
            return vec![Value::unknown(inner)];
        }
        let (name, operators) = syntax::name_and_operators(inner);
        let shape = if operators.is_empty() { shape } else { Shape::Text };
        let values_of = |name: &str| {
            let mut outcome = match inherited {
                // A setting's own name means the same as `inherited`.
                Some(chain) if name == "inherited" || name == chain.name => {
                    self.first_that_holds(chain, shape, depth + 1).or_empty()
                }
                None if name == "inherited" => {
                    Outcome { values: vec![Value::default()], may_be_unset: false }
                }
                _ => self.setting(name, shape, depth + 1),
            };
            for operator in &operators {
                outcome = self.operate(outcome, operator, inner, depth);
            }
            outcome.or_unknown(if operators.is_empty() { name } else { inner })
        };
        if !name.contains('$') {
            return values_of(name);
        }
        let mut values = Vec::new();
        for name in self.expand(name, inherited, depth + 1) {
            match name.known() {
                Some(name) => values.extend(values_of(name)),
                None => values.push(Value::unknown(inner)),
            }
        }
        values
    }

    fn operate(&self, outcome: Outcome, operator: &str, reference: &str, depth: usize) -> Outcome {
        let Some(fallback) = operator.strip_prefix("default=") else {
            let apply =
                |value| operators::apply(value, operator).unwrap_or_else(|| Value::unknown(reference));
            return Outcome { values: outcome.values.iter().map(apply).collect(), ..outcome };
        };
        // Whoever writes a default expects the setting to be missing, rather than to be one of Xcode's.
        let mut values = outcome.or_empty().values;
        if values.iter().any(Value::is_empty) {
            values.retain(|value| !value.is_empty());
            values.extend(self.expand(fallback, None, depth + 1));
        }
        Outcome { values, may_be_unset: false }
    }
}
