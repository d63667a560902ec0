//! How a target gets its keys: `[defaults]`, then its templates, then its own.

use super::{Document, Named, OneOrMany, TargetSpec};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Located};

const PLACEHOLDER: &str = "{name}";
/// Far above any real use; it bounds templates that pull each other in many times over.
const MAX_TEMPLATES: usize = 256;

/// The default methods are those of a scalar without text.
pub trait Layer: Clone {
    fn merge(&mut self, later: &Self) {
        *self = later.clone();
    }

    /// Puts the target's name in place of `{name}`.
    fn substitute(&mut self, _name: &str) {}
}

impl Layer for bool {}

impl Layer for String {
    fn substitute(&mut self, name: &str) {
        if !self.contains(PLACEHOLDER) {
            return;
        }
        let (mut result, mut rest) = (String::new(), self.as_str());
        while let Some((before, after)) = rest.split_once(PLACEHOLDER) {
            // `{{name}}` spells the placeholder itself, and `${name}` is the shell's.
            let escaped = before.strip_suffix('{').zip(after.strip_prefix('}'));
            let is_text = escaped.is_some() || before.ends_with('$');
            let (before, after) = escaped.unwrap_or((before, after));
            result += before;
            result += if is_text { PLACEHOLDER } else { name };
            rest = after;
        }
        *self = result + rest;
    }
}

impl<T: Layer> Layer for Located<T> {
    fn merge(&mut self, later: &Self) {
        self.value.merge(&later.value);
        self.at = later.at.clone();
    }

    fn substitute(&mut self, name: &str) {
        self.value.substitute(name);
    }
}

impl<T: Layer> Layer for Option<T> {
    fn merge(&mut self, later: &Self) {
        match (self, later) {
            (_, None) => {}
            (Some(own), Some(later)) => own.merge(later),
            (own, _) => own.clone_from(later),
        }
    }

    fn substitute(&mut self, name: &str) {
        if let Some(value) = self {
            value.substitute(name);
        }
    }
}

impl<T: Layer> Layer for Vec<T> {
    fn merge(&mut self, later: &Self) {
        self.extend_from_slice(later);
    }

    fn substitute(&mut self, name: &str) {
        for value in self.iter_mut() {
            value.substitute(name);
        }
    }
}

impl<T: Layer> Layer for OneOrMany<T> {}

impl<T: Layer> Layer for Named<T> {
    fn merge(&mut self, later: &Self) {
        for (key, value) in later {
            self.entry(key.clone()).and_modify(|own| own.merge(value)).or_insert_with(|| value.clone());
        }
    }

    fn substitute(&mut self, name: &str) {
        for value in self.values_mut() {
            value.substitute(name);
        }
    }
}

/// The manifests whose defaults and templates reach a target: the root's, then its member's.
pub struct Layers<'a>(pub Vec<&'a Document>);

impl Layers<'_> {
    /// The target's keys with everything it inherits. `None` if its templates are at fault.
    pub fn apply(&self, name: &str, own: &TargetSpec, diagnostics: &mut Diagnostics) -> Option<TargetSpec> {
        let mut layers = Vec::new();
        for spec in self.0.iter().filter_map(|document| document.defaults.as_ref()).chain([own]) {
            diagnostics.ok(self.expand(spec, &mut Vec::new(), &mut layers))?;
        }
        let (first, rest) = layers.split_first()?;
        let mut spec = (*first).clone();
        for later in rest.iter() {
            spec.merge(later);
        }
        spec.substitute(name);
        Some(spec)
    }

    /// Lists a spec after the templates it names. A template that is reached twice applies once.
    fn expand<'a>(
        &'a self,
        spec: &'a TargetSpec,
        trail: &mut Vec<&'a str>,
        layers: &mut Vec<&'a TargetSpec>,
    ) -> Result<(), Diagnostic> {
        for name in &spec.template.0 {
            let Some(template) = self.0.iter().rev().find_map(|document| document.templates.get(&name.value))
            else {
                let known = self.0.iter().flat_map(|document| document.templates.keys()).map(String::as_str);
                return Err(Diagnostic::error(format!("unknown template '{}'", name.value))
                    .at(&name.at)
                    .help(format!("declare it as [templates.{}]", name.value))
                    .suggest(&name.value, known));
            };
            if trail.contains(&name.value.as_str()) {
                let cycle = format!("{} -> {}", trail.join(" -> "), name.value);
                return Err(Diagnostic::error(format!("templates use each other: {cycle}")).at(&name.at));
            }
            if trail.len() + layers.len() > MAX_TEMPLATES {
                return Err(Diagnostic::error(format!("a target can use at most {MAX_TEMPLATES} templates"))
                    .at(&name.at));
            }
            if !layers.iter().any(|layer| std::ptr::eq(*layer, &template.value)) {
                trail.push(&name.value);
                self.expand(&template.value, trail, layers)?;
                trail.pop();
            }
        }
        layers.push(spec);
        Ok(())
    }
}
