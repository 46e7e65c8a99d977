// SPDX-License-Identifier: GPL-2.0

//! These tests check the overlays for products, `make shell BOARD=`, and the example that draws.

use crate::{
    firmware::{dtoverlay, generate, make},
    fixture::*,
    overlays::boot_with,
};
use boot::{
    board::{shipped_names, Board},
    checkout,
    devicetree::compile,
};
use std::{fs, process::Command};

fn load(name: &str) -> Board {
    Board::load(name, Boot::default()).unwrap()
}

/// Gives each pixel of a table its own colour, under the name that `name_of` makes of its colour
/// and place, and checks every dot of the chip.
pub fn check_pixels(
    guest: &Fixture,
    chip: &Controller,
    table: &str,
    name_of: impl Fn(&str, u32, u32) -> String,
) {
    let text = fs::read_to_string(checkout(format!("{table}.csv"))).unwrap();
    let rows = text.lines().filter(|line| !line.starts_with('#')).skip(1);
    let (mut writes, mut picture) = (Vec::new(), Vec::new());
    for (line, number) in rows.zip(1..) {
        // After the address come x and y. Then comes either one dot with its colour, or three dots.
        let cells: Vec<_> = line
            .split(',')
            .skip_while(|cell| !cell.starts_with("0x"))
            .skip(1)
            .collect();
        let [x, y] = [cells[0], cells[1]].map(|cell| cell.parse().unwrap());
        let levels = [number, 255 - number, (100 + number) % 256];
        let dots = cells[2..]
            .iter()
            .filter_map(|cell| chip.kind.find_dot(&cell.to_lowercase().replace('/', "-")));
        picture.extend(dots.zip(levels));
        if cells[3] == "white" {
            writes.push((
                led(&name_of("white", x, y), "brightness"),
                number.to_string(),
            ));
        } else {
            let file = |file| led(&name_of("rgb", x, y), file);
            let levels = levels.map(|level| level.to_string()).join(" ");
            writes.extend([
                (file("multi_intensity"), levels),
                (file("brightness"), "255".into()),
            ]);
        }
    }
    assert!(picture.len() > 70);
    guest.write_all(writes);
    guest.expect_picture(chip, &picture);
}

pub fn pixel(color: &str, x: u32, y: u32) -> String {
    format!("{color}:pixel-{x}-{y}")
}

/// Applies an overlay in the running kernel. The other tests boot with theirs.
fn plug_in(chip: &Controller, source: &str) -> Fixture {
    let guest = guest();
    guest.place(chip);
    guest.bus().chip(chip.address).iset_ohms = 2200;
    // The running kernel warns about any property that an overlay sets on one of its own nodes.
    guest.apply_source(&source.replace("status = \"okay\";", ""));
    assert_eq!(guest.lines_about(chip), [""; 0]);
    guest
}

fn expect_20_ma(guest: &Fixture, chip: &Controller) {
    let peaks = guest.bus().chip(chip.address).highest_peak_ma.clone();
    assert!(peaks.iter().all(|peak| (19.0..=20.0).contains(peak)));
}

#[boot_test(Stable)]
fn each_pixel_of_each_product_shows_its_own_colour() {
    let products = [
        ("scroll-phat-hd", Kind::Is31fl3731, 0x74, 17 * 7),
        ("scroll-hat-mini", Kind::Is31fl3731, 0x74, 17 * 7),
        ("led-shim", Kind::Is31fl3731, 0x75, 28),
        ("matrix-11x7", Kind::Is31fl3731, 0x75, 11 * 7),
        ("rgb-matrix-5x5", Kind::Is31fl3731, 0x74, 5 * 5),
        ("charlieplex-16x9", Kind::Is31fl3731, 0x74, 16 * 9),
        ("charlieplex-bonnet", Kind::Is31fl3731, 0x74, 16 * 8),
        ("is31fl3741-13x9", Kind::Is31fl3741, 0x30, 13 * 9),
        ("is31fl3741-13x9-rbg", Kind::Is31fl3741, 0x30, 13 * 9),
    ];
    assert_eq!(
        fs::read_dir(checkout("dts/products")).unwrap().count(),
        products.len()
    );
    for (name, kind, address, count) in products {
        let chip = Controller::new(kind).at(address);
        let guest = plug_in(
            &chip,
            &String::from_utf8(make(&format!("{name}.dtso"))).unwrap(),
        );
        assert_eq!(guest.leds().len(), count);
        check_pixels(&guest, &chip, &format!("dts/products/{name}"), pixel);
        if kind == Kind::Is31fl3741 {
            expect_20_ma(&guest, &chip);
        }
    }
}

#[boot_test(Stable)]
fn a_turned_13x9_keeps_its_limit_and_its_budget() {
    let (table, chip) = (
        "dts/products/is31fl3741-13x9",
        Controller::new(Kind::Is31fl3741),
    );
    let guest = plug_in(
        &chip,
        &generate("--rotate 90", &checkout(format!("{table}.csv"))),
    );
    guest.bus().chip(chip.address).budget_microamps = Some(400_000);
    check_pixels(&guest, &chip, table, |color, x, y| pixel(color, 8 - y, x));
    expect_20_ma(&guest, &chip);

    assert_eq!(
        guest.try_write_at(&chip.file("frame"), 0, &[255; 351]),
        Ok(())
    );
    let microamps = guest.led_microamps(&chip);
    assert!((380e3..=400e3).contains(&microamps), "{microamps}");
}

