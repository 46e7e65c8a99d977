// SPDX-License-Identifier: GPL-2.0

//! These tests run the manual's clock, video and Pillow program on the 17 by 7 pixels of a Scroll
//! pHAT HD.

use super::{expect_failure, filmed, gray_panel, picture, spelled, upload, Job};
use crate::fixture::*;
use boot::{checkout, devicetree::run};
use std::{fs, process::Command};

const TWELVE_THIRTY_FOUR: [&str; 7] = [
    ".#...#....###.#.#",
    "##..#.#.#...#.#.#",
    ".#....#....#..###",
    ".#...#......#...#",
    "###.###.#.##....#",
    ".................",
    ".................",
];

fn manual() -> String {
    fs::read_to_string(checkout("Documentation/leds/lumissil/drawing.rst")).unwrap()
}

/// Returns the first code block under a heading of the manual, and the first line after a prompt there.
fn example(heading: &str) -> (String, String) {
    let page = manual();
    let section = page.split(&format!("\n{heading}\n-")).nth(1).unwrap();
    let lines = section
        .split(".. code-block::")
        .nth(1)
        .unwrap()
        .lines()
        .skip(2);
    let block: Vec<_> = lines
        .map_while(|line| line.strip_prefix("   ").or(line.is_empty().then_some("")))
        .collect();
    let command = section.lines().find_map(|line| line.strip_prefix("   $ "));
    (block.join("\n"), command.unwrap().into())
}

/// Feeds `frames` to what follows the pipe in `command`, and returns the pictures that were shown.
fn piped(guest: &Fixture, chip: &Controller, frames: &[u8], command: &str) -> Vec<Vec<u32>> {
    upload(guest, "/tmp/frames", frames);
    guest.shell("lumissil clear");
    let command = format!("cat /tmp/frames | {}", command.split_once(" | ").unwrap().1);
    let film = filmed(guest, chip, || guest.shell(&command));
    film[1..]
        .iter()
        .map(|picture| picture[..17 * 7].into())
        .collect()
}

#[boot_test(Stable)]
fn the_manuals_clock_video_and_program() {
    let chip = gray_panel(17, 7);
    let guest = guest_with(&chip);

    let (_, clock) = example("A clock");
    guest.shell(&format!(
        "date() {{ command date -d 12:34 \"$@\"; }}; sleep() {{ exit; }}; {clock}"
    ));
    assert_eq!(spelled(&picture(&guest, &chip), 17, 7), TWELVE_THIRTY_FOUR);
    guest.unbind(&chip);
    expect_failure(&guest, &clock, 1, "the driver has bound no chip");
    guest.bind(&chip);

    // The sample's README has the command that made it.
    let (_, video) = example("A video");
    let sample = |name| fs::read(checkout("tests/boot/samples").join(name)).unwrap();
    let ffmpeg = video.split_once(" | ").unwrap().0;
    assert!(String::from_utf8(sample("README"))
        .unwrap()
        .contains(ffmpeg));
    // A live source sends one frame at a time, and frames that came together would be skipped.
    upload(&guest, "/tmp/film", &sample("film.gray"));
    guest.shell("lumissil clear");
    guest.bus().chip(chip.address).start_film();
    let film = || guest.bus().chip(chip.address).film.clone();
    let job = Job::start(&guest, video.split_once(" | ").unwrap().1);
    for frame in 0..10 {
        guest.shell(&format!(
            "dd if=/tmp/film bs=119 skip={frame} count=1 >{}/keys",
            job.folder
        ));
        eventually(frame + 2, || film().len());
    }
    job.signal("TERM");
    job.expect_end(143);
    for (picture, left) in film()[1..].iter().zip(0..) {
        let is_in_box =
            |dot: usize| (left..left + 3).contains(&(dot % 17)) && (2..5).contains(&(dot / 17));
        let is_right =
            |(dot, &pwm): (usize, &u32)| if is_in_box(dot) { pwm > 240 } else { pwm < 3 };
        assert!(picture.iter().enumerate().all(is_right), "{picture:?}");
    }

    let (program, command) = example("A Pillow program");
    let frames = run(Command::new("python3").args(["-c", &program]));
    let shown = piped(&guest, &chip, &frames, &command);
    let mut expected: Vec<Vec<u32>> = frames
        .chunks(17 * 7)
        .map(|frame| frame.iter().map(|&level| level.into()).collect())
        .collect();
    expected.dedup();
    assert!(expected.len() > 5);
    assert_eq!(shown, expected);
}

/// Returns a guest in which systemd has started.
pub(super) fn systemd_guest() -> Fixture {
    let guest = own_guest(Boot {
        archives: ["driver.cpio", "clients.cpio", "systemd.cpio"]
            .map(Into::into)
            .into(),
        kernel_arguments: "rdinit=/systemd-init".into(),
        ..Boot::default()
    });
    guest.write("/start-systemd", "");
    eventually("running", || {
        guest
            .try_shell("systemctl is-system-running")
            .1
            .trim()
            .to_string()
    });
    guest
}

#[boot_test(Stable; needs Cgroups)]
fn systemd_restarts_the_manuals_clock_after_each_failure() {
    let guest = systemd_guest();
    let unit = |property| {
        guest.shell(&format!(
            "systemctl show --value -p {property} lumissil-clock"
        ))
    };
    let chip = gray_panel(17, 7);
    let expect_clock = || {
        eventually(TWELVE_THIRTY_FOUR, || {
            guest.shell("date -s 12:34:00");
            spelled(&picture(&guest, &chip), 17, 7)
        })
    };

    // The service starts before the chip is bound.
    for command in manual()
        .lines()
        .filter_map(|line| line.strip_prefix("   $ sudo "))
    {
        guest.shell(command);
    }
    assert!(guest.exists("/etc/systemd/system/multi-user.target.wants/lumissil-clock.service"));
    eventually(false, || unit("NRestarts") == "0");
    guest.shell("date -s 12:34:00");
    guest.install(&[&chip]);
    expect_clock();

    // The chip is unbound while the service runs.
    guest.unbind(&chip);
    eventually("1", || unit("ExecMainStatus"));
    guest.bind(&chip);
    expect_clock();

    guest.shell("systemctl stop lumissil-clock");
    guest.expect_picture(&chip, &[]);
}
