// SPDX-License-Identifier: GPL-2.0

//! These tests start commands before the driver has bound all chips, as happens at boot.

use super::{expect_failure, gray_panel, status_of, Job};
use crate::fixture::*;

/// Two chips that share one canvas of 2 by 5.
fn halves() -> [Controller; 2] {
    let right = (0..5).fold(Controller::new(Kind::Is31fl3743a), |chip, y| {
        chip.led(&format!("pixel-1-{y}"), y, "")
    });
    [
        gray_panel(1, 5),
        right.with("issi,name-prefix = \"right\";"),
    ]
}

const FILL: &str = "sh -c 'printf AAAAAAAAAA | lumissil play --format gray'";

#[track_caller]
fn expect_filled(guest: &Fixture, chip: &Controller) {
    guest.expect_picture(chip, &[0, 1, 2, 3, 4].map(|dot| (dot, b'A'.into())));
}

#[boot_test(Stable)]
fn a_command_waits_for_a_probe_and_then_draws_on_the_whole_canvas() {
    let [left, right] = halves();
    let guest = guest();
    guest.install(&[&left, &right]);
    guest.unbind(&right);
    guest.settle();

    guest.bus().is_held = true;
    let bind = Job::start(
        &guest,
        "sh -c 'echo 0-0020 >/sys/bus/i2c/drivers/leds-lumissil/bind'",
    );
    eventually(true, || guest.is_bound(&right));
    let message = "the driver is still probing 0-0020";
    expect_failure(&guest, "lumissil clear --no-wait", 1, message);
    let (play, list) = (
        Job::start(&guest, FILL),
        Job::start(&guest, "lumissil list"),
    );
    play.expect_message(message);
    list.expect_message(message);

    guest.bus().is_held = false;
    for job in [&bind, &play, &list] {
        job.expect_end(0);
    }
    expect_filled(&guest, &left);
    expect_filled(&guest, &right);
    assert!(list.read("out").contains("is31fl3743a on i2c-0, 5 LEDs"));
}

#[boot_test(Stable)]
fn a_chip_that_is_described_but_not_bound_is_no_smaller_canvas() {
    let [left, right] = halves();
    let status = Controller::new(Kind::Is32fl3238).led("status", 0, "");
    // Only the left half is on the bus. Debian's kernels show nodes in sysfs only if they booted with them.
    let guest = own_guest(Boot {
        chips: vec![left.simulated()],
        ..Boot::with_chips(&[left.clone(), right.clone(), status])
    });
    let message = "0-0020 is in the device tree but is not bound";
    for command in [FILL, "lumissil walk right", "lumissil clear --panel right"] {
        expect_failure(&guest, command, 1, message);
    }
    guest.expect_picture(&left, &[]);
    assert!(status_of(&guest, "lumissil list").1.contains(message));
    guest.shell("printf AAAAA | lumissil play --format gray --panel 0-0074");
    expect_filled(&guest, &left);

    // The chip that is still missing has no pixels, so the canvas is whole.
    guest.place(&right);
    guest.bind(&right);
    guest.shell(FILL);
    expect_filled(&guest, &right);
}

#[boot_test(Stable)]
fn numbered_pixels_that_are_not_bound_matter_only_to_a_row() {
    let first = Controller::new(Kind::Is32fl3238).led("pixel-1", 0, "");
    let second = Controller::new(Kind::Is31fl3743a);
    let node = second.dot_node(0, "function = \"pixel\"; function-enumerator = <2>;");
    let second = second.child(&node);
    let without_second = |bound: &Controller| {
        own_guest(Boot {
            chips: vec![bound.simulated()],
            ..Boot::with_chips(&[bound.clone(), second.clone()])
        })
    };
    let message = "0-0020 is in the device tree but is not bound";
    expect_failure(&without_second(&first), FILL, 1, message);

    let grid = gray_panel(1, 5);
    let guest = without_second(&grid);
    guest.shell(FILL);
    expect_filled(&guest, &grid);
}