#[boot_test(Stable)]
fn a_parameter_lets_the_13x9_draw_680_ma_for_white() {
    let chip = Controller::new(Kind::Is31fl3741);
    let overlay = dtoverlay("is31fl3741-13x9-rbg,supply-microamp=700000");
    let guest = boot_with(vec![overlay], &[&chip]);
    guest.bus().chip(chip.address).iset_ohms = 2200;
    assert_eq!(guest.read(&chip.file("supply_max_microamp")), "700000");

    guest
        .try_write_at(&chip.file("frame"), 0, &[255; 351])
        .unwrap();
    let microamps = guest.led_microamps(&chip);
    assert!((670e3..690e3).contains(&microamps), "{microamps}");
}

#[boot_test(Stable)]
fn the_products_that_a419821_stored_still_boot() {
    let products = [
        ("scroll-phat-hd", Kind::Is31fl3731, "--chip is31fl3731"),
        (
            "is31fl3741-13x9",
            Kind::Is31fl3741,
            "--chip is31fl3741 --iset-ohms 2200 --max-microamp 20000",
        ),
    ];
    let chips = products.map(|(_, kind, _)| Controller::new(kind));
    let file = |name, kind| checkout(format!("tests/stored/a419821/{name}.{kind}"));
    let compiled = products.map(|(name, ..)| fs::read(file(name, "dtbo")).unwrap());
    let generated =
        products.map(|(name, _, options)| compile(&generate(options, &file(name, "csv")), &["-@"]));

    for overlays in [compiled, generated] {
        let guest = boot_with(overlays.into(), &chips.each_ref());
        guest.bus().chip(chips[1].address).iset_ohms = 2200;
        assert_eq!(guest.leds().len(), 17 * 7 + 13 * 9);
        for ((name, ..), chip) in products.iter().zip(&chips) {
            check_pixels(&guest, chip, &format!("tests/stored/a419821/{name}"), pixel);
        }
        expect_20_ma(&guest, &chips[1]);
    }
}

#[boot_test(Stable)]
fn the_shell_takes_each_shipped_overlay() {
    let names = shipped_names().unwrap();
    assert!(names.len() >= 17);
    for name in names {
        let board = load(&name);
        assert!(
            board.notes.is_empty() && !board.scene.pixels.is_empty(),
            "{name}"
        );
    }
}

#[boot_test(Stable)]
fn the_shell_boots_a_users_own_overlay() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my leds.dts");
    let chip = Controller::new(Kind::Is31fl3746a)
        .with("enable-gpios = <&gpio 17 0>;")
        .rgb("rgb:pixel-2-0", [0, 1, 2], "")
        .led("pixel-0-1", 71, "color = <2>; default-state = \"on\";")
        .led("status", 9, "color = <3>; default-state = \"on\";");
    fs::write(&path, boot::devicetree::on_bus(&chip.node())).unwrap();

    let commands = "echo 255 0 0 >rgb:pixel-2-0/multi_intensity; echo 255 >rgb:pixel-2-0/brightness; sleep 1; sim view";
    let output = Command::new("sh")
        .args([
            "-c",
            &format!("echo '{commands}' | timeout 120 \"$0\" shell \"$1\""),
        ])
        .arg(env!("CARGO_BIN_EXE_demo"))
        .arg(&path)
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&output.stdout).replace('\r', "");
    for part in [
        "enable-gpios is left out",
        "IS31FL3746A 0x60\n    R\nG\nIS31FL3746A 0x60\nB\n",
    ] {
        assert!(
            text.contains(part),
            "{text}{}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}

#[boot_test(Stable)]
fn a_board_that_cannot_boot_is_refused_with_the_cause() {
    let on_bus = boot::devicetree::on_bus;
    let node = Controller::new(Kind::Is31fl3731).node();
    let file = tempfile::NamedTempFile::new().unwrap();
    let error = |name: &str| {
        Board::load(name, Boot::default())
            .err()
            .unwrap()
            .to_string()
    };

    assert!(error("scroll-hat").contains("none of charlieplex-16x9, charlieplex-bonnet, dz60rgb"));
    for (source, cause) in [
        ("not a tree".into(), "syntax error"),
        (
            on_bus(&node).replace("&i2c1", "&i2c7"),
            "has the labels i2c1",
        ),
        (
            on_bus("eeprom@50 { reg = <0x50>; };"),
            "no chip of this driver",
        ),
        (
            on_bus(&(node.replace("led-controller", "other") + &node)),
            "two chips are at 0x74",
        ),
    ] {
        fs::write(&file, source).unwrap();
        let error = error(file.path().to_str().unwrap());
        assert!(error.contains(cause), "{error}");
    }
    assert_eq!(load("framework-16-ansi").scene.pixels.len(), 97);
}
