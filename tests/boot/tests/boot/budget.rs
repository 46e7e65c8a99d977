// SPDX-License-Identifier: GPL-2.0

//! These tests check the supply budget. The simulator adds up the current of a chip after each
//! byte, and a test fails if that passes the budget.

use crate::{description::refuses, fixture::*};
use fastrand::Rng;

/// Every test chip uses this many dots, which is all that a 3238 has.
const DOTS: usize = 18;

/// Returns what one dot draws at full level, in microamps, by the datasheets' typical figures.
pub fn dot_microamps(kind: Kind) -> f64 {
    use Kind::*;
    let step = 255.0 / 256.0;
    match kind {
        Is31fl3733b | Is31fl3733 | Is31fl3736 => 42e3 / 12.75 * step * step,
        Is31fl3738 | Is32fl3738 => 4.0 * 42e3 / 12.75 * step * step,
        Is31fl3741 | Is31fl3741a => 38.3e3 / 10.125 * step * step * step,
        Is31fl3743a => 34.3e3 / 11.275 * step * step * step,
        Is31fl3746a => 34.3e3 / 4.137 * step * step * step,
        Is32fl3238 => 23_134.0 * step * step * step,
        Is31fl3731 => 34e3 / 10.5 * step,
        _ => unreachable!(),
    }
}

/// Returns a chip whose budget allows `dots` of its dots at full level, and that budget.
fn chip_for(kind: Kind, dots: f64, properties: &str) -> (Controller, f64) {
    let budget = (dots * dot_microamps(kind)) as u32;
    let colors: Vec<_> = (1..DOTS).map(|dot| (dot, "color = <0>;")).collect();
    let chip = colors.chunks(9).enumerate().fold(
        Controller::new(kind)
            .with_budget(budget)
            .led("first", 0, properties),
        |chip, (name, colors)| {
            chip.multicolor(
                &format!("label = \"{name}\"; color = <8>; {properties}"),
                colors,
            )
        },
    );
    (chip, budget.into())
}

fn show(guest: &Fixture, chip: &Controller, levels: &[u32]) {
    let written = guest.try_write_at(&chip.file("frame"), 0, &chip.samples(levels));
    assert_eq!(written, Ok(()));
}

#[track_caller]
fn expect_nearly(guest: &Fixture, chip: &Controller, budget: f64) {
    let estimate: f64 = guest.read(&chip.file("supply_microamp")).parse().unwrap();
    assert!((0.95 * budget..=budget).contains(&estimate), "{estimate}");
    eventually(true, || {
        (0.999 * estimate..=estimate).contains(&guest.led_microamps(chip))
    });
}

#[boot_test(Debug, Stable)]
fn a_picture_is_dimmed_only_if_it_would_pass_the_budget() {
    for kind in Kind::ALL {
        let (chip, budget) = chip_for(kind, 6.1, "");
        let (guest, max) = (guest_with(&chip), chip.full_scale());
        assert_eq!(guest.read(&chip.file("supply_microamp")), "0");

        show(&guest, &chip, &[max; 6]);
        let drawn = guest.led_microamps(&chip);
        assert!(
            (drawn / dot_microamps(kind) - 6.0).abs() < 0.001,
            "{kind:?}"
        );

        let levels = [max, max / 2, max / 4].repeat(DOTS / 3);
        show(&guest, &chip, &levels);
        expect_nearly(&guest, &chip, budget);
        let shares = [0, 1, 2].map(|dot| guest.light(&chip, dot).share);
        assert!((shares[0] / shares[1] - 2.0).abs() < 0.04, "{shares:?}");
        assert!((shares[0] / shares[2] - 4.0).abs() < 0.12, "{shares:?}");

        let frame = guest.try_read_bytes(&chip.file("frame")).unwrap();
        assert!(frame.starts_with(&chip.samples(&levels)));
        assert_eq!(guest.read(&led("first", "brightness")), max.to_string());
    }
}

#[boot_test(Debug)]
fn moving_light_passes_no_budget_and_a_steady_dot_does_not_flicker() {
    let mut random = Rng::with_seed(simulator::seed());
    for kind in Kind::ALL {
        let (chip, _) = chip_for(kind, 7.0, "");
        let (guest, max) = (guest_with(&chip), chip.full_scale());
        for _ in 0..12 {
            let (start, len) = (random.usize(..DOTS), random.usize(4..12));
            let is_lit = |dot| dot == 0 || (dot + start) % DOTS < len;
            let levels: Vec<_> = (0..DOTS).map(|dot| max * u32::from(is_lit(dot))).collect();
            // In a quicker video, the current would rise after the write has returned.
            sleep_ms(25);
            let before = guest.light(&chip, 0).share;
            guest.bus().chip(chip.address).clear_record();
            show(&guest, &chip, &levels);

            let after = guest.light(&chip, 0).share;
            let range = guest.bus().chip(chip.address).share_range[0];
            assert_eq!(range, (before.min(after), before.max(after)), "{kind:?}");
        }
    }
}

