// SPDX-License-Identifier: GPL-2.0

//! These tests check programs that drive LEDs on real systems. Some run the program itself, and
//! others replay its writes.

use crate::fixture::*;

fn keyboard(kind: Kind) -> Controller {
    (0..6).fold(Controller::new(kind), |chip, key| {
        chip.rgb(
            &format!("rgb:key-{key}"),
            [0, 1, 2].map(|color| 3 * key + color),
            "",
        )
    })
}

#[boot_test(Stable)]
fn brightnessctl_and_udev() {
    let guest = own_guest(Boot {
        archives: vec!["driver.cpio".into(), "clients.cpio".into()],
        ..Boot::default()
    });
    let chip = Controller::new(Kind::Is31fl3738)
        .led("green:status", 0, "")
        .rgb("rgb:indicator", [1, 2, 3], "");
    guest.install(&[&chip]);

    let list = guest.shell("brightnessctl --machine-readable --list | sort");
    assert_eq!(
        list,
        "green:status,leds,0,0%,511\nrgb:indicator,leds,0,0%,511"
    );
    guest.shell("brightnessctl --device=green:status set 100%; brightnessctl --device='rgb:*' set 100; brightnessctl --device='rgb:*' set +11");
    guest.expect_picture(&chip, &[(0, 511), (1, 111), (2, 111), (3, 111)]);

    guest.shell("ln -s /bin/busybox /usr/bin/logger; touch /tmp/syslog; syslogd -O /tmp/syslog");
    guest.start_udev();
    guest.bus().chip(chip.address).faults.extend([
        (0, Fault::Open),
        (1, Fault::Open),
        (3, Fault::Short),
    ]);
    guest.write(&chip.file("fault_detect"), 1);
    eventually(true, || {
        guest
            .read("/tmp/syslog")
            .contains("daemon.warn leds-lumissil: 0-0055: 2 open, 1 shorted")
    });
}

#[boot_test(Stable)]
fn the_permissions_rule_lets_a_group_write() {
    let guest = own_guest(Boot {
        archives: vec!["driver.cpio".into(), "clients.cpio".into()],
        ..Boot::default()
    });
    let [early, late] = [Kind::Is31fl3733b, Kind::Is32fl3238]
        .map(|kind| Controller::new(kind).rgb(&kind.name(), [0, 1, 2], ""));
    let as_user = |user: &str, chip: &Controller, script: &str| {
        let folder = led(&chip.kind.name(), "");
        guest.settle_udev();
        guest
            .try_shell(&format!("su {user} -c 'set -e; cd {folder}; {script}'"))
            .0
    };

    guest.install(&[&early]);
    guest.shell("ln -s /bin/busybox /usr/bin/find");
    guest.start_udev();
    guest.shell("udevadm trigger --action=add --subsystem-match=i2c --subsystem-match=leds");
    guest.install(&[&late]);

    for chip in [&early, &late] {
        let script =
            "echo 1 >device/fault_detect; printf AAA >device/frame; echo 9 0 0 >multi_intensity";
        assert!(!as_user("nobody", chip, script));
        assert!(as_user("viewer", chip, script));
        guest.expect_picture(chip, &[(0, 9)]);
        assert!(as_user("viewer", chip, "echo timer >trigger"));
        assert!(as_user("viewer", chip, "echo 100 >delay_on"));
    }
}

#[boot_test(Debug)]
fn feedbackds_writes() {
    for kind in Kind::MAPS {
        let chip = keyboard(kind);
        let (guest, max) = (guest_with(&chip), chip.full_scale());
        let file = |name| led("rgb:key-0", name);

        // Its udev rule selects the trigger.
        guest.write(&file("trigger"), "pattern");
        guest.write(&file("brightness"), max);
        guest.write(&file("multi_intensity"), format!("0 {max} 0"));
        guest.write(&file("pattern"), format!("0 250 {max} 250"));
        // The pattern is dark for just a moment, so `expect_picture` cannot wait for that.
        eventually(true, || guest.steady_dots(&chip).is_empty());
        guest.expect_picture(&chip, &[(1, max)]);

        guest.write(&file("brightness"), 0);
        guest.settle();
        assert_eq!(guest.steady_dots(&chip), []);
    }
}

#[boot_test(Debug)]
fn openwrts_writes() {
    for kind in Kind::MAPS {
        let chip = keyboard(kind);
        let guest = guest_with(&chip);
        guest.shell(
            "for led in /sys/class/leds/*; do (
                echo none >$led/trigger; cat $led/max_brightness >$led/brightness; echo 0 0 77 >$led/multi_intensity
                echo timer >$led/trigger; echo 200 >$led/delay_on; echo 40 >$led/delay_off
            ) & jobs=\"$jobs $!\"; done; for job in $jobs; do wait $job; done",
        );
        for (key, level) in (0..6).flat_map(|key| [(key, 77), (key, 0)]) {
            eventually(chip.pwm_of(level), || guest.light(&chip, 3 * key + 2).pwm);
        }
        assert!(guest.steady_dots(&chip).iter().all(|(dot, _)| dot % 3 == 2));
    }
}

#[boot_test(Debug)]
fn openbmcs_writes() {
    for kind in Kind::MAPS {
        let chip = Controller::new(kind)
            .led("power", 0, "default-state = \"on\";")
            .led("identify", 1, "linux,default-trigger = \"heartbeat\";");
        let (guest, max) = (guest_with(&chip), chip.full_scale());

        // It reads each LED's state when it starts.
        assert_eq!(guest.read(&led("power", "brightness")), max.to_string());
        assert!(guest.read(&led("power", "trigger")).contains("[none]"));
        assert!(guest
            .read(&led("identify", "trigger"))
            .contains("[heartbeat]"));

        for (name, level) in [("identify", max), ("power", 0)] {
            guest.write_all([
                (led(name, "trigger"), "none".to_string()),
                (led(name, "brightness"), level.to_string()),
            ]);
            assert_eq!(guest.read(&led(name, "brightness")), level.to_string());
        }
        guest.settle();
        guest.expect_picture(&chip, &[(1, max)]);
    }
}

#[boot_test(Debug)]
fn udev_hears_of_a_multicolor_leds_own_files() {
    let guest = guest();
    guest.ask::<Vec<String>>(agent::Request::Uevents);
    guest.install(&[&Controller::new(Kind::Is31fl3733b).rgb("rgb", [0, 1, 2], "")]);

    // `dots` and `fault` come after the first event. A trigger would send a change of its own.
    let events: Vec<String> = guest.ask(agent::Request::Uevents);
    let own = events
        .iter()
        .filter_map(|event| event.split(' ').next()?.strip_suffix("/leds/rgb"));
    let actions: Vec<_> = own.filter_map(|event| event.split('@').next()).collect();
    assert_eq!(actions, ["add", "change"]);
}
