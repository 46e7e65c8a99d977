// SPDX-License-Identifier: GPL-2.0

//! This module measures what it costs to breathe in orange, and records the curve of a breath.

use crate::{
    report::{print_table, Sample},
    subject::{Driver, Subject},
};
use boot::{led, Controller, Guest};
use simulator::{Curve, Kind, Message};
use std::{collections::BTreeSet, fmt::Write, thread::sleep, time::Duration};

const LEDS: usize = 64;
const RUNS: usize = 3;
const ORANGE: [u32; 3] = [255, 80, 0];
/// A script takes about this long for each LED. The cost of the kernel's `pattern` depends on that,
/// because patterns that start in the same tick share their updates.
const START_INTERVAL_US: u32 = 4000;
const RAMP_MS: u32 = 1680;
const PERIOD: Duration = Duration::from_millis(2 * RAMP_MS as u64);

fn pattern(peak: u32) -> String {
    format!("0 {RAMP_MS} {peak} {RAMP_MS}")
}

/// One way of making 64 RGB LEDs breathe.
#[derive(Clone, Copy)]
enum Way {
    /// The trigger's file of this name, on our driver.
    Lumissil(&'static str),
    /// `pattern` on the IS31FL3236A's driver, which has no multicolor LEDs. So each red and each
    /// green dot gets a pattern of its own.
    Is31fl32xx,
}

/// Returns what `measure` finds while the LEDs breathe.
fn while_breathing<T>(guest: &Guest, way: Way, measure: impl FnOnce() -> T) -> T {
    let subject = match way {
        Way::Lumissil(_) => Subject::rgb(guest, LEDS),
        Way::Is31fl32xx => Subject::bound(guest, Driver::Is31fl32xx, 3 * LEDS),
    };
    let mut script = String::from("cd /sys/class/leds");
    for index in 0..LEDS {
        let (file, names_and_peaks) = match way {
            Way::Lumissil(file) => {
                let color = ORANGE.map(|level| level.to_string()).join(" ");
                guest.write(&led(&Subject::name(index), "multi_intensity"), color);
                (file, vec![(Subject::name(index), 255)])
            }
            Way::Is31fl32xx => {
                let dot = |color: usize| (Subject::name(3 * index + color), ORANGE[color]);
                ("pattern", vec![dot(0), dot(1)])
            }
        };
        for (name, peak) in names_and_peaks {
            guest.write(&led(&name, "trigger"), "pattern");
            write!(script, "; echo {} >{name}/{file}", pattern(peak)).unwrap();
        }
        write!(script, "; usleep {START_INTERVAL_US}").unwrap();
    }
    guest.shell(&script);
    guest.bus().clock_hz = Some(400_000);
    let result = measure();
    drop(subject);
    result
}

/// Returns the level of each red dot after each message, with the message's time.
fn red_levels(log: &[Message], way: Way) -> Vec<Vec<(Duration, u8)>> {
    let mut levels = vec![Vec::new(); LEDS];
    let mut page = 1;
    for message in log.iter().filter(|message| !message.is_read) {
        let (first, values) = (usize::from(message.bytes[0]), &message.bytes[1..]);
        for (register, &value) in (first..).zip(values) {
            let dot = match (way, register) {
                (Way::Lumissil(_), 0xfd) => {
                    page = value;
                    continue;
                }
                (Way::Lumissil(_), 0..192) if page == 1 => register,
                (Way::Is31fl32xx, 1..=36) => {
                    36 * usize::from(message.address - 0x10) + register - 1
                }
                _ => continue,
            };
            if dot % 3 == 0 {
                levels[dot / 3].push((message.time, value));
            }
        }
    }
    levels
}

/// Returns the steps a second of the median LED, and the milliseconds between the first and the
/// last LED to rise through a quarter of full light.
fn steps_and_spread(log: &[Message], way: Way, time: Duration) -> [f64; 2] {
    let levels = red_levels(log, way);
    let steps = |levels: &Vec<(Duration, u8)>| {
        let changes = levels.windows(2).filter(|pair| pair[0].1 != pair[1].1);
        changes.count() as f64 / time.as_secs_f64()
    };
    let phase = |levels: &Vec<(Duration, u8)>| {
        let rise = levels
            .windows(2)
            .find(|pair| pair[0].1 < 64 && pair[1].1 >= 64);
        rise.expect("an LED does not breathe")[1].0.as_millis() % PERIOD.as_millis()
    };
    // The phases lie on a circle. Their spread is what the widest gap leaves of it.
    let phases = Vec::from_iter(levels.iter().map(phase).collect::<BTreeSet<_>>());
    let gaps = phases.windows(2).map(|pair| pair[1] - pair[0]);
    let widest = gaps.fold(
        phases[0] + PERIOD.as_millis() - phases[phases.len() - 1],
        u128::max,
    );
    let steps: Sample = levels.iter().map(steps).collect();
    [steps.summary()[0], (PERIOD.as_millis() - widest) as f64]
}

const WAYS: [(&str, Way); 3] = [
    ("lumissil, hw_pattern", Way::Lumissil("hw_pattern")),
    ("lumissil, pattern", Way::Lumissil("pattern")),
    ("is31fl32xx, pattern", Way::Is31fl32xx),
];

/// Returns a row for each way, with what a guest in real time shows on the wire.
pub fn watch_the_bus(guest: &Guest) -> Vec<Vec<String>> {
    let row = |(label, way): (&str, Way)| {
        eprintln!("==> Watching 64 LEDs breathe with {label}");
        let one_run = |_| {
            guest.bus().log.clear();
            sleep(2 * PERIOD);
            let log = guest.bus().log.clone();
            let [steps, spread] = steps_and_spread(&log, way, 2 * PERIOD);
            [log.len() as f64 / (2 * PERIOD).as_secs_f64(), steps, spread]
        };
        let runs: Vec<_> = while_breathing(guest, way, || (0..RUNS).map(one_run).collect());
        let cell = |index: usize| {
            runs.iter()
                .map(|run| run[index])
                .collect::<Sample>()
                .to_string()
        };
        vec![label.into(), cell(0), cell(1), cell(2)]
    };
    WAYS.map(row).into()
}

/// Adds the instructions to the `rows` of [`watch_the_bus`], and prints them.
pub fn count_instructions(guest: &Guest, mut rows: Vec<Vec<String>>) {
    // The kernel's pattern runs in timers, which are not charged to a task while the CPU is idle.
    // So this takes QEMU's count of all instructions, less that of a guest with nothing to do.
    let thousands_a_second = || {
        let before = guest.qemu.instructions().unwrap();
        guest.shell(&format!("usleep {}", PERIOD.as_micros()));
        (guest.qemu.instructions().unwrap() - before) as f64 / 1e3 / PERIOD.as_secs_f64()
    };
    let idle: Sample = (0..RUNS).map(|_| thousands_a_second()).collect();
    for (row, (label, way)) in rows.iter_mut().zip(WAYS) {
        eprintln!("==> Counting the instructions of 64 LEDs that breathe with {label}");
        let added = |_| thousands_a_second() - idle.summary()[0];
        let runs: Sample = while_breathing(guest, way, || (0..RUNS).map(added).collect());
        row.insert(2, runs.to_string());
    }
    print_table(
        "64 RGB LEDs breathe orange at 400 kHz: the load each second, and the spread of phases",
        &[
            "Driver, file",
            "Messages",
            "Thousands of instructions",
            "Steps",
            "Spread, ms",
        ],
        &rows,
    );
}

/// Returns a table of the light of an orange LED on the timer, and of a white one on an engine.
pub fn record_curves(guest: &Guest) -> String {
    let chip = Controller::new(Kind::Is31fl3733b)
        .rgb("orange", [0, 1, 2], "")
        .led("white", 3, "");
    guest.place(&chip);
    guest.describe(&[&chip]);
    guest.write("/sys/bus/i2c/drivers_probe", chip.device());
    guest.write(&chip.file("power/control"), "on");
    guest.bus().clock_hz = Some(400_000);
    guest.shell(
        "cd /sys/class/leds; echo 255 80 0 >orange/multi_intensity; echo pattern | tee */trigger",
    );
    let dots = [3, 0, 1];
    dots.iter()
        .for_each(|&dot| guest.bus().chip(chip.address).start_curve(dot));
    guest.shell("echo 0 840 255 420 255 1680 0 420 | tee /sys/class/leds/*/hw_pattern");
    sleep(Duration::from_secs(4));

    let curves = dots.map(|dot| guest.bus().chip(chip.address).curves[&dot].clone());
    let first_light = curves[0]
        .shares
        .iter()
        .position(|&share| share > 0.0)
        .unwrap();
    let mut table = String::from(
        "ms,White on an engine,Red of orange on the timer,Green of orange on the timer\n",
    );
    for sample in 0..720 {
        let [white, red, green] = curves
            .each_ref()
            .map(|curve| curve.shares[first_light.saturating_sub(20) + sample]);
        let ms = Curve::STEP.as_millis() * sample as u128;
        writeln!(table, "{ms},{white:.4},{red:.4},{green:.4}").unwrap();
    }
    guest.bus().clock_hz = None;
    guest.rig("remove-overlays", 1);
    guest.bus().clear();
    table
}
