// SPDX-License-Identifier: GPL-2.0

//! These tests check that only one process uses a chip at a time.

use super::{busy_chip, expect_failure, gray_panel, picture, state_of, with_rgb_pixels, Job};
use crate::fixture::*;

/// Starts a command that has its chips until it is stopped, and returns once it has lit `chip`.
fn holder<'a>(guest: &'a Fixture, chip: &Controller, command: &str) -> Job<'a> {
    let job = Job::start(guest, command);
    eventually(false, || guest.steady_dots(chip).is_empty());
    job
}

fn in_use(chip: &Controller, job: &Job, program: &str) -> String {
    let (device, pid) = (chip.device(), job.read("pid"));
    format!("{device} is in use by process {pid} ({program})")
}

#[boot_test(Stable)]
fn a_text_that_replaces_a_scroll_is_shown_whole() {
    let chip = with_rgb_pixels(Controller::new(Kind::Is31fl3743a), "", 8, 5);
    let guest = guest_with(&chip);
    let new = "lumissil text --brightness 10 HI";
    guest.shell(new);
    let expected = picture(&guest, &chip);

    for _ in 0..3 {
        guest.shell("lumissil clear");
        guest.expect_picture(&chip, &[]);
        let old = holder(&guest, &chip, "lumissil text --loop 'OLD TEXT'");
        guest.shell(&format!("kill {}; {new}", old.read("pid")));
        old.expect_end(143);
        guest.settle();
        assert_eq!(picture(&guest, &chip), expected);
    }
}

#[boot_test(Stable)]
fn a_command_waits_its_turn_or_fails_at_once_and_names_the_process() {
    let chip = gray_panel(2, 5);
    let other = Controller::new(Kind::Is32fl3238).led("status", 0, "");
    let guest = guest();
    guest.install(&[&chip, &other]);
    let first = holder(&guest, &chip, "lumissil text --loop --speed 0.01 HI");
    let message = in_use(&chip, &first, "lumissil");

    for command in [
        "text :",
        "show /none",
        "play",
        "clear",
        "walk 0-0074",
        "check 0-0074",
    ] {
        expect_failure(
            &guest,
            &format!("lumissil {command} --no-wait"),
            1,
            &message,
        );
    }
    guest.shell("lumissil list; lumissil walk --no-wait --delay 0 0-0034");

    let [second, third] = [(); 2].map(|()| Job::start(&guest, "lumissil text :"));
    second.expect_message(&message);
    third.expect_message(&message);
    third.signal("TERM");
    third.expect_end(143);
    assert_eq!(second.status(), None);

    // The lock is released when its process ends. The second command then finds a chip that has
    // been bound again.
    guest.unbind(&chip);
    guest.bind(&chip);
    first.signal("KILL");
    second.expect_end(0);
    assert_eq!(
        second.read("errors"),
        format!("lumissil: {message}; waiting")
    );
    assert_eq!(guest.steady_dots(&chip).len(), 2);
}

#[boot_test(Stable)]
fn overlapping_runs_of_walk_and_check_lose_nothing() {
    let guest = guest();
    let chip = busy_chip(&guest);
    let before = state_of(&guest, &chip);

    let first = Job::start(&guest, "lumissil check 0-005a");
    first.expect_message("lit?");
    let second = Job::start(&guest, "lumissil walk --step 0-005a");
    second.expect_message(&in_use(&chip, &first, "lumissil"));
    first.signal("TERM");
    first.expect_end(143);
    eventually(false, || second.read("out").is_empty());
    second.signal("TERM");
    second.expect_end(143);
    assert_eq!(state_of(&guest, &chip), before);
}

#[boot_test(Stable)]
fn chips_are_locked_in_one_order_whatever_the_order_of_the_panels() {
    let (low, high) = (gray_panel(2, 5), gray_panel(2, 5).at(0x75));
    let guest = guest();
    guest.install(&[&low, &high]);
    let first = holder(
        &guest,
        &low,
        "lumissil text --panel 0-0074 --loop --speed 0.01 HI",
    );

    // If this one took the higher chip first, it could deadlock with one that takes the lower first.
    let second = Job::start(&guest, "lumissil text --panel 0-0075 --panel 0-0074@2,0 :");
    second.expect_message(&in_use(&low, &first, "lumissil"));
    guest.shell("lumissil clear --no-wait --panel 0-0075");
    first.signal("TERM");
    second.expect_end(0);
}

#[boot_test(Stable)]
fn a_program_on_the_library_takes_the_same_lock() {
    let chip = gray_panel(7, 5);
    let guest = guest_with(&chip);
    // The stalled bus keeps it from finishing.
    guest.settle();
    guest.bus().is_held = true;
    let program = Job::start(&guest, "bounce");
    eventually(true, || guest.read("/proc/locks").contains("FLOCK"));
    let message = in_use(&chip, &program, "bounce");
    expect_failure(&guest, "lumissil clear --no-wait", 1, &message);

    // A second one waits, which the kernel shows as an arrow.
    let second = Job::start(&guest, "bounce");
    eventually(true, || guest.read("/proc/locks").contains("-> FLOCK"));
    program.signal("TERM");
    program.expect_end(143);
    guest.bus().is_held = false;
    second.expect_end(0);
}
