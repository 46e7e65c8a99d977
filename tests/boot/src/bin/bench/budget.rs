// SPDX-License-Identifier: GPL-2.0

//! This module measures what a supply budget costs a video.

use crate::{
    report::{print_table, Sample},
    subject::RARE_CHECK_MS,
};
use boot::{Controller, Guest};
use simulator::Kind;
use std::f64::consts::TAU;

const FRAMES: usize = 60;

/// A run of a small chip takes an eighth of a second, and the host's speed varies from run to run by
/// more than the budget costs. So there are many runs, and each is compared with its neighbour.
const RUNS: usize = 41;

/// Returns `rgb24` frames in which two waves cross, while the scene fades to 70% and back.
fn film(width: usize, height: usize) -> Vec<u8> {
    let level = |frame: usize, pixel: usize| {
        let time = frame as f64 / FRAMES as f64;
        let (x, y) = ((pixel % width) as f64, (pixel / width) as f64);
        let waves = (x / 2.0 + 4.0 * TAU * time).sin() + (y + x / 5.0 - 3.0 * TAU * time).sin();
        ((0.85 + 0.15 * (TAU * time).cos()) * (175.0 + 40.0 * waves)) as u8
    };
    let frame = |frame| (0..width * height).flat_map(move |pixel| [level(frame, pixel); 3]);
    (0..FRAMES).flat_map(frame).collect()
}

/// Returns the bytes of a frame, and the frames a second.
fn play(guest: &Guest) -> [f64; 2] {
    guest.bus().log.clear();
    guest.shell("lumissil play </tmp/frames");
    let bus = guest.bus();
    let (first, last) = (&bus.log[0], &bus.log[bus.log.len() - 1]);
    let time = last.time - first.time + bus.wire_time(first.bytes.len());
    [
        bus.wire_bytes() as f64 / FRAMES as f64,
        FRAMES as f64 / time.as_secs_f64(),
    ]
}

pub fn measure(guest: &Guest) {
    let mut rows = Vec::new();
    for (kind, width) in [
        (Kind::Is31fl3741, 27),
        (Kind::Is31fl3733b, 16),
        (Kind::Is31fl3731, 16),
        (Kind::Is31fl3746a, 12),
    ] {
        eprintln!("==> Timing a video within a budget on an {}", kind.name());
        let height = kind.dot_count() / width;
        let chip = Controller::new(kind)
            .with_iset()
            .with_reset_check_ms(RARE_CHECK_MS);
        let chip = chip.pixels(width, height);
        guest.bus().records_light = false;
        guest.place(&chip);
        guest.describe(&[&chip]);
        guest.write("/sys/bus/i2c/drivers_probe", chip.device());
        guest.write(&chip.file("power/control"), "on");
        guest.shell(": >/tmp/frames");
        guest
            .try_write_at("/tmp/frames", 0, &film(width, height))
            .unwrap();

        // Every frame of the film needs more than this budget.
        guest
            .try_write_at(&chip.file("frame"), 0, &vec![255; kind.dot_count()])
            .unwrap();
        let all_white: u32 = guest.read(&chip.file("supply_microamp")).parse().unwrap();
        guest.bus().clock_hz = Some(400_000);
        let turn = |_| {
            [0, all_white / 6].map(|budget| {
                guest.write(&chip.file("supply_max_microamp"), budget);
                play(guest)
            })
        };
        let turns: Vec<_> = (0..=RUNS).map(turn).skip(1).collect();
        let column = |way: usize, figure: usize| -> Sample {
            turns.iter().map(|turn| turn[way][figure]).collect()
        };
        let share: Sample = turns
            .iter()
            .map(|[free, within]| 100.0 * within[1] / free[1])
            .collect();
        let figures =
            [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(way, figure)| column(way, figure).to_string());
        rows.push(
            [
                &[kind.name().to_uppercase()],
                &figures[..],
                &[format!("{:.1}%", share.summary()[0])],
            ]
            .concat(),
        );

        guest.bus().clock_hz = None;
        guest.rig("remove-overlays", 1);
        assert_eq!(guest.bus().violations, [""; 0]);
        guest.bus().clear();
    }
    print_table(
        "Video at 400 kHz, without and within a budget: bytes a frame, and frames a second",
        &["Chip", "Bytes", "Within", "Frames", "Within", "Share"],
        &rows,
    );
}
