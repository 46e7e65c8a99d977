// SPDX-License-Identifier: GPL-2.0

//! The overlays in `dts/` and of earlier releases, applied before boot as a bootloader would, and
//! generated ones.

use crate::{
    cascade::WAITING,
    firmware::{dtoverlay, generate, with_parameters},
    fixture::*,
};
use boot::{
    checkout,
    devicetree::{compile, run},
};
use simulator::Sync;
use std::{fs, process::Command};

fn overlay(name: &str, parameters: &str) -> Vec<u8> {
    let source = fs::read_to_string(checkout(format!("{name}.dtso"))).unwrap();
    with_parameters(&compile(&source, &["-@"]), parameters)
}

pub fn boot_with(overlays: Vec<Vec<u8>>, chips: &[&Controller]) -> Fixture {
    boot_accepting(&[], overlays, chips)
}

/// Boots, and checks that the log has no line about the chips but those in `accepted`.
fn boot_accepting(accepted: &[&str], overlays: Vec<Vec<u8>>, chips: &[&Controller]) -> Fixture {
    let guest = own_guest(Boot {
        overlays,
        chips: chips.iter().map(|chip| chip.simulated()).collect(),
        ..Boot::default()
    });
    for chip in chips {
        let mut lines = guest.lines_about(chip);
        lines.retain(|line| !accepted.contains(&line.as_str()));
        assert_eq!(lines, [""; 0]);
    }
    guest
}

/// Gives each key of a table its own colour, and checks every dot of every chip.
fn check_keys(guest: &Fixture, table: &str, chips: &[Controller]) -> usize {
    let text = fs::read_to_string(checkout(format!("{table}.csv"))).unwrap();
    let rows: Vec<Vec<_>> = text
        .lines()
        .filter(|line| line.starts_with("key-"))
        .map(|line| line.split(',').collect())
        .collect();
    let color = |key: usize| [1 + key as u32, 255 - key as u32, 100 + key as u32];

    for (key, row) in rows.iter().enumerate() {
        let (name, [red, green, blue]) = (format!("rgb:{}", row[0]), color(key));
        guest.write_all([
            (
                led(&name, "multi_intensity"),
                format!("{red} {green} {blue}"),
            ),
            (led(&name, "brightness"), "255".into()),
        ]);
    }
    for chip in chips {
        let dot = |cell: &str| {
            chip.kind
                .find_dot(&cell.to_lowercase().replace('/', "-"))
                .unwrap()
        };
        let own = rows
            .iter()
            .enumerate()
            .filter(|(_, row)| row[1] == format!("{:#04x}", chip.address));
        let picture: Vec<_> = own
            .flat_map(|(key, row)| row[2..].iter().map(|cell| dot(cell)).zip(color(key)))
            .collect();
        guest.expect_picture(chip, &picture);
    }
    rows.len()
}

#[test]
fn every_key_of_the_dz60rgb_shows_its_colour() {
    let chip = Controller::new(Kind::Is31fl3733).at(0x50);
    let guest = boot_with(vec![dtoverlay("dz60rgb")], &[&chip]);
    assert_eq!(guest.read(&chip.file("name")), "is31fl3733");
    assert_eq!(
        [
            check_keys(&guest, "dts/keyboards/dz60rgb", &[chip]),
            guest.leds().len()
        ],
        [63; 2]
    );
}

#[test]
fn every_key_of_the_framework_16_shows_its_colour() {
    let chips = [0x20, 0x23].map(|address| Controller::new(Kind::Is31fl3743a).at(address));
    let guest = boot_with(vec![dtoverlay("framework-16-ansi")], &chips.each_ref());
    assert_eq!(
        [
            check_keys(&guest, "dts/keyboards/framework-16-ansi", &chips),
            guest.leds().len()
        ],
        [97; 2]
    );
    assert_eq!(
        guest.bus().chip(0x23).peek(2, 0x00) >> 4,
        2,
        "nine lines are scanned"
    );
}

#[test]
fn each_example_boots_at_another_address() {
    boot_examples("dts/examples");
}

#[test]
fn the_cascade_example_boots() {
    boot_cascade("dts/examples");
}

#[test]
fn overlays_stored_with_binding_1_still_boot() {
    boot_examples("tests/stored/1");
    boot_cascade("tests/stored/1");
}

