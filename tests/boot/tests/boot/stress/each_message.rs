// SPDX-License-Identifier: GPL-2.0

//! These tests fail each message of an operation in turn, and each allocation of probe.

use super::length;
use crate::fixture::*;
use agent::{Errno, FileWrite, Request};

/// Only its resistor limits a 3731.
fn limit_ma(kind: Kind) -> u32 {
    if kind.dims() {
        9
    } else {
        34
    }
}

fn chips() -> Vec<Controller> {
    let kinds = length(Kind::MAPS.to_vec(), Kind::ALL.to_vec());
    let describe = |kind: Kind| {
        let last = kind.dot_count() - 1;
        // A periodic check could take the failure that is meant for the operation.
        let chip = Controller::new(kind)
            .with_reset_check_ms(60_000)
            .with_iset()
            .with_sdb(SDB)
            .led(
                "first",
                0,
                &format!(
                    "default-state = \"on\"; led-max-microamp = <{}>;",
                    limit_ma(kind) * 1000
                ),
            );
        let chip = chip.led("last", last, "").rgb("rgb", [4, 5, 6], "");
        if Kind::BREATHING.contains(&kind) {
            chip.with_intb(INTB)
        } else {
            chip
        }
    };
    kinds.into_iter().map(describe).collect()
}

/// Runs `operation` with its first message failing, then its second, until it has no more. `stride`
/// skips some.
fn fail_each_message(
    guest: &Fixture,
    name: &str,
    chip: &Controller,
    stride: usize,
    mut operation: impl FnMut(usize),
) {
    let mut random = fastrand::Rng::with_seed(simulator::seed());
    for after in (0..).step_by(stride) {
        // The chip takes nothing, the register address only, some of the data, or all of it.
        let taken = [0, 1, random.usize(2..20), usize::MAX][random.usize(..4)];
        guest.bus().glitch = Glitch::Once { after, taken };
        operation(after);

        let mut bus = guest.bus();
        assert!(bus.chip(chip.address).highest_peak_ma[0] <= limit_ma(chip.kind).into());
        if !matches!(std::mem::take(&mut bus.glitch), Glitch::None) {
            assert!(after > 0, "{name} sent nothing");
            return println!(
                "{} {name}: {} messages failed in turn",
                chip.kind.name(),
                after / stride
            );
        }
    }
}

/// Waits until the chip shows what sysfs says, at its full current.
#[track_caller]
fn expect_agreement(guest: &Fixture, chip: &Controller, peak_ma: f64) {
    let texts = guest.read_all(vec![
        led("first", "brightness"),
        led("last", "brightness"),
        led("rgb", "brightness"),
    ]);
    let [first, last, rgb] = [0, 1, 2].map(|index| texts[index].parse().unwrap());
    guest.expect_picture(
        chip,
        &[
            (0, first),
            (chip.kind.dot_count() - 1, last),
            (4, rgb),
            (5, rgb),
            (6, rgb),
        ],
    );
    eventually(peak_ma, || guest.light(chip, 0).peak_ma);

    let is_breathing =
        Kind::BREATHING.contains(&chip.kind) && guest.read(&led("rgb", "breathing")) == "1";
    eventually(if is_breathing { vec![4, 5, 6] } else { vec![] }, || {
        guest.breathing_dots(chip)
    });
    // A rewrite may still be under way. This returns when it is over.
    eventually(Ok(()), || {
        guest.try_write_at(&chip.file("frame"), 0, &chip.samples(&[first]))
    });
}

#[boot_test(Debug, Stress)]
fn of_probe() {
    let keeping = |chip: Controller| chip.led("kept", 2, "default-state = \"keep\";");
    for chip in chips()
        .into_iter()
        .flat_map(|chip| [chip.clone(), keeping(chip)])
    {
        let guest = guest_with(&chip);
        let peak_ma = guest.light(&chip, 0).peak_ma;
        let longest_message = || {
            let bus = guest.bus();
            let sent = bus.log.iter().rev().take_while(|message| !message.failed);
            sent.map(|message| message.bytes.len()).max()
        };
        let longest = longest_message();
        guest.unbind(&chip);

        fail_each_message(&guest, "probe", &chip, length(5, 1), |after| {
            guest.bus().log.clear();
            guest.bind(&chip);
            let glitch = std::mem::take(&mut guest.bus().glitch);
            assert_eq!(longest_message(), longest, "message {after}");
            expect_agreement(&guest, &chip, peak_ma);
            assert_eq!(guest.lines_about(&chip), [""; 0]);
            guest.unbind(&chip);
            guest.bus().glitch = glitch;
        });
    }
}

