// SPDX-License-Identifier: GPL-2.0

//! These tests check the `dimmer` node, and `issi,dimmer`.

use crate::{description::refuses, fixture::*};

const LIT: &str = "default-state = \"on\";";

fn lit(kind: Kind) -> Controller {
    Controller::new(kind).led(&kind.name(), 0, LIT)
}

/// Waits until the first dot shows this many 255ths of its full light.
#[track_caller]
pub fn expect_dimmed(guest: &Fixture, chip: &Controller, brightness: u32) {
    let registers = if chip.kind.reads_back() {
        3
    } else {
        1 + i32::from(chip.kind.dims())
    };
    let full = (255.0_f64 / 256.0).powi(registers);
    eventually(brightness, || {
        (255.0 * guest.light(chip, 0).share / full).round() as u32
    });
}

#[boot_test(Debug, Stable)]
fn it_scales_a_chip_for_a_few_bytes_and_lets_it_sleep_at_0() {
    for kind in Kind::ALL {
        let chip = lit(kind).with_dimmer("dim", "");
        let (guest, file) = (guest_with(&chip), led("dim", "brightness"));
        let files = ["brightness", "max_brightness"].map(|file| led("dim", file));
        assert_eq!(guest.read_all(files.into()), ["255"; 2]);
        assert_eq!(guest.lines_about(&chip), [""; 0]);
        guest.keep_awake_and_quiet();
        for brightness in [1, 100] {
            guest.write(&file, brightness);
            expect_dimmed(&guest, &chip, brightness);
        }
        assert_eq!(guest.traffic_of(|| guest.write(&file, 99)), 3, "{kind:?}");

        guest.write_all([
            (chip.file("power/autosuspend_delay_ms"), "0"),
            (chip.file("power/control"), "auto"),
            (file.clone(), "0"),
        ]);
        eventually(false, || guest.bus().chip(chip.address).is_awake());
        guest.write(&file, 255);
        expect_dimmed(&guest, &chip, 255);
        let own = guest.read(&led(&kind.name(), "brightness"));
        assert_eq!(own, chip.full_scale().to_string());
    }
}

#[boot_test(Debug)]
fn it_takes_the_common_properties() {
    let cases = [
        ("default-state = \"off\";", 0),
        ("default-brightness = <40>;", 40),
        ("default-state = \"on\"; default-brightness = <41>;", 41),
        (
            "default-state = \"off\"; linux,default-trigger = \"default-on\";",
            255,
        ),
    ];
    for (properties, brightness) in cases {
        let chip = lit(Kind::Is31fl3731).with_dimmer("dim", properties);
        let guest = guest_with(&chip);
        expect_dimmed(&guest, &chip, brightness);
        assert_eq!(
            guest.read(&led("dim", "brightness")),
            brightness.to_string()
        );
        let highest = guest.bus().chip(chip.address).share_range[0].1;
        assert_eq!(
            highest,
            f64::from(brightness) / 256.0,
            "it was brighter in probe"
        );
        assert_eq!(guest.lines_about(&chip), [""; 0]);
    }
}

#[boot_test(Debug, Stable)]
fn its_name_and_its_neighbours() {
    // An LED may be named "dimmer" too, as it could be in earlier releases.
    let with_led =
        Controller::new(Kind::Is31fl3731).child("dimmer { reg = <1 1>; label = \"plain\"; };");
    let alone = Controller::new(Kind::Is32fl3238).child("dimmer { max-brightness = <9>; };");
    let named = lit(Kind::Is31fl3743a)
        .with("issi,name-prefix = \"left\";")
        .child("dimmer { color = <0>; function = \"kbd_backlight\"; };");
    let guest = guest();
    guest.install(&[&with_led, &alone, &named]);

    let mut expected: Vec<_> = (0..18).map(|dot| alone.plain_led(dot)).collect();
    let others = [
        "is32fl3238-0-0034::dimmer",
        "is31fl3743a",
        "left:white:kbd_backlight",
        "plain",
    ];
    expected.extend(others.map(String::from));
    expected.sort();
    assert_eq!(guest.leds(), expected);
    assert_eq!(guest.read(&led("plain", "dots")), "c1-1");
    let ignored = "/virtio_mmio@a003e00/i2c/led-controller@34/dimmer: max-brightness is ignored";
    assert_eq!(guest.lines_about(&alone), [ignored]);
}

#[boot_test(Debug, Stable)]
fn chips_that_share_it_bind_and_unbind_in_any_order() {
    let owner = lit(Kind::Is31fl3733b).with_dimmer("dim", "default-brightness = <80>;");
    let [early, late] = [Kind::Is31fl3731, Kind::Is32fl3238].map(|kind| lit(kind).dimmed_by("dim"));
    let (guest, file) = (guest(), led("dim", "brightness"));
    guest.install(&[&early, &owner, &late]);
    let expect = |chips: &[&Controller], brightness| {
        chips
            .iter()
            .for_each(|chip| expect_dimmed(&guest, chip, brightness));
    };
    expect(&[&early, &owner, &late], 80);
    assert_eq!(
        guest.bus().chip(early.address).share_range[0].1,
        80.0 / 256.0
    );

    // A chip that comes back takes the present brightness.
    guest.unbind(&late);
    guest.write(&file, 30);
    guest.bind(&late);
    expect(&[&early, &owner, &late], 30);

    // Without its LED, the dimmer dims nothing. The others do not go dark on the way there.
    guest.bus().chip(early.address).clear_record();
    guest.unbind(&owner);
    expect(&[&early, &late], 255);
    assert_eq!(
        guest.bus().chip(early.address).share_range[0].0,
        30.0 / 256.0
    );
    guest.bind(&owner);
    expect(&[&early, &owner, &late], 80);

    // A chip that binds before the dimmer starts at its default.
    [&early, &late, &owner]
        .iter()
        .for_each(|chip| guest.unbind(chip));
    guest.bind(&late);
    expect(&[&late], 80);
    guest.bind(&owner);
    guest.write(&file, 0);
    expect(&[&owner, &late], 0);
}

