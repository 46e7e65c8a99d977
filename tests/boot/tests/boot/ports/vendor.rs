// SPDX-License-Identifier: GPL-2.0

//! These tests use a kernel such as a board's vendor builds. It is Linux 6.12 from GCC, with a shadow
//! call stack, no Rust and no multicolor class, and it was built outside its source.

use super::{boot, calling_functions, light_an_led};
use crate::{
    fixture::*,
    installing::{install_and_boot, try_way},
};

const KERNEL: &str = "arm64-vendor";

/// In Linux 6.12, i2c-virtio adds its adapter before it can send. So any driver that is already there
/// hangs in its probe, unless that runs in a thread of its own. Real adapters do not need this.
const LATE_PROBE: &str = "driver_async_probe=leds-lumissil";

#[boot_test(Vendor)]
fn the_compiled_half_keeps_the_shadow_call_stack() {
    for code in calling_functions(KERNEL) {
        assert!(code.contains("x30, [x18]"), "no shadow call stack: {code}");
    }
    light_an_led(&boot(KERNEL));
}

#[boot_test(Vendor)]
fn buildroot_and_yocto_can_build_for_it() {
    install_and_boot("buildroot", KERNEL);
    install_and_boot("yocto", KERNEL);
}

#[boot_test(Vendor)]
fn as_a_module_in_its_tree() {
    let guest = install_and_boot("vendor-module", KERNEL);
    assert_eq!(guest.read("/sys/module/leds_lumissil/taint"), "");
}

#[boot_test(Vendor)]
fn built_in_it_breathes_before_init_starts() {
    let folder = tempfile::tempdir().unwrap();
    try_way("vendor-built-in", KERNEL, folder.path());

    let pattern = "issi,default-pattern = <0 300 160 300>;";
    let chip = Controller::new(Kind::Is31fl3743a)
        .led("status", 0, pattern)
        .rgb("rgb:link", [1, 2, 3], "");
    // The kernel waits for a root device that never comes, so no program ever runs.
    let qemu = boot::Qemu::start(Boot {
        kernel: KERNEL.into(),
        image_folder: Some(folder.path().into()),
        archives: Vec::new(),
        kernel_arguments: format!("{LATE_PROBE} rdinit=/none rootdelay=3600"),
        ..Boot::with_chips(&[chip.clone()])
    })
    .unwrap();
    // QEMU stops while no one reads its console.
    let mut console = qemu.console.try_clone().unwrap();
    std::thread::spawn(move || std::io::copy(&mut console, &mut std::io::sink()));
    let level = || qemu.bus.lock().chip(chip.address).light(0).pwm;
    for range in [100..161, 1..40, 100..161, 1..40] {
        eventually(true, || range.contains(&level()));
    }
    assert_eq!(qemu.bus.lock().violations, [""; 0]);

    let guest = own_guest(Boot {
        kernel: KERNEL.into(),
        image_folder: Some(folder.path().into()),
        archives: vec![folder.path().join("installed.cpio")],
        kernel_arguments: LATE_PROBE.into(),
        ..Boot::with_chips(&[chip.clone()])
    });
    assert!(!guest.exists("/proc/modules"));
    assert_eq!(guest.read(&led("status", "breathing")), "1");
    guest.write(&led("green:link", "brightness"), 9);
    eventually(9, || guest.light(&chip, 2).pwm);
    assert_eq!(
        guest.shell("lumissil test"),
        "0-0020: passed, 4 of 4 dots sound"
    );
}
