//! A small, valid graph of targets for each seed.

use std::collections::BTreeSet;

type Platforms = Vec<&'static str>;

pub struct Shape {
    pub seed: u64,
    /// What the app is built for.
    pub platform: &'static str,
    /// Dependencies come before their dependents.
    pub targets: Vec<Target>,
    app: usize,
    dice: Dice,
}

#[derive(Clone)]
pub struct Target {
    pub name: String,
    pub product: &'static str,
    pub product_name: String,
    pub platforms: Platforms,
    /// The folder of its manifest.
    pub project: String,
    pub is_swift: bool,
    /// Whether it has a resource, which is named after it.
    pub has_resource: bool,
    pub is_warmed: bool,
    pub dependencies: Vec<Dependency>,
}

#[derive(Clone)]
pub struct Dependency {
    pub on: usize,
    /// Empty if it always holds.
    pub platforms: Platforms,
    pub link: &'static str,
}

/// SplitMix64, so that a seed means the same in every version of every crate.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ (mixed >> 31)) % limit as u64) as usize
    }

    fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

impl Target {
    pub fn is_module(&self) -> bool {
        self.product.ends_with("framework") || self.product.ends_with("library")
    }
}

impl Shape {
    pub fn new(seed: u64) -> Self {
        let mut dice = Dice(seed);
        // The first of each is the one that is built.
        let platforms: &[&str] = dice.pick(&[
            &["ios"][..],
            &["ios"],
            &["ios", "maccatalyst"],
            &["macos"],
            &["macos"],
            &["macos", "ios", "maccatalyst"],
            &["maccatalyst", "ios", "macos"],
            &["tvos", "ios"],
        ]);
        let has_watch = platforms == ["ios"] && dice.one_in(2);
        let mut shape = Self { seed, platform: platforms[0], targets: Vec::new(), app: 0, dice };
        let everywhere: Platforms = platforms.iter().copied().chain(has_watch.then_some("watchos")).collect();
        shape.add_modules(&everywhere);
        shape.add_app(platforms, has_watch);
        shape.add_namesakes();
        shape
    }

    pub fn app(&self) -> &Target {
        &self.targets[self.app]
    }

    pub fn warmed(&self) -> impl Iterator<Item = &str> {
        self.targets.iter().filter(|target| target.is_warmed).map(|target| target.name.as_str())
    }

    /// The targets whose resources the app must have somewhere in it.
    pub fn shipped_resources(&self) -> BTreeSet<&str> {
        let (mut owners, mut waiting) = (BTreeSet::new(), vec![(self.app, self.platform)]);
        while let Some((index, platform)) = waiting.pop() {
            let target = &self.targets[index];
            let platform =
                if target.product == "app" && target.platforms == ["watchos"] { "watchos" } else { platform };
            owners.extend(target.has_resource.then_some(target.name.as_str()));
            for Dependency { on, platforms, link } in &target.dependencies {
                let is_shipped =
                    *link != "build-only" && !matches!(self.targets[*on].product, "macro" | "aggregate");
                if is_shipped && (platforms.is_empty() || platforms.contains(&platform)) {
                    waiting.push((*on, platform));
                }
            }
        }
        owners
    }

