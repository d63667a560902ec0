//! Random edits, pulls, warms and changes of configuration, with and without generating again. Every
//! build gives what a build from source gives, or fails and names the cause.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::support::{PREAMBLE, Sandbox};

const CONFIGURATIONS: [&str; 3] = ["Debug", "QA", "Release"];
const SELECTIONS: [&[&str]; 4] =
    [&["--cache-profile", "all-possible"], &["App"], &["App", "Top"], &["--cache-profile", "base"]];

/// Each file with `@` where a version differs. The last one comes and goes.
const FILES: [(&str, &str); 9] = [
    ("forge.toml", MANIFEST),
    (
        "Base/base.h",
        "#if @ % 2\nstruct Pair { int a, b; };\n#else\nstruct Pair { int b, a; };\n#endif\nstruct Pair base(void);\n",
    ),
    (
        "Base/base.c",
        "#include \"base.h\"\n#include <config.h>\nstruct Pair base(void) { return (struct Pair){ .a = @, .b = CONFIG + 50 }; }\n",
    ),
    ("Config/config.h", "#ifdef DEBUG\n#define CONFIG @\n#else\n#define CONFIG (-@)\n#endif\n"),
    (
        "Top/top.c",
        "#include <stdio.h>\n#include \"base.h\"\n#include \"../Shared/table.inc\"\n__attribute__((weak)) int extra(void) { return 0; }\n\
                   void top(void) { printf(\"%d %d %d %d %d %d \", @, base().a, TABLE, FROM_XCCONFIG, FROM_MANIFEST, extra()); }\n",
    ),
    ("Shared/table.inc", "#define TABLE @\n"),
    ("Top.xcconfig", "OTHER_CFLAGS = -DFROM_XCCONFIG=@\n"),
    (
        "App/main.c",
        "#include <stdio.h>\nvoid top(void);\nint side(void);\nint main(void) { top(); printf(\"%d %d\", side(), @); }\n",
    ),
    ("Top/extra.c", "int extra(void) { return @; }\n"),
];
const MANIFEST: &str = r#"
[configurations.QA]
variant = "debug"
[cache.profiles.base]
targets = ["Base", "Side"]
[targets.App]
product = "app"
sources = ["App/*.c"]
dependencies = ["Top", "Side"]
[targets.Top]
product = "framework"
buildable-folders = ["Top"]
dependencies = ["Base"]
settings.GCC_PREPROCESSOR_DEFINITIONS = "$(inherited) FROM_MANIFEST=@"
configurations = { Debug.xcconfig = "Top.xcconfig", QA.xcconfig = "Top.xcconfig", Release.xcconfig = "Top.xcconfig" }
[targets.Side]
product = "static-framework"
sources = ["Side/*.c"]
configurations.QA.settings.OTHER_CFLAGS = "-DIN_QA"
[targets.Base]
product = "static-library"
sources = ["Base/*.c"]
headers.public = ["Base/*.h"]
settings.HEADER_SEARCH_PATHS = "$(SRCROOT)/Config"
"#;
const SIDE: &str = "int side(void) {\n#ifdef IN_QA\nreturn 1;\n#else\nreturn 2;\n#endif\n}\n";

/// The version of each file.
type Commit = [u32; FILES.len()];

