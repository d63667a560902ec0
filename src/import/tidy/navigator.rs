//! The files of a project's targets, and the others that its navigator showed.

use std::collections::BTreeSet;

use toml::{Table, Value};

use super::derived;
use super::files::{self, Files};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::import::Member;
use crate::import::description::Target;
use crate::import::settings::Identity;
use crate::scan::Pattern;

pub struct Contents {
    /// The keys that name files, for each target.
    pub targets: Vec<Table>,
    pub additional_files: Vec<String>,
}

impl Contents {
    pub fn of(member: &Member) -> Self {
        let (project, scan) = (member.project, &member.xcconfigs.scan);
        let used = project.targets.iter().flat_map(|target| &target.uses).filter_map(files::path);
        let is_header = |path: &&FilePath| FileKind::of(path) == FileKind::Header;
        let headers: BTreeSet<&FilePath> = project.shown.iter().chain(used).filter(is_header).collect();
        let names: BTreeSet<&str> = headers.iter().map(|path| path.name()).collect();
        let is_stray_header = |path: &FilePath| names.contains(path.name()) && !headers.contains(path);
        let of_target = |(target, identity): (&Target, &Identity)| {
            let plist = |keys: &Option<Table>, file: &Option<FilePath>| {
                keys.clone().map(Value::Table).or(file.as_ref().map(|path| path.to_string().into()))
            };
            let plists =
                [&identity.info_plist, &identity.entitlements].into_iter().flatten().cloned().collect();
            let files =
                Files { scan, target, plists, absent: &project.absent, is_stray_header: &is_stray_header };
            let keys = (files.keys())
                .maybe("bridging-header", identity.bridging_header.as_ref().map(ToString::to_string))
                .maybe("info-plist", plist(&target.info_plist, &identity.info_plist))
                .maybe("entitlements", plist(&target.entitlements, &identity.entitlements));
            keys.0
        };
        let targets: Vec<Table> = project.targets.iter().zip(member.identities).map(of_target).collect();
        Self { additional_files: additional_files(member, &targets), targets }
    }
}

/// What the navigator showed and no target brings along. Headers matter most: Xcode finds them by
/// name only if they are in the project.
fn additional_files(member: &Member, targets: &[Table]) -> Vec<String> {
    let (project, identities, scan) = (member.project, member.identities, &member.xcconfigs.scan);
    let mut used: BTreeSet<FilePath> = BTreeSet::new();
    for (target, identity) in project.targets.iter().zip(identities) {
        used.extend(target.uses.iter().filter_map(files::path).cloned());
        used.extend(
            [&identity.info_plist, &identity.entitlements, &identity.bridging_header]
                .into_iter()
                .flatten()
                .cloned(),
        );
        used.extend(
            target.levels.values().chain(project.levels.values()).filter_map(|it| it.xcconfig.clone()),
        );
        used.extend(target.folders.iter().map(|folder| folder.path.clone()));
    }
    let sources = targets.iter().filter_map(|keys| keys.get("sources")?.as_array());
    used.extend(sources.flat_map(|sources| files::headers_shown(scan, sources)));
    let is_used = |path: &FilePath| {
        let folders =
            path.as_str().match_indices('/').map(|(slash, _)| FilePath::new(&path.as_str()[..slash]));
        folders.chain([path.clone()]).any(|it| used.contains(&it))
    };
    let inside = project.shown.iter().filter(|path| {
        path.below(&FilePath::root()).is_some_and(|it| !it.is_empty())
            || FileKind::of(path) == FileKind::Header
    });
    // What `pod install` writes is in the navigator of its own project.
    let inside = inside.filter(|path| {
        path.extension() != "xcodeproj"
            && !(path.as_str().starts_with("Pods/") && path.extension() == "xcconfig")
    });
    let found = inside.filter_map(|path| scan.glob(&Pattern::literal(path.clone())).ok()).flatten();
    let unused =
        found.map(|entry| entry.path).filter(|path| !is_used(path) && !derived::is_owned(path)).collect();
    files::plain(scan, &unused, &|_| true)
}
