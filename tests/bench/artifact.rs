//! Xcframeworks with the files and headers of real ones, and filler where the code would be.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::{Value, json};

use crate::graph::{Product, Target};
use crate::workspace::write;

const CODE_BYTES: usize = 128 * 1024;
const MODULE_FILES: [(&str, usize); 4] =
    [("swiftmodule", 32 * 1024), ("swiftinterface", 4096), ("swiftdoc", 1024), ("abi.json", 1024)];

/// Writes `NAME.xcframework` into the folder, with slices for iOS devices and the simulator.
pub fn xcframework(folder: &Path, target: &Target) -> Result<PathBuf> {
    let name = &target.name;
    let root = folder.join(format!("{name}.xcframework"));
    let mut libraries = Vec::new();
    for suffix in ["", "-simulator"] {
        let identifier = format!("ios-arm64{suffix}");
        let bundle = format!("{name}.framework");
        framework(&root.join(&identifier).join(&bundle), target, &format!("arm64-apple-ios{suffix}"))?;
        let mut library = json!({
            "BinaryPath": format!("{bundle}/{name}"),
            "LibraryIdentifier": identifier,
            "LibraryPath": bundle,
            "SupportedArchitectures": ["arm64"],
            "SupportedPlatform": "ios",
        });
        if let Some(variant) = suffix.strip_prefix('-') {
            library["SupportedPlatformVariant"] = variant.into();
        }
        libraries.push(library);
    }
    let info = json!({
        "AvailableLibraries": libraries,
        "CFBundlePackageType": "XFWK",
        "XCFrameworkFormatVersion": "1.0",
    });
    write(&root.join("Info.plist"), property_list(&info))?;
    Ok(root)
}

fn framework(bundle: &Path, target: &Target, triple: &str) -> Result<()> {
    let name = &target.name;
    let filler = |file: &str, length| filler(&format!("{name}/{triple}/{file}"), length);
    write(&bundle.join(name), binary(target.product, &filler("code", CODE_BYTES)))?;
    let info = json!({ "CFBundleExecutable": name, "CFBundleName": name, "CFBundlePackageType": "FMWK" });
    write(&bundle.join("Info.plist"), property_list(&info))?;
    write(&bundle.join(format!("Headers/{name}-Swift.h")), filler("header", 8192))?;
    let map = format!("framework module {name} {{\n  header \"{name}-Swift.h\"\n  requires objc\n}}\n");
    write(&bundle.join("Modules/module.modulemap"), map)?;
    MODULE_FILES.into_iter().try_for_each(|(extension, length)| {
        write(
            &bundle.join(format!("Modules/{name}.swiftmodule/{triple}.{extension}")),
            filler(extension, length),
        )
    })
}

/// A Mach-O dynamic library, or an archive that holds one object file.
fn binary(product: Product, code: &[u8]) -> Vec<u8> {
    const MAGIC_64: u32 = 0xfeed_facf;
    const CPU_ARM64: u32 = 0x0100_000c;
    const OBJECT: u32 = 1;
    const DYLIB: u32 = 6;
    let mach_o = |kind| {
        [[MAGIC_64, CPU_ARM64, 0, kind, 0, 0, 0, 0].map(u32::to_le_bytes).as_flattened(), code].concat()
    };
    if product == Product::Dynamic {
        return mach_o(DYLIB);
    }
    let object = mach_o(OBJECT);
    let header =
        format!("!<arch>\n{:<16}{:<12}{:<6}{:<6}{:<8}{:<10}`\n", "code.o", 0, 0, 0, 644, object.len());
    [header.as_bytes(), &object].concat()
}

/// Bytes of this seed's own, a third of them random, so that they compress to about that share.
fn filler(seed: &str, length: usize) -> Vec<u8> {
    let mut random = blake3::Hasher::new().update(seed.as_bytes()).finalize_xof();
    let mut bytes = vec![0; length];
    bytes.chunks_mut(192).for_each(|chunk| random.fill(&mut chunk[..64]));
    bytes
}

fn property_list(root: &Value) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\">\n{}</plist>\n",
        element(root)
    )
}

fn element(value: &Value) -> String {
    match value {
        Value::Array(items) => {
            format!("<array>\n{}</array>\n", items.iter().map(element).collect::<String>())
        }
        Value::Object(entries) => {
            let entries = entries.iter().map(|(key, value)| format!("<key>{key}</key>\n{}", element(value)));
            format!("<dict>\n{}</dict>\n", entries.collect::<String>())
        }
        text => format!("<string>{}</string>\n", text.as_str().unwrap_or_default()),
    }
}
