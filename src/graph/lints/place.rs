//! Settings carry no locations, so a message finds one in the text.

use crate::base::diagnostic::{Location, SourceFile};
use crate::graph::{Graph, NodeId};

/// Where the user wrote a target's setting, as nearly as can be told; at worst the target itself.
pub fn place_of_setting(graph: &Graph, id: NodeId, name: &str) -> Option<Location> {
    let (origin, target) = (graph[id].origin.as_ref()?, graph[id].target()?);
    let starts = |text: &str| -> Vec<usize> {
        let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '(');
        let stands_alone = |&start: &usize| {
            !text[..start].ends_with(is_in_name) && !text[start + name.len()..].starts_with(is_in_name)
        };
        text.match_indices(name).map(|(start, _)| start).filter(stands_alone).collect()
    };
    let in_manifest = starts(&origin.file.text);
    let neighbours =
        graph.nodes.iter().flat_map(|node| &node.origin).filter(|it| it.file.name == origin.file.name);
    let end = neighbours
        .map(|it| it.span.start)
        .filter(|&start| start > origin.span.start)
        .min()
        .unwrap_or(usize::MAX);
    let at = |file, start: usize| Location::new(file, start..start + name.len());
    if let Some(&start) = in_manifest.iter().find(|start| (origin.span.start..end).contains(start)) {
        return Some(at(&origin.file, start));
    }
    let layers = [&target.settings, &graph[target.project].settings]
        .into_iter()
        .flat_map(|it| it.configurations.values());
    for (path, text) in layers.flat_map(|layer| &layer.xcconfig).flat_map(|file| &file.texts) {
        if let Some(&start) = starts(text).last() {
            return Some(Location::new(&SourceFile::new(path.as_str(), text), start..start + name.len()));
        }
    }
    match in_manifest[..] {
        [only] if graph.settings_in_each(id).any(|settings| settings.is_set(name)) => {
            Some(at(&origin.file, only))
        }
        _ => Some(origin.clone()),
    }
}
