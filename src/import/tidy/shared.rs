//! What targets have in common: `[settings]`, `[defaults]`, and a template for each kind of product.

use std::collections::BTreeMap;

use super::hoist::{Split, majority};
use super::keys::Keys;
use crate::graph::{Deployment, Product};
use crate::import::description::{Levels, Project, Role, Target};
use crate::import::settings::{Identity, Reduced};
use crate::import::xcconfigs::Xcconfigs;

/// A template must save at least this many lines to be worth looking up.
const LEAST_SAVING: usize = 6;

pub struct Shared {
    pub project: Split,
    /// What is left for each target.
    pub targets: Vec<Split>,
    defaults: Split,
    templates: BTreeMap<Product, Split>,
    platforms: Option<Deployment>,
    /// With `{name}` in it.
    bundle_id: Option<String>,
}

impl Shared {
    pub fn new(project: &Project, identities: &[Identity], reduced: Reduced, xcconfigs: &Xcconfigs) -> Self {
        let pattern = |(target, identity): (&Target, &Identity)| {
            Some(format!(
                "{}.{{name}}",
                identity.bundle_id.as_ref()?.strip_suffix(&format!(".{}", target.name))?
            ))
        };
        let patterns: Vec<_> = project.targets.iter().zip(identities).map(pattern).collect();
        let platforms: Vec<_> = identities.iter().map(|it| &it.platforms).collect();
        let mut shared = Self {
            project: Split::of(reduced.project),
            targets: reduced.targets.into_iter().map(Split::of).collect(),
            defaults: Split::default(),
            templates: BTreeMap::new(),
            platforms: majority(&platforms).copied().cloned(),
            bundle_id: majority(&patterns).cloned().flatten(),
        };
        shared.hoist_from_all(project, &reduced.overridden, xcconfigs);
        for product in Product::ALL {
            shared.hoist_from_kind(product, identities);
        }
        shared
    }

    fn hoist_from_all(
        &mut self,
        project: &Project,
        overridden: &std::collections::BTreeSet<String>,
        xcconfigs: &Xcconfigs,
    ) {
        self.defaults = Split::common(&self.targets.iter().collect::<Vec<_>>());
        self.targets.iter_mut().for_each(|target| target.subtract(&self.defaults));
        // At project level a setting would lose to anything that lies between it and the target's.
        let mut moved = Split::default();
        moved.take_from(&mut self.defaults, |key| {
            let levels = project.targets.iter().flat_map(|target| target.levels.values());
            let in_xcconfig = levels.into_iter().any(|level| xcconfigs.defines(level, key));
            !in_xcconfig && !overridden.contains(key) && !self.project.mentions(key)
        });
        self.project.take_from(&mut moved, |_| true);
    }

    fn hoist_from_kind(&mut self, product: Product, identities: &[Identity]) {
        let members = self.targets.iter_mut().zip(identities).filter(|(_, it)| it.product == product);
        let mut members: Vec<&mut Split> = members.map(|(split, _)| split).collect();
        let common = Split::common(&members.iter().map(|it| &**it).collect::<Vec<_>>());
        if common.len() * members.len().saturating_sub(1) >= LEAST_SAVING {
            for member in members.iter_mut() {
                member.subtract(&common);
            }
            self.templates.insert(product, common);
        }
    }

    pub fn defaults(&self) -> Keys {
        Keys::default()
            .maybe("platforms", self.platforms.as_ref().map(platforms))
            .maybe("bundle-id", self.bundle_id.as_deref())
            // The project has done without `Bundle.module`, or has its own.
            .set("bundle-accessor", false)
            .and(self.defaults.keys(&Levels::new()))
    }

    pub fn templates(&self) -> Keys {
        let template = |product: &Product, split: &Split| {
            Keys::default().set("product", product.name()).and(split.keys(&Levels::new()))
        };
        self.templates.iter().map(|(product, split)| (product.name(), template(product, split))).collect()
    }

    /// The keys that say what a target is.
    pub fn heading(&self, target: &Target, identity: &Identity) -> Keys {
        let kind = if self.templates.contains_key(&identity.product) { "template" } else { "product" };
        let usual_id = self.bundle_id.as_ref().map(|pattern| pattern.replace("{name}", &target.name));
        let has_own_bundle = identity.product.needs_resource_bundle()
            && target.uses.iter().any(|it| it.role == Role::Resource);
        Keys::default()
            .set(kind, identity.product.name())
            .unless("product-name", &identity.product_name, &target.name)
            .maybe("bundle-id", identity.bundle_id.clone().filter(|_| identity.bundle_id != usual_id))
            .maybe(
                "platforms",
                (self.platforms.as_ref() != Some(&identity.platforms))
                    .then(|| platforms(&identity.platforms)),
            )
            .flag("bundle-accessor", has_own_bundle)
    }
}

fn platforms(deployment: &Deployment) -> Keys {
    deployment.iter().map(|(platform, version)| (platform.name(), version.as_str())).collect()
}
