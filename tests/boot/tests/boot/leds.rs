// SPDX-License-Identifier: GPL-2.0

//! These tests check the LED class devices: their levels, colours, names and defaults, and the
//! kernel's triggers.

use crate::fixture::*;

#[boot_test(Debug)]
fn without_child_nodes_each_dot_is_an_led() {
    let guest = guest();
    // These chips cover each form of a dot's name, and the highest number of dots. The test of
    // `frame` covers the dots of all chips.
    let chips = [
        Kind::Is31fl3738,
        Kind::Is32fl3238,
        Kind::Is31fl3731,
        Kind::Is31fl3741,
    ]
    .map(Controller::new);
    guest.install(&chips.each_ref());
    assert_eq!(guest.leds().len(), 48 + 18 + 144 + 351);

    for chip in &chips {
        let dots = 0..chip.kind.dot_count();
        let levels: Vec<_> = dots
            .clone()
            .map(|dot| (dot, chip.full_scale() - dot as u32 % 251))
            .collect();
        guest.write_all(
            levels
                .iter()
                .map(|&(dot, level)| (led(&chip.plain_led(dot), "brightness"), level)),
        );
        guest.expect_picture(chip, &levels);

        let names = guest.read_all(
            dots.clone()
                .map(|dot| led(&chip.plain_led(dot), "dots"))
                .collect(),
        );
        assert_eq!(
            names,
            dots.map(|dot| chip.kind.dot_name(dot)).collect::<Vec<_>>()
        );
        assert_eq!(
            guest.read(&led(&chip.plain_led(0), "max_brightness")),
            chip.full_scale().to_string()
        );
    }
}

#[boot_test(Debug)]
fn a_3738_has_512_even_steps() {
    let chip = Controller::new(Kind::Is31fl3738).led("dot", 47, "");
    let guest = guest_with(&chip);

    for level in 0..=511 {
        guest.write(&led("dot", "brightness"), level);
        guest.expect_picture(&chip, &[(47, level)]);
        let quarters = [0xae, 0xaf, 0xbe, 0xbf]
            .map(|register| guest.bus().chip(chip.address).peek(1, register));
        assert!(
            quarters.iter().max().unwrap() - quarters.iter().min().unwrap() <= 1,
            "{quarters:?}"
        );
    }
}

#[boot_test(Debug)]
fn a_3738_in_8_bit_mode_takes_255_for_full() {
    let chip = Controller::new(Kind::Is32fl3738)
        .with("issi,pwm-bits = <8>;")
        .led("dot", 1, "");
    let guest = guest_with(&chip);
    assert_eq!(guest.read(&led("dot", "max_brightness")), "255");

    let transient = [
        ("trigger", "transient"),
        ("duration", "60000"),
        ("state", "1"),
        ("activate", "1"),
    ];
    guest.write_all(transient.map(|(file, text)| (led("dot", file), text)));
    eventually([(1, 1020)], || guest.steady_dots(&chip));

    guest.write(&led("dot", "trigger"), "none");
    assert_eq!(guest.try_write_at(&chip.file("frame"), 1, &[100]), Ok(()));
    assert_eq!(guest.steady_dots(&chip), [(1, 400)]);
    assert_eq!(guest.try_read_bytes(&chip.file("frame")).unwrap().len(), 48);
    guest.breathe("dot", -1, "0 840 255 840");
    eventually([1], || guest.breathing_dots(&chip));
}

