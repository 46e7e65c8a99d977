// SPDX-License-Identifier: GPL-2.0

//! These tests check breathing on the engines. They read the light over time from the simulator's
//! engines, so no test depends on how fast the host is.

use crate::fixture::*;
use std::time::Duration;

const ENDLESS: i32 = -1;

/// Returns a chip with the LEDs "0" to "4" on those dots, and "rgb" on the next three.
pub fn chip_with_leds(kind: Kind) -> Controller {
    (0..5)
        .fold(Controller::new(kind), |chip, dot| {
            chip.led(&dot.to_string(), dot, "")
        })
        .rgb("rgb", [5, 6, 7], "")
}

/// Replaces each M with the chip's highest level.
pub fn for_chip(chip: &Controller, pattern: &str) -> String {
    pattern.replace('M', &chip.full_scale().to_string())
}

pub fn starts(guest: &Fixture, chip: &Controller) -> Vec<Duration> {
    guest.bus().chip(chip.address).engine_starts().to_vec()
}

/// Returns a dot's light since the engines last started, with one character for the middle of each
/// step.
fn trace(guest: &Fixture, chip: &Controller, dot: usize, step_ms: u64, steps: u64) -> String {
    let mut bus = guest.bus();
    let simulated = bus.chip(chip.address);
    let start = *simulated.engine_starts().last().unwrap();
    let full = chip.pwm_of(chip.full_scale());

    let draw = |step: u64| {
        let at = |tenths: u64| {
            simulated
                .light_at(
                    dot,
                    start + Duration::from_millis(step_ms * (10 * step + tenths) / 10),
                )
                .pwm
        };
        match (at(2), at(8)) {
            (0, 0) => '_',
            (early, late) if early == full && late == full => '^',
            (early, late) if early < late => '/',
            (early, late) if early > late => '\\',
            _ => '?',
        }
    };
    (0..steps).map(draw).collect()
}

/// Starts a pattern, and waits until the chip has started it too.
#[track_caller]
fn start(guest: &Fixture, chip: &Controller, dot: usize, repeat: i32, pattern: &str) {
    let before = starts(guest, chip).len();
    guest.breathe(&dot.to_string(), repeat, &for_chip(chip, pattern));
    eventually(true, || {
        starts(guest, chip).len() > before && guest.light(chip, dot).engine.is_some()
    });
}

/// Returns the loop count in the registers of the dot's engine.
pub fn loops_of(guest: &Fixture, chip: &Controller, dot: usize) -> u32 {
    let first = 4 * guest.light(chip, dot).engine.unwrap();
    let [high, low] = [first, first + 1]
        .map(|register| u32::from(guest.bus().chip(chip.address).peek(3, register)));
    (high & 0xf) * 256 + low
}

#[boot_test(Debug)]
fn every_shape_begins_and_ends_as_written() {
    // A step is 3360 ms. The rise takes 1 step, the hold 2, the fall 1 and the off time 4. Two
    // loops are shown.
    let shapes = [
        ("0 3360 M 6720 M 3360 0 13440", r"/^^\____/^^\__________"),
        (
            "0 3360 M 6720 M 3360 0 13440 M 0",
            r"/^^\____/^^\____/^^^^^",
        ),
        ("0 13440 0 3360 M 6720 M 3360", r"____/^^\____/^^\______"),
        (
            "0 13440 0 3360 M 6720 M 3360 M 0",
            r"____/^^\____/^^\____/^",
        ),
        ("M 6720 M 3360 0 13440 0 3360", r"^^\____/^^\____/^^^^^^"),
        (
            "M 6720 M 3360 0 13440 0 3360 0 0",
            r"^^\____/^^\___________",
        ),
        ("M 3360 0 13440 0 3360 M 6720", r"\____/^^\____/^^^^^^^^"),
        (
            "M 3360 0 13440 0 3360 M 6720 0 0",
            r"\____/^^\_____________",
        ),
        ("0 3360 M 3360", r"/\/\__________________"),
        ("0 3360 M 6720 M 3360", r"/^^\/^^\______________"),
        ("0 3360 M 3360 0 6720", r"/\__/\________________"),
        ("M 3360 0 3360", r"\/\/^^^^^^^^^^^^^^^^^^"),
    ];
    for kind in [Kind::Is31fl3733b, Kind::Is31fl3738, Kind::Is31fl3736] {
        let chip = chip_with_leds(kind);
        let guest = guest_with(&chip);
        for (pattern, light) in shapes {
            guest.write(&led("0", "trigger"), "none");
            start(&guest, &chip, 0, 2, pattern);
            assert_eq!(
                trace(&guest, &chip, 0, 3360, 22),
                light,
                "{kind:?}: {pattern}"
            );
            assert_eq!(
                guest.read(&led("0", "hw_pattern")),
                for_chip(&chip, pattern)
            );
            assert_eq!(guest.read(&led("0", "breathing")), "1");
        }
    }
}

