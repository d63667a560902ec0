//! Checks of the files that Xcode finds through build settings: that they exist, and what a plist holds.

use std::io::Cursor;
use std::sync::OnceLock;

use plist::Dictionary;
use rayon::prelude::*;

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::log::OrLog;
use crate::base::path::FilePath;
use crate::base::{sorted, text};
use crate::graph::{Graph, InfoPlist, NodeId, PlistSource, Target, lint_info_plist, place_of_setting};

const MAX_PLIST_BYTES: u64 = 1 << 20;
const MAX_PLIST_CONTAINERS: usize = 1000;

pub fn check(graph: &Graph, diagnostics: &mut Diagnostics) {
    // The graph may lack the very files that the errors are about.
    if diagnostics.has_errors() {
        return;
    }
    let is_own = |(id, _): &(NodeId, &Target)| !graph.is_from_package(*id);
    let targets: Vec<(NodeId, &Target)> = graph.targets().filter(is_own).collect();
    let outputs = OnceLock::new();
    let of_target = |(id, target)| Check { graph, id, target, outputs: &outputs }.run();
    let found: Vec<Diagnostic> = targets.into_par_iter().flat_map_iter(of_target).collect();
    diagnostics.0.extend(found);
}

struct Check<'a> {
    graph: &'a Graph,
    id: NodeId,
    target: &'a Target,
    /// All that the workspace's scripts declare.
    outputs: &'a OnceLock<Vec<FilePath>>,
}

impl Check<'_> {
    fn run(&self) -> Vec<Diagnostic> {
        let Self { graph, id, target, .. } = *self;
        let mut found = Vec::new();
        let info_plists = self.files("INFOPLIST_FILE", &target.info_plist, &mut found);
        let entitlements = self.files("CODE_SIGN_ENTITLEMENTS", &target.entitlements, &mut found);
        if target.product.is_framework() {
            self.named_by("MODULEMAP_FILE", &mut found);
        }
        if target.bridging_header.is_none() && target.has_swift() {
            self.named_by("SWIFT_OBJC_BRIDGING_HEADER", &mut found);
        }
        self.named_by("DEVELOPMENT_ASSET_PATHS", &mut found);
        self.file_lists(&mut found);
        for path in &entitlements {
            self.read_plist(path, &mut found);
        }

        if graph.settings_in_each(id).any(|it| it.flag("INFOPLIST_PREPROCESS", false) != Some(false)) {
            return found;
        }
        let plists: Vec<Dictionary> =
            info_plists.iter().filter_map(|it| self.read_plist(it, &mut found)).collect();
        // With a file for each configuration, a value and a setting may never meet.
        match (&info_plists[..], &plists[..]) {
            ([_], [keys]) => {
                found.extend(lint_info_plist(graph, id, &InfoPlist::of_file(graph, id, keys.clone())))
            }
            ([], _) if !graph.settings_in_each(id).any(|it| it.is_set("INFOPLIST_FILE")) => {
                let plist = InfoPlist::generated(graph, id, None);
                let plist = plist.unwrap_or_else(|| InfoPlist::of_file(graph, id, Dictionary::new()));
                found.extend(lint_info_plist(graph, id, &plist));
            }
            _ => {}
        }
        found
    }

    /// Xcode reads these before it builds anything. A plain path has been checked already.
    fn file_lists(&self, found: &mut Vec<Diagnostic>) {
        let node = &self.graph[self.id];
        for script in &self.target.scripts {
            for text in script.input_file_lists.iter().chain(&script.output_file_lists) {
                let paths = self.graph.paths_in_each(self.id, text);
                let is_missing = |path: &FilePath| !path.absolute(&self.graph.root).exists();
                if let Some(path) = paths.first().filter(|_| paths.iter().all(is_missing)) {
                    let message = format!(
                        "the script '{}' of '{}' names the file list '{path}', which does not exist",
                        script.name, node.name
                    );
                    found.push(Diagnostic::warning(message).at(&node.origin).code("setting"));
                }
            }
        }
    }

    /// The manifest's file, or those that the setting names in its place.
    fn files(
        &self,
        setting: &str,
        given: &Option<PlistSource>,
        found: &mut Vec<Diagnostic>,
    ) -> Vec<FilePath> {
        let is_overridden = self.graph.settings_in_each(self.id).any(|it| it.is_set_by_target(setting));
        match given {
            Some(source) if !is_overridden => source.file().cloned().into_iter().collect(),
            _ => self.named_by(setting, found),
        }
    }

    /// The files that a setting names and that exist. The others are reported.
    fn named_by(&self, setting: &str, found: &mut Vec<Diagnostic>) -> Vec<FilePath> {
        let Self { graph, id, target, outputs } = *self;
        let mut paths = Vec::new();
        for settings in graph.settings_in_each(id).filter(|settings| settings.is_set(setting)) {
            if setting.ends_with("_PATHS") {
                paths.extend(settings.words(setting).iter().filter_map(|word| settings.path(word)));
            } else {
                paths.extend(settings.paths_in(setting));
            }
        }
        let (existing, missing): (Vec<_>, Vec<_>) =
            sorted(paths).into_iter().partition(|path| path.absolute(&graph.root).exists());
        for path in missing {
            let outputs =
                outputs.get_or_init(|| graph.ids().flat_map(|id| graph.script_outputs(id)).collect());
            let overlaps = |other: &FilePath| path.below(other).is_some() || other.below(&path).is_some();
            if !outputs.iter().any(overlaps) && !overlaps(&graph[target.project].derived()) {
                let message =
                    format!("{setting} of '{}' names '{path}', which does not exist", graph[id].name);
                let help = "correct the path, or list it among the outputs of the script that writes it";
                let place = place_of_setting(graph, id, setting);
                found.push(Diagnostic::warning(message).at(&place).help(help).code("setting"));
            }
        }
        existing
    }

    /// Only XML is read, since Xcode's parser and this one may disagree on the rest.
    fn read_plist(&self, path: &FilePath, found: &mut Vec<Diagnostic>) -> Option<Dictionary> {
        let bytes = text::read_bytes(&path.absolute(&self.graph.root), path.as_str(), MAX_PLIST_BYTES);
        let text =
            String::from_utf8(bytes.or_log("read a plist")?).ok().filter(|it| it.starts_with("<?xml"))?;
        if text.matches("<dict").count() + text.matches("<array").count() > MAX_PLIST_CONTAINERS {
            return None;
        }
        let fault = match plist::Value::from_reader_xml(Cursor::new(&text)) {
            Ok(plist::Value::Dictionary(keys)) => return Some(keys),
            Ok(_) => "does not hold a dictionary",
            // Xcode's parser passes over stray characters in data, and lines for the preprocessor never reach it.
            Err(_) if text.contains("<data") || text.contains("\n#") => return None,
            Err(_) => "is not a valid property list",
        };
        let node = &self.graph[self.id];
        let warning = Diagnostic::warning(format!("'{path}', which '{}' uses, {fault}", node.name));
        found.push(warning.at(&node.origin).help("`plutil -lint` shows what is wrong").code("info-plist"));
        None
    }
}
