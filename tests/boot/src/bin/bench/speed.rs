// SPDX-License-Identifier: GPL-2.0

//! This module measures bytes, frames a second and latency, on a simulated bus that takes as long
//! as a real one.

use crate::{
    report::{print_table, Sample},
    subject::{Driver, Subject},
};
use agent::{Animation, Cost, Request};
use boot::Guest;
use std::sync::atomic::{AtomicU8, Ordering};

pub const CLOCKS_HZ: [u32; 3] = [100_000, 400_000, 1_000_000];
pub const RUNS: usize = 9;
pub const FRAMES_PER_RUN: usize = 40;
/// The most that the AW20108 has.
pub const LEDS: usize = 108;

/// Each case is a driver, its LEDs, and whether it is written through `frame`.
const CASES: [(Driver, usize, bool); 5] = [
    (Driver::Aw200xx, LEDS, false),
    (Driver::Is31fl32xx, LEDS, false),
    (Driver::Lumissil, LEDS, false),
    (Driver::Lumissil, LEDS, true),
    (Driver::Lumissil, 192, true),
];

/// One run, as seen on the wire.
pub struct Run {
    pub bytes: f64,
    /// When the last bit passed, in seconds of the simulator's clock.
    ended: f64,
    pub cost: Cost,
}

pub fn run(guest: &Guest, animation: &Animation) -> Run {
    // No run may begin on the level that the last one ended on.
    static LEVEL: AtomicU8 = AtomicU8::new(0);
    let next = |level: u8| Some(((u32::from(level) + animation.updates) % 255) as u8);
    let first_level = LEVEL
        .fetch_update(Ordering::Relaxed, Ordering::Relaxed, next)
        .unwrap();

    guest.bus().log.clear();
    let cost: Cost = guest.ask(Request::Animate(Animation {
        first_level,
        ..animation.clone()
    }));

    let bus = guest.bus();
    let ended = bus
        .log
        .last()
        .map_or(0.0, |message| message.time.as_secs_f64());
    Run {
        bytes: bus.wire_bytes() as f64,
        ended,
        cost,
    }
}

/// Returns how many seconds the simulator's clock is ahead of the guest's. It uses the quickest of
/// many answers. The travel time of that answer makes every time here too short by some tens of
/// microseconds.
pub fn clock_offset(guest: &Guest) -> f64 {
    let sample = |_| {
        let guest_ns: u64 = guest.ask(Request::Now);
        guest.bus().now().as_secs_f64() - guest_ns as f64 / 1e9
    };
    (0..100).map(sample).fold(f64::MAX, f64::min)
}

/// Returns the bytes of each of several updates, and the seconds from its first write to its last
/// bit. A pause after each lets the slowest driver finish.
fn single_updates(guest: &Guest, update: Animation, hertz: u32) -> Vec<(f64, f64)> {
    let offset = clock_offset(guest);
    let pause_us =
        30_000 + 2 * (6 * 9 * update.class_files.len() as u64 * 1_000_000) / u64::from(hertz);
    let update = Animation {
        pause_us: pause_us + 500 * update.class_files.len() as u64,
        ..update
    };
    // The first run also selects the page, and has QEMU translate the code.
    let runs = (0..=RUNS).map(|_| run(guest, &update)).skip(1);
    runs.map(|run| {
        (
            run.bytes,
            run.ended - offset - run.cost.started_ns as f64 / 1e9,
        )
    })
    .collect()
}

/// Returns the frames a second of the run that the bus has in its log.
pub fn logged_frame_rate(guest: &Guest) -> f64 {
    let log = &guest.bus().log;
    let times: Vec<_> = log
        .iter()
        .step_by(log.len() / FRAMES_PER_RUN)
        .map(|message| message.time)
        .collect();
    // The median leaves out the frames during which the host ran something else.
    let gaps: Sample = times
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).as_secs_f64())
        .collect();
    1.0 / gaps.summary()[0]
}

/// Returns the bytes of one update, and the updates a second.
fn rate(guest: &Guest, update: Animation, hertz: u32) -> (Sample, Sample) {
    if update.frame_file.is_none() {
        let runs = single_updates(guest, update, hertz);
        return (
            runs.iter().map(|(bytes, _)| *bytes).collect(),
            runs.iter().map(|(_, seconds)| 1.0 / seconds).collect(),
        );
    }
    let animation = Animation {
        updates: FRAMES_PER_RUN as u32,
        ..update
    };
    let stream = |_| {
        let bytes = run(guest, &animation).bytes / FRAMES_PER_RUN as f64;
        (bytes, logged_frame_rate(guest))
    };
    let runs: Vec<_> = (0..=RUNS).map(stream).skip(1).collect();
    (
        runs.iter().map(|(bytes, _)| *bytes).collect(),
        runs.iter().map(|(_, rate)| *rate).collect(),
    )
}

/// Prints the tables, and returns the rates of full updates as CSV.
pub fn measure(guest: &Guest) -> String {
    let (mut full, mut tenth, mut latency) = (Vec::new(), Vec::new(), Vec::new());
    let mut csv = String::from("case,hertz,median,low,high\n");

    for (driver, leds, through_frame) in CASES {
        let subject = Subject::bound(guest, driver, leds);
        let label = format!(
            "{}, {}",
            driver.name(),
            if through_frame { "frame" } else { "class" }
        );
        eprintln!("==> Timing {label} with {leds} LEDs");

        for (stride, table) in [(1, &mut full), (10, &mut tenth)] {
            let rates = CLOCKS_HZ.map(|hertz| {
                guest.bus().clock_hz = Some(hertz);
                rate(guest, subject.update(through_frame, stride), hertz)
            });
            let mut row = vec![label.clone(), leds.to_string(), rates[1].0.to_string()];
            row.extend(rates.iter().map(|(_, rate)| rate.to_string()));
            table.push(row);

            for (hertz, (_, rate)) in CLOCKS_HZ
                .iter()
                .zip(&rates)
                .filter(|_| stride == 1 && leds == LEDS)
            {
                let [median, low, high] = rate.summary();
                csv += &format!("\"{label}\",{hertz},{median},{low},{high}\n");
            }
        }

        if leds == LEDS {
            let times = CLOCKS_HZ.map(|hertz| {
                guest.bus().clock_hz = Some(hertz);
                let runs = single_updates(guest, subject.update(through_frame, leds), hertz);
                runs.iter()
                    .map(|(_, seconds)| seconds * 1e6)
                    .collect::<Sample>()
                    .to_string()
            });
            latency.push([label].into_iter().chain(times).collect());
        }
    }

    let header = [
        "Driver, path",
        "LEDs",
        "Bytes",
        "100 kHz",
        "400 kHz",
        "1 MHz",
    ];
    print_table(
        "Every LED changes: bytes at 400 kHz, and updates a second",
        &header,
        &full,
    );
    print_table(
        "Every tenth LED changes: bytes at 400 kHz, and updates a second",
        &header,
        &tenth,
    );
    print_table(
        "One LED changes: microseconds from the write to the light",
        &[&header[..1], &header[3..]].concat(),
        &latency,
    );
    csv
}
