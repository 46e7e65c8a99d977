// SPDX-License-Identifier: GPL-2.0

//! These tests check the detection of open and shorted LEDs.

use crate::fixture::*;
use agent::Request;

/// Returns the counts of the fault uevents since the last call.
fn fault_events(guest: &Fixture) -> Vec<String> {
    let events: Vec<String> = guest.ask(Request::Uevents);
    let changes = events
        .iter()
        .filter(|event| event.starts_with("change@") && event.contains("_COUNT="));
    changes
        .map(|event| {
            event
                .split(' ')
                .filter(|word| word.contains("_COUNT="))
                .collect::<Vec<_>>()
                .join(" ")
        })
        .collect()
}

#[boot_test(Stable)]
fn every_dot_is_tested_at_probe_and_on_demand() {
    let mut random = fastrand::Rng::with_seed(simulator::seed());
    for kind in dimming_kinds() {
        let (guest, chip) = (guest(), Controller::new(kind).packed(0..kind.dot_count()));
        let states = [
            ("ok", None),
            ("open", Some(Fault::Open)),
            ("short", Some(Fault::Short)),
        ];
        let offsets: Vec<_> = (0..kind.dot_count()).map(|_| random.usize(..3)).collect();
        guest.place(&chip);

        // In three rounds, each dot is in each state once.
        for round in 0..3 {
            let state = |dot: usize| states[(offsets[dot] + round) % 3];
            let dots = || 0..kind.dot_count();
            guest.bus().chip(chip.address).faults = dots()
                .filter_map(|dot| Some((dot, state(dot).1?)))
                .collect();
            match round {
                0 => guest.describe(&[&chip]),
                _ => guest.write(&chip.file("fault_detect"), 1),
            }

            let leds = 0..kind.dot_count().div_ceil(15);
            let words = guest.read_all(leds.map(|name| led(&name.to_string(), "fault")).collect());
            assert_eq!(
                words.join(" ").split(' ').collect::<Vec<_>>(),
                dots().map(|dot| state(dot).0).collect::<Vec<_>>(),
                "{kind:?}"
            );
            for word in ["open", "short"] {
                let names: Vec<_> = dots()
                    .filter(|&dot| state(dot).0 == word)
                    .map(|dot| kind.dot_name(dot))
                    .collect();
                assert_eq!(
                    guest.read(&chip.file(&format!("{word}_dots"))),
                    names.join(" ")
                );
            }
        }
    }
}

#[boot_test(Debug)]
fn a_change_wakes_pollers_and_sends_a_uevent() {
    for kind in Kind::MAPS.into_iter().filter(|kind| kind.dims()) {
        let chip = Controller::new(kind)
            .rgb("rgb", [2, 0, 1], "")
            .led("healthy", 3, "");
        let guest = guest_with(&chip);
        let files = [
            led("rgb", "fault"),
            chip.file("short_dots"),
            chip.file("open_dots"),
            led("healthy", "fault"),
        ];
        guest.watch(&files.each_ref().map(String::as_str));
        fault_events(&guest);

        // An undeclared dot is neither driven nor reported.
        guest
            .bus()
            .chip(chip.address)
            .faults
            .insert(9, Fault::Short);
        guest.write(&chip.file("fault_detect"), 1);
        assert_eq!((guest.woken(0), fault_events(&guest)), (vec![], vec![]));
        assert_eq!(guest.bus().chip(chip.address).highest_peak_ma[9], 0.0);

        guest
            .bus()
            .chip(chip.address)
            .faults
            .insert(0, Fault::Short);
        guest.write(&chip.file("fault_detect"), 1);
        assert_eq!(guest.woken(0), files[..2]);
        assert_eq!(fault_events(&guest), ["OPEN_COUNT=0 SHORT_COUNT=1"]);
        assert_eq!(guest.read(&files[0]), "ok short ok");
    }
}

#[boot_test(Debug, Stable)]
fn the_log_names_each_led_whose_state_changes_from_probe_on() {
    let chip = Controller::new(Kind::Is31fl3743a)
        .rgb("rgb", [2, 0, 1], "")
        .led("power", 3, "color = <4>;")
        .led("plain", 4, "")
        .led("sound", 5, "");
    let guest = guest();
    guest.place(&chip);
    let lines_after = |faults: &[(usize, Fault)], action: &dyn Fn()| {
        guest.log();
        guest.clear_log();
        guest.bus().chip(chip.address).faults = faults.iter().copied().collect();
        action();
        let mut lines = guest.lines_about(&chip);
        lines.sort();
        lines
    };
    let detect = || guest.write(&chip.file("fault_detect"), 1);

    let at_probe = [(0, Fault::Open), (3, Fault::Open)];
    assert_eq!(
        lines_after(&at_probe, &|| guest.describe(&[&chip])),
        [
            "LED power, amber at sw1-cs4: open",
            "LED rgb, green at sw1-cs1: open"
        ]
    );
    assert_eq!(lines_after(&at_probe, &detect), [""; 0]);
    assert_eq!(
        lines_after(&[(0, Fault::Short), (4, Fault::Open)], &detect),
        [
            "LED plain, sw1-cs5: open",
            "LED power, amber at sw1-cs4: ok",
            "LED rgb, green at sw1-cs1: short"
        ]
    );
}

