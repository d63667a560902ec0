//! The target graphs that are measured. The same size gives the same graph everywhere.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use sha2::{Digest, Sha256};

const LAYERS: usize = 8;
const DIRECT_DEPENDENCIES: usize = 5;
const DYNAMIC_ONE_IN: usize = 4;
pub const TESTED_ONE_IN: usize = 4;

#[derive(Clone, Copy)]
pub struct Size {
    pub targets: usize,
    pub files: usize,
}

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(targets, files): (&str, &str)| {
            Some(Self { targets: targets.parse().ok()?, files: files.parse().ok()? })
        };
        let size = text.split_once('x').and_then(parse).filter(|size| size.targets >= 5 && size.files >= 1);
        size.ok_or("expected a size such as 1000x50, with at least 5 targets and 1 file in each")
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}x{}", self.targets, self.files)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Product {
    App,
    Static,
    Dynamic,
    Tests,
}

pub struct Target {
    pub name: String,
    pub product: Product,
    /// The number of the module that this is or tests; `None` for the app.
    pub module: Option<usize>,
    /// The numbers of modules.
    pub dependencies: BTreeSet<usize>,
}

/// Modules, each after its dependencies; then test targets; then the app.
pub struct Graph {
    pub targets: Vec<Target>,
}

impl Graph {
    /// A modular app: frameworks in layers, with a test target for every fourth.
    pub fn layered(targets: usize) -> Self {
        let tests = targets / (TESTED_ONE_IN + 1);
        let count = targets - tests - 1;
        let depth = LAYERS.min(count);
        let start = |layer: usize| layer * count / depth;
        let modules = (0..depth).flat_map(|layer| {
            let below = start(layer.saturating_sub(1))..start(layer);
            (start(layer)..start(layer + 1)).map(move |number| layered_module(number, below.clone()))
        });
        Self::complete(modules.collect(), tests)
    }

    /// Each module depends on the one before it.
    pub fn chain(targets: usize, product: Product) -> Self {
        let link = |number: usize| module(number, product, number.checked_sub(1));
        Self::complete((0..targets - 1).map(link).collect(), 0)
    }

    /// Each target depends on all before it.
    pub fn dense(targets: usize, product: Product) -> Self {
        let mut all: Vec<_> = (0..targets - 1).map(|number| module(number, product, 0..number)).collect();
        all.push(app((0..targets - 1).collect()));
        Self { targets: all }
    }

    /// Adds the test targets, and an app that reaches every module.
    fn complete(mut targets: Vec<Target>, tests: usize) -> Self {
        let used: BTreeSet<usize> = targets.iter().flat_map(|target| &target.dependencies).copied().collect();
        let modules = 0..targets.len();
        targets.extend(modules.clone().step_by(TESTED_ONE_IN).take(tests).map(|number| Target {
            name: format!("{}Tests", module_name(number)),
            ..module(number, Product::Tests, [number])
        }));
        targets.push(app(modules.filter(|number| !used.contains(number)).collect()));
        Self { targets }
    }

    /// The targets that can be cached.
    pub fn modules(&self) -> &[Target] {
        let is_module = |target: &Target| matches!(target.product, Product::Static | Product::Dynamic);
        &self.targets[..self.targets.partition_point(is_module)]
    }

    /// How many modules this one needs, directly or not.
    pub fn needed_by(&self, module: usize) -> usize {
        let mut needed = self.targets[module].dependencies.clone();
        for number in (0..module).rev() {
            if needed.contains(&number) {
                needed.extend(&self.targets[number].dependencies);
            }
        }
        needed.len()
    }
}

impl Target {
    pub fn dependency_names(&self) -> impl Iterator<Item = String> {
        self.dependencies.iter().copied().map(module_name)
    }
}

pub fn module_name(number: usize) -> String {
    format!("Module{number:04}")
}

/// A number below `bound` that depends on the key alone.
pub fn draw(bound: usize, key: &str) -> usize {
    let number = Sha256::digest(key).iter().take(8).fold(0, |number, &byte| number << 8 | u64::from(byte));
    (number % bound as u64) as usize
}

fn module(number: usize, product: Product, dependencies: impl IntoIterator<Item = usize>) -> Target {
    let dependencies = dependencies.into_iter().collect();
    Target { name: module_name(number), product, module: Some(number), dependencies }
}

fn app(dependencies: BTreeSet<usize>) -> Target {
    Target { name: "App".into(), product: Product::App, module: None, dependencies }
}

/// One dependency comes from the layer just below, and the others from any lower layer.
fn layered_module(number: usize, below: std::ops::Range<usize>) -> Target {
    let name = module_name(number);
    let mut picked = Vec::new();
    let mut pool: Vec<usize> = (0..below.end).collect();
    if !below.is_empty() {
        picked.push(pool.remove(below.start + draw(below.len(), &format!("{name}/anchor"))));
    }
    while !pool.is_empty() && picked.len() < DIRECT_DEPENDENCIES {
        picked.push(pool.remove(draw(pool.len(), &format!("{name}/dep/{}", picked.len()))));
    }
    let is_dynamic = draw(DYNAMIC_ONE_IN, &format!("{name}/linkage")) == 0;
    module(number, if is_dynamic { Product::Dynamic } else { Product::Static }, picked)
}
