// SPDX-License-Identifier: GPL-2.0

//! These tests check `issi,default-pattern`.

use crate::fixture::*;

/// It begins with a long hold, so a test sees its peak.
const PATTERN: &str = "issi,default-pattern = <200 26880 200 840 10 840>;";

fn status_leds(kind: Kind) -> Controller {
    Controller::new(kind)
        .led("single", 0, PATTERN)
        .rgb("rgb", [1, 2, 3], PATTERN)
}

#[boot_test(Debug, Stable)]
fn it_plays_from_probe_with_no_trigger() {
    for kind in Kind::MAPS {
        let max = Controller::new(kind).full_scale();
        let pattern = format!("issi,default-pattern = <0 1000 {max} 1000>;");
        let colors = [
            (0, &*format!("color = <1>; default-intensity = <{max}>;")),
            (1, "color = <2>; default-intensity = <80>;"),
        ];
        let chip = Controller::new(kind)
            .multicolor(
                &format!("color = <8>; label = \"orange\"; {pattern}"),
                &colors,
            )
            .led("white", 2, &pattern);
        let guest = guest_with(&chip);
        assert!(guest.read(&led("orange", "trigger")).contains("[none]"));
        assert_eq!(guest.read(&led("orange", "breathing")), "1");
        assert_eq!(guest.read(&led("orange", "pattern_source")), "timer");
        let source = if kind.breathes() { "engine" } else { "timer" };
        assert_eq!(guest.read(&led("white", "pattern_source")), source);
        for (dot, range) in [0, 2]
            .into_iter()
            .flat_map(|dot| [(dot, 0.6..1.0), (dot, 0.0..0.2)])
        {
            eventually(true, || range.contains(&guest.light(&chip, dot).share));
        }
        assert_eq!(guest.lines_about(&chip), [""; 0]);
    }
}

#[boot_test(Debug)]
fn brightness_a_trigger_or_frame_takes_the_led() {
    let chip = status_leds(Kind::Is31fl3743a);
    let frame = chip.file("frame");
    for (script, level) in [
        ("echo 0 | tee */brightness".to_string(), 0),
        ("echo 77 | tee */brightness".into(), 77),
        ("echo default-on | tee */trigger".into(), 255),
        (
            "echo pattern | tee */trigger; echo 0 210 9 0 | tee */hw_pattern".into(),
            9,
        ),
        (format!("printf '\\5\\5\\5\\5' >{frame}"), 5),
    ] {
        let guest = guest_with(&chip);
        guest.expect_picture(&chip, &[0, 1, 2, 3].map(|dot| (dot, 200)));
        for name in ["single", "rgb"] {
            assert_eq!(guest.read(&led(name, "breathing")), "1");
        }
        let default = led("rgb", "default_pattern");
        assert_eq!(guest.read(&default), "200 26880 200 840 10 0 10 840");
        guest.watch(&[&led("rgb", "breathing")]);
        guest.shell(&format!("cd /sys/class/leds; {script}"));
        assert_eq!(guest.woken(20_000), [led("rgb", "breathing")], "{script}");
        guest.expect_picture(&chip, &[0, 1, 2, 3].map(|dot| (dot, level)));
        eventually("0\n0", || guest.shell("cat /sys/class/leds/*/breathing"));
        assert_eq!(guest.try_read_bytes(&default), Err(ENODATA));
    }
}

#[boot_test(Debug)]
fn it_plays_on_after_a_new_colour_and_after_refused_patterns() {
    let chip = status_leds(Kind::Is31fl3731);
    let guest = guest_with(&chip);
    guest.write(&led("rgb", "multi_intensity"), "255 51 0");
    guest.write(&led("single", "trigger"), "pattern");
    for _ in 0..2 {
        assert_eq!(
            guest.try_write(&led("single", "hw_pattern"), "9 9"),
            Err(EINVAL)
        );
    }
    guest.expect_picture(&chip, &[(0, 200), (1, 200), (2, 40)]);
    assert_eq!(guest.shell("cat /sys/class/leds/*/breathing"), "1\n1");
    let frame = guest.try_read_bytes(&chip.file("frame")).unwrap();
    assert_eq!(frame[..4], [200, 200, 40, 0]);
}

#[boot_test(Stable)]
fn it_plays_from_boot_and_walk_leaves_it_playing() {
    let chip = status_leds(Kind::Is31fl3743a);
    let guest = own_guest(Boot::with_chips(std::slice::from_ref(&chip)));
    guest.expect_picture(&chip, &[0, 1, 2, 3].map(|dot| (dot, 200)));
    guest.shell("lumissil walk --delay 0 0-0020");
    guest.expect_picture(&chip, &[0, 1, 2, 3].map(|dot| (dot, 200)));
    assert_eq!(guest.shell("cat /sys/class/leds/*/breathing"), "1\n1");
}

// The project's own kernels have the trigger built in.
#[boot_test(Stable; needs DebianStable)]
fn without_the_pattern_trigger_walk_ends_it() {
    let chip = status_leds(Kind::Is31fl3743a);
    let guest = own_guest(Boot::with_chips(std::slice::from_ref(&chip)));
    guest.shell("rmmod ledtrig_pattern");
    assert_eq!(guest.shell("cat /sys/class/leds/*/breathing"), "1\n1");
    guest.shell("lumissil walk --delay 0 0-0020");
    eventually("0\n0", || guest.shell("cat /sys/class/leds/*/breathing"));
}

#[boot_test(Debug)]
fn a_bad_one_is_refused_with_an_example() {
    let guest = guest();
    for value in [
        "<0 1000 100>",
        "<0 1000 101 1000>",
        "<0 1000 100 0>",
        "<0 1000 0 1000>",
        "<0 1000 50 1000 100 1000>",
        "<0 86400001 100 1000>",
        "<0 1 100 1 100 1 0 1 0 0 0 0>",
        "\"0 1000 100 1000\"",
    ] {
        let properties = format!("max-brightness = <100>; issi,default-pattern = {value};");
        let chip = Controller::new(Kind::Is31fl3733b).led("status", 0, &properties);
        guest.place(&chip);
        guest.describe(&[&chip]);
        assert!(
            !guest.is_bound(&chip) && guest.bus().log.is_empty(),
            "{value}"
        );
        let reason = "issi,default-pattern: must rise and fall between two levels up to 100, \
                      in times up to 86400000, such as <0 1000 100 1000>";
        let lines = guest.lines_about(&chip);
        assert!(
            lines.len() == 1 && lines[0].ends_with(reason),
            "{value}: {lines:?}"
        );
        guest.clear();
    }
}
