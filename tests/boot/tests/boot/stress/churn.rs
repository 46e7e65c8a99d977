// SPDX-License-Identifier: GPL-2.0

//! These tests bind and unbind chips while other processes write to them.

use super::length;
use crate::fixture::*;

/// Each of these runs in a loop of its own. The test adds the end of the `for`, and records each
/// write that succeeds.
const WRITERS: [&str; 5] = [
    "for led in /sys/class/leds/*; do echo $((RANDOM % 256)) >$led/brightness",
    "for led in /sys/class/leds/*rgb; do echo 255 0 $((RANDOM % 2 * 255)) >$led/multi_intensity",
    "for led in /sys/class/leds/*; do echo timer >$led/trigger; echo 4 >$led/delay_on; echo pattern >$led/trigger",
    "for led in /sys/class/leds/*; do echo 1 >$led/repeat; echo 0 210 $(cat $led/max_brightness) 210 >$led/hw_pattern || echo 0 9 99 9 >$led/hr_pattern",
    "for chip in /sys/bus/i2c/devices/0-*; do echo 100 >$chip/reset_check_ms; echo 0 >$chip/power/autosuspend_delay_ms; printf abcd >$chip/frame; echo 1 >$chip/fault_detect",
];

#[boot_test(PortsOnly)]
fn bind_and_unbind_under_writers() {
    rebind_under_writers();
}

#[boot_test(Debug, Stress; needs Kmemleak)]
fn bind_and_unbind_under_writers_leaks_nothing() {
    rebind_under_writers().expect_no_leaks();
}

fn rebind_under_writers() -> Fixture {
    let kinds = [
        Kind::Is31fl3733b,
        Kind::Is31fl3738,
        Kind::Is31fl3741a,
        Kind::Is32fl3238,
        Kind::Is31fl3731,
    ];
    let chips = kinds.map(|kind| {
        let name = kind.name();
        let chip = Controller::new(kind).with_sdb(SDB).led(
            &name,
            0,
            "linux,default-trigger = \"heartbeat\";",
        );
        let chip = chip.rgb(&format!("{name}-rgb"), [1, 2, 3], "");
        match kind {
            Kind::Is31fl3733b => chip.with_intb(INTB).with("issi,sync-mode = \"output\";"),
            Kind::Is31fl3738 => chip.with_intb(INTB).with("issi,sync-mode = \"input\";"),
            _ => chip,
        }
    });
    let guest = racing_guest();
    guest.install(&chips.each_ref());

    for (index, writer) in WRITERS.iter().enumerate() {
        guest.shell(&format!(
            "touch /tmp/writing; (set +e; while [ -e /tmp/writing ]; do {writer} && echo >>/tmp/wrote-{index}; done; done; touch /tmp/ended-{index}) 2>/dev/null & renice 10 $!"
        ));
    }

    let mut random = fastrand::Rng::with_seed(simulator::seed());
    let has_written = |index| guest.exists(&format!("/tmp/wrote-{index}"));
    let mut cycles = 0;
    // On a slow host, a writer can lose its first few races.
    while cycles < length(10, 200) || !(0..WRITERS.len()).all(has_written) {
        assert!(cycles < length(60, 250), "a writer never got through");
        let chip = &chips[cycles % chips.len()];
        cycles += 1;
        sleep_ms(random.u64(..60));
        guest.unbind(chip);
        assert!(!guest.bus().chip(chip.address).is_awake());
        guest.bind(chip);
    }

    guest.shell("rm /tmp/writing");
    for index in 0..WRITERS.len() {
        eventually(true, || guest.exists(&format!("/tmp/ended-{index}")));
    }
    guest.shell("rm /tmp/wrote-* /tmp/ended-*");
    println!(
        "{cycles} cycles under {} writers, with {} messages on the bus",
        WRITERS.len(),
        guest.bus().log.len()
    );
    guest.clear();
    guest
}
