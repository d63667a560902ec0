//! Where a local package's Package.swift declares a target or a dependency, for messages to point at.
//!
//! A manifest is a program, so this is a guess from its string literals.

use std::collections::BTreeMap;
use std::sync::Arc;

use camino::Utf8Path;
use rustc_hash::FxHashMap;

use super::catalog::{Catalog, Key};
use crate::base::diagnostic::{Location, SourceFile};
use crate::base::text;
use crate::swiftpm::layout::MANIFEST;

pub struct Places<'a> {
    catalog: &'a Catalog<'a>,
    manifests: BTreeMap<usize, Literals>,
}

struct Literals {
    file: Arc<SourceFile>,
    /// Where each text starts, in order.
    starts: FxHashMap<String, Vec<usize>>,
}

impl<'a> Places<'a> {
    pub fn new(catalog: &'a Catalog<'a>, root: &Utf8Path) -> Self {
        let read = |package: usize| {
            let path = catalog.packages[package].resolved.folder.child(MANIFEST);
            Some((package, Literals::of(text::read(&path.absolute(root), path.as_str()).ok()?)))
        };
        let local = (0..catalog.packages.len()).filter(|&package| catalog.is_local(package));
        Self { catalog, manifests: local.filter_map(read).collect() }
    }

    pub fn target(&self, key: Key) -> Option<Location> {
        let (literals, name) = (self.manifests.get(&key.package)?, &self.catalog.target(key).name);
        let declares = |start: &&usize| {
            let call = literals.file.text[..**start - 1].trim_end().trim_end_matches("name:").trim_end();
            ["arget(", "macro(", "systemLibrary("].iter().any(|function| call.ends_with(function))
        };
        let starts = literals.starts.get(name).map_or(&[][..], Vec::as_slice);
        let span = starts.iter().find(declares).or(starts.first()).map_or(0..0, |&at| at..at + name.len());
        Some(Location::new(&literals.file, span))
    }

    pub fn dependency(&self, key: Key, name: &str) -> Option<Location> {
        let target = self.target(key)?;
        let starts = self.manifests[&key.package].starts.get(name).map_or(&[][..], Vec::as_slice);
        let next = starts.get(starts.partition_point(|&start| start <= target.span.start));
        Some(next.map_or(target.clone(), |&at| Location::new(&target.file, at..at + name.len())))
    }
}

impl Literals {
    fn of(file: Arc<SourceFile>) -> Self {
        let mut starts: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        let mut offset = 0;
        for line in file.text.split('\n') {
            for (index, piece) in line.split('"').enumerate() {
                if index % 2 == 1 {
                    starts.entry(piece.to_owned()).or_default().push(offset);
                }
                offset += piece.len() + 1;
            }
        }
        Self { file, starts }
    }
}