#[boot_test(Debug, Stress)]
fn from_there_on_of_a_probe_that_then_leaves_nothing() {
    for chip in chips() {
        let guest = guest_with(&chip);
        guest.unbind(&chip);
        for after in (0..).step_by(length(17, 3)) {
            guest.bus().glitch = Glitch::From { after };
            if guest.try_bind(&chip).is_ok() {
                assert!(after > 0);
                break;
            }
            assert!(!guest.exists(&led("first", "dots")) && !guest.bus().line(SDB));
        }
    }
}

#[boot_test(Debug, Stress)]
fn of_an_update_a_breath_start_and_a_detection() {
    for chip in chips() {
        let guest = guest_with(&chip);
        let peak_ma = guest.light(&chip, 0).peak_ma;

        fail_each_message(&guest, "update", &chip, length(2, 1), |round| {
            // The current is on another page, so this has page selects too.
            guest.dim(&chip, 9);
            guest.write(&led("last", "brightness"), round + 1);
            eventually(chip.kind.dims(), || guest.light(&chip, 0).peak_ma < peak_ma);
            guest.dim(&chip, 255);
            expect_agreement(&guest, &chip, peak_ma);
        });

        if Kind::BREATHING.contains(&chip.kind) {
            guest.write(&led("rgb", "trigger"), "pattern");
            fail_each_message(&guest, "breath start", &chip, 1, |round| {
                let (max, fall) = (chip.full_scale(), 210 << (round % 2));
                guest.write(&led("rgb", "hw_pattern"), format!("0 26880 {max} {fall}"));
                expect_agreement(&guest, &chip, peak_ma);
                let timing = 4 * guest.light(&chip, 4).engine.unwrap() - 1;
                assert_eq!(
                    usize::from(guest.bus().chip(chip.address).peek(3, timing) >> 5),
                    round % 2
                );

                // Each round starts from a steady LED, and so has the same messages.
                let glitch = std::mem::take(&mut guest.bus().glitch);
                guest.write(&led("rgb", "pattern"), "");
                guest.write(&led("last", "brightness"), round + 100);
                expect_agreement(&guest, &chip, peak_ma);
                guest.bus().glitch = glitch;
            });
            guest.breathe("rgb", -1, &format!("0 840 {} 840", chip.full_scale()));
            expect_agreement(&guest, &chip, peak_ma);
        }

        if !chip.kind.dims() {
            continue;
        }
        let mut known = String::new();
        fail_each_message(&guest, "detection", &chip, 1, |round| {
            let dot = 4 + round % 3;
            guest.bus().chip(chip.address).faults = [(dot, Fault::Open)].into();
            match guest.try_write(&chip.file("fault_detect"), 1) {
                Ok(()) => known = chip.kind.dot_name(dot),
                Err(errno) => assert_eq!(errno, EIO),
            }
            assert_eq!(
                guest.light(&chip, 0).peak_ma,
                peak_ma,
                "the chip is left dimmed"
            );
            assert_eq!(guest.read(&chip.file("open_dots")), known);
            expect_agreement(&guest, &chip, peak_ma);
        });
        assert_ne!(known, "");
    }
}

