// SPDX-License-Identifier: GPL-2.0

//! These tests check the end of a counted pattern, with INTB wired, shared, stuck or absent.

use crate::{
    breathing::{chip_with_leds, for_chip, starts},
    fixture::*,
};

const STUCK: &str = "INTB is stuck low, timing the patterns instead";

fn holds_the_line(guest: &Fixture) -> bool {
    guest.read("/proc/interrupts").contains("leds-lumissil")
}

/// Puts another driver's device on the line.
pub fn add_neighbour(guest: &Fixture) {
    guest.apply_source(&format!(
        "/dts-v1/; /plugin/; &{{/}} {{ neighbour {{ compatible = \"test,neighbour\"; interrupts-extended = <&gpio {INTB} 8>; }}; }};"
    ));
}

/// Pulls the line low until the neighbour has served its interrupt.
pub fn interrupt_the_neighbour(guest: &Fixture) {
    let count = || guest.read("/sys/devices/platform/neighbour/count");
    let before = count();
    guest.bus().stuck_low.push(INTB);
    eventually(true, || count() != before);
    guest.bus().stuck_low.clear();
}

/// Plays a pattern that lasts 54 seconds by the datasheet, so that only INTB can end it in time.
#[track_caller]
pub fn expect_intb_to_work(guest: &Fixture, chip: &Controller) {
    guest.bus().chip(chip.address).slowness = 0.005;
    guest.breathe("0", 1, &for_chip(chip, "0 26880 M 26880"));
    eventually("0", || guest.read(&led("0", "breathing")));
}

/// Returns how many interrupts the driver's line has taken.
pub fn interrupts(guest: &Fixture) -> u32 {
    let line = guest.shell("grep leds-lumissil /proc/interrupts");
    line.split_whitespace()
        .skip(1)
        .map_while(|count| count.parse::<u32>().ok())
        .sum()
}

/// Plays a pattern of 840 ms that ends at full brightness, and returns how long the driver let it
/// run.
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

#[boot_test(Debug)]
fn without_intb_the_end_is_timed() {
    for kind in [Kind::Is31fl3733b, Kind::Is31fl3738] {
        let chip = chip_with_leds(kind);
        let guest = guest_with(&chip);
        guest.bus().chip(chip.address).slowness = 1.0 / 0.82;
        assert!(play_to_the_end(&guest, &chip) >= 1024);

        // The final level has become the LED's brightness, and all three engines are free.
        guest.write(&led("rgb", "multi_intensity"), "1 2 3");
        guest.expect_picture(&chip, &[(5, 1), (6, 2), (7, 3)]);
        for (name, ms) in [("0", 420), ("1", 840), ("2", 1680)] {
            guest.breathe(name, 1, &for_chip(&chip, &format!("0 {ms} M {ms}")));
        }
        eventually("0", || guest.read(&led("0", "breathing")));
        assert_eq!(guest.read(&led("0", "brightness")), "0");
    }
}

#[boot_test(Debug)]
fn with_intb_the_chip_says_when_it_has_ended() {
    for kind in Kind::BREATHING {
        let chip = chip_with_leds(kind).with_intb(INTB);
        let guest = guest_with(&chip);
        let before = interrupts(&guest);
        guest.bus().chip(chip.address).slowness = 1.18;
        assert!(play_to_the_end(&guest, &chip) >= 990);
        assert!(interrupts(&guest) > before);
        assert!(guest.bus().interrupt_level(INTB));
        expect_intb_to_work(&guest, &chip);
    }
}

