// SPDX-License-Identifier: GPL-2.0

//! These tests check I2C adapters that cannot send long messages, or that stall.

use crate::{fixture::*, interrupt::expect_intb_to_work, sleep::put_to_sleep};
use boot::devicetree::on_bus;

const SMBUS_BYTE_DATA: u32 = 0x0018_0000;
const SMBUS_I2C_BLOCK: u32 = 0x0c00_0000;

/// Binds `chip` behind an adapter with these properties.
pub fn behind(limits: &str, chip: &mut Controller) -> Fixture {
    let guest = guest();
    chip.adapter = 1;
    guest.place(chip);
    guest
        .bus()
        .chip(chip.address)
        .faults
        .insert(chip.kind.dot_count() - 1, Fault::Short);
    describe_behind(&guest, limits, chip);
    guest
}

fn describe_behind(guest: &Guest, limits: &str, chip: &Controller) {
    guest.apply_source(&on_bus(&format!(
        "adapter@70 {{ compatible = \"test,limited-i2c\"; reg = <0x70>; #address-cells = <1>; #size-cells = <0>; {limits} {} }};",
        chip.node()
    )));
}

#[boot_test(Stable)]
fn chips_work_within_the_adapters_limits() {
    // Each adapter comes with the most register values that fit into one write.
    let adapters = [
        (
            "max-write-len = <64>; max-read-len = <8>; max-messages = <1>;".to_string(),
            63,
        ),
        (
            format!("functionality = <{}>;", SMBUS_BYTE_DATA | SMBUS_I2C_BLOCK),
            32,
        ),
        (format!("functionality = <{SMBUS_BYTE_DATA}>;"), 1),
        // The first of these has an undeclared limit, as hid-cp2112 does. The second one's limit
        // also applies to reads, and gives the same error as a chip that does not answer.
        ("secret-len = <61>;".to_string(), 60),
        ("secret-len = <4>; secret-errno = <6>;".to_string(), 3),
    ];
    for (limits, longest) in adapters {
        for kind in [Kind::Is31fl3738, Kind::Is31fl3741a, Kind::Is32fl3238] {
            let last = kind.dot_count() - 1;
            let mut chip = Controller::new(kind)
                .led("first", 0, "")
                .led("last", last, "");
            // Its 48 dots fill as many registers as the 192 of a 3733B.
            if kind == Kind::Is31fl3738 {
                chip = chip.packed(1..last);
            }
            let guest = behind(&limits, &mut chip);
            assert_eq!(
                guest.read(&chip.file("short_dots")),
                kind.dot_name(last),
                "{kind:?} with {limits}"
            );

            let frame = chip.samples(&vec![33; kind.dot_count()]);
            let bytes =
                guest.wire_bytes_of(|| guest.try_write_at(&chip.file("frame"), 0, &frame).unwrap());
            if kind == Kind::Is31fl3738 {
                assert_eq!(bytes, 192 + 2 * 192usize.div_ceil(longest));
                assert_eq!(guest.steady_dots(&chip).len(), 48);
                guest.breathe("first", -1, "0 840 511 840");
                eventually([0], || guest.breathing_dots(&chip));
            } else {
                guest.expect_picture(&chip, &[(0, 33), (last, 33)]);
            }
        }
    }
}

#[boot_test(Debug)]
fn keep_reads_the_levels_through_a_secret_limit() {
    let guest = guest();
    let mut chip = Controller::new(Kind::Is31fl3743a).led("kept", 197, "default-state = \"keep\";");
    chip.adapter = 1;
    guest.place(&chip);
    crate::power::light_as_a_bootloader(&guest, &chip, 200);
    describe_behind(&guest, "secret-len = <16>;", &chip);

    assert_eq!(guest.read(&led("kept", "brightness")), "200");
    assert_ne!(guest.bus().chip(chip.address).share_range[197].0, 0.0);
}

