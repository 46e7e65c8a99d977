// SPDX-License-Identifier: GPL-2.0

//! These tests install the module outside the checkout, boot with the result, and light an LED.

use crate::fixture::*;
use boot::checkout;
use std::process::Command;

/// Runs one way of `tests/install/try`, and boots what it has left, in place of `driver.cpio`.
pub fn install_and_boot(way: &str, kernel: &str) -> Fixture {
    let folder = tempfile::tempdir().unwrap();
    try_way(way, kernel, folder.path());

    let chip = Controller::new(Kind::Is31fl3733b).led("dot", 0, "");
    let guest = own_guest(Boot {
        kernel: kernel.into(),
        image_folder: folder
            .path()
            .join("Image")
            .exists()
            .then(|| folder.path().into()),
        archives: vec![folder.path().join("installed.cpio")],
        ..Boot::with_chips(&[chip.clone()])
    });

    assert_eq!(guest.is_bound(&chip), way == "built-in");
    if way != "built-in" {
        guest.shell("modprobe leds-lumissil");
    }
    guest.write(&led("dot", "brightness"), 42);
    guest.expect_picture(&chip, &[(0, 42)]);
    guest
}

pub fn try_way(way: &str, kernel: &str, folder: &std::path::Path) {
    let output = Command::new(checkout("tests/install/try"))
        .args([way, kernel])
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

#[boot_test(Debug)]
fn from_the_tarball() {
    install_and_boot("tarball", &Boot::default().kernel);
}

#[boot_test(Stable; needs DebianStable)]
fn from_the_release_as_buildroot_calls_it() {
    install_and_boot("buildroot", "debian-stable");
}

#[boot_test(Stable; needs DebianStable)]
fn from_the_release_as_yocto_calls_it() {
    install_and_boot("yocto", "debian-stable");
}

#[boot_test(PortsOnly)]
fn from_a_git_clone() {
    install_and_boot("clone", &Boot::default().kernel);
}
