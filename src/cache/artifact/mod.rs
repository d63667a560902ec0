//! What a cache entry holds for each kind of target, and the checks on its way in.

pub mod embedding;
pub mod slices;

use std::{fs, io};

use camino::Utf8Path;

use super::store::{Artifact, Entry};
use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::base::tree::copy_tree;
use crate::graph::{Binary, BinaryForm, ForeignBuild, Graph, Linkage, NodeId, NodeKind, Product, Target};
use crate::scan::{self, Scan, XcFramework};

/// Where an entry keeps the headers of a foreign library.
const HEADERS: &str = "headers";

/// The entry as consumers refer to it.
pub fn binary(entry: &Entry) -> Binary {
    let folder = FilePath::new(entry.folder.as_str());
    let Artifact { name: _, path, form, linkage, public_headers, module_map } = &entry.artifact;
    Binary {
        path: folder.join(path),
        form: *form,
        linkage: *linkage,
        public_headers: public_headers.as_ref().map(|path| folder.join(path)),
        module_map: module_map.as_ref().map(|path| folder.join(path)),
        inner_name: None,
        resources: crate::graph::StaticResources::None,
    }
}

/// What a target's product and module are called.
pub struct Names {
    pub file: String,
    pub module: String,
}

impl Names {
    /// Going by the manifest. Build settings can say otherwise.
    pub fn of(graph: &Graph, id: NodeId, target: &Target) -> Self {
        Self { file: target.file_name(), module: graph.module_name(id) }
    }
}

/// Copies the product at `built`, an absolute path, into an empty folder, if it is what `id` builds.
pub fn package(
    graph: &Graph,
    id: NodeId,
    built: &Utf8Path,
    folder: &Utf8Path,
) -> Result<Artifact, Diagnostic> {
    package_as(graph, id, None, built, folder)
}

/// Like [`package`], with the names that Xcode gave the target's product.
pub fn package_as(
    graph: &Graph,
    id: NodeId,
    names: Option<&Names>,
    built: &Utf8Path,
    folder: &Utf8Path,
) -> Result<Artifact, Diagnostic> {
    let built = FilePath::new(built.as_str());
    let packer = Packer { root: &graph.root, name: &graph[id].name, built: &built, folder };
    match &graph[id].kind {
        NodeKind::Target(target) if target.is_cacheable() => {
            packer.target(target, names.unwrap_or(&Names::of(graph, id, target)))
        }
        NodeKind::Foreign(build) => packer.foreign(build),
        _ => Err(Diagnostic::error(format!("'{}' cannot be cached", graph[id].name))
            .help("frameworks and libraries with code, bundles, macros and foreign builds can")),
    }
}

struct Packer<'a> {
    root: &'a Utf8Path,
    name: &'a str,
    built: &'a FilePath,
    folder: &'a Utf8Path,
}

