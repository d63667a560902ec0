//! `lint`: every problem that forge can find without building.

use camino::Utf8Path;

use super::Workspace;
use crate::base::diagnostic::Diagnostics;

pub struct Linted {
    pub findings: Diagnostics,
    pub targets: usize,
}

pub fn lint(root: &Utf8Path) -> Linted {
    let mut findings = Diagnostics::default();
    let Some(workspace) = Workspace::load(root, &mut findings) else {
        return Linted { findings, targets: 0 };
    };
    let allowed = workspace.root_manifest.lint.as_ref().map(|table| &table.value);
    findings.append(crate::lint::check(&workspace.graph, allowed));
    let targets = workspace.graph.targets().filter(|(_, target)| target.resource_owner.is_none()).count();
    Linted { findings, targets }
}
