// SPDX-License-Identifier: GPL-2.0

//! These tests check `issi,name-prefix`.

use crate::{description::refuses, fixture::*};

fn prefixed(prefix: &str) -> Controller {
    Controller::new(Kind::Is32fl3238).with(&format!("issi,name-prefix = \"{prefix}\";"))
}

fn with_node(chip: Controller, dot: usize, properties: &str) -> Controller {
    let node = chip.dot_node(dot, properties);
    chip.child(&node)
}

#[boot_test(Debug, Stable)]
fn a_prefix_starts_each_name_but_a_label() {
    let longest = "x".repeat(63 - "left::".len());
    let leds = [
        (
            "color = <0>; function = \"pixel-0-0\";",
            "left:white:pixel-0-0",
        ),
        (
            "function = \"lan\"; function-enumerator = <2>;",
            "left::lan-2",
        ),
        ("color = <1>; function = \"é\";", "left:red:é"),
        ("color = <2>;", "left:green:out4"),
        ("label = \"own\"; function = \"status\";", "own"),
        (
            &format!("function = \"{longest}\";"),
            &format!("left::{longest}"),
        ),
    ];
    let nodes = leds.iter().enumerate();
    let left = nodes.fold(prefixed("left"), |chip, (dot, led)| {
        with_node(chip, dot, led.0)
    });
    let right = prefixed("r_2.b").at(0x35);
    let guest = guest();
    guest.install(&[&left, &right]);

    guest.write_all(
        leds.iter()
            .zip(1..)
            .map(|((_, name), level)| (led(name, "brightness"), level)),
    );
    guest.write(&led("r_2.b::out18", "brightness"), 9);
    guest.expect_picture(&left, &(0..).zip(1..=6).collect::<Vec<_>>());
    guest.expect_picture(&right, &[(17, 9)]);
    assert_eq!(guest.leds().len(), 6 + 18);
    assert_eq!(
        [&left, &right].map(|chip| guest.lines_about(chip).len()),
        [0; 2]
    );
}

#[boot_test(Debug, Stable)]
fn a_prefix_that_names_nothing_gets_a_warning() {
    let chip = prefixed("left").led("own", 0, "");
    let lines = guest_with(&chip).lines_about(&chip);
    let warning = "issi,name-prefix is ignored, as every LED has a label";
    assert!(lines.len() == 1 && lines[0].ends_with(warning), "{lines:?}");
}

#[boot_test(Debug, Stable)]
fn a_prefix_that_cannot_be_part_of_a_name_is_refused() {
    let form = "issi,name-prefix: must be one string of printable ASCII, with no space, ':' or '/'";
    let texts = ["", "a:b", "a/b", "a b", "a\\n", "é", "a\", \"b"].map(prefixed);
    let others = ["", " = <1>", " = [41 42]"]
        .map(|value| Controller::new(Kind::Is32fl3238).with(&format!("issi,name-prefix{value};")));
    let mut cases: Vec<_> = texts
        .into_iter()
        .chain(others)
        .map(|chip| (chip, "", form))
        .collect();

    cases.extend([
        (
            prefixed(&"x".repeat(57)),
            "",
            "issi,name-prefix: makes the name of :out10 longer than 63 bytes",
        ),
        (
            with_node(
                prefixed(&"x".repeat(56)),
                0,
                "color = <1>; function = \"lan\";",
            ),
            "",
            "issi,name-prefix: makes the name of red:lan longer than 63 bytes",
        ),
    ]);
    refuses(cases);
}
