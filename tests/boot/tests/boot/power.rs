// SPDX-License-Identifier: GPL-2.0

//! These tests check the supply and the pins, system sleep, reboot, and taking over from a
//! bootloader.

use crate::fixture::*;
use agent::Request;

/// Sets every dot of a chip to `pwm` at full current, with no help from the kernel.
pub fn light_as_a_bootloader(guest: &Guest, chip: &Controller, pwm: u8) {
    let fill = |first: u8, value: u8, count: usize| [vec![first], vec![value; count]].concat();
    let page = |page: u8| [vec![0xfe, 0xc5], vec![0xfd, page]];
    let messages = match chip.kind {
        Kind::Is31fl3743a => [
            &page(0)[..],
            &[fill(1, pwm, 198)],
            &page(1),
            &[fill(1, 255, 198)],
            &page(2),
            &[vec![0, 1, 255]],
        ]
        .concat(),
        Kind::Is31fl3746a => [
            &page(0)[..],
            &[fill(1, pwm, 72)],
            &page(1),
            &[fill(1, 255, 72), vec![0x50, 1, 255]],
        ]
        .concat(),
        Kind::Is31fl3741 | Kind::Is31fl3741a => {
            let pages = [
                fill(0, pwm, 180),
                fill(0, pwm, 171),
                fill(0, 255, 180),
                fill(0, 255, 171),
                vec![0, 1, 255],
            ];
            (0..)
                .zip(pages)
                .flat_map(|(number, message)| [&page(number)[..], &[message]].concat())
                .collect()
        }
        // It shows another frame than the driver does.
        Kind::Is31fl3731 => vec![
            vec![0xfd, 0x0b],
            vec![0x01, 3],
            vec![0x0a, 1],
            vec![0xfd, 3],
            fill(0, 255, 18),
            fill(0x24, pwm, 144),
        ],
        Kind::Is31fl3736 => {
            let cells = [vec![0], [pwm, 0].repeat(95), vec![pwm]].concat();
            [
                &page(0)[..],
                &[fill(0, 0x55, 24)],
                &page(1),
                &[cells],
                &page(3),
                &[vec![0, 1, 255]],
            ]
            .concat()
        }
        Kind::Is32fl3238 => vec![
            vec![0, 1],
            fill(1, pwm, 72),
            vec![0x49, 0],
            fill(0x4a, 255, 37),
        ],
        _ => [
            &page(0)[..],
            &[fill(0, 255, 24)],
            &page(1),
            &[fill(0, pwm, 192)],
            &page(3),
            &[vec![0, 1, 255]],
        ]
        .concat(),
    };
    let mut bus = guest.bus();
    messages
        .iter()
        .for_each(|message| bus.write(chip.address, message).unwrap());
    bus.chip(chip.address).clear_record();
}

#[boot_test(Debug, Stable)]
fn the_supply_and_sdb_follow_the_binding() {
    for kind in Kind::MAPS {
        let chip = Controller::new(kind).with_supply().with_sdb(SDB).led(
            "dot",
            0,
            "default-state = \"on\";",
        );
        let guest = guest_with(&chip);
        let lines = || [VCC, SDB].map(|line| guest.bus().line(line));

        assert_eq!(lines(), [true; 2]);
        guest.expect_picture(&chip, &[(0, chip.full_scale())]);
        guest.unbind(&chip);
        assert_eq!(lines(), [false; 2]);
    }
}

#[boot_test(Debug, Stable)]
fn probe_waits_for_a_late_regulator_or_gpio_controller() {
    let late = [
        ("platform", "reg-fixed-voltage", "regulator-leds"),
        ("amba", "pl061_gpio", "9030000.pl061"),
    ];
    let guest = own_guest(Boot {
        kernel_arguments: "fw_devlink=off".into(),
        ..Boot::default()
    });

    for ((bus, driver, device), supply) in late.into_iter().zip([true, false]) {
        let chip = Controller::new(Kind::Is31fl3743a).led("dot", 0, "default-state = \"on\";");
        let chip = if supply {
            chip.with_supply()
        } else {
            chip.with_sdb(SDB)
        };
        guest.write(&format!("/sys/bus/{bus}/drivers/{driver}/unbind"), device);
        guest.place(&chip);
        guest.describe(&[&chip]);

        let resource = if supply { "vcc-supply" } else { "enable-gpios" };
        eventually(
            format!("0-0020\tleds-lumissil: cannot get {resource}"),
            || guest.read("/sys/kernel/debug/devices_deferred"),
        );
        assert_eq!(guest.bus().log.len(), 0);
        guest.write(&format!("/sys/bus/{bus}/drivers/{driver}/bind"), device);
        guest.expect_picture(&chip, &[(0, 255)]);
        guest.clear();
        if supply {
            guest.write(&format!("/sys/bus/{bus}/drivers/{driver}/unbind"), device);
        }
    }
}