#[boot_test(Debug)]
fn times_round_and_read_back_at_every_frequency() {
    // The last column is the pattern in force. All have a rise of 2 steps and the rest of 1.
    let cases = [
        (26700, 70, "0 150 M 40 M 50 0 98", "0 140 M 70 M 70 0 70"),
        (
            8400,
            210,
            "0 500 M 105 M 149 0 296",
            "0 420 M 210 M 210 0 210",
        ),
        (
            4200,
            420,
            "0 1000 M 500 M 500 0 500",
            "0 840 M 420 M 420 0 420",
        ),
        (
            2100,
            840,
            "0 1300 M 1000 M 1000 0 1000",
            "0 1680 M 840 M 840 0 840",
        ),
        (
            1050,
            1680,
            "0 3000 M 1000 M 1200 0 2000",
            "0 3360 M 1680 M 1680 0 1680",
        ),
    ];
    for (hertz, step_ms, written, in_force) in cases {
        let chip =
            chip_with_leds(Kind::Is31fl3733b).with(&format!("issi,pwm-frequency-hz = <{hertz}>;"));
        let guest = guest_with(&chip);
        start(&guest, &chip, 0, ENDLESS, written);
        assert_eq!(
            guest.read(&led("0", "hw_pattern")),
            for_chip(&chip, in_force)
        );
        assert_eq!(trace(&guest, &chip, 0, step_ms, 12), r"//^\_//^\_//");

        let longest = format!("0 {0} M {0} M {0} 0 {1}", 128 * step_ms, 512 * step_ms);
        start(&guest, &chip, 0, ENDLESS, &longest);
        assert_eq!(trace(&guest, &chip, 0, 128 * step_ms, 8), r"/^\____/");

        guest.write(&led("0", "hw_pattern"), "0 3360 255 3360");
        let without_off_time = if hertz == 26700 { "timer" } else { "engine" };
        assert_eq!(guest.read(&led("0", "pattern_source")), without_off_time);
    }
}

#[boot_test(Debug)]
fn a_pattern_that_makes_no_sense_is_refused_and_disturbs_nothing() {
    let nonsense = [
        "0 840 100 840 M 840",
        "0 0 M 0",
        "0 0 M 0 M 0 0 0",
        "M 840",
        "0 840 0 840",
        "0 840 M 840 0 840 M 840",
        "0 840 M 840 M 840 M 840",
        "0 840 M 86400001",
        "0 4294967295 M 840",
        "0 840 M 840 M 840 0 840 0 840",
        "0 840 M 840 M 840 0 840 0 0 0 0",
    ];
    let chip = chip_with_leds(Kind::Is31fl3738);
    let guest = guest_with(&chip);
    start(&guest, &chip, 1, ENDLESS, "0 420 M 420");
    guest.write(&led("0", "trigger"), "pattern");

    let bytes = guest.wire_bytes_of(|| {
        let try_pattern =
            |name, pattern| guest.try_write(&led(name, "hw_pattern"), for_chip(&chip, pattern));
        for pattern in nonsense {
            assert_eq!(try_pattern("0", pattern), Err(EINVAL), "{pattern}");
        }
        guest.write(&led("0", "repeat"), 4096);
        assert_eq!(try_pattern("0", "0 840 M 840"), Err(EINVAL));
    });
    assert_eq!(bytes, 0);
    assert_eq!(guest.read(&led("0", "breathing")), "0");
    assert_eq!(guest.breathing_dots(&chip), [1]);
}

