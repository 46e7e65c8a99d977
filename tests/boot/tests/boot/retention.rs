// SPDX-License-Identifier: GPL-2.0

//! These tests check LEDs with `retain-state-suspended` while the system sleeps.

use crate::{
    breathing::{for_chip, starts},
    fixture::*,
    interrupt,
};
use agent::Request;
use simulator::Sync;

/// The line that wakes the system.
const BUTTON: usize = 7;
const ON: &str = "default-state = \"on\";";
const RETAINED: &str = "retain-state-suspended;";

/// Dots 0 and 1 are retained, and 2 and 3 are not. The first of each is on.
fn four_leds(kind: Kind) -> Controller {
    let name = |dot: usize| format!("{}-{dot}", kind.name());
    Controller::new(kind)
        .led(&name(0), 0, &format!("{ON} {RETAINED}"))
        .led(&name(1), 1, RETAINED)
        .led(&name(2), 2, ON)
        .led(&name(3), 3, "")
}

/// Starts a breath on dots 1 and 3 if the chip has engines, and starts to record changes.
fn light_up(guest: &Fixture, chip: &Controller) {
    for dot in [1, 3]
        .iter()
        .filter(|_| Kind::BREATHING.contains(&chip.kind))
    {
        let pattern = for_chip(chip, &format!("0 840 M {}", 840 * dot));
        guest.breathe(&format!("{}-{dot}", chip.kind.name()), -1, &pattern);
    }
    guest.settle();
    guest.bus().chip(chip.address).clear_record();
}

fn lit_dots(guest: &Fixture, chip: &Controller) -> Vec<usize> {
    let lights = guest.bus().chip(chip.address).lights();
    (0..lights.len())
        .filter(|&dot| lights[dot].peak_ma > 0.0)
        .collect()
}

fn changes(guest: &Fixture, chip: &Controller) -> Vec<usize> {
    guest.bus().chip(chip.address).changes[..4].into()
}

#[boot_test(Debug)]
fn their_light_and_phase_never_break() {
    let guest = guest();
    let chips = Kind::ALL.map(|kind| four_leds(kind).with_supply().with_sdb(SDB));
    let other = Controller::new(Kind::Is31fl3743a)
        .at(0x21)
        .with_supply()
        .with_sdb(SDB);
    let other = other.led("dark", 0, RETAINED).led("other", 1, ON);
    guest.install(&chips.each_ref());
    guest.install(&[&other]);
    chips.iter().for_each(|chip| light_up(&guest, chip));
    let lit = || chips.each_ref().map(|chip| lit_dots(&guest, chip));
    let engine_starts = || chips.each_ref().map(|chip| starts(&guest, chip));
    let (before, started) = (lit(), engine_starts());

    let retained = before
        .clone()
        .map(|dots| dots.into_iter().filter(|&dot| dot < 2).collect::<Vec<_>>());
    guest.while_suspended_from(
        || lit() == retained && lit_dots(&guest, &other).is_empty(),
        || {
            assert_eq!([VCC, SDB].map(|line| guest.bus().line(line)), [true; 2]);
            assert!(!guest.bus().chip(other.address).is_awake());
        },
    );

    assert_eq!((lit(), engine_starts()), (before, started));
    for chip in &chips {
        assert_eq!(changes(&guest, chip)[..2], [0, 0], "{:?}", chip.kind);
        assert_eq!(guest.lines_about(chip), [""; 0]);
    }
    guest.expect_picture(&other, &[(1, 255)]);
}

#[boot_test(Debug)]
fn with_none_lit_the_chip_powers_down() {
    let chip = four_leds(Kind::Is31fl3733b).with_supply().with_sdb(SDB);
    let guest = guest_with(&chip);
    guest.write(&led("is31fl3733b-0", "brightness"), 0);
    guest.while_suspended(&chip, || {
        assert_eq!([VCC, SDB].map(|line| guest.bus().line(line)), [false; 2]);
    });
    guest.expect_picture(&chip, &[(2, 255)]);
}

#[boot_test(Debug)]
fn resume_mends_a_power_loss() {
    let guest = guest();
    let chips = Kind::ALL.map(four_leds);
    guest.install(&chips.each_ref());
    chips.iter().for_each(|chip| light_up(&guest, chip));
    let lit = || chips.each_ref().map(|chip| lit_dots(&guest, chip));
    let before = lit();

    guest.while_suspended_from(
        || lit().iter().all(|dots| !dots.contains(&2)),
        || {
            guest
                .bus()
                .chips()
                .iter_mut()
                .for_each(|chip| chip.brown_out())
        },
    );
    assert_eq!(lit(), before);
}