struct History {
    random: TestRng,
    cached: Sandbox,
    /// Gets the same edits and is generated at the same times, always without binaries.
    from_source: Sandbox,
    commits: Vec<Commit>,
    /// What the workspace was last generated from.
    generated: (Commit, &'static str),
    has_binaries: bool,
    log: Vec<String>,
    outcomes: BTreeMap<&'static str, usize>,
}

impl History {
    fn new(seed: u8) -> Self {
        let first = [1; FILES.len()];
        let history = Self {
            random: TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]),
            cached: Sandbox::empty(),
            from_source: Sandbox::empty(),
            commits: vec![first],
            generated: (first, "Debug"),
            has_binaries: false,
            log: vec![format!("seed {seed}")],
            outcomes: BTreeMap::new(),
        };
        for sandbox in [&history.cached, &history.from_source] {
            sandbox.write("Side/side.c", SIDE);
            for index in 0..FILES.len() {
                write(sandbox, index, 1);
            }
        }
        history
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())]
    }

    fn head(&self) -> Commit {
        self.commits[self.commits.len() - 1]
    }

    fn check_out(&mut self, commit: Commit) {
        for index in (0..FILES.len()).filter(|&index| commit[index] != self.head()[index]) {
            write(&self.cached, index, commit[index]);
            write(&self.from_source, index, commit[index]);
        }
        self.log.push(format!("check out {commit:?}"));
        self.commits.push(commit);
    }

    fn edit(&mut self, files: usize) {
        let mut commit = self.head();
        for _ in 0..files {
            commit[self.random.random_range(0..FILES.len())] += 1;
        }
        self.check_out(commit);
    }

    fn warm(&mut self, configuration: &str) {
        self.log.push(format!("warm {configuration}"));
        self.cached.forge(&["cache", "warm", "--configuration", configuration]).succeeds();
    }

    fn generate(&mut self, options: &[&str], configuration: &'static str) {
        self.log.push(format!("generate {options:?}"));
        self.has_binaries = !super::generate(&self.cached, options).is_empty();
        super::generate(&self.from_source, &["--no-binary-cache"]);
        self.generated = (self.head(), configuration);
    }

    fn generate_at_random(&mut self, configuration: &'static str) {
        let selection = self.pick(&SELECTIONS);
        self.generate(&[selection, &["--configuration", configuration]].concat(), configuration);
    }

    fn step(&mut self) {
        let current = self.generated.1;
        let configuration = self.pick(&[current, current, current, "Debug", "QA", "Release"]);
        match self.random.random_range(0..7) {
            0 | 1 => self.edit(1),
            2 => self.edit(3),
            3 => {
                let earlier = self.pick(&self.commits.clone());
                self.check_out(earlier);
            }
            4 => self.generate_at_random(configuration),
            _ => {
                self.warm(configuration);
                self.generate_at_random(configuration);
            }
        }
        let current = self.generated.1;
        let configuration = self.pick(&[&[current; 6][..], &CONFIGURATIONS].concat());
        self.build(configuration, true);
    }

    fn build(&mut self, configuration: &'static str, may_fail: bool) {
        self.log.push(format!("build {configuration}"));
        let build =
            |sandbox: &Sandbox| sandbox.xcodebuild("App", &["-configuration", configuration, "build"]);
        let launch = |sandbox: &Sandbox| {
            sandbox.execute(&sandbox.products(&format!("{configuration}-iphonesimulator/App.app")), &[])
        };
        let run = build(&self.cached);
        let report = format!("{}\n{run}", self.log.join("\n"));
        if run.code == Some(0) {
            build(&self.from_source).succeeds();
            assert_eq!(launch(&self.cached), launch(&self.from_source), "{report}");
            *self
                .outcomes
                .entry(if self.has_binaries { "built with binaries" } else { "built from source" })
                .or_default() += 1;
            return;
        }

        assert!(may_fail, "the guard's command mended nothing: {report}");
        let error = report
            .lines()
            .find(|line| line.contains("error: ") && line.contains(". Run `forge generate"))
            .expect(&report);
        let edited = (0..FILES.len()).filter(|&index| self.head()[index] != self.generated.0[index]);
        let mut causes: BTreeSet<String> = edited.map(|index| FILES[index].0.to_owned()).collect();
        if configuration != self.generated.1 {
            causes.insert(format!("the configuration {configuration}"));
        }
        assert!(causes.iter().any(|cause| error.contains(cause)), "none of {causes:?} is named: {report}");
        *self.outcomes.entry("stopped by the guard").or_default() += 1;

        // Left as it is half of the time, so that changes pile up.
        if self.random.random() {
            let command = error.split('`').nth(1).unwrap();
            self.generate(&command.split(' ').skip(2).collect::<Vec<_>>(), configuration);
            self.build(configuration, false);
        }
    }
}

fn write(sandbox: &Sandbox, index: usize, version: u32) {
    let (path, template) = FILES[index];
    let preamble = if path == "forge.toml" { PREAMBLE } else { "" };
    sandbox.write(path, preamble.to_owned() + &template.replace('@', &version.to_string()));
    if index == FILES.len() - 1 && version.is_multiple_of(2) {
        std::fs::remove_file(sandbox.path(path)).unwrap();
    }
}

/// `FORGE_TEST_HISTORIES` says how many to try.
#[test]
#[ignore = "needs xcodebuild"]
fn every_build_is_that_of_the_source_or_names_what_is_stale() {
    let histories = std::env::var("FORGE_TEST_HISTORIES").map_or(3, |count| count.parse().unwrap());
    let mut outcomes: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in 1..=histories {
        let mut history = History::new(seed);
        history.warm("Debug");
        history.generate(SELECTIONS[0], "Debug");
        for _ in 0..8 {
            history.step();
        }
        for (outcome, times) in history.outcomes {
            *outcomes.entry(outcome).or_default() += times;
        }
    }
    println!("{outcomes:?}");
    assert!(
        outcomes.contains_key("built with binaries") && outcomes.contains_key("stopped by the guard"),
        "{outcomes:?}"
    );
}