impl Packer<'_> {
    fn target(&self, target: &Target, names: &Names) -> Result<Artifact, Diagnostic> {
        let (own_form, file_name) = match target.product {
            Product::Bundle => (BinaryForm::Bundle, names.file.clone()),
            Product::Macro => (BinaryForm::Executable, format!("{}.macro", target.product_name)),
            product if product.is_framework() => (BinaryForm::Framework, names.file.clone()),
            _ => (BinaryForm::Library, names.file.clone()),
        };
        let mut artifact = self.copy_product(own_form, &file_name, &target.product_name)?;
        let expected = if target.product.is_dynamic() { Linkage::Dynamic } else { Linkage::Static };
        artifact.linkage = scan::linkage(self.root, self.built, artifact.form)?;
        if artifact.linkage != expected {
            return Err(self.unfit(format!(
                "it is {}, but the target's product is '{}'",
                artifact.linkage.name(),
                target.product.name()
            )));
        }
        if own_form == BinaryForm::Library && target.has_swift() {
            self.keep_swift_module(&mut artifact, &format!("{}.swiftmodule", names.module))?;
        }
        Ok(artifact)
    }

    fn foreign(&self, build: &ForeignBuild) -> Result<Artifact, Diagnostic> {
        let output = &build.output;
        let mut artifact = self.copy_product(output.form, output.path.name(), self.name)?;
        artifact.linkage =
            build.declared_linkage.map_or_else(|| scan::linkage(self.root, self.built, artifact.form), Ok)?;
        self.copy_headers(output, &mut artifact)?;
        Ok(artifact)
    }

    /// A framework or library may come as itself, or for several platforms as an xcframework.
    fn copy_product(
        &self,
        own_form: BinaryForm,
        file_name: &str,
        stem: &str,
    ) -> Result<Artifact, Diagnostic> {
        let wraps = self.built.extension() == "xcframework"
            && matches!(own_form, BinaryForm::Framework | BinaryForm::Library);
        let (form, path) = if wraps {
            (BinaryForm::XcFramework, format!("{stem}.xcframework"))
        } else {
            (own_form, file_name.to_owned())
        };
        let mut names = vec![self.built.name().to_owned()];
        if form == BinaryForm::XcFramework {
            let slices = XcFramework::read(self.root, self.built)?.slices;
            if let Some(missing) =
                slices.iter().find(|slice| wraps && !slice.library.absolute(self.root).exists())
            {
                return Err(self.unfit(format!("'{}' is missing", missing.library)));
            }
            names = slices.iter().filter(|_| wraps).map(|slice| slice.library.name().to_owned()).collect();
        }
        // A library may have any name, since it is linked by whichever it has here.
        let fits = |name: &&String| match own_form {
            BinaryForm::Executable => true,
            BinaryForm::Library => FilePath::new(name).extension() == FilePath::new(file_name).extension(),
            _ => *name == file_name,
        };
        if let Some(other) = names.iter().find(|name| !fits(name)) {
            return Err(self.unfit(format!("it holds '{other}' where '{file_name}' is expected")));
        }
        if matches!(form, BinaryForm::Executable | BinaryForm::Library)
            != self.built.absolute(self.root).is_file()
        {
            return Err(self.unfit(format!("it is not a {}", form.name())));
        }
        self.copy(self.built, &path)?;
        if wraps && own_form == BinaryForm::Library {
            self.stop_unpacking_headers(&path)?;
        }
        let name = self.name.to_owned();
        Ok(Artifact { name, path, form, linkage: Linkage::Static, public_headers: None, module_map: None })
    }

    /// Xcode would unpack every library's headers into one `include` folder, where two module maps
    /// collide and one defines its module a second time. The headers stay in the slices.
    fn stop_unpacking_headers(&self, xcframework: &str) -> Result<(), Diagnostic> {
        let path = FilePath::new(self.folder.as_str()).child(xcframework).child("Info.plist");
        let mut info = scan::read_plist(self.root, &path)?;
        let slices =
            info.get_mut("AvailableLibraries").and_then(plist::Value::as_array_mut).into_iter().flatten();
        slices.filter_map(plist::Value::as_dictionary_mut).for_each(|slice| _ = slice.remove("HeadersPath"));
        // Removed first, in case it is read-only or a link.
        fs::remove_file(path.as_str()).map_err(|error| self.unfit(error.to_string()))?;
        plist::Value::from(info).to_file_xml(path.as_str()).map_err(|error| self.unfit(error.to_string()))
    }

    /// A library's Swift module lies beside it.
    fn keep_swift_module(&self, artifact: &mut Artifact, module: &str) -> Result<(), Diagnostic> {
        let libraries = match artifact.form {
            BinaryForm::XcFramework => XcFramework::read(self.root, self.built)?
                .slices
                .into_iter()
                .map(|slice| slice.library)
                .collect(),
            _ => vec![self.built.clone()],
        };
        if let Some(bare) =
            libraries.iter().find(|library| !library.parent().child(module).absolute(self.root).exists())
        {
            return Err(
                self.unfit(format!("there is no '{module}' beside '{bare}', so nothing could import it"))
            );
        }
        if artifact.form == BinaryForm::Library {
            self.copy(&self.built.parent().child(module), module)?;
            artifact.module_map = Some(module.to_owned());
        }
        Ok(())
    }

    /// A foreign build's script may generate its headers, so they travel with the library. They keep
    /// their places relative to each other, which is how a module map names them.
    fn copy_headers(&self, output: &Binary, artifact: &mut Artifact) -> Result<(), Diagnostic> {
        let scan = Scan::new(self.root);
        let mut paths: Vec<FilePath> =
            output.public_headers.iter().chain(&output.module_map).cloned().collect();
        for path in &paths {
            scan.find(path).map_err(|error| self.unfit(format!("{error}, and the output declares it")))?;
        }
        if let Some(map) = output.module_map.as_ref().filter(|map| map.extension() != "swiftmodule") {
            let text = crate::base::text::read(&map.absolute(self.root), map.as_str())?;
            let named = scan::includes_in(&text.text)
                .into_iter()
                .map(|include| include.name)
                .filter(|name| !name.starts_with('/'));
            paths.extend(named.map(|name| map.parent().join(&name)).filter(|path| scan.find(path).is_ok()));
            let beside = scan.list(&map.parent()).map_err(|error| error.diagnostic(None))?;
            paths.extend(
                beside
                    .iter()
                    .map(|entry| entry.path.clone())
                    .filter(|path| FileKind::of(path) == FileKind::Header),
            );
        }
        let absolute = |path: &FilePath| FilePath::new(path.absolute(self.root).as_str());
        let mut paths: Vec<FilePath> = paths.iter().map(absolute).collect();
        paths.sort();
        paths.dedup();
        let Some(mut base) = paths.first().map(FilePath::parent) else { return Ok(()) };
        while paths.iter().any(|path| path.below(&base).is_none()) {
            base = base.parent();
        }
        let place = |path: &FilePath| format!("{HEADERS}/{}", path.below(&base).unwrap_or_default());
        let is_inside_another =
            |path: &FilePath| paths.iter().any(|other| other != path && path.below(other).is_some());
        paths
            .iter()
            .filter(|path| !is_inside_another(path))
            .try_for_each(|path| self.copy_following_links(&scan, path, &place))?;
        artifact.public_headers = output.public_headers.as_ref().map(|path| place(&absolute(path)));
        artifact.module_map = output.module_map.as_ref().map(|path| place(&absolute(path)));
        Ok(())
    }

    /// Folders of headers are often made of links to the sources, which would dangle in the cache.
    fn copy_following_links(
        &self,
        scan: &Scan,
        path: &FilePath,
        place: &impl Fn(&FilePath) -> String,
    ) -> Result<(), Diagnostic> {
        let kind =
            if path.absolute(self.root).is_dir() { scan::EntryKind::Folder } else { scan::EntryKind::File };
        let files = scan.everything_in(&scan::Entry { path: path.clone(), kind, symlink: false });
        files
            .map_err(|error| error.diagnostic(None))?
            .iter()
            .try_for_each(|file| self.copy(&file.path, &place(&file.path)))
    }

    fn copy(&self, from: &FilePath, to: &str) -> Result<(), Diagnostic> {
        let to = self.folder.join(to);
        let copied: io::Result<()> = to
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| copy_tree(from.absolute(self.root), &to));
        copied.map_err(|error| self.unfit(format!("cannot copy '{from}': {error}")))
    }

    fn unfit(&self, why: String) -> Diagnostic {
        Diagnostic::error(format!("cannot store '{}' for '{}': {why}", self.built, self.name))
    }
}
