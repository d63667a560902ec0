//! The products that have a type of their own in Xcode.

use super::*;
use crate::support::project::read_plist;

#[test]
fn watchkit_apps_and_sticker_packs_get_their_types_and_no_code() {
    let sandbox = checkout(&["App/a.swift", "Face/a.swift", "Art/Media.xcassets/a.imageset/Contents.json"]);
    let part = |name: &str, product: &str, id: &str, more: Value| {
        target(name, product, with(json!({ "bundleId": id }), more))
    };
    let only_art = with(resources(&["Art/**"]), json!({ "sources": null }));
    let on_watch = json!({ "destinations": ["appleWatch"], "deploymentTargets": { "watchOS": "9.0" } });
    let watch =
        with(with(only_art.clone(), on_watch.clone()), json!({ "dependencies": [on_target("Face")] }));
    let targets = [
        part("App", "app", "a.b", json!({ "dependencies": [on_target("Watch"), on_target("Stickers")] })),
        part("Watch", "watch2App", "a.b.watch", watch),
        part("Face", "watch2Extension", "a.b.watch.face", on_watch),
        part("Stickers", "sticker_pack_extension", "a.b.stickers", only_art),
    ];
    let synthesizers = json!({ "resourceSynthesizers": [{ "parser": "assets" }] });
    sandbox.manifest("Project.swift", &project("W", &targets, synthesizers));
    let project = sandbox.translated();
    for (name, ending) in [
        ("Watch", "application.watchapp2"),
        ("Face", "watchkit2-extension"),
        ("Stickers", "app-extension.messages-sticker-pack"),
    ] {
        assert_eq!(project.target(name)["productType"], format!("com.apple.product-type.{ending}"));
    }
    assert!(!sandbox.exists("Derived/Sources"));
    assert_eq!(project.setting("Watch", "IBSC_MODULE"), "Face");
    let plist = |name: &str| read_plist(&sandbox, &format!("Derived/InfoPlists/{name}-Info.plist"));
    assert_eq!(plist("Watch")["WKCompanionAppBundleIdentifier"], "a.b");
    assert_eq!(plist("Face")["NSExtension"]["NSExtensionAttributes"]["WKAppBundleIdentifier"], "a.b.watch");
}
