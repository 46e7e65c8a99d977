// SPDX-License-Identifier: GPL-2.0

//! A chip that goes away, and one that loses power without a sign.

use crate::fixture::*;

/// Waits until the driver has looked twice for a power loss, and so has done all else.
pub fn wait_for_a_check(guest: &Fixture, chip: &Controller) {
    guest.bus().log.clear();
    eventually(true, || {
        let bus = guest.bus();
        let newest_first = bus
            .log
            .iter()
            .rev()
            .filter(|message| message.address == chip.address);
        // A check sets no register, but for those that select a page.
        let reads: Vec<_> = newest_first
            .take_while(|message| matches!(message.bytes[..], [_] | [0xfd | 0xfe, _]))
            .filter(|message| message.is_read)
            .collect();
        reads.len() >= 2 && (reads[0].time - reads[1].time).as_millis() > 50
    });
}

#[test]
fn a_chip_that_disappears_is_retried_gently_and_restored() {
    let guest = guest();
    let chips = Kind::MAPS.map(|kind| {
        let blinking = "linux,default-trigger = \"timer\"; led-pattern = <4 4>;";
        Controller::new(kind).led(&kind.name(), 0, "").led(
            &format!("{}-busy", kind.name()),
            1,
            blinking,
        )
    });
    guest.install(&chips.each_ref());
    sleep_ms(5000); // Earlier tests may have used up the log's rate limit.

    let start = guest.bus().now();
    guest
        .bus()
        .chips()
        .iter_mut()
        .for_each(|chip| chip.is_connected = false);
    guest.write_all(
        chips
            .iter()
            .map(|chip| (led(&chip.kind.name(), "brightness"), 99)),
    );
    sleep_ms(2000);
    guest.write_all(chips.iter().map(|chip| {
        (
            led(&format!("{}-busy", chip.kind.name()), "trigger"),
            "none",
        )
    }));

    for chip in &chips {
        // Nine attempts take the delay up to a second, however often the trigger writes.
        let allowed = 9 + (guest.bus().now() - start).as_secs() as usize;
        let attempts = guest
            .bus()
            .log
            .iter()
            .filter(|message| message.address == chip.address && message.failed)
            .count();
        assert!((2..=allowed).contains(&attempts), "{attempts} attempts");
        guest.bus().chip(chip.address).brown_out();
        guest.bus().chip(chip.address).is_connected = true;
    }
    for chip in &chips {
        guest.expect_picture(chip, &[(0, 99)]);
        let lines = [
            "lost contact with the chip (EIO), retrying",
            "the chip answers again and is restored",
        ];
        eventually(lines, || guest.lines_about(chip));
    }
}

#[test]
fn a_flaky_bus_does_not_flood_the_log() {
    let chip = Controller::new(Kind::Is32fl3238).led("dot", 0, "");
    let guest = guest_with(&chip);
    let start = guest.bus().now();

    for level in 1..=100 {
        guest.bus().glitch = Glitch::Once { after: 0, taken: 0 };
        guest.write(&led("dot", "brightness"), level);
        guest.expect_picture(&chip, &[(0, level)]);
        // This waits for the end of the recovery, so the next failure is a new outage.
        guest.read(&chip.file("over_temperature"));
    }
    let periods = 2 + (guest.bus().now() - start).as_secs() as usize / 5;
    assert!(guest.lines_about(&chip).len() <= 2 * 10 * periods);
}

#[test]
fn a_silent_power_loss_is_found_and_mended() {
    for kind in Kind::MAPS
        .into_iter()
        .chain([Kind::Is31fl3738, Kind::Is31fl3741a])
    {
        let chip = Controller::new(kind)
            .led("steady", 0, "default-state = \"on\";")
            .led("other", 1, "");
        let guest = guest_with(&chip);
        let can_breathe = Kind::BREATHING.contains(&kind);
        if can_breathe {
            guest.breathe("other", -1, &format!("0 840 {} 840", chip.full_scale()));
        }
        guest.settle();

        // The first loss comes before the check is on.
        guest.bus().chip(chip.address).brown_out();
        guest.write(&chip.file("reset_check_ms"), 100);
        for change_page in [false, true, false] {
            guest.expect_picture(&chip, &[(0, chip.full_scale())]);
            wait_for_a_check(&guest, &chip);
            assert_eq!(guest.breathing_dots(&chip).len(), usize::from(can_breathe));

            guest.bus().chip(chip.address).brown_out();
            if change_page {
                guest.dim(&chip, 200);
            }
        }
        guest.expect_picture(&chip, &[(0, chip.full_scale())]);

        wait_for_a_check(&guest, &chip);
        let starts = guest.bus().chip(chip.address).engine_starts().len();
        wait_for_a_check(&guest, &chip);
        assert_eq!(
            guest.bus().chip(chip.address).engine_starts().len(),
            starts,
            "a check disturbed a healthy chip"
        );
        guest.write(&chip.file("reset_check_ms"), 0);
        assert_eq!(guest.wire_bytes_of(|| sleep_ms(200)), 0);
    }
}

#[test]
fn a_watched_chip_in_use_has_no_false_report_and_no_missed_loss() {
    for (kind, outlasts) in both_readings(&[Kind::Is31fl3733, Kind::Is31fl3743a]) {
        let chip = Controller::new(kind)
            .led("steady", 0, "default-state = \"on\";")
            .led("other", 1, "");
        let guest = guest_with(&chip);
        guest.bus().chip(chip.address).lock_outlasts_messages = outlasts;
        guest.write(&chip.file("reset_check_ms"), 100);
        for level in 1..=20 {
            guest.write(&led("other", "brightness"), level);
            guest.dim(&chip, 250 + level / 4);
            sleep_ms(20);
        }
        wait_for_a_check(&guest, &chip);
        assert_eq!(guest.lines_about(&chip), [""; 0]);

        // Each message of a change of the current in turn, with no check in between.
        let mut selects = 0;
        for after in 0.. {
            let check_now = || guest.write(&chip.file("reset_check_ms"), 60_000);
            check_now();
            guest.write(&led("other", "brightness"), 9 + after % 2);
            guest.settle();
            guest.bus().log.clear();
            guest.bus().glitch = Glitch::BrownOut { after };
            guest.dim(&chip, 100 + after as u32);
            guest.settle();
            if !matches!(std::mem::take(&mut guest.bus().glitch), Glitch::None) {
                break;
            }
            selects += usize::from(guest.bus().log[after].bytes[0] == 0xfd);
            check_now();
            guest.expect_picture(&chip, &[(0, 255), (1, 9 + after as u32 % 2)]);
        }
        assert_eq!(selects, 1, "no loss fell between the unlock and the select");
    }
}
