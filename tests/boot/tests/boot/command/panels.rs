// SPDX-License-Identifier: GPL-2.0

//! These tests check which LEDs make a panel, and which are left alone.

use super::{expect_failure, filmed, gray_panel, play};
use crate::{
    fixture::*,
    overlays::{apply, wiring_to_overlay},
};

#[boot_test(Stable)]
fn the_generators_numbered_pixels_are_a_row() {
    let chip = Controller::new(Kind::Is31fl3738);
    let overlay = wiring_to_overlay("--chip is31fl3738 --address 0x55 --matrix sw --order rgb");
    let guest = apply(&chip, &overlay.unwrap());
    assert!(guest
        .shell("lumissil list")
        .contains("16 LEDs, 16x1 pixels"));

    let frame = Vec::from_iter((0..16).flat_map(|x| {
        if x == 0 {
            [255, 0, 0]
        } else if x == 10 {
            [0, 0, 255]
        } else {
            [0; 3]
        }
    }));
    play(&guest, "", &frame);
    let lit = "cd /sys/class/leds; grep 511 rgb:pixel-*/multi_intensity | cut -d / -f 1";
    assert_eq!(guest.shell(lit), "rgb:pixel-1\nrgb:pixel-11");
    guest.expect_picture(&chip, &[(0, 511), (42, 511)]);
    guest.shell("lumissil clear");
    guest.expect_picture(&chip, &[]);
}

#[boot_test(Stable)]
fn numbered_leds_beside_a_grid_are_drawn_on_only_by_name() {
    let lit = "default-state = \"on\";";
    let grid = gray_panel(2, 1).led("pixel-1", 2, lit);
    let ring = Controller::new(Kind::Is32fl3238)
        .led("pixel-2", 0, lit)
        .led("pixel-3", 1, "")
        .led("pixel-0", 2, lit);
    let guest = guest();
    guest.install(&[&grid, &ring]);
    let full = ring.full_scale();

    play(&guest, "--format gray", &[1, 2]);
    guest.expect_picture(&grid, &[(0, 1), (1, 2), (2, 255)]);
    guest.expect_picture(&ring, &[(0, full), (2, full)]);
    play(
        &guest,
        "--format gray --panel 0-0074 --panel 0-0034@0,1",
        &[3, 4, 0, 255],
    );
    guest.expect_picture(&grid, &[(0, 3), (1, 4), (2, 255)]);
    guest.expect_picture(&ring, &[(1, full), (2, full)]);
}

#[boot_test(Stable)]
fn a_picture_around_another_led_is_one_update_on_a_3731() {
    let bytes_of = |label: &str| {
        let chip = (0..144).fold(Controller::new(Kind::Is31fl3731), |chip, dot| {
            let name = if dot == 72 {
                label.into()
            } else {
                format!("pixel-{}-{}", dot % 16, dot / 16)
            };
            chip.led(&name, dot, "")
        });
        let guest = guest_with(&chip);
        guest.keep_awake_and_quiet();
        guest.write(&led(label, "brightness"), 99);
        play(&guest, "--format gray", &[[101; 144], [102; 144]].concat());

        let frames = Vec::from_iter((1..=40).flat_map(|level| [level; 144]));
        let mut bytes = 0;
        let film = filmed(&guest, &chip, || {
            bytes = guest.traffic_of(|| play(&guest, "--format gray", &frames))
        });
        let whole = |level| {
            Vec::from_iter((0..144).map(|dot| {
                if dot == 72 && label == "status" {
                    99
                } else {
                    level
                }
            }))
        };
        assert_eq!(film[1..], Vec::from_iter((1..=40).map(whole)));
        bytes
    };
    assert_eq!(bytes_of("status"), bytes_of("pixel-8-4"));
}

#[boot_test(Stable)]
fn only_the_chips_that_are_named_are_read() {
    let named = Controller::new(Kind::Is31fl3731).led("left:white:pixel-0-0", 0, "");
    let named = named.with("issi,name-prefix = \"left\";");
    let other = Controller::new(Kind::Is31fl3743a).led("status", 0, "");
    let guest = guest();
    guest.install(&[&named, &other]);
    // A command that reads this file fails.
    let file = other.file("leds/status/max_brightness");
    guest.shell(&format!("echo >/tmp/odd; mount --bind /tmp/odd {file}"));
    expect_failure(&guest, "lumissil clear", 1, "max_brightness");

    for (name, level) in [("0-0074", 5), ("left", 6)] {
        play(&guest, &format!("--format gray --panel {name}"), &[level]);
        guest.expect_picture(&named, &[(0, level.into())]);
    }
    guest.shell(&format!("umount {file}"));
    expect_failure(
        &guest,
        "lumissil clear --panel 0-0074 --panel right",
        1,
        "there are: 0-0020, 0-0074",
    );
}
