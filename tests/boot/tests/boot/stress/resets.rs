// SPDX-License-Identifier: GPL-2.0

//! This test resets a chip before each message of an operation in turn, under both readings of the
//! page lock.

use super::length;
use crate::{
    fixture::*,
    resets::{breath_has_its_times, file_of, lit_chip, start_breath},
    sleep::put_to_sleep,
};

/// Runs a check now. No periodic one comes in between, so the messages are the same each time.
fn check_now(guest: &Fixture, chip: &Controller) {
    guest.write(&chip.file("reset_check_ms"), 60_000);
}

/// Returns once the chip has had all that was written before.
fn flush(guest: &Fixture, chip: &Controller, level: u32) {
    let written = guest.try_write_at(&chip.file("frame"), 0, &chip.samples(&[level]));
    assert_eq!(written, Ok(()));
}

/// Each operation changes the same registers in each round, and leaves the first LED fully lit.
type Operation = fn(&Fixture, &Controller, u32);

const OPERATIONS: [(&str, Operation); 7] = [
    ("update", |guest, chip, round| {
        guest.write(&file_of(chip, "other", "brightness"), 1 + round % 2);
    }),
    ("global_current", |guest, chip, round| {
        guest.dim(chip, 100 + round % 2)
    }),
    ("breath start", |guest, chip, _| {
        start_breath_again(guest, chip)
    }),
    ("check", |guest, chip, _| check_now(guest, chip)),
    ("recovery", |guest, chip, _| {
        guest.bus().chip(chip.address).brown_out();
        check_now(guest, chip);
    }),
    ("detection", |guest, chip, _| {
        if chip.kind.dims() {
            guest.write(&chip.file("fault_detect"), 1);
        }
    }),
    ("sleep and wake", |guest, chip, _| {
        guest.write(&file_of(chip, "breath", "trigger"), "none");
        guest.write(&file_of(chip, "other", "brightness"), 0);
        flush(guest, chip, 0);
        put_to_sleep(guest, chip);
    }),
];

fn start_breath_again(guest: &Fixture, chip: &Controller) {
    if chip.kind.breathes() {
        guest.write(&file_of(chip, "breath", "trigger"), "none");
        flush(guest, chip, chip.full_scale());
        let pattern = format!("0 1680 {} 1680", chip.full_scale());
        guest.breathe(&format!("{}-breath", chip.kind.name()), -1, &pattern);
    }
}

/// Returns at how many places the chip was reset, and at how many of them the breath lost its
/// times.
fn sweep(guest: &Fixture, chip: &Controller, name: &str, operation: Operation) -> (usize, usize) {
    let losses = || guest.read(&chip.file("power_losses"));
    let (mut places, mut mistimed) = (0, 0);
    for after in (0..).step_by(length(7, 1)) {
        check_now(guest, chip);
        let losses_before = losses();
        guest.bus().glitch = Glitch::BrownOut { after };
        operation(guest, chip, places as u32);
        flush(guest, chip, chip.full_scale());
        if !matches!(std::mem::take(&mut guest.bus().glitch), Glitch::None) {
            break;
        }
        places += 1;

        // One more check must be enough. The driver cannot avoid wrong messages until then.
        check_now(guest, chip);
        guest.bus().violations.clear();
        let place = format!("{:?}, {name}, message {after}", chip.kind);
        let other: u32 = guest
            .read(&file_of(chip, "other", "brightness"))
            .parse()
            .unwrap();
        let levels = [(0, chip.full_scale()), (1, other)].into_iter();
        let lit = levels.filter(|&(_, level)| level != 0);
        let expected: Vec<_> = lit.map(|(dot, level)| (dot, chip.pwm_of(level))).collect();
        assert_eq!(guest.steady_dots(chip), expected, "{place}");
        if chip.kind.dims() {
            assert_eq!(guest.read(&chip.file("open_dots")), "", "{place}");
        }

        if chip.kind.breathes() && guest.read(&file_of(chip, "breath", "breathing")) == "1" {
            assert_eq!(guest.breathing_dots(chip), [2], "{place}");
            if !breath_has_its_times(guest, chip) {
                // That is allowed after a reset that has left no trace. The operation "recovery"
                // has a second reset, which did leave one.
                assert!(name == "recovery" || losses() == losses_before, "{place}");
                mistimed += 1;
                start_breath_again(guest, chip);
            }
        }
    }
    (places, mistimed)
}

#[boot_test(Debug, Stress)]
fn no_reset_is_permanent_with_a_lock_that_closes() {
    sweep_chips(length(vec![Kind::Is31fl3733b], Kind::ALL.to_vec()), false);
}

#[boot_test(Debug, Stress)]
fn no_reset_is_permanent_with_a_lock_that_stays_open() {
    let mut kinds = length(vec![Kind::Is31fl3743a], Kind::ALL.to_vec());
    // These two have no lock.
    kinds.retain(|kind| !matches!(kind, Kind::Is31fl3731 | Kind::Is32fl3238));
    sweep_chips(kinds, true);
}

fn sweep_chips(kinds: Vec<Kind>, outlasts: bool) {
    for kind in kinds {
        let (guest, chip) = (guest(), lit_chip(kind).with_reset_check_ms(60_000));
        guest.place(&chip);
        guest.bus().chip(chip.address).lock_outlasts_messages = outlasts;
        guest.describe(&[&chip]);
        start_breath(&guest, &chip);

        let counts = OPERATIONS.map(|(name, operation)| sweep(&guest, &chip, name, operation));
        let places: usize = counts.iter().map(|(places, _)| places).sum();
        let mistimed: usize = counts.iter().map(|(_, mistimed)| mistimed).sum();
        assert!(places > length(10, 20), "{kind:?}: {counts:?}");
        println!(
            "{}, lock {}: restored after a reset at each of {places} places, {mistimed} without the breath's times",
            kind.name(),
            if outlasts { "stays open" } else { "closes" }
        );
    }
}
