//! Tuist's products.

use serde_json::Value;

use crate::graph::Product;
use crate::tuist::json::Json;

pub const WATCH_APP: &str = "application.watchapp2";
pub const WATCH_EXTENSION: &str = "watchkit2-extension";
const STICKER_PACK: &str = "app-extension.messages-sticker-pack";

/// The product whose rules hold, and the `product-type` if Xcode has a type of its own for it.
fn translated(name: &str) -> Option<(Product, Option<&'static str>)> {
    let product = match name.replace('_', "").to_ascii_lowercase().as_str() {
        "app" => Product::App,
        "appclip" => Product::AppClip,
        // Since tvOS 13 a Top Shelf extension is an ordinary one.
        "appextension" | "tvtopshelfextension" => Product::AppExtension,
        "bundle" => Product::Bundle,
        "commandlinetool" => Product::CommandLineTool,
        "dynamiclibrary" => Product::DynamicLibrary,
        "extensionkitextension" => Product::ExtensionKitExtension,
        "framework" => Product::Framework,
        "macro" => Product::Macro,
        "messagesextension" => Product::MessagesExtension,
        "staticframework" => Product::StaticFramework,
        "staticlibrary" => Product::StaticLibrary,
        "stickerpackextension" => return Some((Product::MessagesExtension, Some(STICKER_PACK))),
        "systemextension" => Product::SystemExtension,
        "uitests" => Product::UiTests,
        "unittests" => Product::UnitTests,
        "watch2app" => return Some((Product::App, Some(WATCH_APP))),
        "watch2extension" => return Some((Product::AppExtension, Some(WATCH_EXTENSION))),
        "xpc" => Product::Xpc,
        _ => return None,
    };
    Some((product, None))
}

/// `None` for one that forge lacks.
pub fn product_of(name: &str) -> Option<Product> {
    translated(name).map(|(product, _)| product)
}

pub fn product_type_of(target: &Value) -> Option<&'static str> {
    translated(target["product"].text())?.1
}

/// Xcode gives these products a ready-made executable.
pub fn takes_no_code(target: &Value) -> bool {
    matches!(product_type_of(target), Some(WATCH_APP | STICKER_PACK))
}

pub fn product_name_of(target: &Value) -> String {
    match target["productName"].given() {
        Some(name) => name.to_owned(),
        None => target["name"].text().replace(['-', '/'], "_"),
    }
}

/// Whether one target of a project names another as its dependency.
pub fn depends_on(target: &Value, other: &Value) -> bool {
    target["dependencies"].items().iter().any(|it| it["target"]["name"] == other["name"])
}
