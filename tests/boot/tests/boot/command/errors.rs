// SPDX-License-Identifier: GPL-2.0

//! These tests check the command with bus errors, unbound chips, wrong usage, and users without
//! permission.

use super::{expect_failure, gray_panel, status_of, upload, with_rgb_pixels, Job, BLINK};
use crate::fixture::*;

#[boot_test(Stable)]
fn drawing_outlives_a_bus_error_but_not_its_chip() {
    let chip = gray_panel(2, 5);
    let guest = guest_with(&chip);
    upload(&guest, "/tmp/blink.gif", BLINK);

    for command in [
        "lumissil text --loop --speed 50 HI",
        "lumissil show --loop /tmp/blink.gif",
        "sh -c 'exec lumissil play --fps 50 </dev/urandom'",
    ] {
        let job = Job::start(&guest, command);
        let expect_motion = || {
            guest.bus().chip(chip.address).start_film();
            eventually(true, || guest.bus().chip(chip.address).film.len() > 4);
        };
        expect_motion();
        guest.bus().chip(chip.address).is_connected = false;
        eventually(true, || {
            job.read("errors").contains("0-0074 does not answer")
        });
        sleep_ms(200);
        guest.bus().chip(chip.address).is_connected = true;
        expect_motion();
        assert_eq!(
            (job.status(), job.read("errors").lines().count()),
            (None, 1)
        );

        guest.unbind(&chip);
        job.expect_end(1);
        assert!(job
            .read("errors")
            .ends_with("\nlumissil: 0-0074 was unbound from the driver"));
        guest.bind(&chip);
    }

    // A picture that stands still arrives when the chip is back.
    guest.bus().chip(chip.address).is_connected = false;
    assert_eq!(status_of(&guest, "lumissil text :").0, 0);
    guest.bus().chip(chip.address).is_connected = true;
    eventually(2, || guest.steady_dots(&chip).len());
}

#[boot_test(Stable)]
fn a_scroll_under_nohup_outlives_its_terminal() {
    let chip = gray_panel(2, 5);
    let guest = guest_with(&chip);
    let job = Job::start(
        &guest,
        "sh -c \"trap '' HUP; exec lumissil text --loop --speed 50 HI\"",
    );
    eventually(false, || guest.steady_dots(&chip).is_empty());
    job.signal("HUP");
    guest.bus().chip(chip.address).start_film();
    eventually(true, || guest.bus().chip(chip.address).film.len() > 20);
    job.signal("TERM");
    job.expect_end(143);
}

#[boot_test(Stable)]
fn each_refusal_names_its_cause_and_leaves_the_picture() {
    let guest = guest();
    expect_failure(&guest, "lumissil clear", 1, "the driver has bound no chip");
    let (chip, other) = (
        gray_panel(2, 2),
        Controller::new(Kind::Is32fl3238).led("status", 0, ""),
    );
    guest.install(&[&chip, &other]);
    upload(&guest, "/tmp/cut.gif", &BLINK[..50]);

    expect_failure(
        &guest,
        "printf abcdef | lumissil play --format gray",
        1,
        "ends 2 bytes into a frame of 4 bytes, for 2 by 2",
    );
    for (arguments, status, words) in [
        ("", 2, "Usage: lumissil"),
        ("show", 2, "<FILE>"),
        ("show --speed 9 a", 2, "--scroll"),
        ("text --hold 2 a", 2, "cannot be used with"),
        ("text --colour red a", 2, "--color"),
        ("text --color 256,0,0 a", 2, "a colour is RRGGBB"),
        ("text --speed 0 a", 2, "a number from 0.001"),
        ("play --fps nan", 2, "a number from 0.001"),
        ("play --format rgba", 2, "rgb24, gray"),
        ("clear --brightness 101", 2, "a number from 0 to 100"),
        ("clear --panel 0-0074@1", 2, "a panel is CHIP,"),
        ("clear --panel 0-0074@-1,0", 2, "X and Y are whole numbers"),
        ("clear --panel 0-0074@0,0,45", 2, "TURN is 0, 90"),
        (
            "clear --panel 0-0074@9999,9999",
            1,
            "would be 10001 by 10001",
        ),
        (
            "clear --panel 0-0074 --panel 0-0074@2,0",
            1,
            "0-0074 is in two panels",
        ),
        (
            "clear --panel 0-0034",
            1,
            "0-0034 has no LED named pixel-X-Y",
        ),
        (
            "walk left",
            1,
            "there is no chip left; there are: 0-0034, 0-0074",
        ),
        ("check 0-0075", 1, "there is no chip 0-0075"),
        ("text a", 1, "text needs 5 rows, and the canvas has 2"),
        ("show /tmp/none.png", 1, "/tmp/none.png: No such file"),
        ("show /tmp", 1, "/tmp: Is a directory"),
        ("show /dev/zero", 1, "/dev/zero: it is not a PNG"),
        ("show -", 1, "standard input: it is empty"),
        ("text --font /tmp/none a", 1, "/tmp/none: No such file"),
        ("text --font /tmp/cut.gif a", 1, "it is not a BDF font"),
        ("show /tmp/cut.gif", 1, "/tmp/cut.gif: it is damaged"),
    ] {
        expect_failure(
            &guest,
            &format!("lumissil {arguments} </dev/null"),
            status,
            words,
        );
    }
    guest.expect_picture(&chip, &[(0, 97), (1, 98), (2, 99), (3, 100)]);
}

