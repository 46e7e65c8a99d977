// SPDX-License-Identifier: GPL-2.0

//! These tests check a chip whose supply dips, which resets it with no error on the bus.
//!
//! The property tests have the bounds on time and on bytes, as they run on simulated time.

use crate::{breathing::starts, description::refuses, fixture::*};
use simulator::Departure;
use std::time::Duration;

const CHECK_MS: &str = "reset_check_ms";

/// Returns a chip with one LED lit, and the LEDs "other" and "breath" dark.
pub fn lit_chip(kind: Kind) -> Controller {
    let chip = Controller::new(kind).led(&kind.name(), 0, "default-state = \"on\";");
    let name = |role: &str| format!("{}-{role}", kind.name());
    chip.led(&name("other"), 1, "").led(&name("breath"), 2, "")
}

/// Returns the path of a file of the LED "other" or "breath".
pub fn file_of(chip: &Controller, role: &str, file: &str) -> String {
    led(&format!("{}-{role}", chip.kind.name()), file)
}

/// Starts a breath of 3360 ms on a [`lit_chip`], if it has engines.
pub fn start_breath(guest: &Fixture, chip: &Controller) {
    if chip.kind.breathes() {
        let pattern = format!("0 1680 {} 1680", chip.full_scale());
        guest.breathe(&format!("{}-breath", chip.kind.name()), -1, &pattern);
        eventually(true, || breath_has_its_times(guest, chip));
    }
}

/// Returns whether that breath rises for 1680 ms from the last start of the engines.
pub fn breath_has_its_times(guest: &Fixture, chip: &Controller) -> bool {
    let mut bus = guest.bus();
    let chip = bus.chip(chip.address);
    chip.engine_starts().last().is_some_and(|&start| {
        let levels = [0, 400, 800, 1200, 1600].map(|ms| start + Duration::from_millis(ms));
        let levels = levels.map(|time| chip.light_at(2, time).pwm);
        levels.is_sorted_by(|earlier, later| earlier < later)
    })
}

/// Waits until the driver has checked twice for a reset. All earlier work has then been done.
pub fn wait_for_a_check(guest: &Fixture, chip: &Controller) {
    guest.bus().log.clear();
    eventually(true, || {
        let bus = guest.bus();
        let newest_first = bus
            .log
            .iter()
            .rev()
            .filter(|message| message.address == chip.address);
        // A check sets no register, but for those that select a page.
        let reads: Vec<_> = newest_first
            .take_while(|message| matches!(message.bytes[..], [_] | [0xfd | 0xfe, _]))
            .filter(|message| message.is_read)
            .collect();
        reads.len() >= 2 && (reads[0].time - reads[1].time).as_millis() > 50
    });
}

#[track_caller]
fn expect_restored(guest: &Fixture, chip: &Controller) {
    guest.expect_picture(chip, &[(0, chip.full_scale())]);
    eventually(chip.kind.breathes(), || breath_has_its_times(guest, chip));
}

#[boot_test(Debug)]
fn with_default_settings_each_chip_gets_its_picture_and_its_breath_back() {
    let (guest, chips) = (guest(), Kind::ALL.map(lit_chip));
    guest.install(&chips.each_ref());
    chips.iter().for_each(|chip| start_breath(&guest, chip));

    // The next check of each chip may be a rewrite, and a reset within that would leave no trace.
    // Each wait takes at least one interval, so all rewrites are over after the second.
    for _ in 0..2 {
        wait_for_a_check(&guest, &chips[0]);
    }
    for chip in &chips {
        assert_eq!(guest.read(&chip.file(CHECK_MS)), "2000");
    }
    guest
        .bus()
        .chips()
        .iter_mut()
        .for_each(|chip| chip.brown_out());
    for chip in &chips {
        expect_restored(&guest, chip);
        let files = ["power_losses", "bus_errors", "status"].map(|file| chip.file(file));
        assert_eq!(guest.read_all(files.into()), ["1", "0", "ok"]);
    }
}

#[boot_test(Debug)]
fn with_default_settings_a_busy_chip_gets_its_picture_back() {
    let kinds = [
        Kind::Is31fl3731,
        Kind::Is31fl3733b,
        Kind::Is31fl3741a,
        Kind::Is32fl3238,
    ];
    let (guest, chips) = (guest(), kinds.map(lit_chip));
    guest.install(&chips.each_ref());
    for chip in &chips {
        let writes = [
            ("trigger", "timer"),
            ("delay_on", "20"),
            ("delay_off", "20"),
        ];
        guest.write_all(writes.map(|(file, text)| (file_of(chip, "other", file), text)));
    }
    // Just after a check, so that the reset does not fall into a rewrite.
    for chip in &chips {
        guest.write(&chip.file(CHECK_MS), 2000);
        guest.bus().chip(chip.address).brown_out();
    }
    for chip in &chips {
        eventually(255, || guest.light(chip, 0).pwm);
    }
}

#[boot_test(Debug)]
fn with_default_settings_a_scrolling_text_and_a_video_come_back() {
    for (kind, command) in [
        (
            Kind::Is31fl3731,
            "exec lumissil text --loop 'Open all night'",
        ),
        (
            Kind::Is31fl3741a,
            "exec lumissil play --format gray --fps 30 </dev/urandom",
        ),
    ] {
        let chip = Controller::new(kind).pixels(6, 5);
        let guest = guest_with(&chip);
        let job = guest.shell(&format!("({command}) >/dev/null 2>&1 & echo $!"));
        let expect_light = || eventually(false, || guest.steady_dots(&chip).is_empty());
        expect_light();
        guest.bus().chip(chip.address).brown_out();
        expect_light();
        assert_eq!(guest.read(&chip.file("power_losses")), "1");
        guest.shell(&format!("kill -KILL {job}"));
    }
}

