// SPDX-License-Identifier: GPL-2.0

//! Installs the module away from the checkout, then boots with the result and lights an LED.

use crate::fixture::*;
use boot::{
    checkout,
    devicetree::{compile, on_bus},
};
use std::process::Command;

/// Runs one way of `tests/install/try`, and boots what it has left, in place of `driver.cpio`.
pub fn install_and_boot(way: &str, kernel: &str) -> Fixture {
    let folder = tempfile::tempdir().unwrap();
    try_way(way, folder.path());

    let chip = Controller::new(Kind::Is31fl3733b).led("dot", 0, "");
    let guest = own_guest(Boot {
        kernel: kernel.into(),
        image: Some(folder.path().join("Image")).filter(|image| image.exists()),
        archives: vec![folder.path().join("installed.cpio")],
        overlays: vec![compile(&on_bus(&chip.node()), &["-q"])],
        chips: vec![chip.simulated()],
        ..Boot::default()
    });

    assert_eq!(guest.is_bound(&chip), way == "built-in");
    if way != "built-in" {
        guest.shell("modprobe leds-lumissil");
    }
    guest.write(&led("dot", "brightness"), 42);
    guest.expect_picture(&chip, &[(0, 42)]);
    guest
}

pub fn try_way(way: &str, folder: &std::path::Path) {
    let output = Command::new(checkout("tests/install/try"))
        .arg(way)
        .arg(folder)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
fn from_the_tarball() {
    install_and_boot("tarball", "arm64");
}

#[test]
fn from_a_git_clone() {
    install_and_boot("clone", "arm64");
}
