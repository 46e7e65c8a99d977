// SPDX-License-Identifier: GPL-2.0

//! These tests check two boards, another bus and a turned board, with the overlays' parameters and
//! the manual's examples.

use crate::{
    boards::{check_pixels, pixel},
    firmware::{dtoverlay, make, with_parameters},
    fixture::*,
    overlays::boot_with,
};
use boot::{
    board::shipped_names,
    checkout,
    devicetree::{apply, compile, run},
};
use fdt::Fdt;
use std::{fs, process::Command};

const REAL_BUS: &str = "/virtio_mmio@a003e00/i2c";

/// Runs the commands of one section of the manual, and returns the overlays of its `config.txt`.
fn follow_the_manual(heading: &str) -> Vec<Vec<u8>> {
    let page =
        fs::read_to_string(checkout("Documentation/leds/lumissil/installations.rst")).unwrap();
    let section = page.split(&format!("\n{heading}\n=")).nth(1).unwrap();
    let lines = section
        .lines()
        .skip(1)
        .take_while(|line| !line.starts_with("==="));

    let (mut script, mut config) = (String::new(), Vec::new());
    for line in lines.filter_map(|line| line.strip_prefix("   ")) {
        script.extend(
            line.strip_prefix("$ ")
                .map(|command| format!("{command}\n")),
        );
        config.extend(line.strip_prefix("dtoverlay="));
    }
    let folder = tempfile::tempdir().unwrap();
    let script = script
        .replace(
            "/usr/share/doc/leds-lumissil-dkms/examples",
            "$0/dts/products",
        )
        .replace("wiring-to-overlay", "$0/scripts/wiring-to-overlay")
        .replace("/boot/firmware/", "")
        .replace("sudo ", "");
    fs::create_dir(folder.path().join("overlays")).unwrap();
    run(Command::new("sh")
        .args(["-ec", &script])
        .arg(checkout(""))
        .current_dir(&folder));

    // That overlay comes with the Pi, and is not ours.
    config.retain(|line| !line.starts_with("i2c-gpio"));
    let load = |line: &str| {
        let (name, parameters) = line.split_once(',').unwrap_or((line, ""));
        match fs::read(folder.path().join(format!("overlays/{name}.dtbo"))) {
            Ok(own) => with_parameters(&own, parameters),
            Err(_) => dtoverlay(line),
        }
    };
    config.into_iter().map(load).collect()
}

fn two_3731s(addresses: [u8; 2]) -> [Controller; 2] {
    addresses.map(|address| Controller::new(Kind::Is31fl3731).at(address))
}

#[boot_test(Stable)]
fn two_identical_boards_have_their_own_names() {
    let chips = two_3731s([0x75, 0x77]);
    let guest = boot_with(follow_the_manual("Two identical boards"), &chips.each_ref());
    assert_eq!(guest.leds().len(), 2 * 11 * 7);
    for (chip, prefix) in chips.iter().zip(["left", "right"]) {
        check_pixels(&guest, chip, "dts/products/matrix-11x7", |color, x, y| {
            format!("{prefix}:{}", pixel(color, x, y))
        });
    }
}

#[boot_test(Stable)]
fn two_boards_side_by_side_are_one_picture() {
    let chips = two_3731s([0x75, 0x77]);
    let guest = boot_with(follow_the_manual("Side by side"), &chips.each_ref());
    assert_eq!(guest.leds().len(), 22 * 7);
    for (chip, left) in chips.iter().zip([0, 11]) {
        check_pixels(&guest, chip, "dts/products/matrix-11x7", |color, x, y| {
            pixel(color, left + x, y)
        });
    }
}

#[boot_test(Stable)]
fn a_board_upside_down_shows_its_picture_upright() {
    let chip = Controller::new(Kind::Is31fl3731);
    let guest = boot_with(follow_the_manual("Upside down"), &[&chip]);
    check_pixels(
        &guest,
        &chip,
        "dts/products/scroll-phat-hd",
        |color, x, y| pixel(color, 16 - x, 6 - y),
    );
}

/// The simulated bus is `i2c_gpio` here, and `i2c1` is a bus with no driver.
#[boot_test(Stable)]
fn one_overlay_loads_again_for_another_bus() {
    let other_buses = format!(
        r#"/dts-v1/; /plugin/; &{{/}} {{ i2c1: idle {{ }}; aliases {{ i2c_gpio = "{REAL_BUS}"; }}; }};"#
    );
    let mut overlays = vec![compile(&other_buses, &["-q", "-@"])];
    overlays.extend(follow_the_manual("Another bus"));
    overlays.push(dtoverlay(&format!(
        "scroll-phat-hd,i2c-path={REAL_BUS},addr=0x77,prefix=third"
    )));

    let chips = two_3731s([0x74, 0x77]);
    let guest = boot_with(overlays, &chips.each_ref());
    assert_eq!(guest.leds().len(), 2 * 17 * 7);
    for (chip, prefix) in chips.iter().zip(["back", "third"]) {
        check_pixels(
            &guest,
            chip,
            "dts/products/scroll-phat-hd",
            |color, x, y| format!("{prefix}:{}", pixel(color, x, y)),
        );
    }
    let first = "/sys/firmware/devicetree/base/idle/led-controller@74/issi,name-prefix";
    assert_eq!(guest.try_read_bytes(first).unwrap(), b"front\0");
}

#[boot_test(Stable)]
fn each_parameter_of_each_overlay_picks_its_bus() {
    let aliases = [
        "i2c0", "i2c1", "i2c2", "i2c3", "i2c4", "i2c5", "i2c6", "i2c_gpio",
    ];
    let buses = aliases
        .map(|alias| format!(r#"aliases {{ {alias} = "/bus-{alias}"; }}; bus-{alias} {{ }};"#));
    let source = format!(
        "/dts-v1/; / {{ gpio: gpio {{ }}; i2c1: usual {{ }}; far {{ }}; }}; / {{ {} }};",
        buses.join("}; / {")
    );
    let base = compile(&source, &["-q", "-@"]);
    let mut cases = aliases
        .map(|alias| (alias, format!("bus-{alias}")))
        .to_vec();
    cases.extend([("", "usual".into()), ("i2c-path=/far", "far".into())]);

    for name in shipped_names().unwrap() {
        let overlay = make(&format!("{name}.dtbo"));
        for (parameter, bus) in &cases {
            let blob = apply(&base, &with_parameters(&overlay, parameter));
            let tree = Fdt::new(&blob).unwrap();
            let nodes = tree.find_node("/").unwrap().children();
            let used = nodes.filter(|node| node.children().next().is_some());
            assert_eq!(
                used.map(|node| node.name).collect::<Vec<_>>(),
                [bus],
                "{name},{parameter}"
            );
        }
    }
}
