//! `<N>Asset`: a member for each set of the asset catalogs.

use std::collections::BTreeSet;

use super::Reader;
use super::names::{escaped, member_name};
use super::swift::{self, DEEPEST, Scope, literal};
use crate::base::log::OrLog;
use crate::base::path::{FilePath, composed};
use crate::base::text;
use crate::scan::EntryKind;

/// The extension of a set, what its type's name ends with, and that type.
const SETS: [(&str, &str, &str); 5] = [
    ("arresourcegroup", "ARResourceGroup", include_str!("templates/ar_group.swift.in")),
    ("colorset", "Colors", include_str!("templates/colors.swift.in")),
    ("dataset", "Data", include_str!("templates/data.swift.in")),
    ("imageset", "Images", IMAGES),
    ("symbolset", "Images", IMAGES),
];
const IMAGES: &str = include_str!("templates/images.swift.in");
/// Sets that code does not look up by name. Any other folder is a group, even with a dot in its name.
const UNNAMED: &str = "appiconset brandassets complicationset cubetextureset gcdashboardimage gcleaderboard \
    gcleaderboardset iconset imagestack launchimage mipmapset solidimagestack sticker stickerpack stickersequence \
    stickersiconset textureset";

impl Reader<'_> {
    pub(super) fn assets(&mut self) -> Option<String> {
        let catalogs = self.distinct(self.with_extensions(&["xcassets"]));
        let (mut top, mut types) = (Scope::default(), BTreeSet::new());
        for catalog in &catalogs {
            let scope = if catalogs.len() > 1 { top.nested(&composed(catalog.stem())) } else { &mut top };
            self.add_sets(catalog, "", 0, scope, &mut types);
        }
        catalogs.first()?;
        let mut code = swift::HEADER.to_owned();
        if !types.is_empty() {
            code += &swift::interface_imports();
        }
        if types.iter().any(|(ending, _)| *ending == "ARResourceGroup") {
            code += &format!("#if os(iOS)\n{}#endif\n", swift::import("ARKit"));
        }
        top.print(&format!("{}Asset", self.prefix), &mut code);
        code.extend(types.into_iter().map(|(_, template)| self.filled(template)));
        Some(code)
    }

    /// `namespace` is what the names in `folder` start with at run time.
    fn add_sets(
        &self,
        folder: &FilePath,
        namespace: &str,
        depth: usize,
        scope: &mut Scope,
        types: &mut BTreeSet<(&'static str, &'static str)>,
    ) {
        let Some(listing) = self.scan.list(folder).or_log("list a catalog").filter(|_| depth < DEEPEST)
        else {
            return;
        };
        for entry in listing.iter().filter(|entry| entry.kind == EntryKind::Folder) {
            let (path, extension) = (&entry.path, entry.path.extension());
            if let Some(&(_, ending, template)) = SETS.iter().find(|set| set.0 == extension) {
                let name = composed(path.stem());
                let (member, looked_up) = (member_name(&name), literal(&format!("{namespace}{name}")));
                let code = format!(
                    "public static let {} = {}{ending}(name: {looked_up})",
                    escaped(&member),
                    self.prefix
                );
                scope.add(member, code);
                types.insert((ending, template));
            } else if !entry.symlink && !UNNAMED.split_whitespace().any(|it| it == extension) {
                let name = composed(if extension == "spriteatlas" { path.stem() } else { path.name() });
                if self.provides_namespace(path) {
                    self.add_sets(
                        path,
                        &format!("{namespace}{name}/"),
                        depth + 1,
                        scope.nested(&name),
                        types,
                    );
                } else {
                    self.add_sets(path, namespace, depth + 1, scope, types);
                }
            }
        }
    }

    fn provides_namespace(&self, group: &FilePath) -> bool {
        let path = group.child("Contents.json");
        let contents = text::read(&path.absolute(self.scan.root()), path.as_str()).ok();
        let contents = contents.and_then(|file| serde_json::from_str::<serde_json::Value>(&file.text).ok());
        contents.is_some_and(|contents| contents["properties"]["provides-namespace"] == true)
    }
}