#[boot_test(Debug)]
fn a_broken_row_takes_nine_lines_and_mended_dots_do_not_hide_a_new_fault() {
    let chip = Controller::new(Kind::Is31fl3733b).packed(0..48);
    let guest = guest_with(&chip);
    let lines_after = |dots: std::ops::Range<usize>| {
        guest.log();
        guest.clear_log();
        guest.bus().chip(chip.address).faults = dots.map(|dot| (dot, Fault::Open)).collect();
        guest.write(&chip.file("fault_detect"), 1);
        guest.lines_about(&chip)
    };
    let summary = |count| {
        format!("the state of {count} dots has changed; open_dots and short_dots list all faults")
    };

    let lines = lines_after(16..32);
    assert_eq!((lines.len(), &lines[8]), (9, &summary(16)));
    assert!(lines[..8].iter().all(|line| line.contains(" at sw2-cs")));

    let lines = lines_after(40..41);
    assert_eq!((lines.len(), &lines[8]), (9, &summary(17)));
    assert_eq!(lines[0], "LED 2, white at sw3-cs9: open");
}

#[boot_test(Debug)]
fn slow_scans_and_low_limits_are_respected() {
    let slow = Controller::new(Kind::Is31fl3733b)
        .with("issi,pwm-frequency-hz = <1050>;")
        .led("slow", 0, "");
    // The first is under the 0.1 mA that a test needs.
    let faint = Controller::new(Kind::Is32fl3238)
        .with_iset()
        .led("untestable", 0, "led-max-microamp = <95>;")
        .led("faint", 1, "led-max-microamp = <190>;")
        .led("bright", 2, "");
    let guest = guest();
    guest.install(&[&slow, &faint]);

    let words = guest.read_all(
        ["slow", "untestable", "faint", "bright"]
            .map(|name| led(name, "fault"))
            .into(),
    );
    assert_eq!(words, ["ok", "unknown", "ok", "ok"]);
    assert!(guest
        .bus()
        .chip(faint.address)
        .highest_peak_ma
        .iter()
        .all(|&peak| peak < 0.19));
}

#[boot_test(Debug)]
fn the_picture_is_as_before_with_the_writes_that_came_meanwhile() {
    for kind in [
        Kind::Is31fl3733b,
        Kind::Is31fl3738,
        Kind::Is31fl3741a,
        Kind::Is31fl3743a,
        Kind::Is32fl3238,
    ] {
        let chip = Controller::new(kind)
            .led("steady", 0, "")
            .led("late", 1, "")
            .led("breath", 2, "");
        let guest = guest_with(&chip);
        guest.write_all([
            (led("steady", "brightness"), 40),
            (chip.file("global_current"), 90),
        ]);
        if Kind::BREATHING.contains(&kind) {
            guest.breathe("breath", -1, &format!("0 840 {} 840", chip.full_scale()));
        }
        guest.settle();
        let state = || {
            (
                guest.light(&chip, 0),
                guest.breathing_dots(&chip),
                crate::breathing::starts(&guest, &chip),
            )
        };
        let before = state();

        // Two detections at once, on a bus slow enough to stop them midway.
        guest.bus().log.clear();
        guest.bus().clock_hz = Some(2_000);
        let detect = format!(
            "(echo 1 >{} && echo done >>/tmp/detections) &",
            chip.file("fault_detect")
        );
        guest.shell(&format!(": >/tmp/detections; {detect} {detect}"));
        eventually(true, || {
            let mut bus = guest.bus();
            bus.is_held = bus.chip(chip.address).light(0).peak_ma < before.0.peak_ma;
            bus.is_held
        });
        guest.write(&led("late", "brightness"), 123);
        {
            let mut bus = guest.bus();
            (bus.is_held, bus.clock_hz) = (false, None);
        }

        eventually("done\ndone", || guest.read("/tmp/detections"));
        guest.expect_picture(&chip, &[(0, 40), (1, 123)]);
        assert_eq!(state(), before, "{kind:?}");
    }
}
