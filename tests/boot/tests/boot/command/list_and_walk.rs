// SPDX-License-Identifier: GPL-2.0

//! These tests check `list` and `walk`.

use super::{busy_chip, state_of, status_of, Job};
use crate::fixture::*;

#[boot_test(Stable)]
fn list_names_each_chip_its_state_and_its_faulty_leds() {
    let guest = guest();
    let nothing =
        "lumissil: the driver has bound no chip; \"dmesg | grep leds-lumissil\" may say why\n[]";
    assert_eq!(
        status_of(&guest, "lumissil list --json"),
        (0, nothing.into())
    );

    let left = Controller::new(Kind::Is31fl3743a)
        .with("issi,name-prefix = \"left\";")
        .child("led@1,1 { reg = <1 1>; function = \"pixel-4-2\"; color = <0>; default-state = \"on\"; };")
        .rgb("rgb:pixel-5-4", [1, 2, 3], "");
    let plain = Controller::new(Kind::Is32fl3238).led("status", 0, "");
    guest.install(&[&left, &plain]);
    guest
        .bus()
        .chip(left.address)
        .faults
        .extend([(0, Fault::Short), (2, Fault::Open)]);
    guest.write(&left.file("fault_detect"), 1);
    guest.write(&plain.file("power/autosuspend_delay_ms"), 0);
    eventually("suspended", || {
        guest.read(&plain.file("power/runtime_status"))
    });

    assert_eq!(
        guest.shell("su nobody -c 'lumissil list'"),
        "0-0020 (left): is31fl3743a on i2c-0, 2 LEDs, 2x3 pixels, awake
  status: ok, 0 bus errors, 0 power losses
  dots: 2 sound, 2 faulty
  left:white:pixel-4-2: short at sw1-cs1
  rgb:pixel-5-4: open at sw1-cs3
0-0034: is32fl3238 on i2c-0, 1 LED, asleep
  status: ok when last used, 0 bus errors, 0 power losses
  dots: 1 sound"
    );
    let adapter = guest.read("/sys/bus/i2c/devices/i2c-0/name");
    let json = format!(
        r#"[{{"adapter": "{adapter}", "address": 32, "bus": 0, "bus_errors": 0, "device": "0-0020", "dimmers": [],
            "dots": {{"faulty": 2, "sound": 2, "untested": 0}}, "faults": [
            {{"dot": "sw1-cs1", "fault": "short", "led": "left:white:pixel-4-2"}},
            {{"dot": "sw1-cs3", "fault": "open", "led": "rgb:pixel-5-4"}}],
            "leds": 2, "monitored": true, "panel": {{"height": 3, "width": 2}}, "part": "is31fl3743a", "power_losses": 0,
            "prefix": "left", "state": "awake", "status": "ok", "supply_max_microamp": null, "supply_microamp": null}},
           {{"adapter": "{adapter}", "address": 52, "bus": 0, "bus_errors": 0, "device": "0-0034", "dimmers": [],
            "dots": {{"faulty": 0, "sound": 1, "untested": 0}}, "faults": [],
            "leds": 1, "monitored": false, "panel": null, "part": "is32fl3238", "power_losses": 0, "prefix": null, "state": "asleep",
            "status": "ok", "supply_max_microamp": null, "supply_microamp": null}}]"#
    );
    let tight = |text: &str| text.split_whitespace().collect::<String>();
    assert_eq!(tight(&guest.shell("lumissil list --json")), tight(&json));
}

