//! The keys of a scheme: a custom one, or the automatic one of a target.

use super::*;
use crate::graph::Sanitizer;

table! {
    /// A shared scheme.
    pub struct SchemeSpec {
        /// The targets to build: a list of names, or a table that also has actions.
        build: Option<BuildSpec>,
        /// What Run does.
        run: Option<RunSpec>,
        /// What Test does.
        test: Option<TestSpec>,
        /// What Profile does.
        profile: Option<ConfiguredSpec>,
        /// What Analyze does.
        analyze: Option<ConfiguredSpec>,
        /// What Archive does.
        archive: Option<ArchiveSpec>,
    }

    /// A scheme's Build action.
    pub struct BuildSpec or array as targets {
        /// The targets to build.
        targets: Vec<Text>,
        /// Set to false to build them one after another, in this order.
        parallel: Option<bool>,
        /// Set to false to keep Xcode from looking for dependencies by name.
        implicit_dependencies: Option<bool>,
        /// Run `post-actions` even if the build fails.
        post_actions_on_failure: Option<bool>,
        /// Scripts to run first.
        pre_actions: Vec<HookSpec>,
        /// Scripts to run afterwards.
        post_actions: Vec<HookSpec>,
    }

    /// A scheme's Run action.
    pub struct RunSpec {
        /// The target to launch. By default the first in `build`.
        target: Option<Text>,
        /// By default Debug.
        configuration: Option<Text>,
        /// Launch arguments.
        arguments: Vec<String>,
        /// Environment variables.
        environment: Named<String>,
        /// The app's language, such as `fr`.
        language: Option<String>,
        /// The app's region, such as `CA`.
        region: Option<String>,
        /// A StoreKit configuration file.
        storekit: Option<Text>,
        /// The app to launch for an extension or a framework. Without it, Xcode asks.
        host_app: Option<Text>,
        /// The same for an installed app, such as `com.apple.mobilesafari`.
        host_bundle_id: Option<Text>,
        /// The same for the path of a program.
        executable: Option<Text>,
        /// The folder to start in: a path, or a text that starts with a build setting.
        working_directory: Option<Text>,
        /// The location to simulate: one of Xcode's, such as `London, England`, or a `.gpx` file.
        location: Option<Text>,
        /// The sanitizers to build with.
        sanitizers: Vec<Located<Sanitizer>>,
        /// Set to false to turn the Main Thread Checker off.
        main_thread_checker: Option<bool>,
        /// Set to false to turn the Thread Performance Checker off.
        thread_performance_checker: Option<bool>,
        /// Scripts to run first.
        pre_actions: Vec<HookSpec>,
        /// Scripts to run afterwards.
        post_actions: Vec<HookSpec>,
    }

    /// A scheme's Test action.
    pub struct TestSpec {
        /// The test targets.
        targets: Vec<TestableSpec>,
        /// `.xctestplan` files, in place of `targets`. The first is the default.
        plans: Vec<Text>,
        /// By default Debug.
        configuration: Option<Text>,
        /// Gather code coverage.
        coverage: Option<bool>,
        /// Gather coverage for these targets only.
        coverage_targets: Vec<Text>,
        /// Launch arguments, in place of the Run action's.
        arguments: Vec<String>,
        /// Environment variables, in place of the Run action's.
        environment: Named<String>,
        /// The language to test in.
        language: Option<String>,
        /// The region to test in.
        region: Option<String>,
        /// The location to simulate: one of Xcode's, such as `London, England`, or a `.gpx` file.
        location: Option<Text>,
        /// The sanitizers to build with.
        sanitizers: Vec<Located<Sanitizer>>,
        /// Set to false to turn the Main Thread Checker off.
        main_thread_checker: Option<bool>,
        /// Scripts to run first.
        pre_actions: Vec<HookSpec>,
        /// Scripts to run afterwards.
        post_actions: Vec<HookSpec>,
    }

    /// A test target in a scheme.
    pub struct TestableSpec or string as target {
        /// Its name.
        target: Text,
        /// The folder of the local package that it belongs to.
        package: Option<Text>,
        /// The only tests to run, written like `skip`.
        only: Vec<String>,
        /// Run its tests in parallel.
        parallel: Option<bool>,
        /// Run its tests in random order.
        random_order: Option<bool>,
        /// Tests to leave out, as `Class` or `Class/method()`.
        skip: Vec<String>,
        /// The location to simulate, in place of the Test action's.
        location: Option<Text>,
    }

    /// An action that only chooses its configuration.
    pub struct ConfiguredSpec {
        /// By default Release for Profile, and Debug for Analyze.
        configuration: Option<Text>,
    }

    /// A scheme's Archive action.
    pub struct ArchiveSpec {
        /// By default Release.
        configuration: Option<Text>,
        /// The name of the archive. By default the scheme's.
        name: Option<String>,
        /// Scripts to run first.
        pre_actions: Vec<HookSpec>,
        /// Scripts to run afterwards.
        post_actions: Vec<HookSpec>,
    }

    /// A script that runs before or after an action.
    pub struct HookSpec or string as script {
        /// Its title.
        name: Option<String>,
        /// The commands.
        script: String,
        /// The interpreter. By default `/bin/sh`.
        shell: Option<String>,
        /// The target whose build settings it sees. By default the scheme's first.
        target: Option<Text>,
    }
}