#[boot_test(Debug, Stable)]
fn max_brightness_on_a_colour_caps_its_dot() {
    for kind in Kind::MAPS {
        let colors = [
            (0, "color = <1>; max-brightness = <100>;"),
            (1, "color = <2>; max-brightness = <70000>;"),
        ];
        let chip = Controller::new(kind).multicolor(
            "label = \"lamp\"; color = <8>; default-state = \"on\";",
            &colors,
        );
        let (guest, max) = (guest_with(&chip), chip.full_scale());
        let expect_capped = || {
            guest.expect_picture(&chip, &[(0, 100), (1, max)]);
            assert_eq!(
                guest.read(&led("lamp", "multi_intensity")),
                format!("100 {max}")
            );
            guest.write(&led("lamp", "multi_intensity"), "0 0");
            guest.expect_picture(&chip, &[]);
        };

        expect_capped();
        guest.write(&led("lamp", "multi_intensity"), format!("{max} {max}"));
        expect_capped();
        guest
            .try_write_at(&chip.file("frame"), 0, &chip.samples(&[max, max]))
            .unwrap();
        expect_capped();

        guest.write(&led("lamp", "multi_intensity"), format!("{max} {max}"));
        guest.breathe("lamp", -1, &format!("{max} 26880 {max} 840 0 840"));
        assert_eq!(guest.read(&led("lamp", "pattern_source")), "timer");
        expect_capped();
        assert_eq!(guest.lines_about(&chip), [""; 0]);
    }
}

#[boot_test(Debug, Stable)]
fn no_clash_of_names_costs_a_chip() {
    let long = "x".repeat(63);
    let labels = ["a/b", "a!b", "a/b", &long, &long, &long];
    let chip = labels
        .iter()
        .zip(0..)
        .fold(Controller::new(Kind::Is32fl3238), |chip, (label, dot)| {
            chip.led(label, dot, "")
        });
    let guest = guest_with(&chip);

    let short = &long[..58];
    let names = ["a!b", "a!b_1", "a!b_2", &long, short, &format!("{short}_1")];
    guest.write_all(
        names
            .iter()
            .zip(1..)
            .map(|(name, level)| (led(name, "brightness"), level)),
    );
    guest.expect_picture(&chip, &[(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6)]);
}

#[boot_test(Debug)]
fn a_3238_has_8_to_16_bits_with_equal_halves() {
    for bits in [8, 10, 12, 16] {
        let chip = Controller::new(Kind::Is32fl3238)
            .with(&format!("issi,pwm-bits = <{bits}>;"))
            .led("dot", 17, "");
        let guest = guest_with(&chip);
        let max = (1 << bits) - 1;
        assert_eq!(guest.read(&led("dot", "max_brightness")), max.to_string());

        for level in [1, max / 3, max / 2 + 1, max, 0] {
            guest.write(&led("dot", "brightness"), level);
            guest.expect_picture(&chip, &[(17, level)]);
            let [a_low, a_high, b_low, b_high] =
                [0x45, 0x46, 0x47, 0x48].map(|r| guest.bus().chip(chip.address).peek(0, r));
            assert_eq!((a_low, a_high), (b_low, b_high));
            let duty = guest.light(&chip, 17).share / (255.0 / 256.0f64).powi(2);
            assert!((duty - f64::from(level) / f64::from(max + 1)).abs() < 1e-9);
        }
    }
}

#[boot_test(Debug)]
fn a_multicolor_led_takes_any_dots_in_node_order() {
    for kind in Kind::MAPS {
        let components = [
            (17, "color = <3>;"),
            (0, "color = <0>;"),
            (9, "color = <1>;"),
            (4, "color = <4>;"),
        ];
        let chip = Controller::new(kind).multicolor("label = \"lamp\"; color = <8>;", &components);
        let guest = guest_with(&chip);
        let max = chip.full_scale();

        assert_eq!(
            guest.read(&led("lamp", "multi_index")),
            "blue white red amber"
        );
        assert_eq!(
            guest.read(&led("lamp", "dots")),
            [17, 0, 9, 4].map(|dot| kind.dot_name(dot)).join(" ")
        );
        guest.write(&led("lamp", "multi_intensity"), format!("{max} 200 0 50"));
        guest.write(&led("lamp", "brightness"), max);
        guest.expect_picture(&chip, &[(17, max), (0, 200), (4, 50)]);
        guest.write(&led("lamp", "brightness"), max / 5);
        guest.expect_picture(&chip, &[(17, max / 5), (0, 40), (4, 10)]);
    }
}

