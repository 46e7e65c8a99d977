// SPDX-License-Identifier: GPL-2.0

//! These tests check the overlays in `dts/`, those of earlier releases, and generated ones. The
//! first two kinds are applied before boot, as a bootloader would.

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

#[boot_test(Stable)]
fn every_key_of_the_dz60rgb_shows_its_colour() {
    let chip = Controller::new(Kind::Is31fl3733).at(0x50);
    let guest = boot_with(vec![dtoverlay("dz60rgb")], &[&chip]);
    assert_eq!(guest.read(&chip.file("name")), "is31fl3733");
    assert_eq!(
        [
            check_keys(&guest, "dts/keyboards/dz60rgb", &[chip]),
            guest.leds().len()
        ],
        [63, 64]
    );
}

#[boot_test(Stable)]
fn every_key_of_the_framework_16_shows_its_colour() {
    let chips = [0x20, 0x23].map(|address| Controller::new(Kind::Is31fl3743a).at(address));
    let guest = boot_with(vec![dtoverlay("framework-16-ansi")], &chips.each_ref());
    assert_eq!(
        [
            check_keys(&guest, "dts/keyboards/framework-16-ansi", &chips),
            guest.leds().len()
        ],
        [97, 98]
    );
    assert_eq!(
        guest.bus().chip(0x23).peek(2, 0x00) >> 4,
        2,
        "nine lines are scanned"
    );
}

#[boot_test(Stable)]
fn each_example_boots_at_another_address() {
    boot_examples("dts/examples");
}

#[boot_test(Stable)]
fn the_cascade_example_boots() {
    boot_cascade("dts/examples");
}

#[boot_test(Stable)]
fn overlays_stored_with_binding_1_still_boot() {
    boot_examples("tests/stored/1");
    boot_cascade("tests/stored/1");
}

#[boot_test(Stable)]
fn a_wiring_table_of_version_1_still_boots() {
    let table = "tests/stored/1/dz60rgb";
    let source = generate("--chip is31fl3733b", &checkout(format!("{table}.csv")));
    let overlay = compile(&source, &["-@"]);
    // That is the overlay as it was released, which takes the keyboard's plain 3733 for a 3733B.
    let chip = Controller::new(Kind::Is31fl3733).at(0x50);
    let guest = boot_with(vec![overlay], &[&chip]);
    assert_eq!(check_keys(&guest, table, &[chip]), 63);
}

#[boot_test(Stable)]
fn the_table_and_the_overlay_that_1b80a98_stored_still_boot() {
    let file = |kind| checkout(format!("tests/stored/1b80a98/badge.{kind}"));
    let chip = Controller::new(Kind::Is31fl3741);
    // Each pixel's place after the turn and the move, with its dots.
    let pixels = [
        ("5-1", ["sw1-cs1", "sw1-cs2", "sw1-cs3"]),
        ("5-2", ["sw1-cs4", "sw1-cs5", "sw1-cs6"]),
        ("5-3", ["sw1-cs30", "sw1-cs31", "sw1-cs32"]),
        ("4-1", ["sw2-cs1", "sw2-cs2", "sw2-cs3"]),
        ("4-2", ["sw2-cs4", "sw2-cs5", "sw2-cs6"]),
        ("4-3", ["sw2-cs7", "sw2-cs8", "sw2-cs9"]),
    ];
    for overlay in [
        fs::read(file("dtbo")).unwrap(),
        compile(&generate("", &file("csv")), &["-@"]),
    ] {
        let guest = boot_with(vec![overlay], &[&chip]);
        guest.bus().chip(chip.address).iset_ohms = 2200;
        assert_eq!(guest.leds().len(), 7);

        guest.write(&led("left:amber:status", "brightness"), 200);
        let mut picture = vec![(350, 200)];
        for ((place, dots), first) in pixels.iter().zip((1..).step_by(3)) {
            let levels = [first, first + 1, first + 2];
            light(&guest, &format!("left:rgb:pixel-{place}"), &levels);
            let dots = dots.map(|dot| chip.kind.find_dot(dot).unwrap());
            picture.extend(dots.into_iter().zip(levels));
        }
        guest.expect_picture(&chip, &picture);
        assert!((19.0..=20.0).contains(&guest.light(&chip, 350).peak_ma));
    }
}

/// Sets the colours of a multicolor LED, in the order of its `multi_index`.
fn light(guest: &Fixture, name: &str, levels: &[u32]) {
    let levels: Vec<_> = levels.iter().map(u32::to_string).collect();
    guest.write_all([
        (led(name, "multi_intensity"), levels.join(" ")),
        (led(name, "brightness"), "255".into()),
    ]);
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
    // On a slow host, the output's probe takes longer than the five seconds for which its input
    // waits.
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

/// Returns the overlay, or the reason why there is none. Notes do not count as a failure.
pub fn wiring_to_overlay(arguments: &str) -> Result<String, String> {
    let output = Command::new(checkout("scripts/wiring-to-overlay"))
        .current_dir(checkout("tests/tables"))
        .args(arguments.split(' '))
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() {
        Ok(text(output.stdout))
    } else {
        Err(text(output.stderr))
    }
}

/// Applies a generated overlay in the running kernel.
pub fn apply(chip: &Controller, source: &str) -> Fixture {
    let guest = guest();
    guest.place(chip);
    // The running kernel warns about any property that an overlay sets on one of its own nodes.
    guest.apply_source(&source.replace("status = \"okay\";", ""));
    guest
}

/// Binds the overlay of a table in `tests/tables/`, which must have just these LEDs.
fn bind_table(table: &str, chip: &Controller, names: &[&str]) -> Fixture {
    let guest = apply(chip, &wiring_to_overlay(table).unwrap());
    assert_eq!(guest.lines_about(chip), [""; 0]);
    let mut leds = guest.leds();
    leds.sort();
    assert_eq!(leds, names);
    guest
}

#[boot_test(Stable)]
fn nodes_for_a_boards_own_tree_give_red_green_blue() {
    let chip = Controller::new(Kind::Is32fl3238);
    let options = "--chip is32fl3238 --matrix out --dtsi --bus /virtio_mmio@a003e00/i2c";
    let nodes = wiring_to_overlay(options).unwrap();
    let blob = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&blob, Boot::default().whole_tree().unwrap()).unwrap();
    let board = run(Command::new("dtc")
        .args(["-q", "-I", "dtb", "-O", "dts"])
        .arg(blob.path()));
    let board = String::from_utf8(board).unwrap();
    let guest = own_guest(Boot {
        tree: Some(compile(&(board + &nodes), &["-q"])),
        chips: vec![chip.simulated()],
        ..Boot::default()
    });
    assert_eq!(
        guest.shell("cat /sys/class/leds/*/multi_index"),
        ["red green blue"; 6].join("\n")
    );
}

