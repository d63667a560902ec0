//! However an editor saves a file, the result is that of the clean one.

use crate::support::Sandbox;

const XCCONFIG: &str = "// é\n#include \"Base.xcconfig\"\nSWIFT_VERSION = 6.0\n";

fn ways_to_save(text: &str) -> [Vec<u8>; 5] {
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let utf16 = |unit: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(unit).collect();
    [
        format!("\u{FEFF}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.trim_end().into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ]
}

#[test]
fn marks_encodings_and_line_ends_change_nothing() {
    let shop = Sandbox::fixture("shop");
    shop.append("forge.toml", "[configurations.Debug]\nxcconfig = \"Top.xcconfig\"\n[schemes.Plan]\ntest.plans = [\"All.xctestplan\"]\n");
    shop.write("Top.xcconfig", XCCONFIG);
    shop.write("Base.xcconfig", "A = 1\n");
    shop.write("All.xctestplan", "{\n\"testTargets\": [{ \"target\": { \"name\": \"CoreTests\" } }]\n}\n");
    shop.forge(&["generate"]).succeeds();
    let hashes = shop.hashes();
    for file in ["forge.toml", "Top.xcconfig", "All.xctestplan"] {
        let clean = shop.read(file);
        for bytes in ways_to_save(&clean) {
            shop.write(file, bytes);
            shop.forge(&["generate", "--check"]).succeeds();
            assert_eq!(shop.hashes(), hashes, "{file}");
        }
    }
}

#[test]
fn a_version_needs_no_quotes() {
    let shop = Sandbox::fixture("shop");
    assert_eq!(shop.rehashed_by(|shop| shop.edit("forge.toml", "ios = \"17.0\"", "ios = 17.0")), [""; 0]);
    assert_eq!(shop.rehashed_by(|shop| shop.edit("forge.toml", "ios = 17.0", "ios = 17")), [""; 0]);
    shop.edit("forge.toml", "ios = 17", "ios = 17.10");
    assert!(shop.forge(&["hash", "explain", "Core"]).stdout.contains("ios: 17.10\n"));
}

#[test]
fn a_legacy_encoding_is_named() {
    let sandbox = Sandbox::empty();
    sandbox.write("forge.toml", b"[workspace]\nname = \"Caf\xE9\"\n");
    insta::assert_snapshot!(sandbox.forge(&["generate"]));
}
