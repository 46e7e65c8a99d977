// SPDX-License-Identifier: GPL-2.0

//! These tests check the delays that a user asks for. They check only lower limits, which a slow
//! host cannot break. The benchmark measures the rates.

use super::{gray_panel, made_by_pillow, upload};
use crate::fixture::*;
use std::time::Duration;

/// Returns the time from the first message that `command` causes to its last.
fn span_of(guest: &Fixture, command: &str) -> Duration {
    guest.shell("lumissil clear");
    guest.settle();
    guest.bus().log.clear();
    guest.shell(command);
    let log = &guest.bus().log;
    log[log.len() - 1].time - log[0].time
}

#[boot_test(Stable)]
fn a_rate_and_a_gifs_delays_hold_the_pictures_back() {
    let chip = gray_panel(1, 5);
    let guest = guest_with(&chip);
    guest.keep_awake();
    upload(
        &guest,
        "/tmp/frames",
        &[[1; 5], [2; 5], [3; 5], [4; 5]].concat(),
    );
    let gif = "a, b, c = (Image.new('L', (1, 5), value) for value in (100, 150, 200))
a.save(out, 'GIF', save_all=True, append_images=[b, c], duration=[500, 1000, 20])";
    upload(&guest, "/tmp/a.gif", &made_by_pillow(gif));

    // Each command takes 1.5 s. The first picture may be late, so the test requires only 1 s.
    for command in [
        "lumissil play --format gray --fps 2 </tmp/frames",
        "lumissil show /tmp/a.gif",
        "lumissil text --speed 2 H",
        "printf '.\\n:\\n!\\n' | lumissil text --hold 0.75",
        "lumissil walk --delay 0.3 0-0074",
    ] {
        let span = span_of(&guest, command);
        assert!(span > Duration::from_secs(1), "{command}: {span:?}");
    }
}
