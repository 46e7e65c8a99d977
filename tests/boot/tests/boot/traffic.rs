// SPDX-License-Identifier: GPL-2.0

//! These tests count the bytes on the wire, which are exact. The benchmark measures times.

use crate::fixture::*;

/// Each chip with the cost of one dot and of all dots.
pub const COSTS: [(Kind, usize, usize); 9] = [
    (Kind::Is31fl3733b, 3, 194),
    (Kind::Is31fl3738, 8, 194),
    (Kind::Is31fl3743a, 3, 200),
    (Kind::Is32fl3238, 8, 75),
    (Kind::Is31fl3731, 3, 146),
    (Kind::Is31fl3733, 3, 194),
    (Kind::Is31fl3736, 3, 193),
    (Kind::Is31fl3741a, 3, 361),
    (Kind::Is31fl3746a, 3, 74),
];

#[boot_test(Stable)]
fn updates_cost_the_protocols_minimum() {
    for (kind, one_dot, all_dots) in COSTS {
        let others = (0..kind.dot_count()).filter(|&dot| dot != 5);
        let chip = Controller::new(kind).led("dot", 5, "").packed(others);
        let guest = guest_with(&chip);
        let write_dot = || guest.write(&led("dot", "brightness"), 100);
        let frame = chip.samples(&vec![200; kind.dot_count()]);
        let write_frame = || guest.try_write_at(&chip.file("frame"), 0, &frame).unwrap();

        assert_eq!(guest.wire_bytes_of(write_dot), one_dot, "{kind:?}");
        assert_eq!(guest.wire_bytes_of(write_dot), 0, "{kind:?}");
        // A 3731 changes pages to fill its hidden frame, to show it, and then to reach it again.
        let select = if kind == Kind::Is31fl3731 { 3 } else { 0 };
        let all_dots = all_dots + 3 * select;
        assert_eq!(guest.wire_bytes_of(write_frame), all_dots, "{kind:?}");
        assert_eq!(guest.wire_bytes_of(write_frame), 0, "{kind:?}");

        // This one finds the last page selected.
        let next = chip.samples(&vec![9; kind.dot_count()]);
        let bytes =
            guest.wire_bytes_of(|| guest.try_write_at(&chip.file("frame"), 0, &next).unwrap());
        assert_eq!(bytes, all_dots, "{kind:?}");

        if kind == Kind::Is31fl3731 {
            for (level, bytes) in [(1, one_dot + select), (2, one_dot)] {
                let write_dot = || guest.write(&led("dot", "brightness"), level);
                assert_eq!(guest.wire_bytes_of(write_dot), bytes);
                assert_eq!(guest.light(&chip, 5).pwm, level);
            }
        }
    }
}

#[boot_test(Stable)]
fn writes_merge_and_never_wait_while_the_bus_is_busy() {
    for (kind, one_dot, all_dots) in COSTS
        .into_iter()
        .filter(|(kind, ..)| Kind::MAPS.contains(kind))
    {
        let chip = Controller::new(kind)
            .led("first", 0, "")
            .packed(1..kind.dot_count());
        let guest = guest_with(&chip);
        let picture: Vec<_> = (0..kind.dot_count()).map(|dot| (dot, 50)).collect();
        let names = guest.leds();

        let bytes = guest.wire_bytes_of(|| {
            guest.bus().is_held = true;
            guest.write(&led("first", "brightness"), 255);
            eventually(true, || guest.bus().is_waiting);
            // These would never return if they waited for the bus.
            guest.write_all(names.iter().map(|name| (led(name, "brightness"), 50)));
            guest.bus().is_held = false;
        });
        assert_eq!(bytes, one_dot + all_dots, "{kind:?}");
        guest.expect_picture(&chip, &picture);
    }
}

#[boot_test(Debug)]
fn the_colours_of_an_led_travel_together() {
    let chip = Controller::new(Kind::Is31fl3743a).rgb("rgb", [0, 1, 2], "default-state = \"on\";");
    let guest = guest_with(&chip);

    guest.wire_bytes_of(|| {
        guest.write_all((1..200).map(|n| (led("rgb", "multi_intensity"), format!("{n} {n} {n}"))))
    });
    guest.expect_picture(&chip, &[(0, 199), (1, 199), (2, 199)]);
    for message in &guest.bus().log {
        assert_eq!(message.bytes[1..], [message.bytes[1]; 3]);
    }
}

#[boot_test(Debug)]
fn reading_files_does_not_use_the_bus() {
    let guest = guest();
    let chips = Kind::MAPS
        .map(|kind| Controller::new(kind).led(&kind.name(), 0, "default-state = \"on\";"));
    guest.install(&chips.each_ref());

    let script = "cd /sys/class/leds; cat */brightness */fault */device/*_dots */device/frame */device/g* */device/status */device/bus_errors */device/power_losses; sleep 1";
    assert_eq!(guest.wire_bytes_of(|| drop(guest.shell(script))), 0);
}
