//! Compares what each build setting comes to, in each configuration and for each SDK.

use std::collections::{BTreeMap, BTreeSet};

use super::Pair;
use crate::base::sorted;
use crate::graph::{Evaluator, Levels, Platform, Product, Value, setting_name};
use crate::import::description::{Project, Target};
use crate::import::notes::{Notes, listed};
use crate::import::repairs::Repairs;
use crate::import::settings::{self, Names, defaults};

/// forge adds the folders of what a target links, which hides nothing that was found before.
const MAY_GROW: [&str; 3] = ["FRAMEWORK_SEARCH_PATHS", "LIBRARY_SEARCH_PATHS", "LD_RUNPATH_SEARCH_PATHS"];

pub fn compare(pair: &Pair, repairs: &mut Repairs, notes: &mut Notes) {
    let Pair { member, identity, old, new, new_project, .. } = *pair;
    let (project, xcconfigs) = (member.project, member.xcconfigs);
    let names = Names { project: &project.name, target: Some(&old.name) };
    let of_xcode = defaults::of_xcode(Some(old.product));
    let sdks = sorted(identity.platforms.keys().flat_map(|it: &Platform| it.sdks()).copied());
    // By setting and both values: the configurations, each with its SDKs.
    let mut changes: BTreeMap<(String, String, String), BTreeMap<&str, Vec<&str>>> = BTreeMap::new();
    for configuration in project.configurations.keys() {
        let levels = |project, target| {
            settings::add_levels(Levels::new(configuration).with_table(&of_xcode), project, target, xcconfigs)
        };
        let [before, after] = [levels(project, old), levels(new_project, new)]
            .map(|levels| Evaluator::of_levels(levels).named(&project.name, Some(&old.name)));
        let mut record = |key: &str, was: String, now: String, sdk| {
            changes
                .entry((key.to_owned(), was, now))
                .or_default()
                .entry(configuration)
                .or_default()
                .push(sdk);
        };
        let [was, now] = [&before, &after].map(|it| {
            let platforms = settings::platforms_in(&it.clone().without_conditions());
            listed(platforms.into_keys().filter(|it| *it != Platform::MacCatalyst).map(Platform::name))
        });
        // Without an SDK, Xcode builds for macOS, and runs an aggregate target for any platform.
        if was != now && !(was.is_empty() && (now == "macos" || old.product == Product::Aggregate)) {
            for sdk in &sdks {
                record("SUPPORTED_PLATFORMS", was.clone(), now.clone(), *sdk);
            }
        }
        for key in rewritten(pair, configuration, &before, &after) {
            let is_restated = defaults::only_restates(&key, identity) && !before.is_set(&key);
            if is_restated || !settings::matters(&key, old, identity) {
                continue;
            }
            for sdk in &sdks {
                let [was, now] = [&before, &after].map(|it| words(&it.clone().for_sdk(sdk), &key));
                let normal = |words: &Option<Vec<String>>| {
                    words.clone().map(|it| settings::normal(&key, it, names).join(" "))
                };
                let has_grown = || was.iter().flatten().all(|word| now.iter().flatten().any(|it| it == word));
                if normal(&was) != normal(&now) && !(MAY_GROW.contains(&key.as_str()) && has_grown()) {
                    record(&key, shown(was), shown(now), *sdk);
                }
            }
        }
    }
    let keys: BTreeSet<&String> = changes.keys().map(|(key, ..)| key).collect();
    for key in keys {
        // forge keeps the code of packages out of an archive with this.
        if key == "EXCLUDED_SOURCE_FILE_NAMES"
            && identity.product.is_static()
            && repairs.exact.insert(old.name.clone())
        {
            continue;
        }
        repairs
            .verbatim
            .entry((old.name.clone(), key.clone()))
            .and_modify(|helps| *helps = false)
            .or_insert(true);
    }
    for ((key, was, now), places) in &changes {
        let mut scope = String::new();
        if places.len() < project.configurations.len() {
            scope += &format!(" in {}", listed(places.keys()));
        }
        let changed_sdks = sorted(places.values().flatten());
        if changed_sdks.len() < sdks.len() {
            scope += &format!(" for {}", listed(changed_sdks));
        }
        notes.add(&old.name, format!("{key}{scope} was {was}, and is now {now}"));
    }
}

/// The settings that are not written alike at each level. Any other can differ only through one of these.
fn rewritten(pair: &Pair, configuration: &str, before: &Evaluator, after: &Evaluator) -> BTreeSet<String> {
    let levels = |project: &'_ Project, target: &'_ Target| {
        [&project.levels, &target.levels].map(|it| it.get(configuration).cloned().unwrap_or_default())
    };
    let mut keys = BTreeSet::new();
    for (old, new) in levels(pair.member.project, pair.old).iter().zip(&levels(pair.new_project, pair.new)) {
        if old.xcconfig != new.xcconfig {
            return (&before.names() | &after.names()).into_iter().map(Into::into).collect();
        }
        for key in old.settings.keys().chain(new.settings.keys()) {
            if old.settings.get(key).map(|it| it.joined()) != new.settings.get(key).map(|it| it.joined()) {
                keys.insert(setting_name(key).to_owned());
            }
        }
    }
    keys
}

/// `None` if Xcode's own value holds, and forge does not know it.
fn words(settings: &Evaluator, key: &str) -> Option<Vec<String>> {
    let is_unset = settings.values(key).iter().all(|value| value.to_string() == format!("$({key})"));
    (!is_unset).then(|| settings.words(key).iter().map(Value::to_string).collect())
}

fn shown(words: Option<Vec<String>>) -> String {
    words.map_or_else(|| "left to Xcode".to_owned(), |words| format!("'{}'", words.join(" ")))
}
