//! Variant groups: the translations of one file, each in its `.lproj` folder.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::files::{IN_GROUP, Item};
use super::objects::{Isa, Objects};
use super::printer::Label;
use crate::base::path::FilePath;
use crate::graph::{FileOptions, NodeId, PlatformSet, ProjectId, Resource, Source, Target};
use crate::xcode::catalog::Catalog;

/// The variant groups of one project.
#[derive(Default)]
pub struct Localized<'a> {
    pub groups: Vec<VariantGroup<'a>>,
    uses: FxHashMap<NodeId, Vec<GroupUse<'a>>>,
    pub regions: BTreeSet<&'a str>,
}

pub struct VariantGroup<'a> {
    /// Where the file would be if it were not localized.
    pub path: FilePath,
    /// Targets that take different translations of one file each get a group, told apart by this.
    pub role: String,
    members: Vec<Item<'a>>,
}

struct GroupUse<'a> {
    group: usize,
    /// Those of the first translation that has any.
    options: Option<&'a FileOptions>,
    platforms: PlatformSet,
    compiles: bool,
}

#[derive(Default)]
struct Draft<'a> {
    members: Vec<Item<'a>>,
    platforms: PlatformSet,
    compiles: bool,
}

impl<'a> Localized<'a> {
    pub fn new(catalog: &Catalog<'a>, project: ProjectId) -> Self {
        let mut localized = Self::default();
        localized.regions.extend(["Base", &catalog.graph[project].development_region]);
        localized.regions.extend(catalog.graph[project].known_regions.iter().map(String::as_str));
        let mut by_path: FxHashMap<FilePath, Vec<usize>> = FxHashMap::default();
        for (id, target) in catalog.targets(project) {
            let synchronized = target.buildable_folders.iter().flat_map(|folder| &folder.files);
            localized.regions.extend(synchronized.filter_map(region));
            for (path, Draft { members, platforms, compiles }) in drafts(target) {
                localized.regions.extend(members.iter().filter_map(|member| region(member.path)));
                let options = members.iter().find_map(|member| member.options);
                let known = by_path.entry(path.clone()).or_default();
                let same = known.iter().copied().find(|&group| localized.groups[group].has(&members));
                let group = same.unwrap_or_else(|| {
                    let owner = if known.is_empty() { "" } else { &catalog.graph[id].name };
                    known.push(localized.groups.len());
                    localized.groups.push(VariantGroup { path, role: format!("variants {owner}"), members });
                    localized.groups.len() - 1
                });
                localized.uses.entry(id).or_default().push(GroupUse { group, options, platforms, compiles });
            }
        }
        // The folder of string catalogs that translate Interface Builder files is not a language.
        localized.regions.remove("mul");
        localized
    }

    /// The groups in a target's Sources phase, or else in its Resources phase.
    pub fn used_by(&self, target: NodeId, compiles: bool) -> impl Iterator<Item = (Item<'_>, PlatformSet)> {
        let uses = self.uses.get(&target).into_iter().flatten().filter(move |used| used.compiles == compiles);
        uses.map(|used| {
            (Item { options: used.options, ..Item::variants(&self.groups[used.group]) }, used.platforms)
        })
    }
}

impl VariantGroup<'_> {
    fn has(&self, members: &[Item]) -> bool {
        self.members.iter().map(|member| member.path).eq(members.iter().map(|member| member.path))
    }

    pub fn print(&self, objects: &mut Objects, label: Label) {
        let mut children = Vec::new();
        for member in &self.members {
            let (language, name) = (region(member.path).unwrap_or_default(), member.path.name());
            let path = [language, ".lproj/", name].concat();
            let child = Label::new(label.id.child(&path), language);
            member.print_reference(objects, child, &path, IN_GROUP);
            children.push(child);
        }
        objects.add(Isa::PBXVariantGroup, label, |printer| {
            printer.references("children", children);
            printer.text("name", label.name);
            printer.text("sourceTree", IN_GROUP);
        });
    }
}

pub fn is_localized_source(source: &Source) -> bool {
    source.path.as_str().ends_with(".intentdefinition") && region(&source.path).is_some()
}

pub fn is_localized_resource(resource: &Resource) -> bool {
    resource.model.is_none()
        && Item::resource(resource).in_build_folder().is_none()
        && region(&resource.path).is_some()
}

/// The language of a file that is directly inside an `.lproj` folder.
fn region(path: &FilePath) -> Option<&str> {
    let folder = path.as_str().rsplit_once('/')?.0.strip_suffix(".lproj")?;
    folder.rsplit('/').next().filter(|language| !language.is_empty())
}

fn drafts(target: &Target) -> BTreeMap<FilePath, Draft<'_>> {
    let sources = target.sources.iter().filter(|source| is_localized_source(source));
    let resources = target.resources.iter().filter(|resource| is_localized_resource(resource));
    let mut files: Vec<_> = sources.map(|source| (Item::source(source), source.platforms, true)).collect();
    files.extend(resources.map(|resource| (Item::resource(resource), resource.platforms, false)));
    // Strings come last, so that the interface files which absorb them have their groups by then.
    files.sort_by_key(|(item, ..)| (is_strings(item.path), item.path));

    let mut drafts: BTreeMap<FilePath, Draft> = BTreeMap::new();
    for (item, platforms, compiles) in files {
        let folder = item.path.join("../..");
        let interfaces =
            if is_strings(item.path) { &["storyboard", "xib", "intentdefinition"][..] } else { &[] };
        let mut owners = interfaces.iter().map(|kind| folder.child(&[item.path.stem(), ".", kind].concat()));
        let owner = owners.find(|owner| drafts.contains_key(owner));
        let draft = drafts.entry(owner.unwrap_or_else(|| folder.child(item.path.name()))).or_default();
        if draft.members.last().is_none_or(|last| last.path != item.path) {
            draft.members.push(item);
        }
        draft.platforms = draft.platforms | platforms;
        draft.compiles |= compiles;
    }
    drafts
}

fn is_strings(path: &FilePath) -> bool {
    matches!(path.extension(), "strings" | "xcstrings")
}