#[boot_test(Debug)]
fn an_input_keeps_its_clock() {
    let role = |role: &str| format!("issi,sync-mode = \"{role}\";");
    for (kind, addresses) in [
        (Kind::Is31fl3733b, [0x50, 0x51]),
        (Kind::Is31fl3743a, [0x21, 0x22]),
    ] {
        let [output, plain] = [(0, "output"), (1, "input")].map(|(index, own)| {
            let chip = Controller::new(kind).at(addresses[index]).with(&role(own));
            chip.led(own, 0, ON)
        });
        let output = output.with_sdb(OTHER_SDB);
        let input = four_leds(kind).at(addresses[1] + 1).with(&role("input"));

        for order in [[&output, &plain, &input], [&input, &plain, &output]] {
            let guest = guest();
            order.iter().for_each(|chip| guest.install(&[chip]));
            eventually([Sync::Input; 2], || {
                [&plain, &input].map(|chip| guest.bus().chip(chip.address).sync())
            });
            light_up(&guest, &input);
            let started = starts(&guest, &input);

            guest.while_suspended_from(
                || {
                    [&output, &plain]
                        .iter()
                        .all(|chip| lit_dots(&guest, chip).is_empty())
                },
                || assert!(guest.bus().line(OTHER_SDB)),
            );
            guest.settle();
            assert_eq!(changes(&guest, &input)[..2], [0, 0]);
            assert_eq!(starts(&guest, &input), started);
            assert_eq!(
                [&output, &plain].map(|chip| lit_dots(&guest, chip)),
                [[0]; 2]
            );
        }
    }
}

/// The system really idles here, with its interrupts off.
#[boot_test(Debug)]
fn a_pattern_that_ends_meanwhile_does_not_wake_the_system() {
    let chip = Controller::new(Kind::Is31fl3733b).with_intb(INTB);
    let chip = chip
        .led("0", 0, RETAINED)
        .led("long", 1, RETAINED)
        .led("other", 2, ON);
    let guest = own_guest(Boot::with_chips(std::slice::from_ref(&chip)));
    guest.apply_source(&format!(
        "/dts-v1/; /plugin/; &{{/}} {{ button {{ compatible = \"test,neighbour\"; interrupts-extended = <&gpio {BUTTON} 2>; }}; }};"
    ));
    guest.breathe("long", 4000, "0 210 255 210");
    guest.breathe("0", 8, "255 210 0 210");
    eventually([0, 1], || guest.breathing_dots(&chip));
    guest.settle();
    let started = starts(&guest, &chip);

    guest.send(&Request::Shell("echo freeze >/sys/power/state".into()));
    eventually([], || guest.steady_dots(&chip));
    let end = started[started.len() - 1].as_millis() + 9 * 420;
    sleep_ms(300);
    guest.bus().log.clear();
    eventually(true, || guest.bus().now().as_millis() > end + 1000);
    assert_eq!(guest.light(&chip, 0).pwm, 255);
    assert!(guest.bus().interrupt_level(INTB));
    assert_eq!(guest.bus().log.len(), 0, "the system has woken");

    guest.bus().stuck_low.push(BUTTON);
    eventually(true, || !guest.bus().log.is_empty());
    guest.bus().stuck_low.clear();
    assert_eq!(guest.reply::<(bool, String)>(), (true, String::new()));
    eventually("0", || guest.read(&led("0", "breathing")));
    guest.expect_picture(&chip, &[(0, 255), (2, 255)]);
    assert_eq!(
        (guest.breathing_dots(&chip), starts(&guest, &chip)),
        (vec![1], started)
    );
    interrupt::expect_intb_to_work(&guest, &chip);
}

#[boot_test(Debug, Stable; needs Hibernation)]
fn hibernation_keeps_them_lit_and_trusts_no_register() {
    let chips = [
        four_leds(Kind::Is31fl3733b).with_sdb(SDB).with_intb(INTB),
        four_leds(Kind::Is31fl3743a).with_sdb(SDB),
        Controller::new(Kind::Is32fl3238)
            .with_supply()
            .led("plain", 0, ON),
    ];
    let guest = own_guest(Boot::with_chips(&chips));
    chips.iter().for_each(|chip| light_up(&guest, chip));
    let lit = || chips.each_ref().map(|chip| lit_dots(&guest, chip));
    let is_frozen = || lit() == [vec![0, 1], vec![0], vec![]];
    let (before, started) = (lit(), starts(&guest, &chips[0]));
    guest.shell(
        "insmod /mainline/brd.ko rd_nr=1 rd_size=300000; mkswap /dev/ram0; swapon /dev/ram0
         echo 1:0 >/sys/power/resume; echo test_resume >/sys/power/disk",
    );

    // The image is written, and at once loaded again.
    guest.send(&Request::Shell("echo disk >/sys/power/state".into()));
    eventually(true, is_frozen);
    eventually(before.clone(), lit);
    sleep_ms(100);
    assert_eq!(starts(&guest, &chips[0]), started);
    assert_eq!(
        [0, 1].map(|index| changes(&guest, &chips[index])[..2].to_vec()),
        [[0, 0]; 2]
    );

    // The kernel that loads the image may leave any values in the chip, without a trace of a power
    // loss.
    for message in [[0xfe, 0xc5], [0xfd, 1], [0, 9], [0xfe, 0xc5]] {
        guest.bus().write(chips[0].address, &message).unwrap();
    }
    assert_eq!(guest.reply::<(bool, String)>(), (true, String::new()));
    assert_eq!(lit(), before);
    assert_eq!(guest.light(&chips[0], 0).pwm, 255);
    assert!(starts(&guest, &chips[0]).len() > started.len());
}
