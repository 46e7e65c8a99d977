// SPDX-License-Identifier: GPL-2.0

//! These tests check the properties on which the kernel acts, and not the driver. They must cause
//! no warning.

use crate::{breathing::chip_with_leds, fixture::*, interrupt::expect_intb_to_work};
use boot::devicetree::{compile, on_bus};

const ON: &str = "default-state = \"on\";";

#[boot_test(Stable)]
fn the_pins_work_under_their_older_names() {
    let pins = format!("enable-gpio = <&gpio {SDB} 0>; reset-gpio = <&gpio {IICRST} 0>;");
    let mut chip = Controller::new(Kind::Is31fl3733b)
        .with(&pins)
        .led("dot", 0, ON);
    (chip.wiring.sdb, chip.wiring.iicrst) = (Some(SDB), Some(IICRST));
    let guest = guest();
    guest.place(&chip);
    guest.bus().chip(chip.address).is_wedged = true;
    guest.describe(&[&chip]);
    guest.expect_picture(&chip, &[(0, 255)]);
    assert_eq!(guest.lines_about(&chip), [""; 0]);
}

#[boot_test(Stable)]
fn interrupt_names_picks_intb() {
    let mut chip = chip_with_leds(Kind::Is31fl3733b).with(&format!(
        "interrupts-extended = <&gpio 7 8>, <&gpio {INTB} 8>; interrupt-names = \"other\", \"irq\";"
    ));
    chip.wiring.intb = Some(INTB);
    let guest = guest_with(&chip);
    expect_intb_to_work(&guest, &chip);
    assert_eq!(guest.lines_about(&chip), [""; 0]);
}

#[boot_test(Stable; needs GpioTrigger)]
fn trigger_sources_reaches_the_trigger() {
    let source = "linux,default-trigger = \"gpio\"; trigger-sources = <&gpio 7 0>;";
    let chip = Controller::new(Kind::Is31fl3743a).led("dot", 0, source);
    let guest = guest_with(&chip);
    for _ in 0..2 {
        guest.bus().stuck_low.push(7);
        guest.expect_picture(&chip, &[]);
        sleep_ms(100);
        guest.bus().stuck_low.clear();
        guest.expect_picture(&chip, &[(0, 255)]);
    }
    assert_eq!(guest.lines_about(&chip), [""; 0]);
}

#[boot_test(Stable; needs PowerDomains)]
fn a_power_domain_stays_on_and_pins_and_clocks_are_set() {
    let mut chip = Controller::new(Kind::Is31fl3733b)
        .with("power-domains = <&providers>; pinctrl-names = \"default\"; pinctrl-0 = <>;")
        .with("assigned-clocks = <&providers>; assigned-clock-rates = <3733>;")
        .led("dot", 0, "");
    chip.wiring.vcc = Some(OTHER_SDB);
    let providers = format!(
        "&{{/}} {{ providers: providers {{ compatible = \"test,providers\"; #clock-cells = <0>;
            #power-domain-cells = <0>; enable-gpios = <&gpio {OTHER_SDB} 0>; }}; }};"
    );
    let guest = own_guest(Boot {
        overlays: vec![compile(&(on_bus(&chip.node()) + &providers), &["-q"])],
        chips: vec![chip.simulated()],
        ..Boot::default()
    });
    eventually(true, || guest.exists(&chip.file("frame")));
    let debug = |file: &str| guest.read(&format!("/sys/kernel/debug/{file}"));
    assert_eq!(debug("clk/test-clock/clk_rate"), "3733");
    assert!(debug("pinctrl/pinctrl-handles").contains("0-0050 current state: default"));

    // This is longer than a dark chip normally stays awake.
    sleep_ms(7000);
    assert!(guest.bus().line(OTHER_SDB));
    guest.write(&led("dot", "brightness"), 9);
    guest.expect_picture(&chip, &[(0, 9)]);

    guest.write("/sys/power/pm_test", "platform");
    guest.write("/sys/module/suspend/parameters/pm_test_delay", 1);
    guest.send(&agent::Request::Shell(
        "echo freeze >/sys/power/state".into(),
    ));
    eventually(false, || guest.bus().line(OTHER_SDB));
    assert_eq!(guest.reply::<(bool, String)>(), (true, String::new()));
    guest.expect_picture(&chip, &[(0, 9)]);
    assert_eq!(guest.lines_about(&chip), [""; 0]);
}