/// The test adapter also warns of a transfer in a user's task, and a warning fails the test.
#[boot_test(Debug, Stable)]
fn only_the_chips_worker_uses_the_bus() {
    let callers = "/sys/module/limited_i2c/parameters/callers";
    for kind in [Kind::Is31fl3733b, Kind::Is32fl3238] {
        let mut chip = Controller::new(kind).led("0", 0, "default-state = \"on\";");
        if kind == Kind::Is31fl3733b {
            chip = chip.with_intb(INTB).with("issi,sync-mode = \"output\";");
        }
        chip.adapter = 1;
        let guest = guest();
        guest.write(callers, 0);
        guest.place(&chip);
        describe_behind(&guest, "", &chip);
        guest.shell(&format!(
            "cd {}; echo 1 >fault_detect; printf 1 >frame; echo 100 >reset_check_ms; grep -r . *temp* || true",
            chip.file("")
        ));
        if kind == Kind::Is31fl3733b {
            expect_intb_to_work(&guest, &chip);
        }
        guest.write(&led("0", "brightness"), 0);
        put_to_sleep(&guest, &chip);
        guest.write(&chip.file("power/control"), "on");
        assert!(guest.bus().chip(chip.address).is_awake());
        guest.while_suspended(&chip, || ());
        guest.unbind(&chip);
        assert_eq!(guest.read(callers), "1");

        guest.bind(&chip);
        guest.expect_picture(&chip, &[(0, 255)]);
    }
}

#[boot_test(Debug)]
fn an_adapter_that_cannot_write_a_register_is_refused() {
    for limits in ["functionality = <0x10000>;", "max-write-len = <1>;"] {
        let mut chip = Controller::new(Kind::Is31fl3733b);
        let guest = behind(limits, &mut chip);
        assert_eq!(
            guest.lines_about(&chip),
            ["error -EOPNOTSUPP: cannot get an adapter that can write and read a register"]
        );
    }
}

#[boot_test(Debug)]
fn a_stalled_bus_holds_up_no_chip_on_another() {
    let parameter = |name| format!("/sys/module/limited_i2c/parameters/{name}");
    let member = |address, role| {
        let mut chip = Controller::new(Kind::Is31fl3733b)
            .at(address)
            .with(&format!("issi,sync-mode = \"{role}\";"))
            .led(role, 0, "default-state = \"on\";");
        chip.adapter = 1;
        chip
    };
    let output = member(0x50, "output");
    let input = member(0x51, "input").with("reset-gpios = <&bridge 0 0>;");
    // Binding this chip takes the locks of the module's lists of GPIO lines and of interrupts.
    let other = Controller::new(Kind::Is31fl3738)
        .with_sdb(SDB)
        .with_intb(INTB)
        .led("other", 0, "default-state = \"on\";");
    // A task that cannot end would spoil a guest that others share.
    let guest = own_guest(Boot::default());
    guest.install(&[&other]);
    guest.place(&output);
    guest.place(&input);
    guest.apply_source(&on_bus(&format!(
        "bridge: adapter@70 {{ compatible = \"test,limited-i2c\"; reg = <0x70>; #address-cells = <1>; #size-cells = <0>;
             gpio-controller; #gpio-cells = <2>; {} {} }};",
        output.node(),
        input.node()
    )));
    let expect_connected = || {
        eventually(simulator::Sync::Input, || {
            guest.bus().chip(input.address).sync()
        });
        guest.expect_picture(&input, &[(0, 255)]);
    };
    let expect_other_to_rebind = || {
        eventually("Y", || guest.read(&parameter("waiting")));
        guest.unbind(&other);
        guest.bind(&other);
        guest.expect_picture(&other, &[(0, other.full_scale())]);
        guest.write(&parameter("stalled"), 0);
    };

    // An input's detection holds the cascade.
    expect_connected();
    guest.keep_awake_and_quiet();
    guest.settle();
    guest.write(&parameter("stalled"), 1);
    guest.shell(&format!("echo 1 >{} &", input.file("fault_detect")));
    expect_other_to_rebind();
    guest.settle();

    // Probe drives the input's reset line before it sends anything.
    guest.unbind(&input);
    guest.write(&parameter("stalled"), 1);
    guest.shell(&format!(
        "echo {} >/sys/bus/i2c/drivers/leds-lumissil/bind &",
        input.device()
    ));
    expect_other_to_rebind();
    expect_connected();
}