#[boot_test(Debug)]
fn it_holds_in_probe_detection_recovery_and_resume() {
    for kind in Kind::MAPS {
        let (chip, budget) = chip_for(kind, 4.0, "default-state = \"on\";");
        let guest = guest_with(&chip);
        expect_nearly(&guest, &chip, budget);
        if kind.dims() {
            guest.write(&chip.file("fault_detect"), 1);
        }
        guest.write(&chip.file("reset_check_ms"), 100);
        guest.bus().chip(chip.address).brown_out();
        expect_nearly(&guest, &chip, budget);
        assert_eq!(
            guest.while_suspended(&chip, || guest.led_microamps(&chip)),
            0.0
        );
        expect_nearly(&guest, &chip, budget);
    }
}

#[boot_test(Debug)]
fn a_breathing_dot_counts_at_its_peak() {
    let (chip, budget) = chip_for(Kind::Is31fl3733b, 4.0, "");
    let guest = guest_with(&chip);
    guest.breathe("first", -1, "0 26880 255 26880");
    let estimate: f64 = guest.read(&chip.file("supply_microamp")).parse().unwrap();
    assert!((estimate - budget / 4.0).abs() < 2.0, "{estimate}");

    guest.breathe("0", -1, "0 26880 255 26880");
    expect_nearly(&guest, &chip, budget);
    assert_eq!(guest.breathing_dots(&chip).len(), 10);
}

#[boot_test(Debug, Stable)]
fn the_budget_can_be_lowered_but_not_raised_or_removed() {
    let (chip, budget) = chip_for(Kind::Is31fl3743a, 10.0, "default-state = \"on\";");
    let (guest, file) = (guest_with(&chip), chip.file("supply_max_microamp"));
    for lower in [budget / 3.0, budget] {
        assert_eq!(guest.try_set_budget(&chip, lower as u32), Ok(()));
        assert!(
            guest.led_microamps(&chip) <= lower,
            "the write did not wait"
        );
        expect_nearly(&guest, &chip, lower);
    }

    let bad = [
        "0",
        "213",
        &(budget + 1.0).to_string(),
        "20mA",
        "-1",
        "",
        "900 900",
        "4294967296",
    ];
    let bytes = guest.wire_bytes_of(|| {
        bad.iter()
            .for_each(|text| assert_eq!(guest.try_write(&file, text), Err(EINVAL), "{text}"));
    });
    assert_eq!((bytes, guest.read(&file)), (0, budget.to_string()));
    guest.expect_complaint(
        &chip,
        &file,
        &format!("supply_max_microamp: use 214 to {budget}"),
    );
    assert_eq!(guest.try_set_budget(&chip, 214), Ok(()));
    assert_eq!(guest.steady_dots(&chip).len(), DOTS);
}

#[boot_test(Debug)]
fn a_board_without_a_budget_can_get_one_and_lose_it() {
    let chip = Controller::new(Kind::Is31fl3731).with_iset();
    let chip = chip.rgb("lamp", [0, 1, 2], "default-state = \"on\";");
    let (guest, file) = (guest_with(&chip), chip.file("supply_max_microamp"));
    assert_eq!(guest.read(&file), "0");
    assert_eq!(guest.try_set_budget(&chip, 5000), Ok(()));
    expect_nearly(&guest, &chip, 5000.0);
    assert_eq!(guest.try_set_budget(&chip, 0), Ok(()));
    guest.expect_picture(&chip, &[(0, 255), (1, 255), (2, 255)]);
    guest.expect_complaint(&chip, &file, "supply_max_microamp: use 0, or 38 or more");
}

#[boot_test(Debug)]
fn a_bad_budget_is_refused() {
    let chip = |kind| Controller::new(kind);
    refuses(vec![
        (
            chip(Kind::Is31fl3733b).with("issi,supply-max-microamp = <400000>;"),
            "",
            "issi,supply-max-microamp: needs issi,iset-ohms",
        ),
        (
            chip(Kind::Is31fl3733b).with_budget(400),
            "",
            "issi,supply-max-microamp: 400 cannot be met with these LEDs, use 2471 or more",
        ),
        (
            chip(Kind::Is32fl3238).with_budget(0).led("one", 0, ""),
            "",
            "issi,supply-max-microamp: 0 cannot be met with these LEDs, use 400 or more",
        ),
        (
            chip(Kind::Is31fl3731)
                .with_iset()
                .with("issi,supply-max-microamp = <1 2>;"),
            "",
            "issi,supply-max-microamp: must be one 32-bit cell",
        ),
    ]);
}