#[test]
fn a_wiring_table_of_version_1_still_boots() {
    let table = "tests/stored/1/dz60rgb";
    let source = generate("--chip is31fl3733b", &checkout(format!("{table}.csv")));
    let overlay = compile(&source, &["-@"]);
    // That is the overlay as it was released, which takes the keyboard's plain 3733 for a 3733B.
    let chip = Controller::new(Kind::Is31fl3733).at(0x50);
    let guest = boot_with(vec![overlay], &[&chip]);
    assert_eq!(check_keys(&guest, table, &[chip]), 63);
}

fn boot_examples(folder: &str) {
    let first = Controller::new(Kind::Is31fl3733b).at(0x53);
    let second = Controller::new(Kind::Is31fl3743a).at(0x23);
    let third = Controller::new(Kind::Is32fl3238).at(0x37);
    let example = |chip: &Controller| {
        let name = format!("{folder}/{}", chip.kind.name());
        overlay(&name, &format!("addr={:#x}", chip.address))
    };
    let guest = boot_with(
        [&first, &second, &third].map(example).into(),
        &[&first, &second, &third],
    );
    eventually(255, || guest.light(&first, 191).pwm);
    guest.write_all([
        (led("green:heartbeat", "brightness"), "0"),
        (led("rgb:indicator", "multi_intensity"), "1 2 3"),
        (led("rgb:indicator", "brightness"), "255"),
        (led(&second.plain_led(71), "brightness"), "4"),
        (led("rgb:backlight", "multi_intensity"), "5 6 4095"),
        (led("rgb:backlight", "brightness"), "4095"),
    ]);
    guest.expect_picture(&first, &[(0, 1), (16, 2), (32, 3)]);
    guest.expect_picture(&second, &[(71, 4)]);
    guest.expect_picture(&third, &[(0, 5), (1, 6), (2, 4095)]);

    let plain = Controller::new(Kind::Is31fl3738);
    let lamp = Controller::new(Kind::Is32fl3738)
        .with_sdb(4)
        .with_intb(INTB);
    for (chip, name) in [(&plain, plain.plain_led(0)), (&lamp, "amber:fault".into())] {
        let guest = boot_with(vec![example(chip)], &[chip]);
        guest.write(&led(&name, "brightness"), 511);
        guest.expect_picture(chip, &[(0, 511)]);
    }
}

fn boot_cascade(folder: &str) {
    let chips =
        [0x50, 0x5f].map(|address| Controller::new(Kind::Is31fl3733b).at(address).with_sdb(4));
    // On a slow host the output's probe outlasts its input's five seconds.
    let guest = boot_accepting(
        &[WAITING],
        vec![overlay(
            &format!("{folder}/sync-cascade"),
            "addr1=0x50,addr2=0x5f",
        )],
        &chips.each_ref(),
    );

    for (chip, role) in chips.iter().zip([Sync::Output, Sync::Input]) {
        guest.write(&led(&chip.plain_led(9), "brightness"), 9);
        guest.expect_picture(chip, &[(9, 9)]);
        eventually(role, || guest.bus().chip(chip.address).sync());
    }
}

#[test]
fn a_generated_matrix_binds() {
    let arguments = "--chip is31fl3738 --address 0x55 --matrix cs --order gbr --iset-ohms 20000 --max-microamp 21000 --enable-gpio 0";
    let source = String::from_utf8(run(
        Command::new(checkout("scripts/wiring-to-overlay")).args(arguments.split(' '))
    ))
    .unwrap();
    let (guest, chip) = (guest(), Controller::new(Kind::Is31fl3738).with_sdb(SDB));
    guest.place(&chip);
    // The running kernel warns about any property that an overlay sets on one of its own nodes.
    guest.apply_source(&source.replace("status = \"okay\";", ""));

    assert_eq!(guest.leds().len(), 12);
    guest.write_all([
        (led("rgb:pixel-12", "multi_intensity"), "100 200 300"),
        (led("rgb:pixel-12", "brightness"), "511"),
    ]);
    guest.expect_picture(&chip, &[(45, 100), (43, 200), (44, 300)]);
    assert_eq!(guest.light(&chip, 45).peak_ma, 21.0);
}
