//! The Info.plist that forge writes.

use serde_json::{Value, json};

use super::{Project, generated};
use crate::support::Sandbox;
use crate::support::project::read_plist;

const GENERATE: &str = "GENERATE_INFOPLIST_FILE";

fn app(keys: &str, files: &[&str]) -> (Value, Sandbox) {
    let sandbox = generated(&format!("[targets.App]\nproduct = 'app'\n{keys}"), files);
    (read_plist(&sandbox, "Derived/InfoPlists/App-Info.plist"), sandbox)
}

#[test]
fn an_app_has_exactly_one_launch_screen() {
    let screens = |keys, files| {
        let (plist, _) = app(keys, files);
        [plist["UILaunchScreen"].clone(), plist["UILaunchStoryboardName"].clone()]
    };
    assert_eq!(screens("", &[]), [json!({}), Value::Null]);
    assert_eq!(screens("platforms = { tvos = '17.0' }", &[]), [json!({}), Value::Null]);
    let storyboard = ["Base.lproj/LaunchScreen.storyboard"];
    assert_eq!(screens("resources = ['Base.lproj/*']", &storyboard), [Value::Null, json!("LaunchScreen")]);
    assert_eq!(screens("info-plist.UILaunchStoryboardName = 'Mine'", &[]), [Value::Null, json!("Mine")]);
    assert_eq!(
        screens("settings.INFOPLIST_KEY_UILaunchStoryboardName = 'Mine'", &[]),
        [Value::Null, Value::Null]
    );
}

#[test]
fn xcode_adds_the_keys_that_settings_give() {
    let settings = "[settings]\nINFOPLIST_KEY_NSCameraUsageDescription = 'Scans'\n\
                    INFOPLIST_KEY_UISupportedInterfaceOrientations = 'UIInterfaceOrientationPortrait'";
    let (plist, sandbox) = app(settings, &[]);
    assert_eq!(Project::read(&sandbox, "Shop").setting("App", GENERATE), "YES");
    assert_eq!(plist["UISupportedInterfaceOrientations"], Value::Null);
    assert_eq!(Project::read(&app("", &[]).1, "Shop").setting("App", GENERATE), "");
}

#[test]
fn forge_adds_them_where_xcode_would_overwrite_a_version() {
    let keys = r#"info-plist.CFBundleShortVersionString = "2.3"
        [targets.App.settings]
        INFOPLIST_KEY_NSCameraUsageDescription = "Scans"
        INFOPLIST_KEY_UIStatusBarHidden = true
        INFOPLIST_KEY_UISupportedInterfaceOrientations_iPhone = "Up Down""#;
    let (plist, sandbox) = app(keys, &[]);
    assert_eq!(Project::read(&sandbox, "Shop").setting("App", GENERATE), "");
    assert_eq!(plist["CFBundleShortVersionString"], "2.3");
    assert_eq!(plist["NSCameraUsageDescription"], "$(INFOPLIST_KEY_NSCameraUsageDescription)");
    assert_eq!(plist["UIStatusBarHidden"], true);
    assert_eq!(plist["UISupportedInterfaceOrientations~iphone"], json!(["Up", "Down"]));
}

#[test]
fn the_default_can_be_done_without() {
    assert_eq!(app("default-info-plist = false\ninfo-plist.A = 'b'", &[]).0, json!({ "A": "b" }));
    let sandbox = generated("[targets.Kit]\nproduct = 'framework'\ndefault-info-plist = false", &[]);
    assert!(!sandbox.exists("Derived/InfoPlists/Kit-Info.plist"));
    assert_eq!(Project::read(&sandbox, "Shop").setting("Kit", GENERATE), "YES");
}

#[test]
fn a_watch_app_names_its_companion_as_that_is_built() {
    let watch = "platforms = { watchos = '10.0' }\n";
    let (plist, _) = app(&format!("{watch}info-plist.WKCompanionAppBundleIdentifier = 'a'"), &[]);
    assert_eq!(plist["WKWatchOnly"], Value::Null);
    let phone = "[targets.Phone]\nproduct = 'app'\nbundle-id = 'a'\ndependencies = ['App']\n\
                 settings.'PRODUCT_BUNDLE_IDENTIFIER[sdk=iphonesimulator*]' = 'sim'";
    let (plist, sandbox) = app(&format!("{watch}{phone}"), &[]);
    assert_eq!(plist["WKCompanionAppBundleIdentifier"], "$(COMPANION_APP_BUNDLE_IDENTIFIER)");
    let key = "COMPANION_APP_BUNDLE_IDENTIFIER[config=Debug][sdk=watchsimulator*]";
    assert_eq!(Project::read(&sandbox, "Shop").setting("App", key), "sim");
}
