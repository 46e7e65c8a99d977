// SPDX-License-Identifier: GPL-2.0

//! These tests check the patterns that an engine cannot simply play: colours, dimmed breaths and
//! fades, and the moves between an engine and the driver's timer.
//!
//! The guest's steps come late on a busy host, so the patterns here hold still where a test needs an
//! exact value. The property tests check each step on simulated time.

use crate::{
    breathing::{chip_with_leds, expect_no_traffic_and_no_wakeups, for_chip, loops_of, starts},
    fixture::*,
};
use simulator::Curve;
use std::time::Duration;

const ENDLESS: i32 = -1;
/// The red dot of the LED "rgb". Green and blue follow it.
const RED: usize = 5;

fn source(guest: &Fixture, name: &str) -> String {
    guest.read(&led(name, "pattern_source"))
}

/// Makes "rgb" orange, and returns the level of its green.
fn paint_orange(guest: &Fixture, chip: &Controller) -> u32 {
    let (red, green) = (chip.full_scale(), chip.full_scale() / 3);
    guest.write(&led("rgb", "multi_intensity"), format!("{red} {green} 0"));
    green
}

fn curve_of(guest: &Fixture, chip: &Controller, dot: usize) -> Curve {
    guest.bus().chip(chip.address).curves[&dot].clone()
}

fn start_curve(guest: &Fixture, chip: &Controller, dot: usize) {
    guest.bus().chip(chip.address).start_curve(dot);
}

#[boot_test(Debug, Stable)]
fn every_chip_breathes_orange_and_is_silent_in_the_hold() {
    for kind in Kind::ALL {
        let chip = chip_with_leds(kind).with_reset_check_ms(0);
        let guest = guest_with(&chip);
        let green = paint_orange(&guest, &chip);
        start_curve(&guest, &chip, RED);
        guest.breathe("rgb", ENDLESS, &for_chip(&chip, "0 840 M 26880 M 840"));
        assert_eq!(source(&guest, "rgb"), "timer");
        assert_eq!(guest.read(&led("rgb", "breathing")), "1");

        guest.expect_picture(&chip, &[(RED, chip.full_scale()), (RED + 1, green)]);
        let mut rise = curve_of(&guest, &chip, RED).shares;
        rise.dedup();
        assert!(rise.len() > 3 && rise.is_sorted(), "{kind:?}: {rise:?}");
        assert_eq!(guest.traffic_of(|| sleep_ms(300)), 0);

        guest.write(&led("rgb", "brightness"), 0);
        eventually([], || guest.steady_dots(&chip));
        assert_eq!(source(&guest, "rgb"), "none");
    }
}

#[boot_test(Debug)]
fn nothing_wakes_in_a_hold_or_an_off_time() {
    let chip = chip_with_leds(Kind::Is31fl3743a);
    let guest = guest_with(&chip);
    guest.breathe("0", ENDLESS, "200 600000 200 500 0 500");
    guest.breathe("1", ENDLESS, "0 600000 0 500 200 500");
    guest.expect_picture(&chip, &[(0, 200)]);
    expect_no_traffic_and_no_wakeups(&guest);
}

#[boot_test(Debug)]
fn a_timed_pattern_lets_a_chip_sleep_under_a_dimmer_at_0() {
    let chip = chip_with_leds(Kind::Is31fl3743a).with_dimmer("dim", "");
    let guest = guest_with(&chip);
    guest.breathe("0", ENDLESS, "20 400 220 400");
    guest.write_all([
        (chip.file("power/autosuspend_delay_ms"), "0"),
        (led("dim", "brightness"), "0"),
    ]);
    eventually(false, || guest.bus().chip(chip.address).is_awake());
    assert_eq!(guest.traffic_of(|| sleep_ms(1000)), 0);
    assert_eq!(guest.read(&led("0", "breathing")), "1");

    guest.write(&led("dim", "brightness"), 255);
    for range in [150..221, 20..70, 150..221] {
        eventually(true, || range.contains(&guest.light(&chip, 0).pwm));
    }
}

#[boot_test(Stable)]
fn the_timer_follows_the_curve_of_an_engine() {
    let chip = chip_with_leds(Kind::Is31fl3733b);
    let guest = guest_with(&chip);
    paint_orange(&guest, &chip);
    for (name, dot, player) in [("0", 0, "engine"), ("rgb", RED, "timer")] {
        start_curve(&guest, &chip, dot);
        guest.breathe(name, 1, "0 3360 255 840 255 3360");
        assert_eq!(source(&guest, name), player);
    }
    eventually("0", || guest.read(&led("0", "breathing")));
    eventually("0", || guest.read(&led("rgb", "breathing")));

    let [engine, timer] = [0, RED].map(|dot| {
        let mut curve = curve_of(&guest, &chip, dot);
        let first_light = curve.shares.iter().position(|&share| share > 0.0);
        curve.shares.drain(..first_light.unwrap());
        curve
    });
    // A straight ramp would be 0.1 away even with this slack.
    let distance = timer.distance(&engine, Duration::from_millis(400));
    assert!(
        distance < 0.02 && timer.peak() == engine.peak(),
        "{distance}"
    );
}

