//! The entries of build phases.

use super::objects::{Listed, Objects};
use super::printer::{Label, Printer};
use crate::graph::{Platform, PlatformSet};

pub type Attributes = &'static [&'static str];

pub struct BuildFile<'a> {
    pub file: Label<'a>,
    /// Whether `file` is the product of a package rather than a file reference.
    pub is_package_product: bool,
    pub platforms: PlatformSet,
    pub attributes: Attributes,
    pub flags: Option<&'a str>,
    pub asset_tags: &'a [String],
}

impl<'a> BuildFile<'a> {
    pub fn new(file: Label<'a>, platforms: PlatformSet) -> Self {
        Self { file, is_package_product: false, platforms, attributes: &[], flags: None, asset_tags: &[] }
    }

    pub fn with(self, attributes: Attributes) -> Self {
        Self { attributes, ..self }
    }

    pub fn listed(&self, phase: Label) -> Listed<'a> {
        Listed { id: phase.id.with(self.file.id), file: self.file, is_plain: self.is_plain() }
    }

    pub fn is_plain(&self) -> bool {
        let is_file = !self.is_package_product && !self.file.name.is_empty();
        is_file && !self.has_settings() && self.platforms == PlatformSet::ALL
    }

    fn has_settings(&self) -> bool {
        !self.attributes.is_empty() || self.flags.is_some() || !self.asset_tags.is_empty()
    }

    pub fn print(&self, objects: &mut Objects, phase: Label) {
        objects.add_build_file(Label::new(self.listed(phase).id, self.file.name), phase.name, |printer| {
            if !self.is_package_product {
                printer.reference("fileRef", self.file);
            }
            print_platform_filter(printer, self.platforms);
            if self.is_package_product {
                printer.reference("productRef", self.file);
            }
            if self.has_settings() {
                printer.table("settings", |printer| self.print_settings(printer));
            }
        });
    }

    fn print_settings(&self, printer: &mut Printer) {
        if !self.asset_tags.is_empty() {
            printer.texts("ASSET_TAGS", self.asset_tags);
        }
        if !self.attributes.is_empty() {
            printer.texts("ATTRIBUTES", self.attributes);
        }
        if let Some(flags) = self.flags {
            printer.text("COMPILER_FLAGS", flags);
        }
    }
}

/// The filter that a file's condition comes to in a target for `own`.
pub fn filter(condition: PlatformSet, own: PlatformSet) -> PlatformSet {
    match condition & own {
        shared if shared == own => PlatformSet::ALL,
        PlatformSet::NONE => condition,
        shared => shared,
    }
}

pub fn print_platform_filter(printer: &mut Printer, platforms: PlatformSet) {
    if platforms == PlatformSet::ALL {
        return;
    }
    let name = |platform: Platform| if platform == Platform::VisionOs { "xros" } else { platform.name() };
    let mut names: Vec<&str> = platforms.iter().map(name).collect();
    names.sort_unstable();
    match names[..] {
        [only @ ("ios" | "maccatalyst")] => printer.text("platformFilter", only),
        _ => printer.texts("platformFilters", names),
    }
}
