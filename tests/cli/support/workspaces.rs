//! Small workspaces, their hashes, and artifacts made without a compiler.

use std::collections::BTreeMap;

use super::Sandbox;

/// Leaves each test to state only the targets that it is about.
pub const PREAMBLE: &str = "\
[workspace]
name = \"W\"
[defaults]
platforms = { ios = \"17.0\" }
";

const ARCHIVE: &[u8] = b"!<arch>\n        ";
/// The header of a 64-bit arm Mach-O dylib with no load commands.
const DYLIB: [u32; 8] = [0xFEED_FACF, 0x0100_000C, 0, 6, 0, 0, 0, 0];

impl Sandbox {
    /// [`PREAMBLE`], then `rest`.
    pub fn with_targets(rest: &str, files: &[&str]) -> Self {
        Self::new(&format!("{PREAMBLE}{rest}"), files)
    }

    /// The hash of every cacheable target, foreign build and test target.
    #[track_caller]
    pub fn hashes(&self) -> BTreeMap<String, String> {
        let lines = ["cache", "test"].map(|kind| self.forge(&["hash", kind]).succeeds().stdout).concat();
        lines
            .lines()
            .map(|line| line.split_once(" - ").unwrap())
            .map(|(name, hash)| (name.into(), hash.into()))
            .collect()
    }

    /// The names whose hashes `edit` changes, sorted.
    #[track_caller]
    pub fn rehashed_by(&self, edit: impl FnOnce(&Self)) -> Vec<String> {
        let before = self.hashes();
        edit(self);
        self.hashes()
            .into_iter()
            .filter(|(name, hash)| before.get(name) != Some(hash))
            .map(|(name, _)| name)
            .collect()
    }

    /// Stores a framework, library or bundle that has the right shape and no code.
    #[track_caller]
    pub fn store_stub(&self, target: &str, file_name: &str, dynamic: bool) {
        let product = format!("../stubs/{file_name}");
        let binary = match file_name.rsplit_once('.') {
            Some((stem, "framework" | "bundle")) => format!("{product}/{stem}"),
            _ => product.clone(),
        };
        self.write(&binary, if dynamic { DYLIB.map(u32::to_le_bytes).concat() } else { ARCHIVE.to_vec() });
        self.forge(&["cache", "store", target, &product]).succeeds();
    }

    /// Stores stubs for those of the shop's targets that are named.
    #[track_caller]
    pub fn store_shop_stubs(&self, targets: &[&str]) {
        for &target in targets {
            let file_name = match target {
                "CPricing" => "libCPricing.a".to_owned(),
                "Checksum" => "libchecksum.a".to_owned(),
                "Shop_Catalog" => "Shop_Catalog.bundle".to_owned(),
                _ => format!("{target}.framework"),
            };
            self.store_stub(target, &file_name, matches!(target, "Core" | "Checkout"));
        }
    }

    /// One of the lists of names in the summary of `generate`, joined by spaces.
    #[track_caller]
    pub fn generated(&self, arguments: &[&str], list: &str) -> String {
        let summary = self.forge(&[&["generate", "--json"], arguments].concat()).succeeds().json();
        summary[list]
            .as_array()
            .unwrap()
            .iter()
            .map(|name| name.as_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    }
}