#[boot_test(Stable)]
fn list_tells_untested_and_unplugged_chips_from_sound_ones() {
    // A chip that keeps its light through probe is not tested there.
    let kept = Controller::new(Kind::Is31fl3743a).led("kept", 0, "default-state = \"keep\";");
    let unable = Controller::new(Kind::Is31fl3731).led("unable", 0, "");
    let guest = guest();
    guest.install(&[&kept, &unable]);
    let lines = |word: &str| guest.shell(&format!("lumissil list | grep {word}: | cut -d: -f2"));
    let json = |field: &str| {
        guest.shell(&format!(
            "lumissil list --json | grep '\"{field}\"' | tr -d ' ,'"
        ))
    };

    assert_eq!(
        lines("dots"),
        " 1 untested\n 1 untested, as this chip cannot test them"
    );
    assert_eq!(json("untested"), "\"untested\":1\n\"untested\":1");
    guest.write(&kept.file("fault_detect"), 1);
    assert!(lines("dots").starts_with(" 1 sound\n"));

    guest.write(&led("kept", "brightness"), 9);
    guest.expect_picture(&kept, &[(0, 9)]);
    guest.write(&kept.file("reset_check_ms"), 100);
    guest.bus().chip(kept.address).brown_out();
    eventually(true, || {
        lines("status").starts_with(" ok, 0 bus errors, 1 power loss\n")
    });
    assert_eq!(
        json("power_losses"),
        "\"power_losses\":1\n\"power_losses\":0"
    );

    guest.bus().chip(kept.address).is_connected = false;
    eventually(true, || lines("status").starts_with(" unreachable, "));
    assert_eq!(
        json("status"),
        "\"status\":\"unreachable\"\n\"status\":\"ok\""
    );
    guest.bus().chip(kept.address).is_connected = true;
    eventually(true, || lines("status").starts_with(" ok, "));
    let errors = guest.read(&kept.file("bus_errors"));
    assert!(errors != "0" && lines("status").starts_with(&format!(" ok, {errors} bus error")));

    // Nothing is sent to a chip that is dark or whose check is off, so it may be gone unnoticed.
    guest.write(&kept.file("reset_check_ms"), 0);
    assert_eq!(lines("status").matches(" ok when last used, ").count(), 2);
}

#[boot_test(Stable)]
fn walk_lights_each_dot_alone_as_it_names_it_and_puts_all_back() {
    let guest = guest();
    let chip = busy_chip(&guest);
    let before = state_of(&guest, &chip);
    let steps = [
        ("red:level red", 0),
        ("green:blink green", 1),
        ("rgb:mixed red", 2),
        ("rgb:mixed green", 3),
        ("rgb:mixed blue", 4),
        ("rgb:breath red", 9),
        ("rgb:breath green", 10),
        ("rgb:breath blue", 11),
        ("dark -", 12),
    ];

    // The second walk is cut short.
    for count in [steps.len(), 4] {
        let job = Job::start(&guest, "lumissil walk --step 0-005a");
        for (number, (words, dot)) in steps[..count].iter().enumerate() {
            let line = || {
                Some(
                    job.read("out")
                        .lines()
                        .nth(number)?
                        .split_whitespace()
                        .collect::<Vec<_>>()
                        .join(" "),
                )
            };
            eventually(Some(format!("{words} {}", chip.kind.dot_name(*dot))), line);
            guest.expect_picture(&chip, &[(*dot, 511)]);
            eventually(true, || guest.breathing_dots(&chip).is_empty());
            job.press("");
        }
        if count < steps.len() {
            job.signal("INT");
        }
        job.expect_end(if count < steps.len() { 130 } else { 0 });
        assert_eq!(state_of(&guest, &chip), before);
    }
    let first = guest.shell("lumissil walk --delay 0.01 0-005a | head -n 1");
    assert_eq!(first.lines().count(), 1, "{first}");
    assert_eq!(state_of(&guest, &chip), before);
}

#[boot_test(Stable)]
fn walk_takes_pixels_row_after_row_and_leaves_another_drivers_led() {
    let chip = Controller::new(Kind::Is31fl3743a)
        .child("owned: led@1,1 { reg = <1 1>; label = \"owned\"; };")
        .led("status", 1, "")
        .led("pixel-0-1", 2, "")
        .led("pixel-10-0", 3, "")
        .led("pixel-9-0", 4, "");
    let guest = guest();
    guest.place(&chip);
    let owner = "&{/} { neighbour { compatible = \"test,neighbour\"; leds = <&owned>; }; };";
    guest.apply_source(&(boot::devicetree::on_bus(&chip.node()) + owner));
    guest.expect_picture(&chip, &[(0, 77)]);

    assert_eq!(
        guest.shell("lumissil walk --delay 0 0-0020 | cut -d' ' -f1 | xargs"),
        "lumissil: 0-0020: LEDs left out, as another driver has them: 1\npixel-9-0 pixel-10-0 pixel-0-1 status"
    );
    guest.expect_picture(&chip, &[(0, 77)]);
    guest.write("/sys/bus/platform/drivers/neighbour/unbind", "neighbour");
}
