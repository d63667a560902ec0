//! The graph as Xcode's files: projects, schemes and the workspace. No I/O, and no decisions about
//! linking: the mappers have made those.

mod catalog;
mod id;
mod pbxproj;
mod scheme;
mod settings;
mod shell;
#[cfg(test)]
mod tests;
mod workspace;
mod xml;

use rayon::prelude::*;

use self::catalog::Catalog;
use self::id::Id;
pub use self::settings::{project_settings, target_settings};
use crate::base::path::FilePath;
use crate::base::state;
use crate::effects::Effect;
use crate::graph::{Graph, ProjectId};

/// Every `.xcodeproj` and the `.xcworkspace`, with the files inside them.
pub fn render(graph: &Graph) -> Vec<Effect> {
    let catalog = Catalog::new(graph);
    let (projects, schemes) = rayon::join(
        || catalog.projects.par_iter().flat_map_iter(|&id| project(&catalog, id)).collect::<Vec<_>>(),
        || scheme::render_all(&catalog),
    );
    workspace::render(&catalog).into_iter().chain(projects).chain(schemes).collect()
}

/// The folder in which Xcode notes the configuration that it last ran a foreign build for. Whoever
/// else runs that script removes the folder, so that Xcode does not trust what is now another's output.
pub fn foreign_stamps(build: &str) -> FilePath {
    FilePath::new(state::FOLDER).child("stamps-v1").child(&Id::of(build).to_string())
}

fn project(catalog: &Catalog, id: ProjectId) -> [Effect; 3] {
    let bundle = catalog.graph[id].bundle();
    [
        Effect::Bundle { path: bundle.clone() },
        Effect::LargeFile { path: bundle.child("project.pbxproj"), pieces: pbxproj::render(catalog, id) },
        workspace::inside_project(&bundle),
    ]
}
