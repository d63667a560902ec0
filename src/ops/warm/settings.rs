//! The build settings that warming lays over the targets' own.

use camino::Utf8Path;

use crate::graph::{Graph, NodeId, quote_word};
use crate::ops::debugging::{self, STABLE_ROOT, SourceFolder};

const FIXED: [&str; 15] = [
    // Whatever embeds a product signs it.
    "CODE_SIGN_ENTITLEMENTS=",
    "CODE_SIGN_IDENTITY=",
    "CODE_SIGNING_ALLOWED=NO",
    "CODE_SIGNING_REQUIRED=NO",
    // It has to serve other machines.
    "ONLY_ACTIVE_ARCH=NO",
    "SWIFT_SERIALIZE_DEBUGGING_OPTIONS=NO",
    // Its debug information may not stay behind in object files and Clang modules, which are deleted.
    "CLANG_ENABLE_MODULE_DEBUGGING=NO",
    "DEBUG_INFORMATION_FORMAT=dwarf-with-dsym",
    // Only so does each compiler list, among its own target's files, the headers of the modules it loads.
    "CLANG_DISABLE_DEPENDENCY_INFO_FILE=NO",
    "CLANG_ENABLE_EXPLICIT_MODULES=NO",
    "COMPILATION_CACHE_ENABLE_CACHING=NO",
    "SWIFT_ENABLE_EXPLICIT_MODULES=NO",
    "_EXPERIMENTAL_SWIFT_EXPLICIT_MODULES=NO",
    // These take time, and change no product.
    "COMPILER_INDEX_STORE_ENABLE=NO",
    "ENABLE_MODULE_VERIFIER=NO",
];

pub struct Overrides {
    /// Each is `local=stable`, and comes before any with a shorter match.
    prefixes: Vec<String>,
}

impl Overrides {
    /// `build` is the round's folder, and `ids` are its targets with their dependencies.
    pub fn new(graph: &Graph, ids: impl Iterator<Item = NodeId>, build: &Utf8Path, store: &Utf8Path) -> Self {
        let own = |local: &Utf8Path, name| SourceFolder {
            local: local.into(),
            stable: format!("{STABLE_ROOT}/{name}"),
        };
        let mut folders = vec![own(build, "build"), own(store, "cache")];
        folders.extend(debugging::source_folders(graph, ids));
        folders.sort_by_key(|folder| std::cmp::Reverse(folder.local.components().count()));
        let mut prefixes = Vec::new();
        // Compilers match text and not names, so without the slash `/app` would match `/app-core`. Only
        // the folder that they run in has none.
        for end in ["/", ""] {
            // Compilers split the flag at its first `=`.
            for SourceFolder { local, stable } in folders.iter().filter(|it| !it.local.as_str().contains('='))
            {
                // Xcode calls `/private/tmp` and `/private/var` by their short names.
                let short = local.as_str().strip_prefix("/private").filter(|rest| rest.starts_with('/'));
                for local in [local.as_str()].into_iter().chain(short) {
                    prefixes.push(format!("{local}{end}={stable}{end}"));
                }
            }
        }
        Self { prefixes }
    }

    /// For the command line, which reaches the packages that Xcode resolves too.
    pub fn arguments(&self) -> Vec<String> {
        let swift: Vec<String> =
            self.prefixes.iter().map(|it| format!("-debug-prefix-map {}", quote_word(it))).collect();
        let mut arguments: Vec<String> = FIXED.map(str::to_owned).into();
        arguments.push(format!("OTHER_CFLAGS=$(inherited) {}", self.clang_flags().join(" ")));
        arguments.push(format!(
            "OTHER_SWIFT_FLAGS=$(inherited) {} -Xfrontend -no-clang-module-breadcrumbs",
            swift.join(" ")
        ));
        arguments
    }

    /// Adds what only some targets need.
    pub fn apply(&self, graph: &mut Graph, id: NodeId, configuration: &str) {
        let settings = graph.settings(id, configuration);
        // Unless it is set, it has the flags for C.
        let has_cxx_flags = settings.is_set("OTHER_CPLUSPLUSFLAGS");
        // Compilers leave system headers out of their lists, since the SDK has thousands.
        let is_system_flag = |flag: &str| {
            ["-isystem", "-iframework", "-Isystem", "-Fsystem"].iter().any(|it| flag.starts_with(it))
        };
        let has_system_folders = settings.names().into_iter().any(|name| {
            (name.contains("SYSTEM_") && name.ends_with("_PATHS"))
                || (name.starts_with("OTHER_")
                    && settings.words(name).iter().any(|word| is_system_flag(word.start())))
        });
        let Some(target) = graph[id].target_mut() else { return };
        if has_cxx_flags {
            target.mapped.append("OTHER_CPLUSPLUSFLAGS", self.clang_flags());
        }
        if has_system_folders {
            target
                .mapped
                .settings
                .insert("RECORD_SYSTEM_HEADER_DEPENDENCIES_OUTSIDE_SYSROOT".into(), "YES".into());
            target.mapped.append("OTHER_SWIFT_FLAGS", ["-track-system-dependencies".to_owned()]);
        }
    }

    /// Swift takes the first prefix that matches, and Clang the last.
    fn clang_flags(&self) -> Vec<String> {
        self.prefixes.iter().rev().map(|prefix| quote_word(&format!("-fdebug-prefix-map={prefix}"))).collect()
    }
}
