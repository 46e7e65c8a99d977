// SPDX-License-Identifier: GPL-2.0

//! These tests check the other flavours of Debian's kernel, and the DKMS package.

use super::{boot, calling_functions, light_an_led, page_size};
use crate::fixture::*;
use boot::{checkout, devicetree::run};
use std::{fs, path::PathBuf, process::Command};

#[boot_test(Packages)]
fn with_16k_pages() {
    let guest = boot("debian-stable-16k");
    assert_eq!(page_size(&guest), "16");
    light_an_led(&guest);
}

#[boot_test(Packages)]
fn in_real_time() {
    let guest = boot("debian-stable-rt");
    assert_eq!(guest.read("/sys/kernel/realtime"), "1");
    light_an_led(&guest);
}

#[boot_test(Packages)]
fn on_amd64() {
    light_an_led(&boot("debian-stable-amd64"));
}

#[boot_test(Packages)]
fn buildroot_and_yocto_can_build_for_32_bit_arm() {
    for way in ["buildroot", "yocto"] {
        crate::installing::install_and_boot(way, "debian-stable-armhf");
    }
}

#[boot_test(Packages)]
fn return_addresses_are_signed() {
    for code in calling_functions("debian-stable") {
        assert!(code.contains("paciasp"), "{code}");
    }
}

/// Returns what `tests/install/on-debian` has found.
fn found(name: &str) -> PathBuf {
    checkout("build/package").join(name)
}

/// Boots a kernel of the clean root, with its modules where udev looks for them.
pub fn boot_installed(folder: PathBuf, kernel: &str, boot: Boot) -> Fixture {
    let pack = format!(
        "source {}; pack_initramfs root >root.cpio",
        checkout("scripts/internal/lib.sh").display()
    );
    run(Command::new("bash")
        .args(["-c", &pack])
        .current_dir(&folder));

    let guest = own_guest(Boot {
        kernel: kernel.into(),
        image_folder: Some(folder.clone()),
        archives: vec!["clients.cpio".into(), folder.join("root.cpio")],
        ..boot
    });
    assert!(!guest.exists("/sys/module/leds_lumissil"));
    guest.start_udev();
    guest
}

#[boot_test(Packages)]
fn the_packages_overlay_loads_its_module() {
    let chip = Controller::new(Kind::Is31fl3733b);
    let board = Boot {
        overlays: vec![fs::read(found("is31fl3733b.dtbo")).unwrap()],
        chips: vec![chip.simulated()],
        ..Boot::default()
    };
    let guest = boot_installed(found("arm64"), "debian-stable", board);
    guest.shell("udevadm trigger --action=add --subsystem-match=i2c");
    guest.settle_udev();

    guest.shell(
        "cd /sys/class/leds; echo 0 >green:heartbeat/brightness
         echo 1 2 3 >rgb:indicator/multi_intensity; echo 255 >rgb:indicator/brightness",
    );
    guest.expect_picture(&chip, &[(0, 1), (16, 2), (32, 3)]);
    guest.breathe("green:heartbeat", -1, "0 840 255 840");
    eventually([191], || guest.breathing_dots(&chip));
}

#[boot_test(Packages)]
fn the_package_serves_amd64_and_objtool_is_quiet() {
    boot_amd64("amd64");
}

#[boot_test(Packages)]
fn the_package_builds_with_the_rustc_of_backports() {
    boot_amd64("amd64-newer-rustc");
}

fn boot_amd64(folder: &str) {
    let log = fs::read_to_string(found(folder).join("make.log")).unwrap();
    assert!(
        log.contains("compatibility build") && !log.contains("warning:"),
        "{log}"
    );

    let guest = boot_installed(found(folder), "debian-stable-amd64", Boot::default());
    let chip = Controller::new(Kind::Is32fl3238);
    guest.place(&chip);
    guest.shell("echo is32fl3238 0x34 >/sys/bus/i2c/devices/i2c-0/new_device");
    guest.settle_udev();
    // objtool adds these, so it did run.
    for section in [".orc_unwind", ".retpoline_sites", ".return_sites"] {
        assert!(guest.exists(&format!("/sys/module/leds_lumissil/sections/{section}")));
    }
    guest.write(&led(&chip.plain_led(3), "brightness"), 42);
    guest.expect_picture(&chip, &[(3, 42)]);
    assert_eq!(
        guest.shell("lumissil list"),
        "0-0034: is32fl3238 on i2c-0, 18 LEDs, awake
  status: ok, 0 bus errors, 0 power losses
  dots: 18 sound"
    );
}

#[boot_test(Packages)]
fn removing_the_package_leaves_nothing() {
    let list = |name| fs::read_to_string(found(name)).unwrap();
    assert_eq!(list("installed").matches("/updates/dkms/").count(), 2);
    assert!(list("installed").contains("/usr/bin/lumissil\n"));
    assert_eq!(list("removed"), "");
}