#[boot_test(Debug)]
fn a_multicolor_led_of_one_dot_has_an_intensity() {
    let chip = Controller::new(Kind::Is32fl3238)
        .multicolor("label = \"lamp\"; color = <8>;", &[(0, "color = <1>;")]);
    let guest = guest_with(&chip);
    let files = ["multi_intensity", "brightness"].map(|file| led("lamp", file));

    guest.write(&files[0], 100);
    guest.write(&files[1], 51);
    guest.expect_picture(&chip, &[(0, 20)]);

    assert_eq!(guest.try_write_at(&chip.file("frame"), 0, &[70]), Ok(()));
    assert_eq!(guest.steady_dots(&chip), [(0, chip.pwm_of(70))]);
    assert_eq!(guest.read_all(files.into()), ["70", "255"]);
}

#[boot_test(Debug, Stable)]
fn an_intensity_above_the_maximum_counts_as_the_maximum() {
    let chip = Controller::new(Kind::Is31fl3733b).rgb("lamp", [0, 1, 2], "");
    let guest = guest_with(&chip);
    guest.write(&led("lamp", "multi_intensity"), "256 0 70000");
    assert_eq!(guest.read(&led("lamp", "multi_intensity")), "255 0 255");

    guest.write(&led("lamp", "brightness"), 100);
    guest.expect_picture(&chip, &[(0, 100), (2, 100)]);
    guest.breathe("lamp", -1, "0 840 255 840");
    eventually([0, 2], || guest.breathing_dots(&chip));
}

#[boot_test(Debug, Stable)]
fn the_longest_names_are_kept_whole() {
    let (label, function) = ("x".repeat(63), "y".repeat(56));
    let chip = Controller::new(Kind::Is31fl3733b).led(&label, 0, "");
    let numbered = format!("color = <1>; function = \"{function}\"; function-enumerator = <10>;");
    let node = chip.dot_node(1, &numbered);
    let guest = guest_with(&chip.child(&node));
    assert_eq!(guest.leds(), [format!("red:{function}-10"), label]);
}

#[boot_test(Debug, Stable)]
fn the_default_trigger_none_leaves_the_default_state() {
    let properties = "linux,default-trigger = \"none\"; default-state = \"on\";";
    let chip = Controller::new(Kind::Is31fl3733b).led("dot", 0, properties);
    let guest = guest_with(&chip);
    assert!(guest.read(&led("dot", "trigger")).starts_with("[none]"));
    guest.expect_picture(&chip, &[(0, 255)]);
}

#[boot_test(Debug)]
fn a_multicolor_led_takes_15_dots_at_16_bits() {
    let components: Vec<_> = (0..15).map(|dot| (dot, "color = <0>;")).collect();
    let chip = Controller::new(Kind::Is32fl3238)
        .with("issi,pwm-bits = <16>;")
        .multicolor("label = \"lamp\"; color = <8>;", &components);
    let guest = guest_with(&chip);

    guest.write(&led("lamp", "brightness"), 65535);
    guest.expect_picture(&chip, &(0..15).map(|dot| (dot, 65535)).collect::<Vec<_>>());
}

#[boot_test(Debug)]
fn names_come_from_the_label_the_function_or_the_dot() {
    let mut chip = Controller::new(Kind::Is31fl3733b);
    let nodes = [
        "label = \"my:own name\"; color = <1>; function = \"power\";",
        "color = <2>; function = \"status\";",
        "color = <2>; function = \"status\"; function-enumerator = <7>;",
        "function = \"lan\";",
        "color = <4>;",
        "",
        "label = \"unused\"; status = \"disabled\";",
    ];
    for (dot, properties) in nodes.into_iter().enumerate() {
        chip = chip.clone().child(&chip.dot_node(dot, properties));
    }
    let chip = chip.multicolor(
        "color = <9>;",
        &[(191, "color = <1>;"), (20, "color = <2>;")],
    );

    let expected = [
        ":lan",
        "green:status",
        "green:status-7",
        "is31fl3733b-0-0050::sw1-cs6",
        "is31fl3733b-0-0050:amber:sw1-cs5",
        "is31fl3733b-0-0050:rgb:sw12-cs16",
        "my:own name",
    ];
    assert_eq!(guest_with(&chip).leds(), expected);
}

