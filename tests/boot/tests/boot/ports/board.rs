// SPDX-License-Identifier: GPL-2.0

//! This test boots what `tests/install/on-a-board` has installed.

use super::debian::boot_installed;
use crate::fixture::*;
use boot::checkout;

#[boot_test(InstalledBoard)]
fn the_module_that_was_built_there_lights_a_pixel_and_the_command_draws() {
    let chip = Controller::new(Kind::Is31fl3731);
    let board = Boot {
        overlays: vec![std::fs::read(checkout("build/new-user/scroll-phat-hd.dtbo")).unwrap()],
        chips: vec![chip.simulated()],
        ..Boot::default()
    };
    let guest = boot_installed(checkout("build/new-user"), "debian-stable", board);
    guest.shell("udevadm trigger --action=add --subsystem-match=i2c");
    guest.settle_udev();
    guest.write(&led("white:pixel-0-0", "brightness"), 255);
    guest.expect_picture(&chip, &[(chip.kind.find_dot("c9-7").unwrap(), 255)]);

    guest.shell("lumissil text 1");
    assert_eq!(guest.steady_dots(&chip).len(), 9);
    println!("{}", guest.shell("lumissil check --unattended 0-0074"));
    assert_eq!(guest.steady_dots(&chip).len(), 9);
}
