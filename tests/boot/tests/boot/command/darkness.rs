// SPDX-License-Identifier: GPL-2.0

//! These tests check the warning for a picture or a text that cannot be seen.

use super::{dimmers::two_chips_with_one_dimmer, gray_panel, made_by_pillow, upload, Job, BLINK};
use crate::fixture::*;

#[track_caller]
fn expect_warning(guest: &Fixture, arguments: &str, is_dark: bool) {
    let output = guest.shell(&format!("lumissil {arguments}"));
    let warnings = output.matches("comes out wholly dark").count();
    assert_eq!(
        (warnings, output.lines().count()),
        (is_dark.into(), is_dark.into()),
        "{arguments}: {output}"
    );
}

#[boot_test(Stable)]
fn content_that_comes_out_dark_is_reported_once() {
    let chip = gray_panel(2, 5);
    let guest = guest_with(&chip);
    for (name, value) in [("black", 0), ("dim", 3)] {
        let program = format!("Image.new('L', (4, 4), {value}).save(out, 'PNG')");
        upload(&guest, &format!("/tmp/{name}"), &made_by_pillow(&program));
    }
    upload(&guest, "/tmp/blink", BLINK);
    upload(&guest, "/tmp/lines", b".\n:\n");

    for (arguments, is_dark) in [
        ("show /tmp/dim", true),
        ("show --scroll --speed 1000 /tmp/dim", true),
        ("show --brightness 0 /tmp/blink", true),
        ("text --color 000 :", true),
        ("text --brightness 0 --speed 1000 HI", true),
        ("text --color 000 --hold 0 </tmp/lines", true),
        ("show /tmp/black", false),
        ("show /tmp/blink", false),
        ("text ' '", false),
        ("text --speed 1000 HI", false),
    ] {
        expect_warning(&guest, arguments, is_dark);
        guest.expect_picture(&chip, &[]);
    }

    let job = Job::start(&guest, "lumissil show --loop --brightness 0 /tmp/blink");
    job.expect_message("the picture comes out wholly dark");
    sleep_ms(200);
    job.signal("TERM");
    job.expect_end(143);
    assert_eq!(job.read("errors").lines().count(), 1);
}

#[boot_test(Stable)]
fn a_dimmer_or_a_global_current_of_zero_is_noticed() {
    let (guest, owner, other) = two_chips_with_one_dimmer(["pixel-0-0", "pixel-1-0"]);
    upload(
        &guest,
        "/tmp/white",
        &made_by_pillow("Image.new('L', (1, 1), 255).save(out, 'PNG')"),
    );
    for chip in [&owner, &other] {
        let show = format!("show --panel {} /tmp/white", chip.device());
        for file in [led("dim", "brightness"), chip.file("global_current")] {
            for value in [0, 255] {
                guest.write(&file, value);
                expect_warning(&guest, &show, value == 0);
                guest.settle();
                assert_eq!(guest.led_microamps(chip) == 0.0, value == 0, "{file}");
            }
        }
    }
}
