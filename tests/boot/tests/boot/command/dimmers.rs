// SPDX-License-Identifier: GPL-2.0

//! These tests check what `list`, `walk` and `check` do with a dimmer and a budget.

use super::{status_of, Job};
use crate::{dimmer::expect_dimmed, fixture::*};

/// The command finds a shared dimmer in the device tree, so the chips are in it from boot.
pub(super) fn two_chips_with_one_dimmer(
    [own, other]: [&str; 2],
) -> (Fixture, Controller, Controller) {
    let lit = "default-state = \"on\";";
    let owner = Controller::new(Kind::Is31fl3743a)
        .with_budget(2000)
        .with_dimmer("dim", "");
    let chips = [
        owner.led(own, 0, lit),
        Controller::new(Kind::Is32fl3238)
            .dimmed_by("dim")
            .led(other, 0, lit),
    ];
    let guest = own_guest(Boot::with_chips(&chips));
    let [owner, other] = chips;
    (guest, owner, other)
}

#[boot_test(Stable)]
fn list_walk_and_check_know_of_a_shared_dimmer() {
    let (guest, owner, other) = two_chips_with_one_dimmer(["own", "other"]);
    let file = led("dim", "brightness");
    guest.write(&file, 100);
    assert_eq!(
        guest.shell("lumissil list | grep -e LED -e supply -e dimmer"),
        "0-0020: is31fl3743a on i2c-0, 1 LED, awake
  supply: 1.2 mA, with a budget of 2.0 mA
  dimmer: dim at 100
0-0034: is32fl3238 on i2c-0, 1 LED, awake
  dimmer: dim at 100"
    );
    let json = guest.shell("lumissil list --json | tr -d ' \\n'");
    assert_eq!(
        json.matches(r#""dimmers":[{"brightness":100,"led":"dim"}]"#)
            .count(),
        2
    );
    assert!(
        json.contains(r#""supply_max_microamp":2000,"supply_microamp":1180"#),
        "{json}"
    );

    guest.write(&file, 0);
    guest.expect_picture(&owner, &[]);
    guest.bus().chip(owner.address).clear_record();
    for command in ["walk --step", "check"] {
        let job = Job::start(&guest, &format!("lumissil {command} 0-0034"));
        if command == "check" {
            job.expect_message("Is the LED other (out1) lit?");
        }
        expect_dimmed(&guest, &other, 255);
        // The dimmer's chip is locked too, or two commands would save each other's brightness.
        assert_eq!(status_of(&guest, "lumissil walk --no-wait 0-0020").0, 1);
        job.signal("INT");
        job.expect_end(130);
        let files = [
            file.clone(),
            led("own", "brightness"),
            led("other", "brightness"),
        ];
        assert_eq!(guest.read_all(files.into()), ["0", "255", "255"]);
        guest.expect_picture(&other, &[]);
    }
    let highest = guest.bus().chip(owner.address).share_range[0].1;
    assert!(
        highest < 0.1,
        "the other chip's picture was shown at {highest}"
    );

    // A trigger comes back too.
    guest.write(&led("dim", "trigger"), "timer");
    assert_eq!(
        guest
            .shell("lumissil walk --delay 0 0-0020")
            .lines()
            .count(),
        1
    );
    assert!(guest.read(&led("dim", "trigger")).contains("[timer]"));
}