#[boot_test(Stable)]
fn equal_patterns_are_in_phase_and_go_out_together_on_a_slow_bus() {
    let chip = chip_with_leds(Kind::Is31fl3743a).with_reset_check_ms(0);
    let guest = guest_with(&chip);
    for name in ["0", "1", "2"] {
        guest.breathe(name, ENDLESS, "20 700 220 900");
        sleep_ms(130);
    }
    assert_eq!(guest.read(&led("0", "hw_pattern")), "20 700 220 900");
    eventually(3, || guest.steady_dots(&chip).len());

    // One step takes 150 ms on this bus.
    guest.bus().clock_hz = Some(300);
    sleep_ms(400);
    guest.bus().log.clear();
    eventually(true, || guest.bus().log.len() >= 20);
    let log = guest.bus().log.clone();
    for message in &log {
        let level = message.bytes[1];
        assert_eq!(message.bytes, [0x01, level, level, level]);
    }
    // If no step were dropped, these 20 would cover half a ramp.
    let rises: Vec<_> = log
        .windows(2)
        .map(|pair| pair[1].bytes[1] > pair[0].bytes[1])
        .collect();
    let turns = rises.windows(2).filter(|pair| pair[0] != pair[1]).count();
    assert!(turns >= 3, "{log:?}");
}

#[boot_test(Debug, Stable)]
fn a_counted_pattern_and_a_fade_come_to_rest_and_wake_pollers() {
    for kind in Kind::MAPS {
        let chip = chip_with_leds(kind);
        let guest = guest_with(&chip);
        let files = ["breathing", "pattern_source"].map(|file| led("0", file));
        let cases = [
            (2, "200 210 30 210", 200),
            (1, "30 210 200 210", 30),
            (ENDLESS, "10 420 180 0", 180),
            (5, "180 420 10 0", 10),
            (ENDLESS, "M 420 0 0", 0),
        ];
        for (repeat, pattern, final_level) in cases {
            guest.write(&led("0", "trigger"), "none");
            guest.breathe("0", repeat, &for_chip(&chip, pattern));
            for file in &files {
                guest.watch(&[file]);
                while !["0", "none"].contains(&guest.read(file).as_str()) {
                    assert_eq!(guest.woken(20_000), [file.clone()]);
                    guest.watch(&[file]);
                }
            }
            assert_eq!(guest.read(&led("0", "brightness")), final_level.to_string());
            guest.expect_picture(&chip, &[(0, final_level)]);
        }
    }
}

#[boot_test(Debug)]
fn a_fade_gets_an_engine_only_if_that_restarts_nothing() {
    let chip = chip_with_leds(Kind::Is31fl3733b);
    let guest = guest_with(&chip);
    guest.breathe("0", ENDLESS, "255 26880 0 0");
    assert_eq!(source(&guest, "0"), "engine");
    eventually(1, || starts(&guest, &chip).len());
    assert_eq!(guest.breathing_dots(&chip), [0]);

    guest.breathe("1", ENDLESS, "0 840 255 840");
    eventually(2, || starts(&guest, &chip).len());
    assert_eq!(guest.breathing_dots(&chip), [1]);
    guest.breathe("2", ENDLESS, "255 26880 0 0");
    eventually(2, || guest.steady_dots(&chip).len());
    assert_eq!(
        ["0", "1", "2"].map(|name| source(&guest, name)),
        ["timer", "engine", "timer"]
    );
    assert_eq!(starts(&guest, &chip).len(), 2);
}

#[boot_test(Debug, Stable)]
fn a_dimmed_breath_has_an_engine_while_the_other_leds_are_dark() {
    for kind in Kind::BREATHING {
        let chip = chip_with_leds(kind).with_reset_check_ms(0);
        let guest = guest_with(&chip);
        guest.write(&led("0", "brightness"), chip.full_scale());
        guest.expect_picture(&chip, &[(0, chip.full_scale())]);
        let full = guest.led_microamps(&chip);
        guest.write(&led("0", "brightness"), 0);
        eventually([], || guest.steady_dots(&chip));
        guest.bus().chip(chip.address).highest_microamps = Some(vec![0.0]);

        let peak = chip.full_scale() / 5;
        guest.breathe("0", ENDLESS, &format!("0 420 {peak} 420"));
        assert_eq!(source(&guest, "0"), "engine");
        eventually([0], || guest.breathing_dots(&chip));
        assert_eq!(guest.traffic_of(|| sleep_ms(300)), 0);
        assert!((guest.led_microamps(&chip) / full - 0.2).abs() < 0.002);

        guest.watch(&[&led("0", "pattern_source"), &led("0", "breathing")]);
        guest.write(&led("1", "brightness"), chip.full_scale());
        assert_eq!(guest.woken(20_000), [led("0", "pattern_source")]);
        assert_eq!(source(&guest, "0"), "timer");
        eventually(true, || guest.light(&chip, 1).share > 0.98);

        guest.write(&led("1", "brightness"), 0);
        eventually([0], || guest.breathing_dots(&chip));
        assert_eq!(source(&guest, "0"), "engine");
        let highest = guest.bus().chip(chip.address).highest_microamps.take();
        assert!(highest.unwrap()[0] < 0.202 * full, "{kind:?}");
    }
}

