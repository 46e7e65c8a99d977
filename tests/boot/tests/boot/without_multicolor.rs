// SPDX-License-Identifier: GPL-2.0

//! These tests use a kernel without the multicolor class, as many of Armbian's are. It is Debian's,
//! with that module taken out of its headers and of the guest. Building the driver for it takes long,
//! so one test has all steps.

use crate::{fixture::*, installing::try_way};

const KERNEL: &str = "debian-stable";
const NOTICE: &str =
    "the kernel lacks CONFIG_LEDS_CLASS_MULTICOLOR, so each colour is an LED of its own";

/// Adds an LED of the dots 0 to 2, whose blue has no intensity.
fn with_orange(chip: Controller, properties: &str) -> Controller {
    let colors = [
        (0, "color = <1>; default-intensity = <255>;"),
        (1, "color = <2>; default-intensity = <85>;"),
        (2, "color = <3>; max-brightness = <100>;"),
    ];
    let properties = format!("color = <9>; function = \"status\"; {properties}");
    chip.multicolor(&properties, &colors)
}

fn orange(properties: &str) -> Controller {
    with_orange(Controller::new(Kind::Is31fl3733b), properties)
}

fn of_each_color(guest: &Fixture, file: &str) -> Vec<String> {
    let path = |color| led(&format!("{color}:status"), file);
    guest.read_all(["red", "green", "blue"].map(path).into())
}

fn white_leds_need_no_notice(guest: &Fixture) {
    let chip = Controller::new(Kind::Is31fl3731).pixels(2, 1);
    guest.install(&[&chip]);
    guest.write(&led("white:pixel-1-0", "brightness"), 42);
    guest.expect_picture(&chip, &[(1, 42)]);
    assert_eq!(guest.lines_about(&chip), [""; 0]);
}

fn each_color_is_named_and_the_log_says_so_once(guest: &Fixture) {
    let one = |dot| [(dot, "color = <4>;")];
    let chip = orange("")
        .multicolor("label = \"bare\";", &one(3))
        .multicolor("label = \"left:lamp\";", &one(4))
        .multicolor("label = \"left:multicolor:link\";", &one(5))
        .multicolor("function = \"lan\"; function-enumerator = <2>;", &one(6))
        .multicolor("color = <8>;", &one(7))
        .led("plain", 8, "");
    guest.install(&[&chip]);
    let names = [
        "amber:bare",
        "amber:lan-2",
        "blue:status",
        "green:status",
        "is31fl3733b-0-0050:amber:sw1-cs8",
        "left:amber:lamp",
        "left:amber:link",
        "plain",
        "red:status",
    ];
    assert_eq!(guest.leds(), names);
    assert_eq!(guest.lines_about(&chip), [NOTICE]);
    assert!(!guest.exists(&led("red:status", "multi_intensity")));
    assert_eq!(
        of_each_color(guest, "max_brightness"),
        ["255", "255", "100"]
    );

    guest.write(&led("green:status", "brightness"), 7);
    guest.write(&led("plain", "brightness"), 9);
    guest.expect_picture(&chip, &[(1, 7), (8, 9)]);

    guest.bus().chip(chip.address).faults.insert(2, Fault::Open);
    let (has_passed, report) = guest.try_shell("lumissil test");
    assert!(!has_passed && report.contains("blue:status, blue at sw1-cs3: open"));
}

fn a_name_without_room_for_its_color_is_refused(guest: &Fixture) {
    let name = "n".repeat(60);
    let chip = Controller::new(Kind::Is31fl3731).rgb(&name, [0, 1, 2], "");
    guest.place(&chip);
    guest.describe(&[&chip]);
    let (lines, reason) = (
        guest.lines_about(&chip),
        format!("with its colour, the name {name} is longer than 63 bytes"),
    );
    assert!(lines.len() == 1 && lines[0].ends_with(&reason), "{lines:?}");
    assert!(!guest.is_bound(&chip));
}

fn a_default_state_keeps_its_color_also_in_suspend(guest: &Fixture) {
    let chip = orange("default-state = \"on\"; default-brightness = <51>; retain-state-suspended;")
        .led("other", 3, "default-state = \"on\";");
    guest.install(&[&chip]);
    guest.expect_picture(&chip, &[(0, 51), (1, 17), (3, 255)]);
    assert_eq!(of_each_color(guest, "brightness"), ["51", "17", "0"]);
    assert_eq!(
        guest.while_suspended_from(
            || guest.light(&chip, 3).pwm == 0,
            || guest.steady_dots(&chip)
        ),
        [(0, 51), (1, 17)]
    );
}

fn a_default_trigger_leaves_out_a_color_that_is_off(guest: &Fixture) {
    let chip = orange("linux,default-trigger = \"default-on\";");
    guest.install(&[&chip]);
    guest.expect_picture(&chip, &[(0, 255), (1, 255)]);
}

fn a_default_pattern_keeps_its_color_also_after_a_walk(guest: &Fixture) {
    // An engine could play the red alone.
    let chip = orange("issi,default-pattern = <255 26880 255 840 0 840>;");
    guest.install(&[&chip]);
    assert_eq!(
        of_each_color(guest, "pattern_source"),
        ["timer", "timer", "none"]
    );
    guest.expect_picture(&chip, &[(0, 255), (1, 85)]);

    guest.shell("lumissil walk --delay 0 0-0050");
    assert_eq!(of_each_color(guest, "breathing"), ["1", "1", "0"]);
    eventually([255, 85, 0], || {
        [0, 1, 2].map(|dot| guest.light(&chip, dot).pwm)
    });
}

fn the_command_draws_in_color(guest: &Fixture) {
    let chip = Controller::new(Kind::Is31fl3743a)
        .rgb("rgb:pixel-0-0", [2, 1, 0], "")
        .rgb("rgb:pixel-1-0", [3, 4, 5], "");
    guest.install(&[&chip]);
    guest.shell(r"printf '\1\2\3\4\5\6' | lumissil play");
    guest.expect_picture(&chip, &[(2, 1), (1, 2), (0, 3), (3, 4), (4, 5), (5, 6)]);
    guest.shell("lumissil clear");
    guest.expect_picture(&chip, &[]);
}

#[boot_test(Stable; needs DebianStable)]
fn each_colour_is_an_led_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    try_way("without-multicolor", KERNEL, folder.path());
    let guest = own_guest(Boot {
        kernel: KERNEL.into(),
        archives: vec![folder.path().join("installed.cpio")],
        ..Boot::default()
    });
    assert!(guest.exists("/sys/module/leds_lumissil"));
    assert!(
        !guest
            .try_shell("grep multicolor /proc/kallsyms | grep -v lumissil")
            .0
    );

    for step in [
        white_leds_need_no_notice,
        each_color_is_named_and_the_log_says_so_once,
        a_name_without_room_for_its_color_is_refused,
        a_default_state_keeps_its_color_also_in_suspend,
        a_default_trigger_leaves_out_a_color_that_is_off,
        a_default_pattern_keeps_its_color_also_after_a_walk,
        the_command_draws_in_color,
    ] {
        step(&guest);
        guest.clear();
    }
}
