// SPDX-License-Identifier: GPL-2.0

//! This module compares `lumissil play` with plain writes to `frame`.

use crate::{
    report::{print_table, Sample},
    speed::{logged_frame_rate, run, CLOCKS_HZ, FRAMES_PER_RUN, RUNS},
    subject::RARE_CHECK_MS,
};
use agent::Animation;
use boot::{Controller, Guest};
use simulator::Kind;

/// The frames after which the memory is read.
const LENGTHS: [usize; 2] = [100, 50_000];
/// What `--fps` asks for. The slowest bus allows more.
const PACE: u32 = 30;

fn rate_of_play(guest: &Guest, options: &str) -> f64 {
    guest.shell("lumissil clear");
    guest.bus().log.clear();
    guest.shell(&format!("lumissil play {options} </tmp/frames"));
    logged_frame_rate(guest)
}

/// Returns the frames a second of bare writes and of `play`, which take turns.
fn rates(guest: &Guest, chip: &Controller) -> [Sample; 2] {
    let dots = chip.kind.dot_count();
    let bare = Animation {
        class_files: Vec::new(),
        frame_file: Some((chip.file("frame"), dots, (0..dots).collect())),
        first_level: 0,
        updates: FRAMES_PER_RUN as u32,
        pause_us: 0,
    };
    let turn = |_| {
        guest.shell("lumissil clear");
        run(guest, &bare);
        let bare = logged_frame_rate(guest);
        [bare, rate_of_play(guest, "")]
    };
    let turns: Vec<_> = (0..=RUNS).map(turn).skip(1).collect();
    [0, 1].map(|index| turns.iter().map(|turn| turn[index]).collect())
}

/// Returns the most KiB that `play` has had resident, when it has taken that many frames from a pipe.
fn peak_memory(guest: &Guest, frame_len: usize, frames: usize) -> String {
    guest.shell(&format!(
        "{{ head -c {} /dev/zero; sleep 1; cat /proc/$(pidof lumissil)/status >/tmp/status; sleep 1; }} |
            lumissil play; awk '/^VmHWM/ {{ print $2 }}' /tmp/status",
        frame_len * frames
    ))
}

pub fn measure(guest: &Guest) {
    let (mut speeds, mut memory) = (Vec::new(), Vec::new());
    for (kind, height) in [(Kind::Is31fl3731, 9), (Kind::Is31fl3733b, 12)] {
        eprintln!("==> Timing lumissil play on an {}", kind.name());
        let (chip, name) = (
            Controller::new(kind)
                .with_reset_check_ms(RARE_CHECK_MS)
                .pixels(16, height),
            kind.name().to_uppercase(),
        );
        guest.bus().records_light = false;
        guest.place(&chip);
        guest.describe(&[&chip]);
        guest.write("/sys/bus/i2c/drivers_probe", chip.device());
        guest.write(&chip.file("power/control"), "on");

        let frame_len = 3 * kind.dot_count();
        let frames: Vec<_> = (1..=FRAMES_PER_RUN as u8)
            .flat_map(|level| vec![level; frame_len])
            .collect();
        guest.shell(": >/tmp/frames");
        guest.try_write_at("/tmp/frames", 0, &frames).unwrap();
        for hertz in CLOCKS_HZ {
            guest.bus().clock_hz = Some(hertz);
            let [bare, play] = rates(guest, &chip);
            let share = format!("{:.1}%", 100.0 * play.summary()[0] / bare.summary()[0]);
            let paced: Sample = (0..RUNS)
                .map(|_| rate_of_play(guest, &format!("--fps {PACE}")))
                .collect();
            speeds.push(vec![
                name.clone(),
                format!("{} kHz", hertz / 1000),
                bare.to_string(),
                play.to_string(),
                share,
                format!("{paced:.1}"),
            ]);
        }
        guest.bus().clock_hz = None;
        let peaks = LENGTHS.map(|frames| peak_memory(guest, frame_len, frames));
        memory.push([name].into_iter().chain(peaks).collect());

        guest.rig("remove-overlays", 1);
        assert_eq!(guest.bus().violations, [""; 0]);
        guest.bus().clear();
    }
    print_table(
        "Whole frames a second",
        &[
            "Chip",
            "Bus",
            "Bare writes",
            "lumissil play",
            "Share",
            &format!("--fps {PACE}"),
        ],
        &speeds,
    );
    let [few, many] = LENGTHS.map(|frames| format!("After {frames} frames"));
    print_table(
        "The peak memory of lumissil play, in KiB",
        &["Chip", &few, &many],
        &memory,
    );
}