#[boot_test(Debug)]
fn the_dimmer_and_the_budget_move_a_pattern_which_keeps_its_loops() {
    let chip = chip_with_leds(Kind::Is31fl3733b)
        .with_iset()
        .with_dimmer("dim", "");
    let guest = guest_with(&chip);
    let period = Duration::from_millis(840);
    let started = guest.bus().now();
    guest.breathe("rgb", 1000, "0 420 51 420");
    let estimate = guest.read(&chip.file("supply_microamp"));

    // Each of these leaves the global current too few steps for that peak.
    for (file, disturbing, normal) in [
        (led("dim", "brightness"), 12, 255),
        (chip.file("supply_max_microamp"), 400, 0),
    ] {
        eventually([5, 6, 7], || guest.breathing_dots(&chip));
        guest.write(&file, disturbing);
        eventually("timer", || source(&guest, "rgb"));
        eventually(3, || guest.steady_dots(&chip).len());
        guest.write(&file, normal);
        eventually("engine", || source(&guest, "rgb"));
    }
    eventually([5, 6, 7], || guest.breathing_dots(&chip));
    guest.settle();
    assert_eq!(guest.read(&chip.file("supply_microamp")), estimate);
    let elapsed = *starts(&guest, &chip).last().unwrap() - started;
    let done = elapsed.div_duration_f64(period) as u32;
    assert!(done >= 2 && loops_of(&guest, &chip, RED).abs_diff(1000 - done) <= 1);
}

#[boot_test(Debug)]
fn a_new_colour_or_a_gain_is_shown_as_it_is() {
    for kind in Kind::BREATHING {
        let chip = chip_with_leds(kind);
        let guest = guest_with(&chip);
        let (max, pattern) = (chip.full_scale(), for_chip(&chip, "M 26880 M 840 0 840"));
        guest.breathe("rgb", ENDLESS, &pattern);
        eventually([5, 6, 7], || guest.breathing_dots(&chip));
        let green = paint_orange(&guest, &chip);
        guest.expect_picture(&chip, &[(RED, max), (RED + 1, green)]);

        guest.write(&led("rgb", "multi_intensity"), for_chip(&chip, "M M M"));
        guest.write(&led("rgb", "hw_pattern"), &pattern);
        eventually([5, 6, 7], || guest.breathing_dots(&chip));
        guest.write(&chip.file("white_balance"), "255 51 0");
        guest.expect_picture(&chip, &[(RED, max), (RED + 1, max / 5)]);
        assert_eq!(source(&guest, "rgb"), "timer");
    }
}

#[boot_test(Debug)]
fn white_with_equal_gains_is_a_dimmed_breath_on_an_engine() {
    let chip = chip_with_leds(Kind::Is31fl3733b);
    let guest = guest_with(&chip);
    guest.write(&chip.file("white_balance"), "102 102 102");
    guest.breathe("rgb", ENDLESS, "255 26880 255 840 0 840");
    assert_eq!(source(&guest, "rgb"), "engine");
    eventually([5, 6, 7], || guest.breathing_dots(&chip));
    for dot in RED..RED + 3 {
        eventually(true, || {
            (0.39..0.41).contains(&guest.light(&chip, dot).share)
        });
    }
}

#[boot_test(Debug)]
fn in_suspend_a_dim_breath_goes_on_and_a_mixed_one_holds_its_peak() {
    let retained = "retain-state-suspended;";
    let chip =
        Controller::new(Kind::Is31fl3733b)
            .led("other", 0, "")
            .rgb("rgb", [5, 6, 7], retained);
    let guest = guest_with(&chip);
    guest.write(&led("other", "brightness"), 255);
    let other_is_dark = || guest.light(&chip, 0).pwm == 0;

    for (color, breathing, steady) in [
        ("255 0 0", vec![RED], vec![]),
        ("255 85 0", vec![], vec![(RED, 51), (RED + 1, 17)]),
    ] {
        guest.write(&led("rgb", "multi_intensity"), color);
        guest.breathe("rgb", ENDLESS, "0 840 51 840");
        eventually(true, || guest.light(&chip, 0).share > 0.98);
        assert_eq!(source(&guest, "rgb"), "timer");
        let shown = || (guest.breathing_dots(&chip), guest.steady_dots(&chip));
        assert_eq!(
            guest.while_suspended_from(other_is_dark, shown),
            (breathing, steady)
        );

        eventually(true, || guest.light(&chip, 0).share > 0.98);
        for range in [1..25, 30..52, 1..25] {
            eventually(true, || range.contains(&guest.light(&chip, RED).pwm));
        }
    }
}
