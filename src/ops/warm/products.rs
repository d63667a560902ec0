//! From what Xcode built to what the cache holds.

use std::process::Command;
use std::sync::PoisonError;

use camino::{Utf8Path, Utf8PathBuf};

use super::folder::{RoundWorkspace, cannot_write};
use super::plan::destinations;
use crate::base::diagnostic::Diagnostic;
use crate::base::log::OrLog;
use crate::base::path::FilePath;
use crate::base::shell::output_of;
use crate::base::tree::{copy_tree, remove_tree};
use crate::cache::artifact::{self, Names, slices};
use crate::cache::store::Artifact;
use crate::graph::{NodeId, Product, Target, Visibility};
use crate::scan::XcFramework;
use crate::xcodebuild::{self, Destination};

/// One target's product for each of its destinations.
struct Built<'a> {
    id: NodeId,
    target: &'a Target,
    names: Names,
    products: Vec<(Destination, Utf8PathBuf)>,
}

impl RoundWorkspace {
    /// Copies a target that has been built for all its destinations into an empty folder.
    pub fn package(&self, id: NodeId, folder: &Utf8Path) -> Result<Artifact, Diagnostic> {
        let built = self.find(id)?;
        for (_, product) in &built.products {
            forget_this_machine(&built, product);
        }
        let product = match (built.target.product, built.products.first()) {
            (Product::Bundle | Product::Macro, Some((_, product))) => product.clone(),
            _ => self.assemble(&built)?,
        };
        let artifact = artifact::package_as(&self.graph, id, Some(&built.names), &product, folder)?;
        if built.target.product == Product::Bundle
            && let Some(symbols) = debug_symbols(&product)
        {
            let copy = folder.join(format!("{}.dSYM", artifact.path));
            copy_tree(symbols, &copy).map_err(|error| cannot_write(&copy, error))?;
        }
        Ok(artifact)
    }

