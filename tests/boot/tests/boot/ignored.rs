// SPDX-License-Identifier: GPL-2.0

//! These tests check that a property without effect causes a warning, and that the chip still
//! binds.

use crate::fixture::*;
use std::collections::BTreeSet;

#[boot_test(Debug, Stable)]
fn each_ignored_name_gets_one_line_with_its_node() {
    let colors = [
        (2, "color = <1>; function = \"x\"; default-intensity = <9>;"),
        (
            3,
            "color = <2>; max-brightness = <0>; max-cur = /bits/ 8 <9>;",
        ),
    ];
    let chip = Controller::new(Kind::Is31fl3733b)
        .with("shutdown-gpios = <&gpio 4 0>; issi,iset-ohm = <20000>;")
        .led("first", 0, "led-sources = <1 2>; default-state = \"on\";")
        .led(
            "second",
            1,
            "led-sources = <3>; active-low; default-intensity = <9>;",
        )
        .multicolor("label = \"lamp\"; color = <8>;", &colors);
    let guest = guest_with(&chip);
    guest.expect_picture(&chip, &[(0, 255)]);

    let node = "/virtio_mmio@a003e00/i2c/led-controller@50";
    let mut lines = guest.lines_about(&chip);
    lines.sort();
    let expected = [
        "/led@1,1: led-sources is ignored, give the dot in reg, or several as the colours of a multi-led node",
        "/led@1,2: active-low is ignored, as a dot conducts only one way",
        "/led@1,2: default-intensity is ignored",
        "/multi-led-2/led@1,3: function is ignored",
        "/multi-led-2/led@1,4: max-brightness is ignored",
        "/multi-led-2/led@1,4: max-cur is ignored, use led-max-microamp",
        ": issi,iset-ohm is ignored",
        ": shutdown-gpios is ignored, use enable-gpios",
    ];
    assert_eq!(lines, expected.map(|line| format!("{node}{line}")));
}

#[boot_test(Debug, Stable)]
fn so_does_a_known_name_where_it_has_no_effect() {
    let of_a_controller = [
        (
            "wakeup-source;",
            "wakeup-source is ignored, as the chip cannot wake the system",
        ),
        ("host-notify;", "host-notify"),
        ("bootph-all;", "bootph-all"),
        ("post-init-providers = <&gpio>;", "post-init-providers"),
        ("power-domains = <>;", "power-domains"),
        ("assigned-clock-rates = <1>;", "assigned-clock-rates"),
        ("interrupt-parent = <&gpio>;", "interrupt-parent"),
        ("interrupt-names = \"irq\";", "interrupt-names"),
        (
            "enable-gpios = <&gpio 0 0>; enable-gpio = <&gpio 1 0>;",
            "enable-gpio",
        ),
        (
            "pinctrl-names = \"default\", \"sleep\"; pinctrl-0 = <>; pinctrl-1 = <>;",
            "pinctrl-1",
        ),
        (
            "issi,spread-spectrum-cycle-us = <660>;",
            "issi,spread-spectrum-cycle-us",
        ),
    ];
    let of_an_led = [
        ("function-enumerator = <1>;", "function-enumerator"),
        (
            "default-state = \"keep\"; default-brightness = <1>;",
            "default-brightness",
        ),
        (
            "led-pattern = <1 1>;",
            "led-pattern is ignored, as the default trigger is not timer, oneshot or pattern",
        ),
    ];
    let both_forms = "interrupts-extended = <&gpio 6 8>; interrupts = <7 8>;
        reset-gpios = <&gpio 2 0>; reset-gpio = <&gpio 4 0>;";
    let properties = |rows: &[(&str, &str)]| rows.iter().map(|row| row.0).collect::<String>();
    let chip = Controller::new(Kind::Is31fl3743a)
        .with(&properties(&of_a_controller))
        .led("dot", 0, &properties(&of_an_led));
    let other = Controller::new(Kind::Is31fl3733).with(both_forms).led(
        "off",
        0,
        "default-brightness = <1>;",
    );
    let guest = guest();
    guest.install(&[&chip, &other]);

    let expect = |chip: &Controller, names: &[&str]| {
        let lines = guest.lines_about(chip);
        let said = lines
            .iter()
            .filter_map(|line| Some(line.split_once(": ")?.1));
        let said: BTreeSet<_> = said
            .map(|text| text.trim_end_matches(" is ignored"))
            .collect();
        assert_eq!(said, names.iter().copied().collect());
    };
    let rows = of_a_controller.iter().chain(&of_an_led);
    expect(&chip, &rows.map(|row| row.1).collect::<Vec<_>>());
    expect(&other, &["interrupts", "reset-gpio", "default-brightness"]);
}

#[boot_test(Debug, Stable)]
fn a_sound_description_draws_no_line() {
    let all = "color = <1>; function = \"x\"; function-enumerator = <1>; default-state = \"on\";
        default-brightness = <9>; max-brightness = <99>; led-max-microamp = <9000>; status = \"okay\";
        linux,default-trigger = \"timer\"; led-pattern = <500 500>; retain-state-shutdown;";
    let chip = Controller::new(Kind::Is31fl3733b)
        .with_iset()
        .with_sdb(SDB)
        .with_iicrst(IICRST)
        .with_intb(INTB)
        .with_supply()
        .with("pinctrl-names = \"default\"; issi,sw-pull-ohms = <0>; issi,sync-mode = \"output\";")
        .led("all", 0, all)
        .rgb("rgb", [1, 2, 3], "")
        .child("off { status = \"disabled\"; typo; };");
    assert_eq!(guest_with(&chip).lines_about(&chip), [""; 0]);
}
