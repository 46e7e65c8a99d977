// SPDX-License-Identifier: GPL-2.0

//! This test cuts the power at either end of a cascade, and lets each operation in turn find the
//! loss.

use super::length;
use crate::{
    cascade::{cascade, expect_running},
    fixture::*,
    sleep::put_to_sleep,
};

#[derive(Clone, Copy, Debug)]
enum Way {
    Detection,
    Check,
    Frame,
    Waking,
}

fn lose_power_and_find_it(guest: &Fixture, chip: &Controller, way: Way) {
    let brightness = led(&format!("{:x}", chip.address), "brightness");
    let check_now = || guest.write(&chip.file("reset_check_ms"), 60_000);
    if let Way::Waking = way {
        guest.write(&brightness, 0);
        put_to_sleep(guest, chip);
    }
    guest.settle();
    guest.bus().chip(chip.address).brown_out();
    match way {
        Way::Detection => guest.write(&chip.file("fault_detect"), 1),
        Way::Check => check_now(),
        Way::Frame => {
            for level in [9, chip.full_scale()] {
                guest
                    .try_write_at(&chip.file("frame"), 0, &chip.samples(&[level]))
                    .unwrap();
            }
        }
        Way::Waking => guest.write(&brightness, chip.full_scale()),
    }
}

#[boot_test(Debug, Stress)]
fn whatever_finds_a_loss_the_cascade_comes_together() {
    let kinds = [Kind::Is31fl3743a, Kind::Is31fl3733b, Kind::Is31fl3738];
    for &kind in &kinds[..length(2, 3)] {
        let (guest, chips) = (guest(), cascade(kind));
        guest.install(&chips.each_ref());
        expect_running(&guest, &chips);
        // No periodic check comes before the test would time out.
        for chip in &chips {
            guest.write(&chip.file("reset_check_ms"), 60_000);
        }

        let (output, input) = (&chips[0], &chips[1]);
        let mut cases = vec![
            (input, Way::Detection),
            (output, Way::Detection),
            (input, Way::Waking),
            (input, Way::Check),
            (output, Way::Check),
        ];
        // A write reads the page lock first, because the write would close it.
        cases.extend(kind.breathes().then_some((input, Way::Frame)));
        for &(chip, way) in cases.iter().cycle().take(length(1, 5) * cases.len()) {
            eventually(true, || {
                guest.bus().chip(input.address).sync() == simulator::Sync::Input
            });
            lose_power_and_find_it(&guest, chip, way);
            expect_running(&guest, &chips);
        }
        println!(
            "{}: {} losses, each in a cascade that then rejoined",
            kind.name(),
            length(1, 5) * cases.len()
        );
    }
}
