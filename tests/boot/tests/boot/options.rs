// SPDX-License-Identifier: GPL-2.0

//! These tests check that each property of a controller reaches its register.

use crate::fixture::*;
use Kind::*;

/// A page, a register on it, and its value by the datasheet.
type Expected = (u8, u8, u8);

fn configures(cases: &[(Kind, &str, &[Expected])]) {
    for &(kind, properties, registers) in cases {
        let chip = Controller::new(kind)
            .with(properties)
            .led("dot", 0, "default-state = \"on\";");
        let guest = guest_with(&chip);
        // A detection changes some of these registers for a moment, and must restore them.
        guest.write(&chip.file("fault_detect"), 1);

        let found = registers.iter().map(|&(page, register, _)| {
            (
                page,
                register,
                guest.bus().chip(chip.address).peek(page, register),
            )
        });
        assert_eq!(
            found.collect::<Vec<_>>(),
            registers,
            "{kind:?} with {properties}"
        );
        assert_ne!(guest.light(&chip, 0).pwm, 0);
    }
}

#[boot_test(Debug)]
fn the_3733b_and_3738() {
    configures(&[
        (
            Is31fl3733b,
            "",
            &[
                (3, 0x00, 0x01),
                (3, 0x01, 0xff),
                (3, 0x0f, 7),
                (3, 0x10, 7),
                (3, 0xf0, 0),
            ],
        ),
        (
            Is31fl3733b,
            "issi,sw-pull-ohms = <4000>; issi,cs-pull-ohms = <68000>;",
            &[(3, 0x0f, 4), (3, 0x10, 4)],
        ),
        (
            Is31fl3733b,
            "issi,sw-pull-ohms = <0>; issi,cs-pull-ohms = <3000>; issi,pwm-frequency-hz = <26700>;",
            &[(3, 0x00, 0x11), (3, 0x0f, 0), (3, 0x10, 3)],
        ),
        (
            Is31fl3733b,
            "issi,pwm-frequency-hz = <1050>; issi,sync-mode = \"output\";",
            &[(3, 0x00, 0x61)],
        ),
        (
            Is31fl3738,
            "",
            &[(3, 0x00, 0x01), (3, 0x0f, 7), (3, 0x10, 7)],
        ),
        (
            Is32fl3738,
            "issi,sw-pull-ohms = <1000>; issi,cs-pull-ohms = <2000>;",
            &[(3, 0x0f, 2), (3, 0x10, 3)],
        ),
    ]);
}

#[boot_test(Debug)]
fn the_3743a() {
    configures(&[
        (Is31fl3743a, "", &[(2, 0x00, 0x01), (2, 0x01, 0xff), (2, 0x02, 0x33), (2, 0x24, 0), (2, 0x25, 0)]),
        (Is31fl3743a, "issi,scan-lines = <9>; issi,high-logic-threshold;", &[(2, 0x00, 0x29)]),
        (Is31fl3743a, "issi,scan-lines = <1>; issi,phase-delay; issi,sw-pull-ohms = <0>;", &[(2, 0x00, 0xa1), (2, 0x02, 0x83)]),
        (Is31fl3743a, "issi,sw-pull-ohms = <8000>; issi,sw-pull-always; issi,cs-pull-ohms = <500>;", &[(2, 0x02, 0x71)]),
        (Is31fl3743a, "issi,cs-pull-always; issi,spread-spectrum-percent = <5>;", &[(2, 0x02, 0x35), (2, 0x25, 0x10)]),
        (Is31fl3743a, "issi,spread-spectrum-percent = <24>; issi,spread-spectrum-cycle-us = <1200>; issi,sync-mode = \"output\";", &[(2, 0x25, 0xd9)]),
        (Is31fl3743a, "issi,thermal-rolloff-celsius = <100>; issi,thermal-rolloff-percent = <75>;", &[(2, 0x24, 0x09)]),
    ]);
}

#[boot_test(Debug)]
fn the_3733_and_3736() {
    configures(&[
        (
            Is31fl3733,
            "",
            &[(3, 0x00, 0x01), (3, 0x0f, 7), (3, 0x10, 7)],
        ),
        (
            Is31fl3733,
            "issi,sw-pull-ohms = <1000>; issi,cs-pull-ohms = <4000>;",
            &[(3, 0x0f, 2), (3, 0x10, 4)],
        ),
        (
            Is31fl3736,
            "issi,sync-mode = \"output\"; issi,cs-pull-ohms = <2000>;",
            &[(3, 0x00, 0x41), (3, 0x10, 3)],
        ),
    ]);
}