#[boot_test(Debug)]
fn times_that_no_engine_has_are_kept_and_go_to_the_timer() {
    let chip = chip_with_leds(Kind::Is31fl3738);
    let guest = guest_with(&chip);
    for (written, in_force) in [
        ("0 500 0 0 M 60 M 0", "0 420 0 0 M 60 M 0"),
        ("0 148 M 1000", "0 148 M 840"),
        ("0 840 M 37901", "0 840 M 37901"),
        ("0 840 M 840 0 151604", "0 840 M 840 0 151604"),
    ] {
        guest.breathe("0", ENDLESS, &for_chip(&chip, written));
        assert_eq!(
            guest.read(&led("0", "hw_pattern")),
            for_chip(&chip, in_force)
        );
        assert_eq!(guest.read(&led("0", "pattern_source")), "timer");
        eventually(1, || guest.steady_dots(&chip).len());
    }
}

#[boot_test(Debug)]
fn repeat_counts_whether_written_before_after_or_never() {
    let chip = chip_with_leds(Kind::Is31fl3733b);
    let guest = guest_with(&chip);
    let pattern = "0 26880 255 26880";
    guest.write_all(["0", "1", "2"].map(|name| (led(name, "trigger"), "pattern")));

    guest.write_all([
        (led("0", "repeat"), "4095"),
        (led("0", "hw_pattern"), pattern),
    ]);
    guest.write_all([
        (led("1", "hw_pattern"), pattern),
        (led("1", "repeat"), "256"),
    ]);
    guest.write(&led("2", "hw_pattern"), pattern);
    guest.settle();
    assert_eq!(
        [0, 1, 2].map(|dot| loops_of(&guest, &chip, dot)),
        [4095, 256, 0]
    );

    guest.write(&led("0", "repeat"), -1);
    guest.settle();
    assert_eq!(guest.light(&chip, 0).engine, guest.light(&chip, 2).engine);
}

pub fn expect_no_traffic_and_no_wakeups(guest: &Fixture) {
    // The driver runs in unbound kernel workers. The kernel also uses those to clean up after a
    // process or the UART, even seconds later. So the script starts no process while it waits for a
    // time in which no worker runs. The kernel ends a worker that has been idle for five minutes, so
    // any of these files can vanish. A stretch in which one does so does not count.
    let script = r#"
        rm -f /tmp/never; mkfifo /tmp/never
        pause() { read -t $1 line <>/tmp/never || true; }
        look() { runs=; for file in $files; do read line 2>/dev/null <$file || line=ended; runs="$runs $line"; done; }
        files=$(grep -slE '^(kworker/u|irq/)' /proc/[0-9]*/comm | sed s/comm/schedstat/)
        for stretch in $(seq 15); do
            look; before=$runs; pause 1.5; look
            case $runs in *[0-9]*) [ "$runs" = "$before" ] && exit; esac
        done
        false"#;
    assert_eq!(guest.wire_bytes_of(|| drop(guest.shell(script))), 0);
}

#[boot_test(Debug)]
fn all_dots_breathe_with_no_traffic_and_no_wakeups() {
    let chip = Controller::new(Kind::Is31fl3733b).with_intb(INTB);
    let guest = guest_with(&chip);
    for dot in 0..192 {
        guest.breathe(
            &chip.plain_led(dot),
            ENDLESS,
            ["0 210 255 210", "0 420 255 420", "255 210 0 210"][dot % 3],
        );
    }
    eventually(192, || guest.breathing_dots(&chip).len());
    assert!(
        starts(&guest, &chip).len() <= 3,
        "joining an endless engine restarted it"
    );
    expect_no_traffic_and_no_wakeups(&guest);
}

