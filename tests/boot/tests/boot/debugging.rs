// SPDX-License-Identifier: GPL-2.0

//! These tests check what a user can send with a bug report: the trace of a chip's states, and a
//! backtrace. They also check the module's size, because the names in a backtrace are a part of it.

use crate::{adapters::behind, fixture::*, sleep::put_to_sleep};

const DEBUG: &str = "/sys/module/leds_lumissil/parameters/debug";

#[boot_test(Debug, Stable)]
fn the_parameter_debug_logs_each_change_of_state() {
    let guest = guest();
    let chip = Controller::new(Kind::Is31fl3733b).led("dot", 0, "");
    assert_eq!(guest.read(DEBUG), "N");
    guest.write(DEBUG, 1);
    guest.install(&[&chip]);
    put_to_sleep(&guest, &chip);
    guest.write(&led("dot", "brightness"), 1);
    guest.expect_picture(&chip, &[(0, 1)]);
    guest.settle();
    assert_eq!(
        guest.lines_about(&chip),
        [
            "Identified -> Probing, Awake",
            "Start -> Running, Awake",
            "Sleep -> Running, EnteringSleep",
            "Succeeded -> Running, Asleep",
            "Wake -> Running, Waking",
            "Succeeded -> Running, Awake",
        ]
    );

    guest.clear_log();
    guest.bus().chip(chip.address).is_connected = false;
    guest.write(&led("dot", "brightness"), 2);
    let has_line = |text| {
        let lines = guest.lines_about(&chip);
        lines.iter().any(|line| line.contains(text))
    };
    eventually(true, || has_line(" ms) -> Unreachable(until "));
    assert!(has_line("error: Bus(-"));
    guest.bus().chip(chip.address).is_connected = true;
    eventually(true, || has_line("Succeeded -> Running, Awake"));

    guest.write(DEBUG, 0);
    guest.settle();
    guest.log();
    guest.clear_log();
    guest.unbind(&chip);
    assert_eq!(guest.lines_about(&chip), [""; 0]);
}

#[boot_test(Stable; needs DebianStable)]
fn the_module_is_small_and_a_backtrace_names_its_functions() {
    let mut chip = Controller::new(Kind::Is31fl3733b).led("dot", 0, "");
    let guest = behind("", &mut chip);
    let size = guest.read("/sys/module/leds_lumissil/coresize");
    assert!(size.parse::<u32>().unwrap() <= 216 * 1024, "{size} bytes");

    let parameter = |name| format!("/sys/module/limited_i2c/parameters/{name}");
    guest.write(&parameter("stalled"), 1);
    guest.write(&led("dot", "brightness"), 1);
    eventually("Y", || guest.read(&parameter("waiting")));
    let frames = guest.shell("cat /proc/[0-9]*/stack 2>/dev/null | grep leds_lumissil");
    guest.write(&parameter("stalled"), 0);

    println!("{size} bytes\n{frames}");
    let is_named = |words: [&str; 2]| {
        let mut frames = frames.lines();
        frames.any(|frame| words.iter().all(|word| frame.contains(word)))
    };
    assert!(is_named(["Hardware", "refresh"]), "{frames}");
    assert!(is_named(["Worker", "run"]), "{frames}");
}