#[boot_test(Debug, Stress)]
fn of_a_timed_pattern_a_fade_and_a_move_between_players() {
    for chip in chips() {
        let guest = guest_with(&chip);
        let (max, file) = (chip.full_scale(), |name| led("rgb", name));
        let holding = |peak: u32| format!("{peak} 26880 {peak} 840 0 840");
        let expect_rgb = |levels: [u32; 3], first: u32| {
            let [red, green, blue] = levels;
            guest.expect_picture(&chip, &[(0, first), (4, red), (5, green), (6, blue)]);
            // This returns when the update is over.
            eventually(Ok(()), || {
                guest.try_write_at(&chip.file("frame"), 0, &chip.samples(&[first]))
            });
        };
        guest.keep_awake();
        guest.write_all([
            (file("multi_intensity"), format!("{max} {max} 0")),
            (file("trigger"), "pattern".into()),
        ]);

        fail_each_message(&guest, "timed pattern", &chip, 1, |round| {
            let peak = 100 + round as u32;
            guest.write(&file("hw_pattern"), holding(peak));
            expect_rgb([peak, peak, 0], max);
        });
        // On an idle host, a fade has ten steps. Each of them is a message or more.
        fail_each_message(&guest, "fade", &chip, length(5, 2), |round| {
            let level = 10 + round as u32;
            guest.write(&file("hw_pattern"), format!("200 210 {level} 0"));
            eventually("0", || guest.read(&file("breathing")));
            expect_rgb([level, level, 0], max);
        });
        if !chip.kind.breathes() {
            continue;
        }

        // A dimmed breath rises to full scale, so it must leave its engine before the current rises.
        // The current limit leaves few steps, and a third is a peak that they meet on every chip.
        let peak = max / 3;
        fail_each_message(&guest, "move", &chip, length(3, 1), |_| {
            guest.write(&led("first", "brightness"), 0);
            guest.write(&file("hw_pattern"), holding(peak));
            eventually([4, 5], || guest.breathing_dots(&chip));
            guest.settle();
            let at_peak = guest.led_microamps(&chip) / 2.0;
            guest.bus().chip(chip.address).highest_microamps = Some(vec![0.0; 5]);

            guest.write(&led("first", "brightness"), max);
            expect_rgb([peak, peak, 0], max);
            let highest = guest.bus().chip(chip.address).highest_microamps.take();
            assert!(highest.unwrap()[4] < 1.04 * at_peak);
        });
    }
}

#[boot_test(Debug, Stress)]
fn of_suspend_and_resume() {
    for chip in chips() {
        let chip = chip.with_supply();
        let guest = guest_with(&chip);
        let peak_ma = guest.light(&chip, 0).peak_ma;
        if Kind::BREATHING.contains(&chip.kind) {
            guest.breathe("rgb", -1, &format!("0 840 {} 840", chip.full_scale()));
        }
        expect_agreement(&guest, &chip, peak_ma);
        guest.write("/sys/power/pm_test", "devices");
        guest.write("/sys/module/suspend/parameters/pm_test_delay", 0);

        fail_each_message(&guest, "suspend and resume", &chip, length(4, 1), |_| {
            guest.write("/sys/power/state", "mem");
            expect_agreement(&guest, &chip, peak_ma);
        });
    }
}

#[boot_test(Debug, Stress; needs FailSlab, Kmemleak)]
fn and_each_allocation_of_probe() {
    let guest = guest();
    guest.shell("cd /sys/kernel/debug/failslab; echo 0 >verbose; echo N >ignore-gfp-wait");
    let chip = Controller::new(Kind::Is31fl3733b)
        .with_sdb(SDB)
        .with_iicrst(IICRST)
        .with_intb(INTB)
        .with_supply()
        .with("issi,sync-mode = \"output\";")
        .rgb("rgb", [1, 2, 3], "default-state = \"on\";");
    guest.install(&[&chip]);
    guest.unbind(&chip);

    let mut refusals = 0;
    for nth in (1..).step_by(length(5, 1)) {
        let path = "/sys/bus/i2c/drivers/leds-lumissil/bind".into();
        let write = FileWrite {
            path,
            offset: 0,
            bytes: chip.device().into(),
        };
        let (_, was_reached): (Result<(), Errno>, bool) =
            guest.ask(Request::WriteFailingAllocation(write, nth));

        // The kernel does without some of what it allocates, such as a uevent.
        if guest.is_bound(&chip) {
            guest.expect_picture(&chip, &[(1, 255), (2, 255), (3, 255)]);
            guest.unbind(&chip);
        } else {
            refusals += 1;
        }
        assert!(!guest.exists(&led("rgb", "dots")));
        assert_eq!(
            [SDB, VCC].map(|line| guest.bus().line(line)),
            [false; 2],
            "allocation {nth}"
        );
        if !was_reached {
            println!("probe: allocations up to number {nth} failed in turn, and {refusals} of them failed the probe");
            break;
        }
    }
    // The allocations of the transfers are not among them, because those happen in the worker.
    assert!(refusals >= length(3, 15), "{refusals}");
    guest.expect_no_leaks();
}
