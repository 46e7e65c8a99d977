// SPDX-License-Identifier: GPL-2.0

//! These tests check that an invalid description is refused with one line in the log, and does no
//! harm.

use crate::fixture::*;
use Kind::*;

/// Each case is a chip, the node that the line must name, and the rest of the line.
pub fn refuses(cases: Vec<(Controller, &str, &str)>) {
    let guest = guest();
    let neighbour =
        Controller::new(Is32fl3238)
            .at(0x37)
            .led("neighbour", 0, "default-state = \"on\";");

    for (chip, node, reason) in cases {
        let chip = chip.with_sdb(SDB).with_supply();
        guest.place(&chip);
        guest.install(&[&neighbour]);
        guest.describe(&[&chip]);

        let path = format!(
            "/virtio_mmio@a003e00/i2c/led-controller@{:x}{node}",
            chip.address
        );
        assert_eq!(guest.lines_about(&chip), [format!("{path}: {reason}")]);
        assert_eq!(guest.leds(), ["neighbour"]);
        assert!(guest
            .bus()
            .log
            .iter()
            .all(|message| message.address == neighbour.address));
        assert_eq!([SDB, VCC].map(|line| guest.bus().line(line)), [false; 2]);
        guest.expect_picture(&neighbour, &[(0, 255)]);
        guest.clear();
    }
}

fn chip(kind: Kind) -> Controller {
    Controller::new(kind)
}

#[boot_test(Debug)]
fn bad_dots() {
    let node = |kind, reg: &str| {
        chip(kind)
            .led("good", 0, "")
            .child(&format!("bad {{ {reg} }};"))
    };
    let twice = "reg: sw1-cs1 is used twice, a dot can belong to one LED only";
    refuses(vec![
        (
            node(Is31fl3733b, "reg = <13 1>;"),
            "/bad",
            "reg: sw13-cs1 is out of range, use sw1-cs1 to sw12-cs16",
        ),
        (
            node(Is31fl3733b, "reg = <0 1>;"),
            "/bad",
            "reg: sw0-cs1 is out of range, use sw1-cs1 to sw12-cs16",
        ),
        (
            node(Is31fl3738, "reg = <1 9>;"),
            "/bad",
            "reg: sw1-cs9 is out of range, use sw1-cs1 to sw6-cs8",
        ),
        (
            node(Is31fl3743a, "reg = <1 257>;"),
            "/bad",
            "reg: sw1-cs257 is out of range, use sw1-cs1 to sw11-cs18",
        ),
        (
            node(Is32fl3238, "reg = <0xffffffff>;"),
            "/bad",
            "reg: out4294967295 is out of range, use out1 to out18",
        ),
        (
            node(Is32fl3738, "reg = <1>;"),
            "/bad",
            "reg: must be two cells, SW and CS",
        ),
        (
            node(Is32fl3738, ""),
            "/bad",
            "reg: must be two cells, SW and CS",
        ),
        (
            node(Is32fl3238, "reg = <1 1>;"),
            "/bad",
            "reg: must be one cell, the output",
        ),
        (
            node(Is31fl3731, "reg = <10 1>;"),
            "/bad",
            "reg: c10-1 is out of range, use c1-1 to c9-16",
        ),
        (
            node(Is31fl3731, "reg = <1>;"),
            "/bad",
            "reg: must be two cells, row and column",
        ),
        (
            node(Is31fl3741, "reg = <9 40>;"),
            "/bad",
            "reg: sw9-cs40 is out of range, use sw1-cs1 to sw9-cs39",
        ),
        (node(Is31fl3733b, "reg = <1 1>;"), "/bad", twice),
        (
            chip(Is31fl3738)
                .led("good", 0, "")
                .rgb("bad", [1, 0, 2], ""),
            "/multi-led-1/led@1,1",
            twice,
        ),
        (
            node(Is31fl3743a, "reg = <10 1>;").with("issi,scan-lines = <9>;"),
            "/bad",
            "reg: sw10-cs1 is beyond issi,scan-lines, use sw1-cs1 to sw9-cs18",
        ),
    ]);
}

