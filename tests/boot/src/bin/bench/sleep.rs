// SPDX-License-Identifier: GPL-2.0

//! This module measures the current that sleep saves, and the time that waking takes.

use crate::{
    report::{print_table, Sample},
    speed::{clock_offset, run, CLOCKS_HZ, LEDS, RUNS},
    subject::{Driver, Subject},
};
use agent::Animation;
use boot::{led, Controller, Guest};
use simulator::Kind;
use std::{thread::sleep, time::Duration};

pub fn time_to_light(guest: &Guest) {
    eprintln!("==> Timing the way out of sleep");
    let subject = Subject::bound(guest, Driver::Lumissil, LEDS);
    let light = Animation {
        pause_us: 30_000,
        ..subject.update(false, LEDS)
    };
    subject.write_to_chips("power/autosuspend_delay_ms", "0");

    let rows = [("awake", "on"), ("asleep", "auto")].map(|(label, control)| {
        subject.write_to_chips("power/control", control);
        let times = CLOCKS_HZ.map(|hertz| {
            guest.bus().clock_hz = Some(hertz);
            let offset = clock_offset(guest);
            let microseconds = |_| {
                guest.write(&light.class_files[0], 0);
                sleep(Duration::from_millis(100));
                assert_eq!(guest.bus().chips()[0].is_awake(), control == "on");
                let started = run(guest, &light).cost.started_ns as f64 / 1e9;

                // After the light, a chip that has woken only gets its page selected.
                let log = &guest.bus().log;
                let lit = log.iter().rfind(|message| message.bytes[0] < 0xfd).unwrap();
                (lit.time.as_secs_f64() - offset - started) * 1e6
            };
            (0..=RUNS)
                .map(microseconds)
                .skip(1)
                .collect::<Sample>()
                .to_string()
        });
        [label.into()].into_iter().chain(times).collect()
    });
    print_table(
        "A dark chip: microseconds from the write to the light",
        &["The chip is", "100 kHz", "400 kHz", "1 MHz"],
        &rows,
    );
}

pub fn mean_currents(guest: &Guest) {
    eprintln!("==> Adding up a minute of supply current");
    let kinds = [
        (Kind::Is31fl3733b, [0x50, 0x51, 0x52]),
        (Kind::Is31fl3738, [0x55, 0x5a, 0x5f]),
        (Kind::Is31fl3743a, [0x20, 0x21, 0x22]),
        (Kind::Is32fl3238, [0x34, 0x35, 0x36]),
        (Kind::Is31fl3731, [0x74, 0x75, 0x76]),
        (Kind::Is31fl3741a, [0x30, 0x31, 0x32]),
        (Kind::Is31fl3746a, [0x60, 0x61, 0x62]),
    ];
    guest.write("/sys/bus/i2c/drivers_autoprobe", 1);
    for (kind, addresses) in kinds {
        let chips = [0, 1, 2].map(|case| {
            let chip = Controller::new(kind).at(addresses[case]);
            chip.led(&addresses[case].to_string(), 0, "")
        });
        guest.install(&chips.each_ref());
        guest.write(&chips[0].file("power/control"), "on");
    }

    // The measured minute starts when all chips that can sleep are asleep.
    sleep(Duration::from_secs(7));
    let start = guest.bus().now();
    guest
        .bus()
        .chips()
        .iter_mut()
        .for_each(|chip| chip.microcoulombs = 0.0);
    for (level, milliseconds) in [(255, 100), (0, 59_900)] {
        guest.write_all(
            kinds.map(|(_, addresses)| (led(&addresses[2].to_string(), "brightness"), level)),
        );
        sleep(Duration::from_millis(milliseconds));
    }

    let mut bus = guest.bus();
    let seconds = (bus.now() - start).as_secs_f64();
    let rows = kinds.map(|(kind, addresses)| {
        let means =
            addresses.map(|address| format!("{:.1}", bus.chip(address).microcoulombs / seconds));
        [kind.name().to_uppercase()]
            .into_iter()
            .chain(means)
            .collect()
    });
    print_table(
        "Mean supply current without the LEDs, in microamps",
        &["Chip", "Kept awake", "Dark", "One blink a minute"],
        &rows,
    );
}