#[boot_test(Stable)]
fn geometry_files_that_cannot_be_right_are_named() {
    let chip =
        with_rgb_pixels(Controller::new(Kind::Is31fl3743a), "", 1, 1).led("pixel-1-0", 20, "");
    let guest = guest_with(&chip);
    guest.shell("printf abcdef | lumissil play");
    let before = guest.steady_dots(&chip);

    for (file, text, words) in [
        (
            "frame_columns",
            "0",
            "frame_columns: \"0\" is not a number from 1",
        ),
        ("frame_columns", "", "frame_columns: \"\" is not a number"),
        ("frame_columns", "2", "lies outside a frame of 99 rows"),
        (
            "frame_columns",
            "200",
            "frame: its 198 bytes are not whole rows",
        ),
        (
            "frame_sample_bytes",
            "0",
            "frame_sample_bytes: \"0\" is not",
        ),
        ("frame_sample_bytes", "3", "is not a number from 1 to 2"),
        ("frame_sample_bytes", "2", "frame_sample_bytes is 2"),
        (
            "leds/pixel-1-0/dots",
            "sw1-cs200",
            "dots: sw1-cs200 lies outside",
        ),
        (
            "leds/pixel-1-0/dots",
            "sw12-cs1",
            "dots: sw12-cs1 lies outside",
        ),
        (
            "leds/pixel-1-0/dots",
            "sw300-cs9",
            "dots: \"sw300-cs9\" does not name",
        ),
        (
            "leds/pixel-1-0/dots",
            "sw1-cs1",
            "is also a dot of rgb:pixel-0-0",
        ),
        (
            "leds/rgb:pixel-0-0/dots",
            "sw1-cs1",
            "one dot for each colour",
        ),
        (
            "leds/pixel-1-0/max_brightness",
            "0",
            "max_brightness: \"0\" is not",
        ),
        (
            "leds/pixel-1-0/max_brightness",
            "256",
            "needs a frame_sample_bytes of 2",
        ),
        (
            "leds/rgb:pixel-0-0/dots_max_brightness",
            "1 2",
            "is not 3 numbers",
        ),
    ] {
        let file = chip.file(file);
        guest.shell(&format!(
            "echo {text} >/tmp/odd; mount --bind /tmp/odd {file}"
        ));
        expect_failure(&guest, "lumissil clear", 1, words);
        guest.shell(&format!("umount {file}"));
    }
    assert_eq!(guest.steady_dots(&chip), before);
}

#[boot_test(Stable)]
fn a_signal_ends_a_scroll_on_a_stalled_bus_which_then_goes_dark() {
    let chip = with_rgb_pixels(Controller::new(Kind::Is31fl3743a), "", 1, 5);
    let chip = chip.led("status", 15, "").led("pixel-1-2", 16, "");
    let guest = guest_with(&chip);
    let job = Job::start(&guest, "lumissil text --loop --speed 50 -- --------");
    eventually(4, || guest.steady_dots(&chip).len());

    guest.bus().is_held = true;
    eventually(true, || guest.bus().is_waiting);
    job.signal("TERM");
    job.expect_end(143);
    guest.bus().is_held = false;
    guest.settle();
    guest.expect_picture(&chip, &[]);
    assert_eq!(
        guest.read(&led("rgb:pixel-0-2", "multi_intensity")),
        "255 255 255"
    );
}

#[boot_test(Stable)]
fn the_rule_that_a_refusal_names_lets_the_group_video_draw() {
    let guest = own_guest(Boot {
        archives: vec!["driver.cpio".into(), "clients.cpio".into()],
        ..Boot::default()
    });
    let chip = with_rgb_pixels(Controller::new(Kind::Is31fl3733b), "", 1, 5);
    guest.install(&[&chip]);
    let remedy = "join the group \"video\" and copy 90-leds-lumissil-permissions.rules";
    for command in ["text :", "walk 0-0050", "check 0-0050"] {
        expect_failure(
            &guest,
            &format!("su viewer -c 'lumissil {command}'"),
            1,
            remedy,
        );
    }

    guest.shell("ln -s /bin/busybox /usr/bin/find");
    guest.start_udev();
    guest.shell("udevadm trigger --action=add --subsystem-match=i2c --subsystem-match=leds");
    guest.settle_udev();
    expect_failure(&guest, "su nobody -c 'lumissil text :'", 1, remedy);
    guest.shell("su viewer -c 'lumissil text :'");
    assert_eq!(guest.steady_dots(&chip).len(), 6);
    guest.shell("su viewer -c 'lumissil clear'");
    guest.expect_picture(&chip, &[]);

    guest.shell("su viewer -c 'lumissil text :'");
    let before = guest.steady_dots(&chip);
    let walked = guest.shell("su viewer -c 'lumissil walk --delay 0 0-0050'");
    assert_eq!(walked.lines().count(), 15, "{walked}");
    // An item that needs a file which the udev rule does not cover is not tried.
    guest.shell("echo 1 >/proc/sys/kernel/dmesg_restrict");
    let report = guest.shell("su viewer -c 'lumissil check --unattended 0-0050'");
    for words in [
        "passed     probe",
        "passed     sound",
        "not tried  watch",
        "not tried  wake",
        "(it needs root",
        "log cannot be read without root",
    ] {
        assert!(report.contains(words), "{words} is not in:\n{report}");
    }
    eventually(before, || guest.steady_dots(&chip));
}
