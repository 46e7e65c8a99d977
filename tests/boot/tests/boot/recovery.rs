// SPDX-License-Identifier: GPL-2.0

//! These tests check a chip that stops answering, and one whose messages sometimes fail.

use crate::fixture::*;

#[boot_test(Debug)]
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

#[boot_test(Debug)]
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

#[boot_test(Debug)]
fn status_tells_of_an_outage_and_bus_errors_counts_its_messages() {
    for kind in Kind::MAPS {
        let chip = Controller::new(kind).led("dot", 0, "default-state = \"on\";");
        let guest = guest_with(&chip);
        let files = ["status", "bus_errors", "power_losses"].map(|file| chip.file(file));
        assert_eq!(guest.read_all(files.to_vec()), ["ok", "0", "0"]);

        // No one writes to the chip, so it is the periodic check that finds it gone.
        for (is_connected, status) in [(false, "unreachable"), (true, "ok")] {
            guest.watch(&[&files[0]]);
            guest.bus().chip(chip.address).is_connected = is_connected;
            assert_eq!(guest.woken(20_000), files[..1]);
            assert_eq!(guest.read(&files[0]), status);
        }
        let failed = guest
            .bus()
            .log
            .iter()
            .filter(|message| message.failed)
            .count();
        assert_eq!(
            guest.read_all(files.to_vec()),
            ["ok", &failed.to_string(), "0"]
        );
    }
}
