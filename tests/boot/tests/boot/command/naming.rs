// SPDX-License-Identifier: GPL-2.0

//! These tests check pixels whose names the kernel has numbered, and a prefix that stands for
//! several chips.

use super::{expect_failure, play, Job};
use crate::fixture::*;

/// Adds white pixels whose names the driver makes up, on the first dots.
fn with_named_pixels(chip: Controller, places: &[(usize, usize)]) -> Controller {
    places.iter().enumerate().fold(chip, |chip, (dot, (x, y))| {
        let node = chip.dot_node(dot, &format!("function = \"pixel-{x}-{y}\"; color = <0>;"));
        chip.child(&node)
    })
}

/// Returns the two halves of a sign, whose box starts at 1,1, and a chip that is not part of it.
fn install_a_sign(guest: &Fixture) -> [Controller; 3] {
    let prefix = "issi,name-prefix = \"sign\";";
    let chips = [
        with_named_pixels(
            Controller::new(Kind::Is31fl3743a).with(prefix),
            &[(1, 1), (2, 1)],
        ),
        with_named_pixels(
            Controller::new(Kind::Is31fl3731).with(prefix),
            &[(1, 2), (2, 2)],
        ),
        with_named_pixels(Controller::new(Kind::Is31fl3733b), &[(1, 1)]),
    ];
    guest.install(&chips.each_ref());
    chips
}

#[boot_test(Stable)]
fn two_like_boards_join_by_the_names_that_their_clash_has_left() {
    let chips = [0x74, 0x77].map(|address| {
        with_named_pixels(
            Controller::new(Kind::Is31fl3731).at(address),
            &[(0, 0), (1, 0)],
        )
    });
    let guest = guest();
    guest.install(&chips.each_ref());
    assert!(guest.leds().contains(&"white:pixel-1-0_1".into()));

    expect_failure(
        &guest,
        "lumissil clear",
        1,
        "in the same places: 0-0074, 0-0077.",
    );
    play(
        &guest,
        "--format gray --panel 0-0074@2,0 --panel 0-0077",
        &[1, 2, 3, 4],
    );
    guest.expect_picture(&chips[0], &[(0, 3), (1, 4)]);
    guest.expect_picture(&chips[1], &[(0, 1), (1, 2)]);
}

#[boot_test(Stable)]
fn the_chips_of_a_prefix_turn_as_one_panel() {
    let guest = guest();
    let [upper, lower, other] = install_a_sign(&guest);
    play(
        &guest,
        "--format gray --panel sign@1,0,90",
        &[9, 1, 2, 9, 3, 4],
    );
    guest.expect_picture(&upper, &[(0, 2), (1, 4)]);
    guest.expect_picture(&lower, &[(0, 1), (1, 3)]);
    guest.expect_picture(&other, &[]);
}

#[boot_test(Stable)]
fn walk_and_check_take_each_chip_of_a_prefix_and_no_other() {
    let guest = guest();
    let [upper, lower, other] = install_a_sign(&guest);
    guest.write(&led("white:pixel-1-1", "brightness"), 7);
    guest.expect_picture(&other, &[(0, 7)]);
    guest.bus().chip(other.address).start_film();

    let job = Job::start(&guest, "lumissil walk --step sign");
    for (chip, dark) in [(&upper, &lower), (&lower, &upper)] {
        for dot in 0..2 {
            guest.expect_picture(chip, &[(dot, 255)]);
            guest.expect_picture(dark, &[]);
            job.press("");
        }
    }
    job.expect_end(0);

    let report = guest.shell(
        "dmesg -c >/dev/null; lumissil check --unattended sign | grep -e ^Chip: -e '^passed *probe' | cut -c -38",
    );
    let probe = "passed     probe    The chip answers, ";
    assert_eq!(
        report.lines().map(str::trim_end).collect::<Vec<_>>(),
        [
            "Chip:    is31fl3743a at 0-0020 (sign)",
            probe.trim_end(),
            "Chip:    is31fl3731 at 0-0074 (sign)",
            probe.trim_end()
        ]
    );
    assert_eq!(guest.bus().chip(other.address).film.len(), 1);
}
