//! `<N>FontFamily`: an enum for each family, with a member for each style.

use std::collections::BTreeMap;
use std::fs::File;

use super::names::{escaped, member_name, type_name};
use super::swift::{self, Scope, literal};
use super::{Reader, font_names};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::composed;

const FONT: &str = include_str!("templates/font.swift.in");

impl Reader<'_> {
    pub(super) fn fonts(&mut self) -> Option<String> {
        let font = format!("{}FontConvertible", self.prefix);
        let mut families: BTreeMap<String, BTreeMap<String, String>> = BTreeMap::new();
        for path in self.distinct(self.with_extensions(&["otf", "ttc", "ttf", "woff"])) {
            let file = File::open(path.absolute(self.scan.root())).ok();
            let Some(faces) = file.as_ref().and_then(font_names::faces) else {
                self.cannot_read(path, Diagnostic::error("it has no font names that forge can read"));
                continue;
            };
            for face in faces {
                let [name, family, file] =
                    [&face.postscript_name, &face.family, &*composed(path.name())].map(literal);
                let styles = families.entry(type_name(&face.family)).or_default();
                styles
                    .entry(member_name(&face.style))
                    .or_insert(format!("{font}(name: {name}, family: {family}, path: {file})"));
            }
        }
        families.first_key_value()?;

        let mut top = Scope::default();
        for (family, styles) in &families {
            let scope = top.nested_type(family.clone());
            let all: Vec<String> =
                styles.keys().filter(|style| *style != "all").map(|style| escaped(style)).collect();
            scope.add("all".into(), format!("public static let all: [{font}] = [{}]", all.join(", ")));
            for (style, value) in styles {
                scope.add(style.clone(), format!("public static let {} = {value}", escaped(style)));
            }
        }
        let all: Vec<String> = families.keys().map(|family| format!("{}.all", escaped(family))).collect();
        let members = format!(
            "public static let allCustomFonts: [{font}] = [{}].flatMap {{ $0 }}\n\
             public static func registerAllCustomFonts() {{\n    for font in allCustomFonts {{ font.register() }}\n}}",
            all.join(", ")
        );
        top.add("allCustomFonts".into(), members);
        let mut code = swift::HEADER.to_owned() + &swift::interface_imports();
        code += "#if canImport(CoreText)\nimport CoreText\n#endif\n";
        top.print(&format!("{}FontFamily", self.prefix), &mut code);
        Some(code + &self.filled(FONT))
    }
}
