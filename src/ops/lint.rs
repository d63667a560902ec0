//! `lint`: every problem that forge can find without building.

use std::fs;

use camino::Utf8Path;

use super::{Reporter, Workspace};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::write;
use crate::lint::{Edit, Report};
use crate::load;

pub struct Linted {
    pub findings: Diagnostics,
    pub targets: usize,
}

pub fn lint(root: &Utf8Path, reporter: &dyn Reporter) -> Linted {
    let mut findings = Diagnostics::default();
    let Some(workspace) = Workspace::prepare(root, &mut findings, reporter) else {
        return Linted { findings, targets: 0 };
    };
    let mut declared = None;
    if load::is_tuist_checkout(root) {
        // Its problems have just been reported.
        declared = Workspace::load_with(root, &mut Diagnostics::default(), load::load_as_declared);
    }
    findings.append(check(declared.as_ref().unwrap_or(&workspace)).findings);
    let targets = workspace.graph.targets().filter(|(_, target)| target.resource_owner.is_none()).count();
    Linted { findings, targets }
}

/// Declares what targets import. A workspace that does not load is left for [`lint`] to explain.
pub fn fix(root: &Utf8Path, reporter: &dyn Reporter) -> Result<(), Diagnostic> {
    let Some(workspace) = Workspace::load(root, &mut Diagnostics::default()) else { return Ok(()) };
    for edit in crate::lint::edits(&workspace.graph, &check(&workspace).missing)? {
        save(root, &edit)?;
        for (target, dependency) in &edit.added {
            reporter
                .step("Added", &format!("'{dependency}' to the dependencies of '{target}' in {}", edit.path));
        }
    }
    Ok(())
}

fn check(workspace: &Workspace) -> Report {
    crate::lint::check(&workspace.graph, workspace.root_manifest.lint.as_ref().map(|table| &table.value))
}

/// Keeps the manifest's line ends and permissions, and a link to it a link.
fn save(root: &Utf8Path, edit: &Edit) -> Result<(), Diagnostic> {
    let path = edit.path.absolute(root);
    let replace = || {
        let file = path.canonicalize_utf8()?;
        let permissions = fs::metadata(&file)?.permissions();
        let has_crlf = fs::read(&file)?.windows(2).any(|pair| pair == b"\r\n");
        let text = if has_crlf { edit.text.replace('\n', "\r\n") } else { edit.text.clone() };
        write::replace(&file, text.as_bytes())?;
        fs::set_permissions(&file, permissions)
    };
    replace().map_err(|error| write::failure(&path, &error))
}