    fn add(&mut self, role: &str, product: &'static str, platforms: &[&'static str]) -> usize {
        let name = format!("S{}{role}", self.seed);
        let project = match self.dice.pick(&["", "One", "Two"]) {
            "" => String::new(),
            member => format!("Members/S{}{member}", self.seed),
        };
        let may_have_resource =
            !matches!(product, "macro" | "aggregate" | "command-line-tool") && !product.ends_with("tests");
        self.targets.push(Target {
            product_name: name.clone(),
            name,
            product,
            platforms: platforms.to_vec(),
            project,
            is_swift: self.dice.one_in(2)
                || product == "macro"
                || product.ends_with("extension")
                || product.ends_with("tests"),
            has_resource: product == "bundle" || (may_have_resource && self.dice.one_in(3)),
            is_warmed: false,
            dependencies: Vec::new(),
        });
        self.targets.len() - 1
    }

    /// Depends on another target where both exist, or at times on only one such platform.
    fn depend(&mut self, from: usize, on: usize) {
        let (own, other) = (&self.targets[from].platforms, &self.targets[on]);
        let is_anywhere = matches!(other.product, "macro" | "aggregate");
        let mut platforms: Platforms =
            own.iter().copied().filter(|it| is_anywhere || other.platforms.contains(it)).collect();
        if platforms.is_empty() {
            return;
        }
        if self.dice.one_in(5) {
            platforms = vec![self.dice.pick(&platforms)];
        }
        if platforms.len() == own.len() {
            platforms.clear();
        }
        let link = if other.product == "framework" && self.dice.one_in(6) { "optional" } else { "required" };
        self.targets[from].dependencies.push(Dependency { on, platforms, link });
    }

    fn depend_always(&mut self, from: usize, on: usize, link: &'static str) {
        self.targets[from].dependencies.push(Dependency { on, platforms: Vec::new(), link });
    }

    fn depend_on_some_modules(&mut self, from: usize) {
        for on in 0..from {
            if self.targets[on].is_module() && self.dice.one_in(2) {
                self.depend(from, on);
            }
        }
    }

    fn add_modules(&mut self, everywhere: &[&'static str]) {
        let leaf = match self.dice.below(8) {
            0 | 1 => Some(self.add("Art", "bundle", everywhere)),
            2 => Some(self.add("Macro", "macro", &["macos"])),
            3 => Some(self.add("Steps", "aggregate", everywhere)),
            _ => None,
        };
        let count = 2 + self.dice.below(2);
        let user_of_leaf = self.dice.below(count);
        for number in 0..count {
            let product = self.dice.pick(&["framework", "static-framework", "static-library"]);
            let platforms = if self.dice.one_in(4) { &everywhere[..1] } else { everywhere };
            let module = self.add(&format!("Kit{number}"), product, platforms);
            self.targets[module].is_warmed = self.dice.one_in(2);
            self.depend_on_some_modules(module);
            if let Some(leaf) = leaf.filter(|_| number == user_of_leaf) {
                self.depend(module, leaf);
            }
        }
    }

    fn add_app(&mut self, platforms: &[&'static str], has_watch: bool) {
        let last_module = self.targets.len() - 1;
        let part = match self.dice.below(9) {
            _ if has_watch => Some(self.add("Watch", "app", &["watchos"])),
            0 | 1 if self.platform != "tvos" => Some(self.add("Share", "app-extension", platforms)),
            2 | 3 if self.platform == "macos" => Some(self.add("Service", "xpc", &["macos"])),
            2 if self.platform == "ios" => Some(self.add("Clip", "app-clip", &["ios"])),
            4 if self.platform == "macos" => Some(self.add("Filter", "system-extension", &["macos"])),
            5 => Some(self.add("Intents", "extensionkit-extension", platforms)),
            6 if self.platform == "macos" => Some(self.add("Shared", "dynamic-library", &["macos"])),
            _ => None,
        };
        if let Some(part) = part.filter(|&part| !self.targets[part].is_module()) {
            self.depend_on_some_modules(part);
        }
        let tool = self.dice.one_in(6).then(|| self.add("Tool", "command-line-tool", &["macos"]));
        self.app = self.add("App", "app", platforms);
        self.depend_on_some_modules(self.app);
        let library = part.filter(|&part| self.targets[part].is_module());
        for needed in library.into_iter().chain([last_module]) {
            if self.app().dependencies.iter().all(|dependency| dependency.on != needed) {
                self.depend(self.app, needed);
            }
        }
        match part {
            Some(watch) if has_watch => self.depend_always(self.app, watch, "required"),
            Some(part) if !self.targets[part].is_module() => self.depend(self.app, part),
            _ => {}
        }
        if let Some(tool) = tool {
            // Only a Mac app can embed it.
            let link = if platforms == ["macos"] {
                self.dice.pick(&["build-only", "required"])
            } else {
                "build-only"
            };
            self.depend_always(self.app, tool, link);
        }
        if self.dice.one_in(4) {
            let product = self.dice.pick(&["unit-tests", "unit-tests", "ui-tests"]);
            let tests = self.add("Tests", product, platforms);
            self.depend_on_some_modules(tests);
            self.depend_always(tests, self.app, "required");
        }
    }

    /// Targets that nothing needs, with the product of one that is needed and a resource that gives them away.
    fn add_namesakes(&mut self) {
        for index in 0..self.targets.len() {
            let original = &self.targets[index];
            if (original.is_module() || index == self.app) && self.dice.one_in(5) {
                // It sorts first, which is the one that Xcode takes when it has a choice.
                let name = format!("A{}", original.name);
                let namesake = Target {
                    name,
                    has_resource: true,
                    is_warmed: false,
                    dependencies: Vec::new(),
                    ..original.clone()
                };
                self.targets.push(namesake);
            }
        }
    }
}