#[boot_test(Debug)]
fn bad_controller_values() {
    let case = |kind, property: &str, reason| (chip(kind).with(property), "", reason);
    refuses(vec![
        case(Is31fl3733b, "issi,pwm-frequency-hz = <8000>;", "issi,pwm-frequency-hz: 8000 is not allowed, use one of 1050, 2100, 4200, 8400, 26700"),
        case(Is31fl3733b, "issi,sw-pull-ohms = <68000>;", "issi,sw-pull-ohms: 68000 is not allowed, use one of 0, 500, 3000, 4000, 8000, 16000, 32000"),
        case(Is31fl3743a, "issi,cs-pull-ohms = <500>; issi,cs-pull-always;", "issi,cs-pull-ohms: 500 is not allowed, use one of 1000, 2000, 4000, 8000"),
        case(Is31fl3743a, "issi,scan-lines = <0>;", "issi,scan-lines: 0 is not allowed, use 1 to 11"),
        case(Is31fl3743a, "issi,phase-delay = <0>;", "issi,phase-delay: is a flag and takes no value"),
        case(Is31fl3738, "issi,sync-mode = \"master\";", "issi,sync-mode: must be one of \"output\", \"input\""),
        case(Is31fl3738, "issi,iset-ohms = <0>;", "issi,iset-ohms: 0 is not allowed, use 1000 to 1000000"),
        case(Is32fl3238, "issi,pwm-bits = \"sixteen\";", "issi,pwm-bits: must be one 32-bit cell"),
        case(Is32fl3238, "issi,pwm-bits = /bits/ 8 <16>;", "issi,pwm-bits: must be one 32-bit cell"),
        case(Is32fl3238, "issi,pwm-bits = <16>; issi,oscillator-hz = <1000000>;", "issi,oscillator-hz: 1000000 is not allowed, use one of 16000000, 8000000"),
        case(Is32fl3238, "issi,dc-groups = <1 4>;", "issi,dc-groups: must list groups from 1 to 3"),
        case(Is32fl3238, "issi,clock-phase-groups;", "issi,clock-phase-groups: must list groups from 1 to 6"),
        case(Is31fl3738, "issi,pwm-frequency-hz = <8400>;", "issi,pwm-frequency-hz: is for chips such as the is31fl3733b, not the is31fl3738"),
        case(Is32fl3238, "issi,sync-mode = \"input\";", "issi,sync-mode: is for chips such as the is31fl3733b, not the is32fl3238"),
        (chip(Is31fl3743a).with_intb(INTB), "", "interrupts: is for chips such as the is31fl3733b, not the is31fl3743a"),
        (chip(Is32fl3738).with_iicrst(IICRST), "", "reset-gpios: is for chips such as the is31fl3733b, not the is32fl3738"),
    ]);
}

#[boot_test(Debug, Stable)]
fn bad_leds() {
    let case = |kind, properties: &str, reason| {
        let chip = chip(kind).with_iset();
        (
            chip.clone().child(&chip.dot_node(0, properties)),
            if kind == Is32fl3238 {
                "/led@1"
            } else {
                "/led@1,1"
            },
            reason,
        )
    };
    let sixteen: Vec<_> = (0..16).map(|dot| (dot, "color = <0>;")).collect();
    refuses(vec![
        case(
            Is31fl3733b,
            "max-brightness = <256>;",
            "max-brightness: 256 is not allowed, use 1 to 255",
        ),
        case(
            Is31fl3738,
            "max-brightness = <0>;",
            "max-brightness: 0 is not allowed, use 1 to 511",
        ),
        case(
            Is31fl3733b,
            "led-max-microamp = <164>;",
            "led-max-microamp: 164 cannot be met with this resistor, use 165 or more",
        ),
        case(
            Is31fl3731,
            "led-max-microamp = <33999>;",
            "led-max-microamp: 33999 cannot be met with this resistor, use 34000 or more",
        ),
        case(
            Is32fl3238,
            "led-max-microamp = <0>;",
            "led-max-microamp: 0 cannot be met with this resistor, use 91 or more",
        ),
        case(
            Is31fl3733b,
            "color = <15>;",
            "color: 15 is not allowed, use 0 to 14",
        ),
        case(
            Is31fl3733b,
            "color = <9>;",
            "a multicolor LED needs a child node for each colour",
        ),
        case(
            Is31fl3733b,
            "default-state = \"bright\";",
            "default-state: must be one of \"off\", \"on\", \"keep\"",
        ),
        case(
            Is31fl3733b,
            "label = \"\";",
            "label: must give a file name of 1 to 63 bytes",
        ),
        case(
            Is31fl3733b,
            &format!("function = \"{}\";", "x".repeat(63)),
            "function: must give a file name of 1 to 63 bytes",
        ),
        case(
            Is31fl3733b,
            &format!("label = \"{}\";", "x".repeat(64)),
            "label: must give a file name of 1 to 63 bytes",
        ),
        case(
            Is31fl3733b,
            &format!(
                "color = <1>; function = \"{}\"; function-enumerator = <100>;",
                "x".repeat(56)
            ),
            "function: must give a file name of 1 to 63 bytes",
        ),
        case(
            Is31fl3733b,
            &format!("led-pattern = <{}>;", "1 ".repeat(2050)),
            "led-pattern: has more than 2048 cells",
        ),
        (
            chip(Is31fl3743a).led("bad", 0, "led-max-microamp = <5000>;"),
            "/led@1,1",
            "led-max-microamp: needs issi,iset-ohms on the controller",
        ),
        (
            chip(Is31fl3733b).multicolor("color = <8>;", &sixteen),
            "/multi-led-0",
            "a multicolor LED takes at most 15 dots",
        ),
        (
            chip(Is31fl3733b).multicolor("color = <8>;", &[(0, "")]),
            "/multi-led-0/led@1,1",
            "color: each dot of a multicolor LED needs a single colour",
        ),
        (
            chip(Is31fl3733b).multicolor("color = <1>;", &sixteen[..1]),
            "/multi-led-0",
            "color: an LED with child nodes must be LED_COLOR_ID_RGB or LED_COLOR_ID_MULTI",
        ),
    ]);
}
