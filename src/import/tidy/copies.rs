//! The entries of `copy-files`.

use std::collections::BTreeSet;

use toml::Value;

use super::{files, scripts};
use crate::graph::{Destination, When};
use crate::import::Member;
use crate::import::description::{Item, Place, Target, Use};
use crate::import::notes::Notes;
use crate::import::settings::Identity;
use crate::manifest::Keys;

pub struct Copy<'a> {
    place: Place,
    entries: Vec<&'a Use>,
}

pub fn add<'a>(phases: &mut Vec<Copy<'a>>, mut place: Place, entry: &'a Use) {
    // Only a framework has headers to remove.
    place.remove_headers &= match &entry.item {
        Item::Target(_) => {
            matches!(place.destination, Destination::Frameworks | Destination::SharedFrameworks)
        }
        other => other.to_string().ends_with("framework"),
    };
    match phases.iter_mut().find(|phase| phase.place == place) {
        Some(phase) => phase.entries.push(entry),
        None => phases.push(Copy { place, entries: vec![entry] }),
    }
}

pub fn phases(
    phases: &[Copy],
    member: &Member,
    target: &Target,
    identity: &Identity,
    notes: &mut Notes,
) -> Vec<Value> {
    let mut values = Vec::new();
    for Copy { place, entries } in phases {
        let name =
            |entry: &&Use| if let Item::Target(name) = &entry.item { Some(name.clone()) } else { None };
        let products: BTreeSet<String> = entries.iter().filter_map(name).collect();
        let files = files::copied(&member.xcconfigs.scan, &member.project.absent, entries, &|_| true);
        if files.is_empty() && products.is_empty() {
            continue;
        }
        let may_leave = place.destination.may_leave(&place.subpath, identity.product, &|_| false);
        if may_leave && !place.install_only && identity.product.is_cacheable() {
            let remark = format!(
                "copies files to '{}', so neither it nor its dependents can be cached; drop that entry of \
                 copy-files (for headers, use the keys headers and module-map), or give it install-only = true",
                place.destination.name()
            );
            notes.add(&target.name, remark);
        }
        let early =
            place.phase.map(|phase| scripts::place_of(target, phase)).filter(|it| *it < When::AfterSources);
        let keys = Keys::default()
            .maybe("name", place.name.as_deref())
            .maybe("when", early.map(When::name))
            .with("destination", place.destination.name())
            .unless("subpath", &place.subpath, "")
            .list("files", files)
            .list("products", products)
            .flag("code-sign", place.code_sign)
            .flag("remove-headers", place.remove_headers)
            .flag("install-only", place.install_only);
        values.push(keys.into());
    }
    values
}
