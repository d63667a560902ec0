//! The names of targets and foreign builds, which are unique across the workspace.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Diagnostics, Location};
use crate::base::path::composed;
pub use crate::base::path::is_forbidden_in_name;
use crate::graph::NodeId;
use crate::manifest::Text;

/// Finding the nearest name takes time, and only the first few errors are shown anyway.
const SUGGEST_UP_TO: usize = 50;

/// In bytes.
pub const LONGEST_NAME: usize = 120;

/// The rule that a name breaks. Names become file names and parts of build settings.
pub fn name_fault(name: &str) -> Option<String> {
    if name.trim() != name || name.is_empty() || name.starts_with('.') {
        Some("cannot be empty, start with a dot, or start or end with a space".to_owned())
    } else if let Some(c) = name.chars().find(|&c| is_forbidden_in_name(c)) {
        Some(format!("cannot contain {c:?}"))
    } else {
        (name.len() > LONGEST_NAME).then(|| format!("can be at most {LONGEST_NAME} bytes long"))
    }
}

#[derive(Default)]
pub struct Names {
    /// `None` for a declaration that has errors: naming it is no further mistake.
    ids: FxHashMap<String, Option<NodeId>>,
    /// Names become file names, and macOS would take two that differ in case for one.
    folded: FxHashMap<String, (String, Location)>,
}

impl Names {
    /// Whether the name was still free.
    pub fn declare(&mut self, name: &str, at: &Location, diagnostics: &mut Diagnostics) -> bool {
        super::check_name("target", name, at, diagnostics);
        self.ids.entry(name.to_owned()).or_default();
        let Some((first, first_at)) =
            self.folded.insert(composed(name).to_lowercase(), (name.to_owned(), at.clone()))
        else {
            return true;
        };
        let message = match first == name {
            true => format!("the name '{name}' is declared twice"),
            false => format!("'{name}' differs only in case from '{first}'"),
        };
        let error = Diagnostic::error(message).at(at).label(&first_at, "first declared here");
        diagnostics.push(error.help("names of targets and foreign builds are unique across the workspace"));
        false
    }

    pub fn bind(&mut self, name: &str, id: NodeId) {
        self.ids.insert(name.to_owned(), Some(id));
    }

    pub fn get(&self, name: &str) -> Option<NodeId> {
        *self.ids.get(name)?
    }

    pub fn find(&self, name: &Text, diagnostics: &mut Diagnostics) -> Option<NodeId> {
        if !self.ids.contains_key(&name.value) {
            let candidates =
                self.ids.keys().map(String::as_str).filter(|_| diagnostics.0.len() < SUGGEST_UP_TO);
            let error = Diagnostic::error(format!("unknown target '{}'", name.value)).at(&name.at);
            let error = error.help(
                "declare it under [targets], add its manifest's folder to members, \
                 or write { external = … } for a package's product",
            );
            diagnostics.push(error.suggest(&name.value, candidates));
        }
        self.get(&name.value)
    }
}
