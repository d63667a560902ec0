//! What forge remembers between runs may save time, and must never change an answer.

use std::fs::{self, File};

use crate::support::Sandbox;

const MONEY: &str = "Modules/Core/Sources/Money.swift";

/// Hashes until the stat cache exists. It leaves out files as new as itself.
fn settled_shop() -> Sandbox {
    let shop = Sandbox::fixture("shop");
    let copied = shop.modification_times().into_values().max().unwrap();
    while {
        shop.write("../clock", "");
        shop.path("../clock").metadata().unwrap().modified().unwrap() <= copied
    } {
        fs::remove_file(shop.path("../clock")).unwrap();
    }
    shop.hashes();
    assert!(shop.exists(".forge/stat-v1"));
    shop
}

#[test]
fn an_edit_that_keeps_size_and_time_is_noticed() {
    let shop = settled_shop();
    let changed = shop.rehashed_by(|shop| {
        let modified = shop.path(MONEY).metadata().unwrap().modified().unwrap();
        shop.edit(MONEY, "100", "101");
        File::options().write(true).open(shop.path(MONEY)).unwrap().set_modified(modified).unwrap();
    });
    assert!(changed.contains(&"Core".to_owned()));
}

#[test]
fn damaged_or_deleted_state_changes_no_hash() {
    let shop = settled_shop();
    let damage = |shop: &Sandbox| {
        for name in [".forge/stat-v1", ".forge/includes-v1"] {
            let mut bytes = fs::read(shop.path(name)).unwrap();
            bytes[30] ^= 0xFF;
            shop.write(name, bytes);
        }
    };
    assert_eq!(shop.rehashed_by(damage), [""; 0]);
    assert_eq!(shop.rehashed_by(|shop| fs::remove_dir_all(shop.path(".forge")).unwrap()), [""; 0]);
    assert_eq!(shop.read(".forge/.gitignore"), "*\n");
}

#[test]
fn the_toolchain_is_asked_once_until_it_changes() {
    let shop = Sandbox::fixture("shop");
    let install = |tool: &str, version: &str| {
        shop.write_executable(
            &format!("../bin/{tool}"),
            &format!("#!/bin/sh\necho {tool} >> ../asked\necho {version}\n"),
        );
    };
    let toolchain = || {
        let mut command = shop.command(&["hash", "explain", "Core", "--json"]);
        let explained = shop
            .run(command.env_remove("FORGE_TOOLCHAIN").env("PATH", shop.home.join("bin")))
            .succeeds()
            .json();
        let fields = explained["fields"].as_array().unwrap();
        fields.iter().find(|field| field["key"] == "toolchain").unwrap()["value"].clone()
    };
    assert_eq!(toolchain(), "none");
    install("swift", "Swift 6.0");
    assert_eq!([toolchain(), toolchain()], ["Swift 6.0"; 2]);
    assert_eq!(shop.read("../asked"), "swift\n");
    install("swift", "Swift 6.1.2");
    assert_eq!(toolchain(), "Swift 6.1.2");
    install("xcrun", "Apple Swift 6.2");
    install("xcodebuild", "Xcode 26.0");
    assert_eq!(toolchain(), "Apple Swift 6.2; Xcode 26.0");
}