#[boot_test(Debug)]
fn chips_share_sdb_and_the_supply_in_any_order() {
    let chips = [0x20, 0x21, 0x22].map(|address| {
        Controller::new(Kind::Is31fl3743a)
            .at(address)
            .with_sdb(SDB)
            .with_supply()
            .led(&address.to_string(), 0, "default-state = \"on\";")
    });
    let apart = Controller::new(Kind::Is32fl3238).with_sdb(OTHER_SDB).led(
        "apart",
        0,
        "default-state = \"on\";",
    );
    let guest = guest();
    guest.install(&[&chips[0], &chips[1], &chips[2], &apart]);

    for order in [[0, 1, 2], [2, 1, 0], [1, 0, 2]] {
        guest
            .bus()
            .chips()
            .iter_mut()
            .for_each(|chip| chip.clear_record());
        for (step, index) in order.into_iter().enumerate() {
            assert_ne!(
                guest.bus().chip(chips[index].address).share_range[0].0,
                0.0,
                "it blinked"
            );
            guest.unbind(&chips[index]);
            assert_eq!(guest.steady_dots(&chips[index]), []);
            assert_eq!(guest.bus().line(SDB), step < 2);
        }
        chips.iter().for_each(|chip| guest.bind(chip));
    }
    guest.expect_picture(&apart, &[(0, 255)]);
}

/// With `CONFIG_HAVE_SHARED_GPIOS`, the kernel has a proxy for each user that it sees at boot.
#[boot_test(Debug)]
fn chips_that_are_there_at_boot_share_sdb_too() {
    let chips = [0x50, 0x51].map(|address| {
        Controller::new(Kind::Is31fl3733b)
            .at(address)
            .with_sdb(SDB)
            .with_iicrst(IICRST)
            .led(&address.to_string(), 0, "default-state = \"on\";")
    });
    let guest = own_guest(Boot::with_chips(&chips));

    for [first, last] in [[&chips[0], &chips[1]], [&chips[1], &chips[0]]] {
        guest.unbind(first);
        guest.expect_picture(last, &[(0, 255)]);
        guest.unbind(last);
        assert!(!guest.bus().line(SDB));
        guest.bind(first);
        guest.bind(last);
    }
}

#[boot_test(Debug)]
fn a_line_that_another_driver_holds_is_not_taken() {
    let chip = Controller::new(Kind::Is32fl3238).with(&format!("enable-gpios = <&gpio {VCC} 0>;"));
    let guest = guest();
    guest.place(&chip);
    guest.describe(&[&chip]);

    assert_eq!(
        guest.lines_about(&chip).last().unwrap(),
        "error -EBUSY: cannot get enable-gpios"
    );
    assert!(!guest.bus().line(VCC));
}

#[boot_test(Debug)]
fn iicrst_frees_a_hung_interface() {
    let chip = Controller::new(Kind::Is31fl3733b)
        .with_iicrst(IICRST)
        .led("dot", 0, "");
    let guest = guest();
    guest.place(&chip);
    guest.bus().chip(chip.address).is_wedged = true;
    guest.describe(&[&chip]);
    assert!(guest.bus().log.iter().all(|message| !message.failed));

    guest.bus().chip(chip.address).is_wedged = true;
    guest.write(&led("dot", "brightness"), 7);
    guest.expect_picture(&chip, &[(0, 7)]);
}