#[boot_test(Debug)]
fn a_chip_says_so_while_it_waits_in_the_dark_and_lights_if_the_dimmers_chip_fails() {
    let owner = lit(Kind::Is31fl3733b).with_dimmer("dim", "default-state = \"off\";");
    let other = lit(Kind::Is31fl3731).dimmed_by("dim");
    let guest = guest();
    guest.install(&[&owner, &other]);
    [&owner, &other].iter().for_each(|chip| guest.unbind(chip));
    guest.log();
    guest.clear_log();

    guest.bind(&other);
    guest.expect_picture(&other, &[]);
    assert_eq!(
        guest.lines_about(&other),
        ["dark until the chip with its dimmer is bound"]
    );
    guest.bus().chip(owner.address).is_connected = false;
    assert!(guest.try_bind(&owner).is_err());
    expect_dimmed(&guest, &other, 255);
}

#[boot_test(Debug)]
fn two_dimmers_multiply_and_a_disabled_one_dims_nothing() {
    let first = lit(Kind::Is31fl3733b).with_dimmer("all", "default-brightness = <102>;");
    let second = lit(Kind::Is31fl3743a)
        .with_dimmer("own", "default-brightness = <100>;")
        .dimmed_by("all");
    let third = lit(Kind::Is31fl3731)
        .with_dimmer("gone", "status = \"disabled\"; default-state = \"off\";");
    let fourth = lit(Kind::Is32fl3238).dimmed_by("gone");
    let guest = guest();
    guest.install(&[&first, &second, &third, &fourth]);
    for (chip, brightness) in [(&first, 102), (&second, 40), (&third, 255), (&fourth, 255)] {
        expect_dimmed(&guest, chip, brightness);
    }
}

#[boot_test(Debug, Stress; needs Kmemleak)]
fn a_trigger_drives_it_while_its_chips_come_and_go() {
    let trigger = "linux,default-trigger = \"pattern\"; led-pattern = <0 100 255 100>;";
    let owner = lit(Kind::Is31fl3733b).with_dimmer("dim", trigger);
    let other = lit(Kind::Is31fl3743a).dimmed_by("dim");
    let guest = racing_guest();
    guest.install(&[&owner, &other]);
    // The guest must answer each command within a fixed time, which is too short for all rounds.
    let four_rounds = format!(
        "cd /sys/bus/i2c/drivers/leds-lumissil
        for chip in {} {}; do
            (for round in 1 2 3 4; do echo $chip >unbind; echo $chip >bind; done) & jobs=\"$jobs $!\"
        done
        for job in $jobs; do wait $job; done",
        owner.device(),
        other.device(),
    );
    for _ in 0..crate::stress::length(2, 25) {
        guest.shell(&four_rounds);
    }
    for brightness in [0, 255] {
        expect_dimmed(&guest, &other, brightness);
    }
    guest.clear();
    guest.expect_no_leaks();
}

#[boot_test(Debug)]
fn a_dimmer_at_0_lets_a_retained_chip_switch_off() {
    let chip = Controller::new(Kind::Is31fl3733b)
        .with_supply()
        .with_dimmer("dim", "");
    let chip = chip.led("kept", 0, &format!("{LIT} retain-state-suspended;"));
    let guest = guest_with(&chip);
    guest.write(&led("dim", "brightness"), 0);
    assert!(!guest.while_suspended(&chip, || guest.bus().line(VCC)));
    guest.write(&led("dim", "brightness"), 50);
    expect_dimmed(&guest, &chip, 50);
}

#[boot_test(Debug)]
fn a_bad_dimmer_is_refused() {
    let chip = || Controller::new(Kind::Is31fl3733b);
    let link = "issi,dimmer: must point to the dimmer node of another controller";
    refuses(vec![
        (chip().with_dimmer("dim", "").dimmed_by("dim"), "", link),
        (chip().dimmed_by("gpio"), "", link),
        (chip().with("issi,dimmer = <0x7777>;"), "", link),
        (
            chip().with("issi,dimmer;"),
            "",
            "issi,dimmer: must be one 32-bit cell",
        ),
        (
            chip().with_dimmer("dim", "color = <9>;"),
            "/dimmer",
            "color: a dimmer needs a single colour",
        ),
        (
            chip().with_dimmer("dim", "default-brightness = <256>;"),
            "/dimmer",
            "default-brightness: 256 is not allowed, use 0 to 255",
        ),
        (
            chip().child("dimmer@1 { };").child("dimmer@2 { };"),
            "",
            "a controller can have one dimmer only",
        ),
    ]);
}