#[boot_test(Stable)]
fn a_comment_in_a_table_makes_no_led() {
    let chip = Controller::new(Kind::Is31fl3733b);
    for table in ["comment-row.csv", "commented-out.csv"] {
        let guest = bind_table(table, &chip, &["green:power"]);
        guest.write(&led("green:power", "brightness"), 9);
        guest.expect_picture(&chip, &[(0, 9)]);
    }
}

#[boot_test(Stable)]
fn a_row_of_a_table_sets_its_limit_and_its_trigger() {
    let chip = Controller::new(Kind::Is31fl3733b);
    let guest = bind_table("limit-column.csv", &chip, &["green:power"]);
    let trigger = led("green:power", "trigger");
    assert!(guest.read(&trigger).contains("[heartbeat]"));

    guest.write(&trigger, "none");
    guest.write(&led("green:power", "brightness"), 9);
    guest.expect_picture(&chip, &[(0, 9)]);
    assert!((4.8..=5.0).contains(&guest.light(&chip, 0).peak_ma));
}

#[boot_test(Stable)]
fn an_rgbw_table_gives_one_led_of_four_colours() {
    let chip = Controller::new(Kind::Is31fl3733b);
    let guest = bind_table("rgbw.csv", &chip, &["rgb:lamp"]);
    let colors = guest.read(&led("rgb:lamp", "multi_index"));
    assert_eq!(colors, "red green blue white");
    light(&guest, "rgb:lamp", &[1, 2, 3, 4]);
    guest.expect_picture(&chip, &[(0, 1), (16, 2), (32, 3), (48, 4)]);
}

#[boot_test(Stable)]
fn a_table_with_every_colour_and_the_longest_names_binds() {
    let chip = Controller::new(Kind::Is31fl3733b);
    let longest = |start: &str| format!("{start:x<63}");
    let names = [
        &longest("p:multicolor:"),
        &longest("p:rgb:"),
        "p:white:#",
        "p:white:...",
        "p:white:a!b: c",
    ];
    let guest = bind_table("extremes.csv", &chip, &names);
    let levels: Vec<_> = (1..=13).collect();
    light(&guest, names[1], &levels);
    light(&guest, names[0], &[14, 15]);
    let picture: Vec<_> = (0..).zip(1..=15).collect();
    guest.expect_picture(&chip, &picture);
}

#[boot_test(Stable)]
fn the_generator_and_probe_agree_on_the_lowest_current_limit() {
    for kind in Kind::ALL {
        let (chip, ohms) = (Controller::new(kind), kind.iset_ohms());
        let table = tempfile::NamedTempFile::new().unwrap();
        let with_limit = |limit: u32| {
            let (address, dot) = (chip.address, kind.dot_name(0));
            let text = format!("name,address,red,max-microamp\na,{address},{dot},{limit}");
            fs::write(&table, text).unwrap();
            let (name, path) = (kind.name(), table.path().display());
            wiring_to_overlay(&format!("--chip {name} --iset-ohms {ohms} {path}"))
        };
        let refusal = with_limit(0).unwrap_err();
        let advice = refusal.split_once("; use ").unwrap().1;
        let least: u32 = advice.split(' ').next().unwrap().parse().unwrap();
        assert!(with_limit(least - 1).is_err());

        let source = with_limit(least).unwrap();
        assert_eq!(apply(&chip, &source).leds(), ["red:a"], "{kind:?}");
        let line = |limit| format!("led-max-microamp = <{limit}>");
        let guest = apply(&chip, &source.replace(&line(least), &line(least - 1)));
        assert!(!guest.is_bound(&chip), "{kind:?}");
        assert!(guest.lines_about(&chip)[0].ends_with(&format!("use {least} or more")));
    }
}

#[boot_test(Stable)]
fn a_generated_matrix_binds() {
    let arguments = "--chip is31fl3738 --address 0x55 --matrix cs --order gbr --iset-ohms 20000 --max-microamp 21000 --enable-gpio 0";
    let chip = Controller::new(Kind::Is31fl3738).with_sdb(SDB);
    let guest = apply(&chip, &wiring_to_overlay(arguments).unwrap());

    assert_eq!(guest.leds().len(), 12);
    guest.write_all([
        (led("rgb:pixel-12", "multi_intensity"), "100 200 300"),
        (led("rgb:pixel-12", "brightness"), "511"),
    ]);
    guest.expect_picture(&chip, &[(45, 100), (43, 200), (44, 300)]);
    assert_eq!(guest.light(&chip, 45).peak_ma, 21.0);
}
