// SPDX-License-Identifier: GPL-2.0

//! These tests check the driver beside the vendors' libraries: their numbers for dots, and their
//! use of the bus.

use crate::{firmware::generate, fixture::*};
use std::fs;
use Kind::*;

/// Returns the page and the address of each PWM register, by the datasheets.
fn pwm_registers(kind: Kind) -> Vec<(u8, u8)> {
    let on = |page: u8, first: u8, last: u8| (first..=last).map(move |register| (page, register));
    match kind {
        Is31fl3731 => on(0, 0x24, 0xb3).collect(),
        Is31fl3736 => on(1, 0x00, 0xbe).step_by(2).collect(),
        Is31fl3741 | Is31fl3741a => on(0, 0x00, 0xb3).chain(on(1, 0x00, 0xaa)).collect(),
        Is31fl3743a => on(0, 0x01, 0xc6).collect(),
        Is31fl3746a | Is32fl3238 => on(0, 0x01, 0x48).collect(),
        _ => on(1, 0x00, 0xbf).collect(),
    }
}

#[boot_test(Stable)]
fn a_dot_number_is_its_place_among_the_pwm_registers() {
    let guest = guest();
    for kind in Kind::ALL {
        // Where a dot has four registers, they take turns. A 3238's odd ones are high bytes.
        let (options, number): (_, fn(usize) -> usize) = match kind {
            Is31fl3738 | Is32fl3738 => ("--pwm-bits 8", |n| {
                32 * (n / 8) + 2 * (n % 8) + [0, 1, 16, 17][n % 4]
            }),
            Is32fl3238 => ("", |n| 4 * n + 2 * (n % 2)),
            _ => ("", |n| n),
        };
        let numbers: Vec<_> = (0..kind.dot_count()).map(number).collect();
        let level = |number: usize| (1 + number % 251) as u8;

        let chip = Controller::new(kind);
        let rows = numbers
            .iter()
            .map(|n| format!("n{n},{},{n},red\n", chip.address));
        let table = tempfile::NamedTempFile::new().unwrap();
        fs::write(
            &table,
            String::from("name,address,dot,color\n") + &rows.collect::<String>(),
        )
        .unwrap();
        let options = format!("--chip {} --dot-numbers {options}", kind.name());
        guest.place(&chip);
        guest.apply_source(&generate(&options, table.path()).replace("status = \"okay\";", ""));
        guest.write_all(
            numbers
                .iter()
                .map(|&n| (led(&format!("red:n{n}"), "brightness"), level(n))),
        );

        let registers = pwm_registers(kind);
        let levels: Vec<_> = numbers.iter().map(|&n| level(n)).collect();
        eventually(levels, || {
            let mut bus = guest.bus();
            let simulated = bus.chip(chip.address);
            let peek = |&n: &usize| simulated.peek(registers[n].0, registers[n].1);
            numbers.iter().map(peek).collect::<Vec<_>>()
        });
        eventually(kind.dot_count(), || guest.steady_dots(&chip).len());
        guest.clear();
    }
}

#[boot_test(Stable)]
fn a_library_gets_the_chip_once_it_is_unbound() {
    let chip = Controller::new(Is31fl3731).led("own", 0, "");
    let guest = guest_with(&chip);
    let select = "i2cset -y 0 0x74 0xfd 0 2>&1";
    let (is_served, output) = guest.try_shell(select);
    assert!(!is_served && output.contains("busy"), "{output}");

    guest.unbind(&chip);
    assert_eq!(guest.shell(select), "");
    guest.bind(&chip);
    guest.write(&led("own", "brightness"), 9);
    guest.expect_picture(&chip, &[(0, 9)]);
}

#[boot_test(Stable)]
fn what_forced_access_does_lasts_until_a_rebind() {
    let chip = Controller::new(Is31fl3731).led("a", 0, "").led("b", 1, "");
    let guest = guest_with(&chip);
    let set = |name, level| guest.write(&led(name, "brightness"), level);
    set("a", 9);
    guest.expect_picture(&chip, &[(0, 9)]);
    guest.settle();

    guest.shell("i2cset -fy 0 0x74 0x24 77");
    set("a", 9);
    set("b", 5);
    guest.expect_picture(&chip, &[(0, 77), (1, 5)]);
    assert_eq!(guest.read(&led("a", "brightness")), "9");

    // The driver's next level goes to the page that the intruder left selected.
    guest.shell("i2cset -fy 0 0x74 0xfd 3");
    set("b", 6);
    eventually(6, || guest.bus().chip(chip.address).peek(3, 0x25));
    guest.expect_picture(&chip, &[(0, 77), (1, 5)]);

    guest.unbind(&chip);
    guest.bind(&chip);
    set("b", 7);
    guest.expect_picture(&chip, &[(1, 7)]);
}
