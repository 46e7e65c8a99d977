// SPDX-License-Identifier: GPL-2.0

//! These tests check invalid writes to the driver's files, and the permissions of those files.

use crate::fixture::*;

const WRITABLE: [&str; 4] = ["fault_detect", "global_current", "gamma", "reset_check_ms"];

#[boot_test(Debug, Stable)]
fn bad_writes_get_an_error_and_change_nothing() {
    let huge = "1".repeat(5000);
    let junk = [
        "\n",
        " ",
        "junk",
        "-1",
        "1 1",
        "1x",
        "1\0",
        "0x1",
        "1.0",
        "1\n\n",
        "\u{661}",
        "60001",
        "4294967297",
        &huge,
    ];

    for kind in Kind::MAPS.into_iter().filter(|kind| kind.dims()) {
        let chip = Controller::new(kind).led("dot", 0, "default-state = \"on\";");
        let guest = guest_with(&chip);
        let state = || guest.read_all(WRITABLE[1..].iter().map(|file| chip.file(file)).collect());

        let bytes = guest.wire_bytes_of(|| {
            let just_outside = [
                ("fault_detect", "0"),
                ("fault_detect", "2"),
                ("global_current", "256"),
                ("gamma", "2"),
                ("reset_check_ms", "99"),
            ];
            for (file, text) in WRITABLE
                .iter()
                .flat_map(|&file| junk.map(|text| (file, text)))
                .chain(just_outside)
            {
                assert_eq!(
                    guest.try_write_at(&chip.file(file), 0, text.as_bytes()),
                    Err(EINVAL),
                    "{text:?} to {file}"
                );
            }
            for path in [
                chip.file("open_dots"),
                chip.file("short_dots"),
                chip.file("over_temperature"),
                chip.file("status"),
                chip.file("bus_errors"),
                chip.file("power_losses"),
            ] {
                assert!(guest.try_write(&path, 1).is_err(), "{path}");
            }
            for file in ["dots", "fault", "breathing", "pattern_source"] {
                assert!(guest.try_write(&led("dot", file), 1).is_err(), "{file}");
            }
        });
        assert_eq!(bytes, 0);
        assert_eq!(state(), ["255", "0", "60000"]);
    }
}

#[boot_test(Debug, Stable)]
fn other_users_can_only_read() {
    let chip = Controller::new(Kind::Is32fl3238).led("dot", 0, "");
    let guest = guest_with(&chip);
    let as_nobody = |command: String| {
        guest.try_shell(&format!(
            "cd /sys/class/leds/dot/device; su -m nobody -c '{command}'"
        ))
    };

    assert!(as_nobody("cat open_dots short_dots global_current gamma over_temperature reset_check_ms status bus_errors power_losses frame leds/dot/dots leds/dot/fault".into()).0);
    for file in WRITABLE.into_iter().chain(["frame", "leds/dot/brightness"]) {
        let (succeeded, output) = as_nobody(format!("echo 1 >{file}"));
        assert!(
            !succeeded && output.contains("Permission denied"),
            "{file}: {output}"
        );
    }
}

#[boot_test(Debug, Stable)]
fn a_file_exists_only_if_the_chip_has_its_function() {
    let guest = guest();
    let chips = Kind::ALL.map(|kind| Controller::new(kind).led(&kind.name(), 0, ""));
    guest.install(&chips.each_ref());
    for kind in Kind::ALL {
        let files = [
            ("breathing", true),
            ("device/bus_errors", true),
            ("device/fault_detect", kind.dims()),
            ("device/frame", true),
            ("device/gamma", true),
            ("device/global_current", kind.dims()),
            ("device/open_dots", kind.dims()),
            ("device/over_temperature", kind == Kind::Is32fl3238),
            ("device/power_losses", true),
            ("device/reset_check_ms", true),
            ("device/short_dots", kind.dims()),
            ("device/status", true),
            ("device/supply_max_microamp", false),
            ("device/supply_microamp", false),
            ("device/white_balance", true),
            ("fault", kind.dims()),
        ];
        for (file, exists) in files {
            assert_eq!(
                guest.exists(&led(&kind.name(), file)),
                exists,
                "{kind:?} {file}"
            );
        }
    }
}
