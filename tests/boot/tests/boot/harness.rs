// SPDX-License-Identifier: GPL-2.0

//! These tests check that the fixture's own checks can fail, and run the kselftests.

use crate::fixture::*;
use std::panic::{catch_unwind, AssertUnwindSafe};

#[boot_test(Debug)]
fn splats_and_protocol_errors_are_noticed() {
    let guest = own_guest(Boot::default());
    let fails_the_checks = || catch_unwind(AssertUnwindSafe(|| guest.clear())).is_err();
    assert!(!fails_the_checks());

    guest.rig("warn", 1);
    assert!(fails_the_checks());
    guest.clear_log();

    guest.place(&Controller::new(Kind::Is31fl3733b));
    guest.shell("i2cset -y 0 0x50 0xfd 1");
    assert!(fails_the_checks());
    guest.bus().clear();
}

#[boot_test(Debug; needs Kmemleak)]
fn leaks_are_noticed() {
    let guest = own_guest(Boot::default());
    guest.rig("leak", 20);
    let report = guest.leaks();
    // A stale pointer on a stack may hide one or two of them.
    assert!(report.matches("test-rig was ask").count() >= 18, "{report}");
    guest.log();
    guest.clear_log();
}

#[boot_test(Debug)]
fn a_blinking_led_does_not_count_as_dark() {
    let blinking = "linux,default-trigger = \"timer\"; led-pattern = <20 40>;";
    let chip = Controller::new(Kind::Is31fl3733b).led("dot", 0, blinking);
    let guest = guest_with(&chip);
    guest.expect_picture(&chip, &[(0, 255)]);
    assert!(catch_unwind(AssertUnwindSafe(|| guest.expect_picture(&chip, &[]))).is_err());

    guest.write(&led("dot", "trigger"), "none");
    guest.settle();
    guest.expect_picture(&chip, &[]);
}

#[boot_test(Debug, Stable)]
fn the_kselftests_pass_on_each_register_map() {
    let guest = guest();
    let chips = Kind::MAPS.map(|kind| {
        let name = kind.name();
        Controller::new(kind)
            .with_budget(50_000)
            .with_dimmer(&name, "")
            .rgb(&format!("{name}:rgb"), [0, 1, 2], "")
            .led(&format!("{name}:single"), 3, "")
    });
    for chip in &chips {
        guest.place(chip);
        guest
            .bus()
            .chip(chip.address)
            .faults
            .extend([(1, Fault::Open), (3, Fault::Short)]);
    }
    guest.describe(&chips.each_ref());

    // Three of these chips cannot breathe, three have no temperature flag, and one lacks
    // a global current and a detection.
    for (script, passed, skipped) in [
        ("class", 20, 0),
        ("attributes", 35, 5),
        ("breathing", 32, 0),
    ] {
        let ktap = guest.shell(&format!("/selftests/drivers/leds-lumissil/{script}.sh"));
        println!("{ktap}");
        assert!(ktap.contains(&format!(
            "pass:{passed} fail:0 xfail:0 xpass:0 skip:{skipped} "
        )));
    }
    chips
        .iter()
        .for_each(|chip| guest.expect_picture(chip, &[]));
}

#[boot_test(Debug)]
fn the_kselftests_skip_without_a_chip() {
    let output = guest().shell("/selftests/drivers/leds-lumissil/class.sh || echo \"status $?\"");
    assert!(
        output.contains("1..0 # SKIP") && output.ends_with("status 4"),
        "{output}"
    );
}
