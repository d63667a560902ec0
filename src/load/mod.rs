//! Joins the manifests, the disk and the packages into a graph.

mod files;
mod manifests;

pub use self::manifests::{find_root, root_manifest};
use crate::base::diagnostic::{Diagnostic, Location};
use crate::manifest::Text;

/// The one key that is set among alternatives.
fn exactly_one<'a, const N: usize>(
    keys: [(&'static str, &'a Option<Text>); N],
    at: &Location,
) -> Result<(&'static str, &'a Text), Diagnostic> {
    let mut given = keys.into_iter().filter_map(|(key, value)| Some((key, value.as_ref()?)));
    match (given.next(), given.next()) {
        (Some(only), None) => Ok(only),
        (Some((first, _)), Some((second, text))) => {
            Err(Diagnostic::error(format!("'{first}' and '{second}' cannot be used together")).at(&text.at))
        }
        (None, _) => Err(Diagnostic::error(format!(
            "this needs one of the keys {}",
            keys.map(|(key, _)| key).join(", ")
        ))
        .at(at)),
    }
}