#[boot_test(Debug, Stable)]
fn chips_share_intb() {
    let guest = guest();
    let chips = [Kind::Is31fl3733b, Kind::Is31fl3736, Kind::Is32fl3738].map(|kind| {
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

#[boot_test(Debug)]
fn a_stuck_intb_does_not_storm() {
    for is_connected in [true, false] {
        let chip = chip_with_leds(Kind::Is31fl3733b).with_intb(INTB);
        let second = Controller::new(Kind::Is31fl3738)
            .with_intb(INTB)
            .led("second", 0, "");
        let guest = guest();
        guest.install(&[&chip, &second]);
        let before = interrupts(&guest);
        guest.bus().chip(chip.address).is_connected = is_connected;
        guest.bus().stuck_low.push(INTB);

        eventually(false, || holds_the_line(&guest));
        guest.bus().chip(chip.address).is_connected = true;
        eventually(true, || guest.lines_about(&chip).contains(&STUCK.into()));
        assert!(play_to_the_end(&guest, &chip) >= 839);
        eventually(false, || holds_the_line(&guest));
        assert_eq!(guest.wire_bytes_of(|| sleep_ms(200)), 0);

        // The line is requested, and freed, while it is stuck.
        guest.unbind(&second);
        guest.bind(&second);
        guest.unbind(&second);

        // A line that is no longer stuck is used again from the next pattern on.
        guest.bus().stuck_low.clear();
        expect_intb_to_work(&guest, &chip);
        // A slow host can pause the storm for long enough to start the count again.
        let count = interrupts(&guest) - before;
        assert!(count < 3000, "{count}");
    }
}

#[boot_test(Debug)]
fn a_busy_neighbour_and_the_chip_both_keep_the_line() {
    let chip = chip_with_leds(Kind::Is31fl3738).with_intb(INTB);
    let guest = guest_with(&chip);
    add_neighbour(&guest);

    for _ in 0..120 {
        interrupt_the_neighbour(&guest);
        sleep_ms(45);
    }
    assert_eq!(guest.lines_about(&chip), [""; 0]);
    assert!(holds_the_line(&guest));
    expect_intb_to_work(&guest, &chip);
}

#[boot_test(Debug)]
fn a_neighbour_has_the_line_again_once_it_is_mended() {
    let chip = chip_with_leds(Kind::Is31fl3738).with_intb(INTB);
    let guest = guest_with(&chip);
    add_neighbour(&guest);
    guest.bus().stuck_low.push(INTB);
    eventually(false, || holds_the_line(&guest));

    // The neighbour's handler runs without a pause, and the driver must not wait for it to end.
    guest.write(&led("0", "brightness"), 9);
    guest.expect_picture(&chip, &[(0, 9)]);
    guest.unbind(&chip);
    guest.bind(&chip);
    guest.unbind(&chip);

    guest.bus().stuck_low.clear();
    sleep_ms(100);
    interrupt_the_neighbour(&guest);
}

#[boot_test(Debug)]
fn a_pattern_that_ends_during_an_outage_does_not_cost_the_line() {
    let chip = chip_with_leds(Kind::Is31fl3733b).with_intb(INTB);
    let guest = guest_with(&chip);
    guest.breathe("1", 1, "0 840 255 840");
    eventually(1, || starts(&guest, &chip).len());
    guest.bus().chip(chip.address).is_connected = false;
    eventually(false, || holds_the_line(&guest));

    guest.bus().chip(chip.address).is_connected = true;
    eventually(true, || {
        holds_the_line(&guest) && guest.bus().interrupt_level(INTB)
    });
    assert!(!guest.lines_about(&chip).contains(&STUCK.into()));
    expect_intb_to_work(&guest, &chip);
}

#[boot_test(Debug)]
fn a_neighbour_in_an_outage_is_no_stuck_line() {
    // In the first case, the other chip stops answering too, and comes back first. In the second,
    // it keeps answering. In the last, the line is stuck.
    for (both_leave, is_stuck) in [(true, false), (false, false), (false, true)] {
        let chip = chip_with_leds(Kind::Is31fl3733b).with_intb(INTB);
        let holder = Controller::new(Kind::Is31fl3738)
            .with_intb(INTB)
            .led("holder", 0, "");
        let guest = guest();
        guest.install(&[&chip, &holder]);
        let connect = |chip: &Controller, is| guest.bus().chip(chip.address).is_connected = is;
        let handlers = || {
            guest
                .read("/proc/interrupts")
                .matches("leds-lumissil")
                .count()
        };
        let has_warned = |chip| guest.lines_about(chip).contains(&STUCK.into());

        guest.keep_awake();
        guest.breathe("holder", 1, "0 840 511 840");
        eventually(1, || starts(&guest, &holder).len());
        connect(&holder, false);
        connect(&chip, !both_leave);
        eventually(0, handlers);
        connect(&chip, true);
        guest.write(&led("1", "brightness"), 9);
        guest.expect_picture(&chip, &[(1, 9)]);
        // Meanwhile it times its patterns.
        guest.breathe("2", 1, "0 210 255 210");
        eventually("0", || guest.read(&led("2", "breathing")));
        sleep_ms(500);
        assert!(!guest.bus().interrupt_level(INTB) && !has_warned(&chip));

        guest.bus().stuck_low.extend(is_stuck.then_some(INTB));
        connect(&holder, true);
        if is_stuck {
            eventually(true, || has_warned(&chip));
            continue;
        }
        eventually(2, handlers);
        expect_intb_to_work(&guest, &chip);
        assert!(!has_warned(&chip) && !has_warned(&holder));
    }
}

#[boot_test(Debug)]
fn the_pull_up_may_hang_on_the_chips_supply() {
    let chip = chip_with_leds(Kind::Is31fl3733b)
        .with_intb(INTB)
        .with_supply();
    let guest = guest();
    guest.bus().pull_up_supply = Some(VCC);
    guest.install(&[&chip]);
    let before = interrupts(&guest);

    guest.while_suspended(&chip, || assert!(!guest.bus().interrupt_level(INTB)));
    assert!(interrupts(&guest) - before < 20);
    assert_eq!(guest.lines_about(&chip), [""; 0]);
    expect_intb_to_work(&guest, &chip);
}

#[boot_test(Debug)]
fn a_lost_interrupt_still_ends_the_pattern() {
    let chip = chip_with_leds(Kind::Is31fl3738).with_intb(INTB);
    let guest = guest_with(&chip);
    guest.bus().chip(chip.address).wiring.intb = None;
    assert!(play_to_the_end(&guest, &chip) >= 839);
}
