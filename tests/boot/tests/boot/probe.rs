// SPDX-License-Identifier: GPL-2.0

//! These tests check binding and unbinding.

use crate::fixture::*;

#[boot_test(Debug, Stable)]
fn new_device_binds_a_chip() {
    let guest = guest();
    for chip in [Kind::Is32fl3238, Kind::Is31fl3746a].map(Controller::new) {
        guest.place(&chip);
        guest.write(
            "/sys/bus/i2c/devices/i2c-0/new_device",
            format!("{} {:#x}", chip.kind.name(), chip.address),
        );
        assert_eq!(guest.leds().len(), chip.kind.dot_count());

        guest.write(&led(&chip.plain_led(17), "brightness"), 99);
        guest.expect_picture(&chip, &[(17, 99)]);
        guest.write(
            "/sys/bus/i2c/devices/i2c-0/delete_device",
            format!("{:#x}", chip.address),
        );
        assert_eq!(guest.steady_dots(&chip), []);
    }
}

#[boot_test(Debug)]
fn nothing_flashes_at_probe() {
    for kind in Kind::ALL {
        let chip = Controller::new(kind).with_sdb(SDB).led("dark", 0, "").led(
            "dim",
            1,
            "default-state = \"on\"; default-brightness = <60>;",
        );
        let guest = guest();
        guest.place(&chip);
        // A 3731 does not answer before SDB rises, so it cannot be cleared first. It is left with
        // its power-on noise, and is given no picture.
        if kind != Kind::Is31fl3731 {
            crate::power::light_as_a_bootloader(&guest, &chip, 255);
        }
        guest.describe(&[&chip]);
        guest.expect_picture(&chip, &[(1, 60)]);

        let final_share = guest.light(&chip, 1).share;
        let ranges = guest.bus().chip(chip.address).share_range.clone();
        // A dot must conduct to be tested, at a small part of its current.
        let glow = if Kind::BREATHING.contains(&kind) {
            1.0 / 256.0
        } else {
            1.0 / 16.0
        };
        assert!(ranges[0].1 <= glow, "{kind:?}: {:?}", ranges[0]);
        assert_eq!(ranges[1].1, final_share);
        assert!(
            ranges[2..].iter().all(|&range| range == (0.0, 0.0)),
            "{kind:?} drove an undeclared dot"
        );
    }
}

#[boot_test(Debug)]
fn an_absent_chip_fails_alone() {
    let guest = guest();
    let present =
        Controller::new(Kind::Is31fl3733b)
            .at(0x53)
            .led("present", 0, "default-state = \"on\";");
    let absent = Kind::ALL.map(|kind| Controller::new(kind).led("absent", 0, ""));
    let misplaced = Controller::new(Kind::Is32fl3238).at(0x68);
    guest.install(&[&present]);
    guest.describe(&absent.each_ref());
    guest.describe(&[&misplaced]);

    for chip in &absent {
        let line = format!(
            "no {} answers at {:#04x} (EIO)",
            chip.kind.name(),
            chip.address
        );
        assert_eq!(guest.lines_about(chip), [line]);
    }
    let hint = "no is32fl3238 answers at 0x68, its pins select one of 0x34, 0x35, 0x36, 0x37";
    assert_eq!(guest.lines_about(&misplaced), [hint]);
    assert_eq!(guest.leds(), ["present"]);
    guest.expect_picture(&present, &[(0, 255)]);
}

#[boot_test(Debug)]
fn a_chip_that_stops_answering_is_told_from_one_that_never_did_and_binds_later() {
    for kind in Kind::MAPS {
        let chip = Controller::new(kind).led("dot", 0, "default-state = \"on\";");
        let guest = guest();
        guest.place(&chip);
        guest.bus().chip(chip.address).is_connected = false;
        guest.describe(&[&chip]);
        assert_eq!(guest.bus().log.len(), 4);

        guest.bus().chip(chip.address).is_connected = true;
        guest.bus().glitch = Glitch::From { after: 4 };
        assert_eq!(guest.try_bind(&chip), Err(EIO));
        let lines = [
            format!("no {} answers at {:#04x} (EIO)", kind.name(), chip.address),
            format!(
                "the device at {:#04x} stopped answering (EIO)",
                chip.address
            ),
        ];
        assert_eq!(guest.lines_about(&chip), lines);

        guest.bus().glitch = Glitch::None;
        guest.bind(&chip);
        guest.expect_picture(&chip, &[(0, chip.full_scale())]);
    }
}

#[boot_test(Debug)]
fn a_chip_whose_page_lock_was_left_open_binds() {
    let (guest, chip) = (guest(), Controller::new(Kind::Is31fl3738).led("dot", 0, ""));
    guest.place(&chip);
    guest.bus().write(chip.address, &[0xfe, 0xc5]).unwrap();
    guest.describe(&[&chip]);
    assert!(guest.is_bound(&chip));
}

#[boot_test(Debug)]
fn unbind_leaves_the_chip_dark_while_triggers_run() {
    for kind in Kind::MAPS {
        let chip = Controller::new(kind)
            .led(
                "timer",
                0,
                "linux,default-trigger = \"timer\"; led-pattern = <4 4>;",
            )
            .rgb(
                "heartbeat",
                [1, 2, 3],
                "linux,default-trigger = \"heartbeat\";",
            )
            .led(
                "retained",
                4,
                "default-state = \"on\"; retain-state-shutdown;",
            );
        let guest = guest_with(&chip);
        eventually(true, || guest.light(&chip, 0).pwm > 0);

        guest.unbind(&chip);
        assert_eq!(guest.steady_dots(&chip), []);
        assert!(!guest.bus().chip(chip.address).is_awake());
        assert_eq!(guest.wire_bytes_of(|| ()), 0);

        guest.bind(&chip);
        eventually(true, || guest.light(&chip, 0).pwm > 0);
    }
}