#[boot_test(Debug)]
fn a_fourth_timing_is_on_the_timer_until_an_engine_is_free() {
    let chip = chip_with_leds(Kind::Is32fl3738);
    let guest = guest_with(&chip);
    for (dot, ms) in [210, 420, 840].into_iter().enumerate() {
        start(&guest, &chip, dot, ENDLESS, &format!("0 {ms} M {ms}"));
    }
    let count = starts(&guest, &chip).len();
    guest.breathe("3", ENDLESS, "0 1680 511 1680");
    guest.breathe("4", ENDLESS, "0 420 511 420");
    guest.write(&led("1", "trigger"), "none");
    for range in [700..1021, 0..100] {
        eventually(true, || range.contains(&guest.light(&chip, 3).pwm));
    }
    assert_eq!(guest.read(&led("3", "pattern_source")), "timer");
    assert_eq!(starts(&guest, &chip).len(), count);

    guest.write(&led("4", "brightness"), 0);
    eventually("engine", || guest.read(&led("3", "pattern_source")));
    guest.settle();
    assert_eq!(guest.breathing_dots(&chip), [0, 2, 3]);
    for (dot, ms) in [(0, 210), (2, 840), (3, 1680)] {
        assert_eq!(trace(&guest, &chip, dot, ms, 4), r"/\/\");
    }
}

#[boot_test(Debug)]
fn a_restart_keeps_remaining_counts_and_replays_nothing() {
    let chip = chip_with_leds(Kind::Is31fl3733b);
    let guest = guest_with(&chip);
    guest.breathe("0", 1, "0 210 255 210");
    start(&guest, &chip, 1, 100, "0 210 255 210");
    eventually("0", || guest.read(&led("0", "breathing")));
    sleep_ms(1000);

    start(&guest, &chip, 2, ENDLESS, "0 840 255 840");
    let times = starts(&guest, &chip);
    let done = (times[times.len() - 1] - times[times.len() - 2]).as_millis() as u32 / 420;
    assert!(loops_of(&guest, &chip, 1).abs_diff(100 - done) <= 1 && done >= 3);
    assert_eq!(guest.breathing_dots(&chip), [1, 2]);
}

#[boot_test(Debug)]
fn a_change_among_the_seven_colours_keeps_the_engine() {
    for kind in Kind::BREATHING {
        let chip = chip_with_leds(kind);
        let guest = guest_with(&chip);
        let max = chip.full_scale();
        guest.write(&led("rgb", "multi_intensity"), format!("{max} 0 {max}"));
        guest.breathe("rgb", ENDLESS, &for_chip(&chip, "0 840 M 840"));
        eventually([5, 7], || guest.breathing_dots(&chip));

        guest.write(&led("rgb", "multi_intensity"), format!("0 {max} {max}"));
        eventually([6, 7], || guest.breathing_dots(&chip));
        assert_eq!(
            (guest.steady_dots(&chip), starts(&guest, &chip).len()),
            (vec![], 1)
        );
        assert_eq!(guest.read(&led("rgb", "breathing")), "1");

        let peak_ma = guest.light(&chip, 7).peak_ma;
        guest.write(&chip.file("global_current"), 51);
        eventually(true, || {
            (guest.light(&chip, 7).peak_ma * 5.0 - peak_ma).abs() < 1e-9
        });
    }
}

#[boot_test(Debug)]
fn stopping_or_unbinding_in_mid_breath_goes_dark() {
    let chip = chip_with_leds(Kind::Is31fl3733b).with_intb(INTB);
    let guest = guest_with(&chip);
    start(&guest, &chip, 0, ENDLESS, "M 26880 0 26880");
    start(&guest, &chip, 1, 1, "M 26880 0 26880");

    guest.watch(&[&led("0", "breathing"), &led("1", "breathing")]);
    guest.write(&led("0", "trigger"), "none");
    assert_eq!(guest.woken(0), [led("0", "breathing")]);
    eventually([1], || guest.breathing_dots(&chip));
    guest.expect_picture(&chip, &[]);

    guest.unbind(&chip);
    assert_eq!(
        guest.bus().chip(chip.address).lights(),
        [Light::default(); 192]
    );
}
