// SPDX-License-Identifier: GPL-2.0

//! These tests use the kernels that the project builds from the source of the native series.

use super::{boot, calling_functions, inspect, light_an_led, module, page_size};
use crate::{fixture::*, installing::install_and_boot};

#[boot_test(OwnKernels)]
fn dkms() {
    install_and_boot("dkms", "arm64");
}

#[boot_test(OwnKernels)]
fn in_tree_built_in() {
    let guest = install_and_boot("built-in", "arm64-release");
    let ktap = guest.shell("/selftests/drivers/leds-lumissil/attributes.sh");
    // This chip has no budget and no temperature flag.
    assert!(
        ktap.contains("pass:8 fail:0 xfail:0 xpass:0 skip:2 "),
        "{ktap}"
    );
}

#[boot_test(OwnKernels)]
fn in_tree_module() {
    let guest = install_and_boot("in-tree-module", "arm64-release");
    assert_eq!(guest.read("/sys/module/leds_lumissil/taint"), "");
}

#[boot_test(OwnKernels)]
fn x86_64_builds() {
    let header = std::fs::read(module("x86_64")).unwrap();
    assert_eq!(header[18..20], [62, 0], "the ELF machine is x86-64");
}

/// objtool does not know that these panics never return, and warns of each.
#[boot_test(OwnKernels)]
fn x86_64_has_no_division_that_can_panic() {
    let imports = inspect("llvm-nm", "-u", "x86_64");
    assert!(imports.contains("i2c_transfer"), "{imports}");
    assert!(!imports.contains("_by_zero"), "{imports}");
}

#[boot_test(OwnKernels)]
fn it_compiles_without_each_optional_subsystem_and_then_imports_none_of_it() {
    for (kernel, prefix) in [
        ("without-pm", "pm_runtime_"),
        ("without-of", " of_"),
        ("without-regulator", " regulator_"),
        ("without-regulator-compat", " regulator_"),
        ("without-gpiolib", " gpiod_"),
    ] {
        assert!(inspect("llvm-nm", "-u", "arm64").contains(prefix));
        let imports = inspect("llvm-nm", "-u", kernel);
        assert!(
            imports.contains("i2c_transfer") && !imports.contains(prefix),
            "{kernel}: {imports}"
        );
    }
}

#[boot_test(OwnKernels)]
fn with_modular_cores_and_enforced_branch_targets() {
    let guest = boot("arm64-modular");
    assert_eq!(page_size(&guest), "64");
    assert!(guest.exists("/sys/module/i2c_core/refcnt"));
    for feature in ["Branch Target Identification", "Address authentication"] {
        assert!(guest.log().iter().any(|line| line.contains(feature)));
    }
    light_an_led(&guest);
}

#[boot_test(OwnKernels)]
fn without_power_management_a_dark_chip_stays_awake() {
    let (guest, chip) = (boot("arm64-modular"), Controller::new(Kind::Is32fl3238));
    guest.install(&[&chip]);
    assert!(!guest.exists(&chip.file("power/control")));
    sleep_ms(7000);
    assert!(guest.bus().chip(chip.address).is_awake());
}

#[boot_test(OwnKernels)]
fn the_compatibility_build_has_the_debug_kernels_checks() {
    for code in calling_functions("arm64-compat") {
        assert!(code.contains("x30, [x18]"), "no shadow call stack: {code}");
    }
    // The C files check their accesses inline, so only Rust calls this.
    assert!(inspect("llvm-nm", "-u", "arm64-compat").contains("__asan_load8_noabort"));
}

#[boot_test(OwnKernels)]
fn the_compatibility_build_has_little_more_text() {
    let [native, compat] = ["arm64-release", "arm64-release-compat"].map(|kernel| {
        let table = inspect("llvm-size", "-B", kernel);
        let text = table.lines().nth(1).unwrap().split_whitespace().next();
        text.unwrap().parse::<u32>().unwrap()
    });
    assert!(2 * compat <= 3 * native, "{compat} against {native}");
}
