// SPDX-License-Identifier: GPL-2.0

//! These tests send a signal to the process that binds or unbinds, while a message is on the bus.

use crate::fixture::*;

#[boot_test(Debug)]
fn a_signal_cuts_no_message_short() {
    let guest = own_guest(Boot::default());
    let chip = Controller::new(Kind::Is31fl3733b)
        .with_reset_check_ms(0)
        .led("dot", 0, "default-state = \"on\";");
    guest.install(&[&chip]);
    let driver = "/sys/bus/i2c/drivers/leds-lumissil";

    for signal in ["TERM", "KILL"] {
        for (command, is_bound) in [
            ("exec rmmod leds_lumissil".to_string(), false),
            ("exec insmod /modules/leds-lumissil.ko".into(), true),
            (format!("echo 0-0050 >{driver}/unbind"), false),
            (format!("echo 0-0050 >{driver}/bind"), true),
        ] {
            guest.settle();
            guest.bus().is_held = true;
            let job = guest.shell(&format!("sh -c '{command}' & echo $!"));
            eventually(true, || guest.bus().is_waiting);
            guest.shell(&format!("kill -{signal} {job}; usleep 100000"));
            guest.bus().is_held = false;

            let state = format!("cut -d' ' -f3 /proc/{job}/stat 2>/dev/null || echo Z");
            eventually("Z", || guest.shell(&state));
            assert_eq!(guest.is_bound(&chip), is_bound, "{command}");
            assert_eq!(guest.steady_dots(&chip), [(0, 255)][..is_bound.into()]);
            assert_eq!(guest.lines_about(&chip), [""; 0]);
        }
    }
}