#[boot_test(Debug)]
fn a_chip_whose_leds_are_all_disabled_has_none() {
    let chip = Controller::new(Kind::Is32fl3238).led("unused", 0, "status = \"disabled\";");
    assert_eq!(guest_with(&chip).leds(), [""; 0]);
}

#[boot_test(Debug)]
fn defaults_light_the_leds_at_probe() {
    for kind in Kind::MAPS {
        let partly = [
            (8, "color = <1>; default-intensity = <77>;"),
            (9, "color = <2>;"),
        ];
        let chip = Controller::new(kind)
            .led(
                "off",
                0,
                "default-state = \"off\"; default-brightness = <9>;",
            )
            .led("on", 1, "default-state = \"on\";")
            .led(
                "dim",
                2,
                "default-state = \"on\"; default-brightness = <9>;",
            )
            .led(
                "capped",
                3,
                "default-state = \"on\"; max-brightness = <100>;",
            )
            .led("triggered", 4, "linux,default-trigger = \"default-on\";")
            .rgb("white", [5, 6, 7], "default-state = \"on\";")
            .multicolor(
                "label = \"red\"; color = <8>; default-state = \"on\";",
                &partly,
            );
        let guest = guest_with(&chip);
        let max = chip.full_scale();

        let mut picture = vec![
            (1, max),
            (2, 9),
            (3, 100),
            (4, max),
            (5, max),
            (6, max),
            (7, max),
            (8, 77),
        ];
        guest.expect_picture(&chip, &picture);
        assert_eq!(guest.read(&led("dim", "brightness")), "9");
        assert_eq!(guest.read(&led("red", "multi_intensity")), "77 0");
        assert_eq!(guest.read(&led("capped", "max_brightness")), "100");

        guest.write_all([
            (led("capped", "brightness"), 200),
            (led("off", "brightness"), 1),
        ]);
        picture.push((0, 1));
        guest.expect_picture(&chip, &picture);
    }
}

#[boot_test(Debug)]
fn the_stock_triggers_blink_on_every_chip() {
    for kind in Kind::MAPS {
        let chip = Controller::new(kind)
            .led(
                "timer",
                0,
                "linux,default-trigger = \"timer\"; led-pattern = <30 30>;",
            )
            .led("heartbeat", 1, "linux,default-trigger = \"heartbeat\";")
            .led(
                "pattern",
                2,
                "linux,default-trigger = \"pattern\"; led-pattern = <0 200 200 200>;",
            );
        let guest = guest_with(&chip);
        assert_eq!(guest.read(&led("timer", "delay_on")), "30");

        for (dot, level) in [(0, chip.full_scale()), (1, chip.full_scale()), (2, 100)] {
            for level in [level, 0] {
                eventually(chip.pwm_of(level), || guest.light(&chip, dot).pwm);
            }
        }
    }
}

#[boot_test(Debug; needs HrPattern)]
fn hr_pattern_blinks_from_hard_interrupt_context() {
    for kind in Kind::MAPS {
        let chip = Controller::new(kind).led("dot", 0, "linux,default-trigger = \"pattern\";");
        let guest = guest_with(&chip);
        guest.write(&led("dot", "hr_pattern"), "0 20 0 0 123 20 123 0");
        for level in [123, 0] {
            eventually(chip.pwm_of(level), || guest.light(&chip, 0).pwm);
        }
    }
}

#[boot_test(Debug)]
fn each_colour_can_be_part_of_a_name() {
    let colors = || (0..8).chain(10..15);
    let chip = colors().fold(Controller::new(Kind::Is32fl3238), |chip, color| {
        let node = chip.dot_node(color, &format!("color = <{color}>;"));
        chip.child(&node)
    });
    let names = guest_with(&chip).leds();
    assert_eq!(names.len(), colors().count());
    assert!(
        names.contains(&"is32fl3238-0-0034:amber:out5".into()),
        "{names:?}"
    );
}