    fn find(&self, id: NodeId) -> Result<Built<'_>, Diagnostic> {
        let node = &self.graph[id];
        let target = node.target().expect("a round builds only targets");
        let destinations = destinations(target);
        let settings = self.graph.settings(id, &self.configuration);
        let names = match (settings.text("FULL_PRODUCT_NAME"), settings.module_name(), destinations.first()) {
            (Some(file), Some(module), _) => Names { file, module },
            (.., Some(&first)) => self.ask_names(id, first)?,
            (.., None) => Names::of(&self.graph, id, target),
        };
        let locate = |destination: Destination| {
            let folder = destination.products_folder(&self.configuration);
            let product = self.products().join(&folder).join(&names.file);
            product.exists().then_some((destination, product)).ok_or_else(|| {
                let message = format!(
                    "the build of {} for {destination} left no '{}' in {folder}",
                    node.name, names.file
                );
                Diagnostic::error(message).at(&node.origin).help(format!(
                    "a cached product needs one name on every platform, and Xcode's own products folder\n\
                     the full log is {}",
                    self.log(&destination.to_string())
                ))
            })
        };
        let products = destinations.into_iter().map(locate).collect::<Result<_, _>>()?;
        Ok(Built { id, target, names, products })
    }

    /// For names that the evaluator does not know. Xcode takes seconds to answer.
    fn ask_names(&self, id: NodeId, destination: Destination) -> Result<Names, Diagnostic> {
        let name = &self.graph[id].name;
        let ask = || {
            let text = output_of(self.command(destination).args(["-showBuildSettings", "-json"]))?;
            serde_json::from_str(&text).ok()
        };
        let mut known = self.settings.lock().unwrap_or_else(PoisonError::into_inner);
        let listing = known.entry(destination).or_insert_with(ask);
        let names = || {
            let entry = listing.as_ref()?.as_array()?.iter().find(|entry| entry["target"] == **name)?;
            let setting = |key: &str| Some(entry["buildSettings"][key].as_str()?.to_owned());
            let module = setting("PRODUCT_MODULE_NAME").unwrap_or_default();
            Some(Names { file: setting("FULL_PRODUCT_NAME")?, module })
        };
        names().ok_or_else(|| {
            Diagnostic::error(format!("`xcodebuild -showBuildSettings` did not name the product of {name}"))
                .at(&self.graph[id].origin)
                .help("give the name as 'product-name' rather than as a build setting")
        })
    }

    fn assemble(&self, built: &Built) -> Result<Utf8PathBuf, Diagnostic> {
        let folder = self.folder.join(format!("assembly/{}", built.id.0));
        let output = folder.join("Product.xcframework");
        std::fs::create_dir_all(&folder).map_err(|error| cannot_write(&folder, error))?;
        let is_library = built.target.product.is_library();
        let headers = if is_library { self.gather_headers(built.target, &folder)? } else { None };
        let mut command = xcodebuild::command();
        // Without the second flag, modules that have no textual interface are refused.
        command.args(["-create-xcframework", "-allow-internal-distribution"]);
        for (_, product) in &built.products {
            command.arg(if is_library { "-library" } else { "-framework" }).arg(product);
            command.args(headers.iter().flat_map(|headers| ["-headers", headers.as_str()]));
            if let Some(symbols) = debug_symbols(product) {
                command.arg("-debug-symbols").arg(symbols);
            }
        }
        let name = &self.graph[built.id].name;
        let log = self.log(&format!("{name}.xcframework"));
        let status = xcodebuild::run_logged(command.arg("-output").arg(&output), &log, |_| ());
        if !status.map_err(xcodebuild::cannot_start)?.success() {
            return Err(xcodebuild::failure(format!("cannot make an xcframework of {name}"), &log));
        }
        self.complete_slices(built, &output)?;
        Ok(output)
    }

    /// A library's public headers, in their places relative to each other.
    fn gather_headers(&self, target: &Target, folder: &Utf8Path) -> Result<Option<Utf8PathBuf>, Diagnostic> {
        let listed = target.headers.iter().filter(|header| header.visibility == Visibility::Public);
        let synchronized = target.buildable_folders.iter().flat_map(|folder| &folder.public_headers);
        let paths = listed.map(|header| &header.path).chain(synchronized);
        let paths: Vec<Utf8PathBuf> = paths.map(|path| path.absolute(&self.graph.root)).collect();
        let mut above = paths.first().into_iter().flat_map(|path| path.ancestors().skip(1));
        let Some(base) = above.find(|base| paths.iter().all(|path| path.starts_with(base))) else {
            return Ok(None);
        };
        let headers = folder.join("Headers");
        for path in &paths {
            let copy = headers.join(path.strip_prefix(base).unwrap_or(path));
            copy_tree(path, &copy).map_err(|error| cannot_write(&copy, error))?;
        }
        Ok(Some(headers))
    }

    /// Adds what Xcode leaves beside a product: a library's Swift module where it is not named like
    /// the library, and the App Intents metadata of static code.
    fn complete_slices(&self, built: &Built, xcframework: &Utf8Path) -> Result<(), Diagnostic> {
        let slices = XcFramework::read(&self.graph.root, &FilePath::new(xcframework.as_str()))?.slices;
        for (destination, product) in &built.products {
            let wanted = (Some(destination.platform), destination.simulator);
            let Some(slice) = slices.iter().find(|slice| (slice.platform, slice.simulator) == wanted) else {
                let node = &self.graph[built.id];
                let message =
                    format!("what Xcode built of {} for {destination} is for another platform", node.name);
                let help = "its SDKROOT and SUPPORTED_PLATFORMS must agree with its 'platforms'";
                return Err(Diagnostic::error(message).at(&node.origin).help(help));
            };
            let library = slice.library.absolute(&self.graph.root);
            for extension in ["swiftmodule", "appintents"] {
                let name = format!("{}.{extension}", built.names.module);
                let (from, to) = (product.with_file_name(&name), library.with_file_name(&name));
                if from.exists() && !to.exists() {
                    copy_tree(&from, &to).map_err(|error| cannot_write(&to, error))?;
                }
            }
        }
        Ok(())
    }
}

/// Only linked products have a dSYM. Static code keeps its debug information in its archive.
fn debug_symbols(product: &Utf8Path) -> Option<Utf8PathBuf> {
    Some(Utf8PathBuf::from(format!("{product}.dSYM"))).filter(|path| path.is_dir())
}

/// Removes what names this machine's paths, and what would send LLDB to the object files.
fn forget_this_machine(built: &Built, product: &Utf8Path) {
    let module = format!("{}.swiftmodule", built.names.module);
    for folder in [product.with_file_name(&module), product.join("Modules").join(&module)] {
        for item in folder.read_dir_utf8().into_iter().flatten().flatten() {
            // `Project` holds the `.swiftsourceinfo` files.
            if item.file_name() == "Project" || item.file_name().ends_with(".abi.json") {
                remove_tree(item.path()).or_log(format_args!("remove {}", item.path()));
            }
        }
    }
    let stem = product.file_stem().unwrap_or_default();
    let mut places =
        [product.join(stem), product.join("Contents/MacOS").join(stem), product.to_owned()].into_iter();
    if debug_symbols(product).is_some()
        && built.target.product != Product::Macro
        && let Some(binary) = places.find(|path| path.is_file() && slices::is_mach_o(path))
        && let Some(binary) = binary.canonicalize_utf8().or_log("find a binary")
    {
        // With the dSYM at hand, a list of object files that stays in the binary does no harm.
        output_of(Command::new("xcrun").args(["strip", "-S"]).arg(binary));
    }
}