#[boot_test(Debug)]
fn the_3741s_and_the_3746a() {
    configures(&[
        (Is31fl3741, "", &[(4, 0x00, 0x01), (4, 0x01, 0xff), (4, 0x02, 0x33)]),
        (Is31fl3741, "issi,scan-lines = <1>; issi,high-logic-threshold; issi,sw-pull-ohms = <32000>;", &[(4, 0x00, 0x89), (4, 0x02, 0x73)]),
        (Is31fl3741a, "issi,pwm-frequency-hz = <900>; issi,cs-pull-ohms = <0>;", &[(4, 0x02, 0x30), (4, 0x36, 0x0b)]),
        (Is31fl3746a, "", &[(1, 0x50, 0x01), (1, 0x51, 0xff), (1, 0x52, 0x33), (1, 0xe2, 0)]),
        (Is31fl3746a, "issi,scan-lines = <2>; issi,pwm-frequency-hz = <453>; issi,phase-delay; issi,cs-pull-always;", &[(1, 0x50, 0x21), (1, 0x52, 0xb5), (1, 0xe2, 0xc0)]),
        (Is31fl3746a, "issi,spread-spectrum-percent = <15>; issi,thermal-rolloff-celsius = <90>;", &[(1, 0x5f, 0x0c), (1, 0x60, 0x14)]),
    ]);
}

#[boot_test(Debug)]
fn the_3238() {
    // With the spread spectrum off, its cycle time in 78h has no effect, and is the reset indicator.
    configures(&[
        (Is32fl3238, "", &[(0, 0x00, 0x01), (0, 0x6e, 0xff), (0, 0x70, 0), (0, 0x71, 0), (0, 0x77, 0), (0, 0x78, 1)]),
        (Is32fl3238, "issi,pwm-bits = <12>; issi,oscillator-hz = <500000>;", &[(0, 0x00, 0x35)]),
        (Is32fl3238, "issi,oscillator-hz = <31000>; issi,phase-delay; issi,clock-phase-groups = <1 3 6>;", &[(0, 0x00, 0x71), (0, 0x70, 0xa5)]),
        (Is32fl3238, "issi,dc-groups = <3>; issi,spread-spectrum-percent = <34>; issi,spread-spectrum-cycle-us = <820>;", &[(0, 0x78, 0x9e)]),
        (Is32fl3238, "issi,thermal-rolloff-celsius = <120>; issi,thermal-rolloff-percent = <55>;", &[(0, 0x77, 0x81)]),
    ]);
}

#[boot_test(Debug)]
fn only_scanned_lines_get_leds() {
    let chip = Controller::new(Is31fl3743a).with("issi,scan-lines = <2>;");
    let guest = guest_with(&chip);
    assert_eq!(guest.leds().len(), 36);
    assert_eq!(
        guest.try_read_bytes(&chip.file("frame")).unwrap().len(),
        198
    );
}

#[boot_test(Debug)]
fn brightness_drives_the_scaling_in_a_dc_group() {
    let chip = Controller::new(Is32fl3238)
        .with_iset()
        .with("issi,dc-groups = <2>;")
        .led("dc", 6, "led-max-microamp = <9010>;")
        .led("pwm", 5, "");
    let guest = guest_with(&chip);
    assert_eq!(guest.steady_dots(&chip), []);

    guest.write(&led("pwm", "brightness"), 51);
    for (level, scaling) in [(255, 100), (51, 20), (1, 1), (0, 0)] {
        guest.write(&led("dc", "brightness"), level);
        guest.write(&chip.file("fault_detect"), 1);
        assert_eq!(
            [0x56, 0x57].map(|register| guest.bus().chip(chip.address).peek(0, register)),
            [scaling; 2]
        );
        let light = guest.light(&chip, 6);
        assert_eq!(light.average_ma, light.peak_ma);
        assert_eq!(guest.read(&led("dc", "fault")), "ok");
    }
    assert_eq!(guest.steady_dots(&chip), [(5, 51)]);
}

#[boot_test(Debug)]
fn heat_rolls_the_current_off_and_sets_the_flag() {
    for kind in [Is31fl3743a, Is31fl3746a, Is32fl3238] {
        let chip = Controller::new(kind)
            .with("issi,thermal-rolloff-celsius = <90>; issi,thermal-rolloff-percent = <30>;")
            .led("dot", 0, "default-state = \"on\";");
        let guest = guest_with(&chip);
        let cool = guest.light(&chip, 0).peak_ma;

        for (celsius, share, flag) in [(85.0, 1.0, "0"), (95.0, 0.3, "1"), (60.0, 1.0, "0")] {
            guest.bus().chip(chip.address).celsius = celsius;
            assert!((guest.light(&chip, 0).peak_ma / cool - share).abs() < 1e-9);
            match kind {
                Is32fl3238 => assert_eq!(guest.read(&chip.file("over_temperature")), flag),
                _ => assert!(!guest.exists(&chip.file("over_temperature"))),
            }
        }
    }
}
