// SPDX-License-Identifier: GPL-2.0

//! These tests run Debian's `brightnessctl`, UPower and systemd-backlight on the keyboard overlays.

use crate::{firmware::dtoverlay, fixture::*};

const NAME: &str = "white:kbd_backlight";

/// Waits until all keys show this many 255ths of their full light.
#[track_caller]
fn expect_keys(guest: &Fixture, chips: &[Controller], keys: usize, brightness: u32) {
    eventually(vec![brightness; 3 * keys], || {
        let dots = chips.iter().flat_map(|chip| {
            let full = (255.0_f64 / 256.0).powi(if chip.kind.reads_back() { 3 } else { 2 });
            let lights = guest.bus().chip(chip.address).lights().into_iter();
            lights.map(move |light| (255.0 * light.share / full).round() as u32)
        });
        dots.filter(|&level| level != 0).collect::<Vec<_>>()
    });
}

#[boot_test(Stable)]
fn the_desktops_programs_dim_a_whole_keyboard() {
    let keyboards = [
        ("dz60rgb", Kind::Is31fl3733, &[0x50][..], 63),
        ("framework-16-ansi", Kind::Is31fl3743a, &[0x20, 0x23], 97),
    ];
    for (overlay, kind, addresses, keys) in keyboards {
        let chips: Vec<_> = addresses
            .iter()
            .map(|&address| Controller::new(kind).at(address))
            .collect();
        let guest = own_guest(Boot {
            archives: ["driver.cpio", "clients.cpio", "desktop.cpio"]
                .map(Into::into)
                .into(),
            overlays: vec![dtoverlay(overlay)],
            chips: chips.iter().map(Controller::simulated).collect(),
            ..Boot::default()
        });
        let expect = |brightness| expect_keys(&guest, &chips, keys, brightness);

        // The example rule lights the keys, and systemd's own rule picks the dimmer alone.
        guest.start_udev();
        guest.shell("udevadm trigger --action=add --subsystem-match=leds");
        guest.settle_udev();
        expect(255);
        let units = guest.shell("udevadm info --export-db | grep -o 'systemd-backlight@.*'");
        assert_eq!(units, format!("systemd-backlight@leds:{NAME}.service"));

        guest.shell("brightnessctl --device='*kbd_backlight' set 40%");
        expect(102);

        guest.shell(
            "mkdir -p /run/dbus /var/lib/upower; dbus-daemon --config-file=/etc/dbus.conf --fork",
        );
        guest.shell("upowerd >/tmp/upowerd.log 2>&1 &");
        let call = |method: &str| {
            let (_, output) = guest.try_shell(&format!(
                "dbus-send --system --print-reply=literal --dest=org.freedesktop.UPower \
                /org/freedesktop/UPower/KbdBacklight org.freedesktop.UPower.KbdBacklight.{method} || cat /tmp/upowerd.log"
            ));
            output.trim().to_string()
        };
        eventually("int32 255", || call("GetMaxBrightness"));
        assert_eq!(call("GetBrightness"), "int32 102");
        assert_eq!(call("SetBrightness int32:60"), "");
        expect(60);

        guest.shell(&format!("systemd-backlight save leds:{NAME}"));
        assert_eq!(call("SetBrightness int32:0"), "");
        chips
            .iter()
            .for_each(|chip| guest.expect_picture(chip, &[]));
        guest.shell(&format!("systemd-backlight load leds:{NAME}"));
        expect(60);
    }
}