#[boot_test(Debug, Stable)]
fn resume_restores_levels_and_breathing_after_a_power_loss() {
    let guest = guest();
    let chips = Kind::ALL.map(|kind| {
        let chip = Controller::new(kind).led(&kind.name(), 0, "").led(
            &format!("{}-breath", kind.name()),
            1,
            "",
        );
        // Some lose their supply, and some only SDB or nothing.
        match kind {
            Kind::Is31fl3733b | Kind::Is32fl3238 => chip.with_supply().with_sdb(SDB),
            Kind::Is31fl3743a | Kind::Is31fl3731 => chip.with_sdb(SDB),
            _ => chip,
        }
    });
    guest.install(&chips.each_ref());
    for chip in &chips {
        guest.write(&led(&chip.kind.name(), "brightness"), 77);
        guest.dim(chip, 100);
    }
    guest.breathe("is31fl3733b-breath", -1, "0 840 255 840");
    guest.breathe("is31fl3738-breath", 300, "0 26880 511 26880");
    guest.settle();
    let before = chips.each_ref().map(|chip| guest.light(chip, 0));

    guest.while_suspended(&chips[0], || {
        assert!(guest.bus().chips().iter().all(|chip| !chip.is_awake()));
        assert_eq!([VCC, SDB].map(|line| guest.bus().line(line)), [false; 2]);
        guest.bus().chip(chips[1].address).brown_out();
    });

    assert_eq!(chips.each_ref().map(|chip| guest.light(chip, 0)), before);
    assert_eq!(
        chips
            .each_ref()
            .map(|chip| guest.breathing_dots(chip).len()),
        [1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    );
    assert_eq!(
        [4, 5].map(|register| guest.bus().chip(chips[1].address).peek(3, register)),
        [1, 44]
    );
}

#[boot_test(Stable)]
fn reboot_and_power_off_leave_only_retained_leds() {
    for command in ["reboot -f", "poweroff -f"] {
        let on = "default-state = \"on\";";
        let retained = "default-state = \"on\"; retain-state-shutdown;";
        let blinking = "linux,default-trigger = \"timer\"; led-pattern = <4 4>;";
        let chips = [
            Controller::new(Kind::Is31fl3733b)
                .with_sdb(SDB)
                .with_supply()
                .led("a", 0, on)
                .led("b", 1, retained)
                .led("c", 2, blinking)
                .led("d", 3, ""),
            Controller::new(Kind::Is31fl3738)
                .with_sdb(SDB)
                .with_supply()
                .led("e", 0, on),
            Controller::new(Kind::Is31fl3743a)
                .with("issi,sync-mode = \"output\";")
                .led("f", 0, on),
            Controller::new(Kind::Is31fl3743a)
                .at(0x21)
                .with("issi,sync-mode = \"input\";")
                .led("g", 0, retained),
            Controller::new(Kind::Is32fl3238)
                .with_sdb(OTHER_SDB)
                .led("h", 0, on),
        ];
        let mut guest = own_guest(Boot::with_chips(&chips));
        guest.breathe("d", -1, "0 840 255 840");
        eventually([3], || guest.breathing_dots(&chips[0]));

        guest.send(&Request::Shell(command.into()));
        eventually(true, || guest.qemu.has_exited());
        let lit = chips.each_ref().map(|chip| guest.steady_dots(chip));
        assert_eq!(
            lit,
            [vec![(1, 255)], vec![], vec![], vec![(0, 255)], vec![]]
        );
        assert_eq!(guest.breathing_dots(&chips[0]).len(), 0);
        assert_eq!(
            [SDB, OTHER_SDB].map(|line| guest.bus().line(line)),
            [true, false]
        );
    }
}

#[boot_test(Debug)]
fn keep_takes_over_without_a_blink() {
    for kind in Kind::ALL {
        let is_readable = kind.reads_back();
        // On a 3738, four bytes of 200 are the level 401.
        let level = if Controller::new(kind).full_scale() == 511 {
            401
        } else {
            200
        };
        let last = kind.dot_count() - 1;
        let hint = if is_readable { 1 } else { level };
        let chip = Controller::new(kind)
            .with_sdb(SDB)
            .led(
                "kept",
                0,
                &format!("default-state = \"keep\"; default-brightness = <{hint}>;"),
            )
            .rgb("rgb", [1, 2, last], "default-state = \"keep\";")
            .led("other", 4, "");
        let guest = guest();
        guest.bus().drive_line(SDB, true);
        guest.place(&chip);
        light_as_a_bootloader(&guest, &chip, 200);
        let before = guest.light(&chip, 0);

        guest.describe(&[&chip]);
        assert_eq!(guest.read(&led("kept", "brightness")), level.to_string());
        assert_eq!(
            guest.bus().chip(chip.address).share_range[0],
            (before.share, before.share),
            "{kind:?}"
        );
        assert_eq!(guest.bus().chip(chip.address).resets, 0);
        if kind.dims() {
            assert_eq!(guest.read(&led("kept", "fault")), "unknown");
            assert_eq!(guest.try_read_bytes(&chip.file("open_dots")), Err(ENODATA));
        }
        if is_readable {
            assert_eq!(guest.read(&led("rgb", "multi_intensity")), "200 200 200");
            guest.expect_picture(&chip, &[0, 1, 2, last].map(|dot| (dot, 200)));
        } else {
            guest.expect_picture(&chip, &[(0, level)]);
        }
    }
}

#[boot_test(Debug)]
fn keep_on_a_chip_that_is_shut_down_stays_dark() {
    for kind in [Kind::Is31fl3743a, Kind::Is32fl3238] {
        let chip = Controller::new(kind).led("kept", 0, "default-state = \"keep\";");
        let guest = guest();
        guest.place(&chip);
        light_as_a_bootloader(&guest, &chip, 200);
        guest.bus().write(chip.address, &[0x00, 0x00]).unwrap();

        guest.describe(&[&chip]);
        assert_eq!(guest.read(&led("kept", "brightness")), "0");
        assert_eq!(guest.steady_dots(&chip), []);
    }
}
