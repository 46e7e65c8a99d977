// SPDX-License-Identifier: GPL-2.0

//! The end of a counted pattern, with INTB wired, shared, stuck or absent.

use crate::{
    breathing::{chip_with_leds, for_chip, starts},
    fixture::*,
};

/// Returns how many interrupts the driver's line has taken.
fn interrupts(guest: &Fixture) -> u32 {
    let line = guest.shell("grep leds-lumissil /proc/interrupts");
    line.split_whitespace()
        .skip(1)
        .map_while(|count| count.parse::<u32>().ok())
        .sum()
}

/// Plays a pattern of 840 ms that rests on, and returns how long the driver let it run.
fn play_to_the_end(guest: &Fixture, chip: &Controller) -> u128 {
    let breathing = led("rgb", "breathing");
    guest.breathe("rgb", 2, &for_chip(chip, "M 210 0 210"));
    eventually([5, 6, 7], || guest.breathing_dots(chip));
    guest.watch(&[&breathing]);
    if guest.read(&breathing) == "1" {
        assert_eq!(guest.woken(20_000), [breathing.clone()]);
    }
    let now = guest.bus().now();
    let ran = now - *starts(guest, chip).last().unwrap();

    assert_eq!(guest.read(&breathing), "0");
    assert_eq!(
        guest.read(&led("rgb", "brightness")),
        chip.full_scale().to_string()
    );
    guest.expect_picture(chip, &[5, 6, 7].map(|dot| (dot, chip.full_scale())));
    ran.as_millis()
}

#[test]
fn without_intb_the_end_is_timed() {
    for kind in Kind::BREATHING {
        let chip = chip_with_leds(kind);
        let guest = guest_with(&chip);
        assert!(play_to_the_end(&guest, &chip) >= 839);

        // The resting level is the LED's own now, and all three engines are free.
        guest.write(&led("rgb", "multi_intensity"), "1 2 3");
        guest.expect_picture(&chip, &[(5, 1), (6, 2), (7, 3)]);
        for (name, ms) in [("0", 420), ("1", 840), ("2", 1680)] {
            guest.breathe(name, 1, &for_chip(&chip, &format!("0 {ms} M {ms}")));
        }
        eventually("0", || guest.read(&led("0", "breathing")));
        assert_eq!(guest.read(&led("0", "brightness")), "0");
    }
}

#[test]
fn with_intb_the_chip_says_when_it_has_ended() {
    for kind in Kind::BREATHING {
        let chip = chip_with_leds(kind).with_intb(INTB);
        let guest = guest_with(&chip);
        let before = interrupts(&guest);
        guest.bus().chip(chip.address).slowness = 1.18;
        assert!(play_to_the_end(&guest, &chip) >= 990);
        assert!(interrupts(&guest) > before);
        assert!(guest.bus().interrupt_level(INTB));

        // By the datasheet this lasts 54 seconds, so only the interrupt can end it in time.
        guest.bus().chip(chip.address).slowness = 0.005;
        guest.breathe("0", 1, &for_chip(&chip, "0 26880 M 26880"));
        eventually("0", || guest.read(&led("0", "breathing")));
    }
}

#[test]
fn chips_share_intb() {
    let guest = guest();
    let chips = Kind::BREATHING.map(|kind| {
        Controller::new(kind)
            .with_intb(INTB)
            .led(&kind.name(), 0, "")
    });
    guest.install(&chips.each_ref());
    let breathing = || {
        guest.read_all(
            chips
                .iter()
                .map(|chip| led(&chip.kind.name(), "breathing"))
                .collect(),
        )
    };

    for (chip, slowness) in chips.iter().zip([1.0, 0.005, 0.005]) {
        guest.bus().chip(chip.address).slowness = slowness;
        guest.breathe(&chip.kind.name(), 1, &for_chip(chip, "0 26880 M 26880"));
    }
    eventually(["1", "0", "0"], breathing);

    guest.unbind(&chips[0]);
    guest.breathe("is32fl3738", 1, "0 26880 511 26880");
    eventually("0", || guest.read(&led("is32fl3738", "breathing")));
}

#[test]
fn a_stuck_intb_does_not_storm() {
    for is_connected in [true, false] {
        let chip = chip_with_leds(Kind::Is31fl3733b).with_intb(INTB);
        let neighbour = Controller::new(Kind::Is31fl3738)
            .with_intb(INTB)
            .led("neighbour", 0, "");
        let guest = guest();
        guest.install(&[&chip, &neighbour]);
        let before = interrupts(&guest);
        guest.bus().chip(chip.address).is_connected = is_connected;
        guest.bus().stuck_low.push(INTB);

        let line = "INTB is stuck low, timing the patterns instead";
        eventually(true, || {
            guest.log().iter().any(|logged| logged.ends_with(line))
        });
        guest.bus().chip(chip.address).is_connected = true;
        assert!(play_to_the_end(&guest, &chip) >= 839);
        assert_eq!(guest.wire_bytes_of(|| sleep_ms(200)), 0);
        // A slow host can pause the storm for long enough to start the count again.
        assert!(interrupts(&guest) - before < 1000);

        // Unbinding works while the line is stuck, and a mended line works after a rebind.
        guest.unbind(&chip);
        guest.unbind(&neighbour);
        guest.bus().stuck_low.clear();
        guest.bind(&chip);
        guest.bus().chip(chip.address).slowness = 0.005;
        guest.breathe("0", 1, "0 26880 255 26880");
        eventually("0", || guest.read(&led("0", "breathing")));
    }
}

#[test]
fn a_lost_interrupt_still_ends_the_pattern() {
    let chip = chip_with_leds(Kind::Is31fl3738).with_intb(INTB);
    let guest = guest_with(&chip);
    guest.bus().chip(chip.address).wiring.intb = None;
    assert!(play_to_the_end(&guest, &chip) >= 839);
}
