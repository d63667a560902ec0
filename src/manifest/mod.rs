//! TOML to typed values with spans; defaults and templates. Knows nothing of Xcode.

mod cache;
mod document;
mod external;
mod keys;
mod layer;
mod parse;
mod read;
mod schema;
mod scheme;
mod table;
mod target;
mod translated;
mod tuist;
mod values;

use self::table::table;
pub use self::{
    cache::*, document::*, external::*, keys::Keys, layer::Layers, parse::*, schema::json_schema, scheme::*,
    target::*, translated::from_tables, tuist::*, values::*,
};
use crate::base::diagnostic::Located;
use crate::graph::{
    Codegen, Destination, Link, Linkage, Merge, PackageProductKind, Platform, Product, Variant, When,
};
