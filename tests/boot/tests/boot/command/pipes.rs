// SPDX-License-Identifier: GPL-2.0

//! These tests check `text`, `show` and `play` with their input from a pipe.

use super::{expect_failure, filmed, gray_panel, made_by_pillow, picture, upload, Job};
use crate::fixture::*;

/// Returns the pictures that a command shows on a dark panel.
fn film_of(guest: &Fixture, chip: &Controller, command: &str) -> Vec<Vec<u32>> {
    guest.shell("lumissil clear");
    filmed(guest, chip, || assert_eq!(guest.shell(command), ""))
}

#[boot_test(Stable)]
fn the_lines_of_a_file_are_shown_in_turn_however_it_was_saved() {
    let chip = gray_panel(4, 5);
    let guest = guest_with(&chip);
    let expected = film_of(
        &guest,
        &chip,
        "lumissil text 1; lumissil text --speed 1000 HI; lumissil text é",
    );
    assert_eq!(expected.len(), 14);
    for file in [
        "1\nHI\né\n",
        "\u{feff}1\r\nHI\r\né",
        "\n1 \n\n\tHI\ne\u{301}\n\n",
    ] {
        upload(&guest, "/tmp/lines", file.as_bytes());
        let command = "cat /tmp/lines | lumissil text --speed 1000 --hold 0";
        assert_eq!(film_of(&guest, &chip, command), expected, "{file:?}");
    }

    guest.bus().chip(chip.address).start_film();
    let job = Job::start(
        &guest,
        "sh -c 'exec lumissil text --loop --speed 1000 --hold 0 </tmp/lines'",
    );
    eventually(true, || guest.bus().chip(chip.address).film.len() > 26);
    job.signal("INT");
    job.expect_end(130);
    assert_eq!(
        guest.bus().chip(chip.address).film[1..27],
        [&expected[1..], &expected[1..]].concat()
    );
    guest.expect_picture(&chip, &[]);

    for (input, cause) in [
        (
            "printf '1\\n\\351\\n'",
            "standard input: line 2 is not UTF-8",
        ),
        (
            "cat /dev/zero",
            "standard input: line 1 has more than 16384 bytes",
        ),
    ] {
        expect_failure(&guest, &format!("{input} | lumissil text"), 1, cause);
    }
}

#[boot_test(Stable)]
fn a_line_is_shown_as_it_comes_and_loops_until_the_next() {
    let chip = gray_panel(4, 5);
    let guest = guest_with(&chip);
    let job = Job::start(&guest, "lumissil text --loop --speed 1000 --hold 0");
    job.press("1");
    eventually(8, || guest.steady_dots(&chip).len());

    guest.bus().chip(chip.address).start_film();
    job.press("HI");
    eventually(true, || guest.bus().chip(chip.address).film.len() > 40);
    job.press(":");
    guest.expect_picture(&chip, &[(5, 255), (17, 255)]);

    job.signal("TERM");
    job.expect_end(143);
    guest.expect_picture(&chip, &[]);
}

#[boot_test(Stable)]
fn each_format_comes_through_a_pipe_that_starts_slowly() {
    let chip = gray_panel(2, 1);
    let guest = guest_with(&chip);
    for format in ["PNG", "GIF", "JPEG", "BMP", "WEBP"] {
        let program = format!(
            "image = Image.new('L', (32, 16)); image.paste(255, (16, 0, 32, 16)); image.save(out, '{format}', lossless=True)"
        );
        upload(&guest, "/tmp/picture", &made_by_pillow(&program));
        let source = "(head -c 1 /tmp/picture; usleep 300000; tail -c +2 /tmp/picture)";
        film_of(&guest, &chip, &format!("{source} | lumissil show -"));
        guest.expect_picture(&chip, &[(1, 255)]);
    }
}

#[boot_test(Stable)]
fn live_video_skips_the_frames_that_the_bus_has_missed() {
    let chip = gray_panel(16, 9);
    let guest = guest_with(&chip);
    guest.keep_awake_and_quiet();
    // These are more frames than a pipe holds, and the last is not whole.
    let levels = (0..1000).map(|frame| if frame == 999 { 200 } else { 2 + frame % 100 });
    let frames = Vec::from_iter(levels.flat_map(|level| [level as u8; 144]).chain([7; 44]));
    upload(&guest, "/tmp/frames", &frames);
    upload(&guest, "/tmp/first", &[1; 144]);

    guest.bus().chip(chip.address).start_film();
    guest.bus().is_held = true;
    let source = "cat /tmp/first; read go; cat /tmp/frames; echo sent >&2; read go; head -c 100 /tmp/first; read go; echo";
    let job = Job::start(
        &guest,
        &format!("sh -c '({source}) | lumissil play --live --format gray'"),
    );
    eventually(true, || guest.bus().is_waiting);
    job.press("");
    job.expect_message("sent");
    // Once the command has emptied the pipe, its reader sleeps, as its writer does on the bus.
    eventually("0", || {
        guest.shell("cat /proc/$(pidof lumissil)/task/*/stat | grep -c ') R' || true")
    });
    guest.bus().is_held = false;
    eventually(vec![200; 144], || picture(&guest, &chip));
    assert_eq!(
        guest.bus().chip(chip.address).film,
        [0, 1, 200].map(|level| vec![level; 144])
    );

    // The frames stay aligned, and an input that ends within one is still an error.
    job.press("");
    eventually([vec![7; 44], vec![1; 100]].concat(), || {
        picture(&guest, &chip)
    });
    job.press("");
    job.expect_end(1);
    assert!(job
        .read("errors")
        .contains("the input ends 1 bytes into a frame"));
}

#[boot_test(Stable)]
fn the_kernel_limits_the_memory_while_a_picture_is_read() {
    let guest = guest_with(&gray_panel(1, 1));
    let job = Job::start(&guest, "lumissil show -");
    let pid = job.read("pid");
    let limit = format!("awk '/^Max data size/ {{ print $4 }}' /proc/{pid}/limits");
    eventually("268435456", || guest.shell(&limit));
    job.signal("TERM");
    job.expect_end(143);
}
