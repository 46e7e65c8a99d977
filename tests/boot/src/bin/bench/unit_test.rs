// SPDX-License-Identifier: GPL-2.0

//! This module times `lumissil test`, from the start of the command to its end.

use crate::{
    report::{print_table, Sample},
    speed::RUNS,
    subject::RARE_CHECK_MS,
};
use boot::{Controller, Guest};
use simulator::Kind;
use std::time::Instant;

const CLOCK_HZ: u32 = 400_000;

/// Returns a row of the table for a sound chip, each of whose dots is a lit LED.
fn time_chip(guest: &Guest, kind: Kind) -> Vec<String> {
    let chip = Controller::new(kind).with_reset_check_ms(RARE_CHECK_MS);
    guest.bus().records_light = false;
    guest.place(&chip);
    guest.describe(&[&chip]);
    guest.write("/sys/bus/i2c/drivers_probe", chip.device());
    let lit = chip.samples(&vec![8; kind.dot_count()]);
    guest.try_write_at(&chip.file("frame"), 0, &lit).unwrap();

    guest.bus().clock_hz = Some(CLOCK_HZ);
    let run = |_| {
        let started = Instant::now();
        guest.shell("lumissil test");
        1000.0 * started.elapsed().as_secs_f64()
    };
    let milliseconds: Sample = (0..RUNS).map(run).collect();

    guest.bus().clock_hz = None;
    guest.rig("remove-overlays", 1);
    assert_eq!(guest.bus().violations, [""; 0]);
    guest.bus().clear();
    vec![
        kind.name().to_uppercase(),
        kind.dot_count().to_string(),
        milliseconds.to_string(),
    ]
}

pub fn measure(guest: &Guest) {
    eprintln!("==> Timing lumissil test");
    let kinds = Kind::ALL.into_iter().filter(|kind| kind.dims());
    let rows: Vec<_> = kinds.map(|kind| time_chip(guest, kind)).collect();
    print_table(
        "One run of lumissil test at 400 kHz",
        &["Chip", "LEDs", "Milliseconds"],
        &rows,
    );
}
