// SPDX-License-Identifier: GPL-2.0

//! These tests check current limits, the global current and gamma.

use crate::fixture::*;

#[boot_test(Debug)]
fn no_dot_ever_passes_its_limit() {
    // The peak current of the two dots, by the datasheets' formulas. Without scaling, the lower
    // limit holds for both.
    let cases = [
        (Kind::Is31fl3733b, [42.0 * 30.0 / 256.0; 2]),
        (Kind::Is31fl3733, [42.0 * 30.0 / 256.0; 2]),
        (Kind::Is31fl3736, [42.0 * 30.0 / 256.0; 2]),
        (
            Kind::Is31fl3741a,
            [33.0, 100.0].map(|scaling| 38.3 * 255.0 / 256.0 * scaling / 256.0),
        ),
        (
            Kind::Is31fl3746a,
            [37.0, 112.0].map(|scaling| 34.3 * 255.0 / 256.0 * scaling / 256.0),
        ),
        (Kind::Is31fl3738, [84.0 * 15.0 / 256.0; 2]),
        (Kind::Is32fl3738, [84.0 * 15.0 / 256.0; 2]),
        (
            Kind::Is31fl3743a,
            [37.0, 112.0].map(|scaling| 34.3 * 255.0 / 256.0 * scaling / 256.0),
        ),
        (
            Kind::Is32fl3238,
            [55.0, 166.0].map(|scaling| 23.134 * 255.0 / 256.0 * scaling / 256.0),
        ),
    ];
    for (kind, peaks) in cases {
        let chip = Controller::new(kind)
            .with_iset()
            .with_supply()
            .led(
                "weak",
                0,
                "led-max-microamp = <5000>; default-state = \"on\";",
            )
            .led(
                "strong",
                1,
                "led-max-microamp = <15000>; default-state = \"on\";",
            );
        let guest = guest_with(&chip);

        guest.write(&chip.file("fault_detect"), 1);
        if Kind::BREATHING.contains(&kind) {
            guest.breathe("weak", -1, &format!("{} 840 0 840", chip.full_scale()));
        }
        guest.keep_awake_and_quiet();
        guest.settle();
        guest.bus().glitch = Glitch::Once { after: 4, taken: 2 };
        assert_eq!(guest.try_write(&chip.file("fault_detect"), 1), Err(EIO));
        guest.settle();

        for (dot, limit) in [5.0, 15.0].into_iter().enumerate() {
            let highest = guest.bus().chip(chip.address).highest_peak_ma[dot];
            assert!(
                highest <= limit && (highest - peaks[dot]).abs() < 0.001,
                "{kind:?}: {highest}"
            );
            assert_eq!(guest.light(&chip, dot).peak_ma, highest);
        }
    }
}

#[boot_test(Debug)]
fn a_3731_takes_a_limit_that_its_resistor_keeps() {
    let chip = Controller::new(Kind::Is31fl3731).with_iset();
    let chip = chip.led(
        "dot",
        0,
        "led-max-microamp = <34000>; default-state = \"on\";",
    );
    assert_eq!(guest_with(&chip).light(&chip, 0).peak_ma, 34.0);
}

#[boot_test(Debug)]
fn limits_on_the_colours_balance_white() {
    let components = [
        (0, "color = <1>;"),
        (1, "color = <2>; led-max-microamp = <10000>;"),
        (2, "color = <3>; led-max-microamp = <30000>;"),
    ];
    let own = "color = <9>; default-state = \"on\"; led-max-microamp = <20000>;";
    let chip = Controller::new(Kind::Is31fl3743a)
        .with_iset()
        .multicolor(own, &components)
        .led("free", 3, "");
    let guest = guest_with(&chip);

    assert_eq!(
        [1, 2, 3, 4, 5].map(|register| guest.bus().chip(chip.address).peek(1, register)),
        [149, 74, 149, 255, 0]
    );
}

#[boot_test(Debug)]
fn global_current_scales_from_the_limit() {
    for kind in dimming_kinds() {
        let chip = Controller::new(kind).with_iset().led(
            "dot",
            0,
            "led-max-microamp = <21000>; default-state = \"on\";",
        );
        let guest = guest_with(&chip);
        let full = guest.light(&chip, 0).peak_ma;

        for (value, low, high) in [
            (128, 0.49, 0.51),
            (1, 0.001, 0.02),
            (0, 0.0, 0.0),
            (255, 1.0, 1.0),
        ] {
            guest.write(&chip.file("global_current"), value);
            eventually(true, || {
                (low..=high).contains(&(guest.light(&chip, 0).peak_ma / full))
            });
            assert_eq!(guest.read(&chip.file("global_current")), value.to_string());
        }
    }
}

#[boot_test(Debug)]
fn gamma_follows_the_datasheets_curve() {
    // A third and two thirds of full scale are steps 21 and 42 of 63: 38 and 124 of 255.
    let cases = [
        (
            Controller::new(Kind::Is31fl3733b),
            [85, 170, 255],
            [38, 124, 255],
        ),
        (
            Controller::new(Kind::Is31fl3738),
            [1, 365, 511],
            [1, 281, 511],
        ),
        (Controller::new(Kind::Is31fl3743a), [1, 128, 0], [1, 75, 0]),
        (
            Controller::new(Kind::Is32fl3238).with("issi,pwm-bits = <16>;"),
            [21845, 43690, 65535],
            [38 * 257, 124 * 257, 65535],
        ),
    ];
    for (chip, levels, corrected) in cases {
        let chip = chip.led("0", 0, "").led("1", 1, "").led("2", 2, "");
        let guest = guest_with(&chip);
        guest.write_all((0..3).map(|dot| (led(&dot.to_string(), "brightness"), levels[dot])));

        for (gamma, shown) in [(1, corrected), (0, levels)] {
            guest.write(&chip.file("gamma"), gamma);
            guest.expect_picture(&chip, &shown.into_iter().enumerate().collect::<Vec<_>>());
            assert_eq!(guest.read(&led("1", "brightness")), levels[1].to_string());
        }
    }
}
