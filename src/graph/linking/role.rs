//! What a node is to those that depend on it, whether it is built from source or from the cache.

use crate::graph::{
    Binary, BinaryForm, Graph, Linkage, NodeId, NodeKind, PackageProductKind, Platform, PlatformSet, Product,
    ProductKind, Target,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Absorbed by the nearest linker. Without `code`, only its dependencies are.
    Static {
        code: bool,
    },
    /// A vendored `.dylib` is linked, but shipping it is left to the user.
    Dynamic {
        embedded: bool,
    },
    Sdk,
    Bundle {
        from_package: bool,
    },
    Macro,
    /// A product in its own right, which a parent carries when it is built for these platforms.
    Nested {
        product: Product,
        platforms: PlatformSet,
    },
    /// Only has to be built first.
    Prerequisite,
}

impl Role {
    pub fn of(graph: &Graph, id: NodeId) -> Self {
        match &graph[id].kind {
            NodeKind::Target(target) => Self::of_target(graph, target),
            NodeKind::Foreign(build) => Self::of_binary(&build.output),
            NodeKind::Prebuilt(binary) => Self::of_binary(binary),
            // Nothing says whether it is dynamic, so it is embedded only on request.
            NodeKind::Sdk | NodeKind::Unmanaged(_) => Self::Sdk,
            NodeKind::Package(product) => match product.kind {
                PackageProductKind::Library => Self::Static { code: true },
                PackageProductKind::DynamicLibrary => Self::Dynamic { embedded: true },
                PackageProductKind::Plugin => Self::Prerequisite,
            },
        }
    }

    fn of_binary(binary: &Binary) -> Self {
        match binary.linkage {
            Linkage::Static => Self::Static { code: true },
            Linkage::Dynamic => Self::Dynamic { embedded: binary.form != BinaryForm::Library },
        }
    }

    fn of_target(graph: &Graph, target: &Target) -> Self {
        let mut platforms = target.platform_set();
        let product = target.product;
        match product.kind() {
            ProductKind::StaticCode => Self::Static { code: target.has_code() },
            ProductKind::DynamicCode => Self::Dynamic { embedded: true },
            ProductKind::Macro => Self::Macro,
            ProductKind::Aggregate | ProductKind::Tests => Self::Prerequisite,
            ProductKind::Bundle
                if !(target.has_code() && platforms == PlatformSet::only(Platform::MacOs)) =>
            {
                Self::Bundle { from_package: graph[target.project].package.is_some() }
            }
            ProductKind::App
            | ProductKind::AppExtension
            | ProductKind::Bundle
            | ProductKind::Service
            | ProductKind::Tool => {
                // An iPhone app carries a watch app, and a Catalyst app can carry Mac helpers.
                if product == Product::App && platforms == PlatformSet::only(Platform::WatchOs) {
                    platforms = platforms | PlatformSet::only(Platform::Ios);
                } else if platforms == PlatformSet::only(Platform::MacOs) && !product.is_app_extension() {
                    platforms = platforms | PlatformSet::only(Platform::MacCatalyst);
                }
                Self::Nested { product, platforms }
            }
        }
    }

    /// The consumer's platforms on which this can be a part of it.
    pub fn platforms_as_part(self) -> PlatformSet {
        match self {
            Self::Nested { platforms, .. } => platforms,
            _ => PlatformSet::ALL,
        }
    }
}

/// Whether the target absorbs static code into its binary.
pub fn is_linker(target: &Target) -> bool {
    use ProductKind::*;
    match target.product.kind() {
        StaticCode | Aggregate => false,
        Bundle => target.has_code(),
        App | AppExtension | DynamicCode | Macro | Service | Tests | Tool => true,
    }
}

pub fn takes_local_bundles(product: Product) -> bool {
    !product.needs_resource_bundle() && product != Product::Aggregate
}

pub fn takes_package_bundles(product: Product) -> bool {
    product.traits().takes_package_bundles
}
