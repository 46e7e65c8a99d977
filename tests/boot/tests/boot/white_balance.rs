// SPDX-License-Identifier: GPL-2.0

//! These tests check the gains of the colours, and gamma from the device tree.

use crate::{description::refuses, fixture::*};

/// Has an RGB LED, a red one and an amber one.
fn lamp(kind: Kind) -> Controller {
    Controller::new(kind)
        .rgb("lamp", [0, 1, 2], "")
        .led("red", 3, "color = <1>;")
        .led("amber", 4, "color = <4>;")
}

/// Waits until the first five dots have these parts of the light of the last one.
#[track_caller]
fn expect_gains(guest: &Fixture, chip: &Controller, gains: [u32; 4]) {
    eventually([true; 4], || {
        let gain = |dot| 255.0 * guest.light(chip, dot).share / guest.light(chip, 4).share;
        [0, 1, 2, 3].map(|dot| (gain(dot) - f64::from(gains[dot])).abs() <= 1.0)
    });
}

#[boot_test(Debug, Stable)]
fn gains_scale_half_grey_from_the_tree_and_at_run_time() {
    for kind in Kind::ALL {
        let chip = lamp(kind).with("issi,white-balance = <255 160 128>;");
        let (guest, file) = (guest_with(&chip), chip.file("white_balance"));
        let half = chip.full_scale().div_ceil(2);
        guest.write_all(["lamp", "red", "amber"].map(|name| (led(name, "brightness"), half)));
        assert_eq!(guest.read(&file), "255 160 128");
        expect_gains(&guest, &chip, [255, 160, 128, 255]);
        if kind.reads_back() {
            guest.expect_picture(&chip, &[0, 1, 2, 3, 4].map(|dot| (dot, half)));
        }

        guest.write(&file, " 100\t0  255 \r");
        assert_eq!(guest.read(&file), "100 0 255");
        expect_gains(&guest, &chip, [100, 0, 255, 100]);
        eventually(0, || guest.light(&chip, 1).pwm);
        let frame = guest.try_read_bytes(&chip.file("frame")).unwrap();
        assert!(frame.starts_with(&chip.samples(&[half; 5])));
    }
}

#[boot_test(Debug)]
fn the_lowest_level_gain_and_dimmer_together_leave_a_dot_lit() {
    for kind in Kind::ALL {
        let chip = lamp(kind)
            .with("issi,gamma; issi,white-balance = <1 1 1>;")
            .with_dimmer("dim", "default-brightness = <1>;");
        let guest = guest_with(&chip);
        guest.write_all(["lamp", "red", "amber"].map(|name| (led(name, "brightness"), 1)));
        let lit = || [0, 1, 2, 3, 4].map(|dot| guest.light(&chip, dot).share > 0.0);
        eventually([true; 5], lit);
        guest.write(&chip.file("white_balance"), "0 1 1");
        eventually([false, true, true, false, true], lit);
    }
}

#[boot_test(Debug)]
fn bad_gains_are_named_and_change_nothing() {
    let chip = lamp(Kind::Is31fl3743a);
    let (guest, file) = (guest_with(&chip), chip.file("white_balance"));
    for text in [
        "", "1 2", "1 2 3 4", "1 2 256", "1 -2 3", "1,2,3", "1 2 0x3", "1.0 1 1",
    ] {
        assert_eq!(guest.try_write(&file, text), Err(EINVAL), "{text}");
    }
    assert_eq!(guest.read(&file), "255 255 255");
    guest.expect_complaint(
        &chip,
        &file,
        "white_balance: must be three gains from 0 to 255",
    );
    drop(guest);

    let with = |text| lamp(Kind::Is31fl3733b).with(text);
    let gains = "issi,white-balance: must be three gains from 0 to 255";
    refuses(vec![
        (with("issi,white-balance = <255 160>;"), "", gains),
        (with("issi,white-balance = <1 2 3 4>;"), "", gains),
        (with("issi,white-balance = <255 256 0>;"), "", gains),
        (with("issi,white-balance = [ff a0 80];"), "", gains),
        (
            with("issi,gamma = <0>;"),
            "",
            "issi,gamma: is a flag and takes no value",
        ),
    ]);
}

#[boot_test(Debug)]
fn the_tree_turns_gamma_on_before_the_first_light() {
    let chip = Controller::new(Kind::Is31fl3731).with("issi,gamma;");
    let chip = chip.led(
        "dot",
        0,
        "default-state = \"on\"; default-brightness = <85>;",
    );
    let guest = guest_with(&chip);
    guest.expect_picture(&chip, &[(0, 38)]);
    assert_eq!(
        guest.bus().chip(chip.address).share_range[0].1,
        38.0 / 256.0
    );
    assert_eq!(guest.read(&chip.file("gamma")), "1");
    assert_eq!(guest.lines_about(&chip), [""; 0]);
}
