//! Xcode's names for kinds of files and products.

use crate::base::path::split_extension;
use crate::graph::Product;

/// `None` leaves it to Xcode, which then looks at the file.
pub fn of_file(name: &str) -> Option<&'static str> {
    Some(match split_extension(name).1 {
        "swift" => "sourcecode.swift",
        "c" => "sourcecode.c.c",
        "m" => "sourcecode.c.objc",
        "h" | "pch" => "sourcecode.c.h",
        "cc" | "cpp" | "cxx" | "c++" | "C" => "sourcecode.cpp.cpp",
        "mm" | "M" => "sourcecode.cpp.objcpp",
        "hh" | "hpp" | "hxx" | "h++" | "ipp" | "tpp" | "inl" => "sourcecode.cpp.h",
        "s" | "S" => "sourcecode.asm",
        "d" => "sourcecode.dtrace",
        "iig" => "sourcecode.iig",
        "metal" => "sourcecode.metal",
        "modulemap" => "sourcecode.module-map",
        "tbd" => "sourcecode.text-based-dylib-definition",
        "js" => "sourcecode.javascript",
        "apinotes" => "text.apinotes",
        "css" => "text.css",
        "html" | "htm" => "text.html",
        "json" => "text.json",
        "xcstrings" => "text.json.xcstrings",
        "md" | "markdown" => "net.daringfireball.markdown",
        "plist" => "text.plist.xml",
        "entitlements" => "text.plist.entitlements",
        "strings" => "text.plist.strings",
        "stringsdict" => "text.plist.stringsdict",
        "rtf" => "text.rtf",
        "sh" => "text.script.sh",
        "txt" | "toml" | "storekit" | "xctestplan" => "text",
        "xcconfig" => "text.xcconfig",
        "xml" | "xcprivacy" => "text.xml",
        "yml" | "yaml" => "text.yaml",
        "intentdefinition" => "file.intentdefinition",
        "mlmodel" => "file.mlmodel",
        "playground" => "file.playground",
        "rcproject" => "file.rcproject",
        "storyboard" => "file.storyboard",
        "xib" => "file.xib",
        "gif" => "image.gif",
        "icns" => "image.icns",
        "jpg" | "jpeg" => "image.jpeg",
        "pdf" => "image.pdf",
        "png" => "image.png",
        "tif" | "tiff" => "image.tiff",
        "mp3" => "audio.mp3",
        "wav" => "audio.wav",
        "xcassets" => "folder.assetcatalog",
        "docc" => "folder.documentationcatalog",
        "icon" => "folder.iconcomposer.icon",
        "mlpackage" => "folder.mlpackage",
        "rkassets" => "folder.rkassets",
        "atlas" => "folder.skatlas",
        "xcstickers" => "folder.stickers",
        "app" => "wrapper.application",
        "appex" => "wrapper.app-extension",
        "bundle" => "wrapper.plug-in",
        "framework" => "wrapper.framework",
        "nib" => "wrapper.nib",
        "rtfd" => "wrapper.rtfd",
        "scnassets" => "wrapper.scnassets",
        "xcdatamodel" => "wrapper.xcdatamodel",
        "xcdatamodeld" => "wrapper.xcdatamodeld",
        "xcframework" => "wrapper.xcframework",
        "xcmappingmodel" => "wrapper.xcmappingmodel",
        "xcodeproj" => "wrapper.pb-project",
        "a" => "archive.ar",
        "zip" => "archive.zip",
        "dylib" => "compiled.mach-o.dylib",
        _ => return None,
    })
}

pub struct ProductTypes {
    /// What follows `com.apple.product-type.`.
    pub product: &'static str,
    pub file: &'static str,
}

/// `None` for a target that builds nothing.
pub fn of_product(product: Product) -> Option<ProductTypes> {
    let (product, file) = match product {
        Product::App => ("application", "wrapper.application"),
        Product::AppClip => ("application.on-demand-install-capable", "wrapper.application"),
        Product::Framework | Product::StaticFramework => ("framework", "wrapper.framework"),
        Product::StaticLibrary => ("library.static", "archive.ar"),
        Product::DynamicLibrary => ("library.dynamic", "compiled.mach-o.dylib"),
        Product::Bundle => ("bundle", "wrapper.cfbundle"),
        Product::UnitTests => ("bundle.unit-test", "wrapper.cfbundle"),
        Product::UiTests => ("bundle.ui-testing", "wrapper.cfbundle"),
        Product::AppExtension => ("app-extension", "wrapper.app-extension"),
        Product::MessagesExtension => ("app-extension.messages", "wrapper.app-extension"),
        Product::ExtensionKitExtension => ("extensionkit-extension", "wrapper.extensionkit-extension"),
        Product::CommandLineTool => ("tool", "compiled.mach-o.executable"),
        Product::Macro => ("tool.host-build", "compiled.mach-o.executable"),
        Product::Xpc => ("xpc-service", "wrapper.xpc-service"),
        Product::SystemExtension => ("system-extension", "wrapper.system-extension"),
        Product::Aggregate => return None,
    };
    Some(ProductTypes { product, file })
}