#[boot_test(Debug)]
fn the_device_tree_sets_the_interval_and_0_keeps_the_bus_silent() {
    let chips = [(Kind::Is31fl3733b, 0), (Kind::Is32fl3238, 100)];
    let [off, on] = chips.map(|(kind, interval)| lit_chip(kind).with_reset_check_ms(interval));
    let guest = guest();
    guest.install(&[&off, &on]);
    let intervals = guest.read_all([&off, &on].map(|chip| chip.file(CHECK_MS)).into());
    assert_eq!(intervals, ["0", "100"]);
    assert_eq!(guest.lines_about(&off), [""; 0]);

    // That many checks take longer than the default interval.
    guest.bus().log.clear();
    eventually(true, || {
        guest
            .bus()
            .log
            .iter()
            .filter(|message| message.is_read)
            .count()
            > 25
    });
    assert!(guest
        .bus()
        .log
        .iter()
        .all(|message| message.address == on.address));
}

#[boot_test(Debug)]
fn a_bad_interval_is_refused() {
    let chip = |interval| Controller::new(Kind::Is31fl3731).with_reset_check_ms(interval);
    refuses(vec![
        (
            chip(99),
            "",
            "issi,reset-check-ms: 99 is not allowed, use 0, or 100 to 60000",
        ),
        (
            chip(60001),
            "",
            "issi,reset-check-ms: 60001 is not allowed, use 0, or 100 to 60000",
        ),
    ]);
}

#[boot_test(Debug)]
fn a_dark_chip_is_silent_even_while_it_is_awake() {
    let guest = guest();
    let chips = Kind::MAPS.map(|kind| lit_chip(kind).with_reset_check_ms(100));
    guest.install(&chips.each_ref());
    guest.keep_awake();
    guest.write_all(
        chips
            .iter()
            .map(|chip| (led(&chip.kind.name(), "brightness"), 0)),
    );
    assert_eq!(guest.traffic_of(|| sleep_ms(500)), 0);
}

#[boot_test(Debug)]
fn with_the_check_off_a_detection_or_switching_it_on_restores_the_chip() {
    for (kind, outlasts) in both_readings(&Kind::MAPS) {
        let (guest, chip) = (guest(), lit_chip(kind).with_reset_check_ms(0));
        guest.place(&chip);
        guest.bus().chip(chip.address).lock_outlasts_messages = outlasts;
        guest.describe(&[&chip]);
        start_breath(&guest, &chip);

        let detection = kind.dims().then_some(("fault_detect", 1));
        for (file, value) in detection.into_iter().chain([(CHECK_MS, 60_000)]) {
            guest.settle();
            guest.bus().chip(chip.address).brown_out();
            // This erases the trace of the reset on a chip that cannot be read.
            guest.dim(&chip, 200 + value % 2);
            guest.settle();
            guest.write(&chip.file(file), value);
            assert_eq!(guest.steady_dots(&chip), [(0, 255)], "{kind:?}, {file}");
            assert_eq!(breath_has_its_times(&guest, &chip), kind.breathes());
        }
    }
}

#[boot_test(Debug)]
fn a_sound_chip_shows_nothing_and_one_without_an_indicator_says_so_once_and_heals() {
    let running = "the chip cannot show a power loss, rewriting it regularly";
    let asleep = "the chip cannot show a power loss in sleep, rewriting it on waking";
    for (departure, lines) in [
        (None, &[][..]),
        (Some(Departure::LockReadsClosed), &[running]),
        (Some(Departure::LockReadsOpen), &[running]),
        (Some(Departure::LockClosesInShutdown), &[asleep]),
    ] {
        let (guest, chip) = (
            guest(),
            lit_chip(Kind::Is31fl3733b).with_reset_check_ms(100),
        );
        guest.place(&chip);
        guest.bus().chip(chip.address).departure = departure;
        guest.describe(&[&chip]);
        for _ in 0..2 {
            guest.write(&led(&chip.kind.name(), "brightness"), 0);
            crate::sleep::put_to_sleep(&guest, &chip);
            guest.write(&led(&chip.kind.name(), "brightness"), 255);
        }
        start_breath(&guest, &chip);
        guest.expect_picture(&chip, &[(0, 255)]);
        let started = starts(&guest, &chip);
        guest.bus().chip(chip.address).clear_record();

        // The first rewrite is for the updates above, and the second comes at the 30th check.
        guest.bus().log.clear();
        let whole_pages = || {
            guest
                .bus()
                .log
                .iter()
                .filter(|message| message.bytes.len() > 190)
                .count()
        };
        eventually(true, || whole_pages() >= 4);
        assert!(guest
            .bus()
            .chip(chip.address)
            .changes
            .iter()
            .all(|&count| count == 0));
        assert_eq!(starts(&guest, &chip), started);
        assert_eq!(guest.read(&chip.file("power_losses")), "0");
        assert_eq!(guest.lines_about(&chip), lines);
        assert_eq!(guest.bus().violations, [""; 0]);

        guest.bus().chip(chip.address).brown_out();
        guest.expect_picture(&chip, &[(0, 255)]);
        eventually([2], || guest.breathing_dots(&chip));
        // The rest of a rewrite that the reset has cut into misses its page.
        guest.bus().violations.clear();
    }
}
