// SPDX-License-Identifier: GPL-2.0

//! This test boots Debian's ARMv6 kernel on QEMU's Pi Zero, with that board's device tree and I2C
//! controller.

use boot::checkout;
use boot_macros::boot_test;
use std::{
    io::{BufRead, BufReader},
    process::{Command, Stdio},
};

#[boot_test(PiZero)]
fn a_level_of_the_scroll_phat_hd_arrives_through_i2c_bcm2835() {
    let mut qemu = Command::new("timeout")
        .args([
            "300",
            "qemu-system-arm",
            "-M",
            "raspi0",
            "-display",
            "none",
            "-serial",
            "stdio",
        ])
        .args([
            "-kernel",
            "zImage",
            "-dtb",
            "pi-zero.dtb",
            "-initrd",
            "pi.cpio",
        ])
        // QEMU lacks the power domains that this driver would wait for.
        .args([
            "-append",
            "console=ttyAMA0 initcall_blacklist=bcm2835_pm_driver_init",
        ])
        .args([
            "-device",
            "at24c-eeprom,bus=i2c-bus.1,address=0x74,rom-size=256,address-size=1",
        ])
        .current_dir(checkout("build/debian-pi-zero"))
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let lines = BufReader::new(qemu.stdout.take().unwrap())
        .lines()
        .map_while(Result::ok);
    let console: Vec<_> = lines.take_while(|line| !line.contains("the end")).collect();
    // The board cannot switch itself off. `timeout` passes this signal on.
    Command::new("sh")
        .args(["-c", &format!("kill {}", qemu.id())])
        .status()
        .unwrap();
    qemu.wait().unwrap();

    let found = console
        .iter()
        .filter_map(|line| line.trim_end().strip_prefix("found: "));
    let expected = [
        "Raspberry Pi Zero armv6l",
        "i2c-bcm2835",
        "119 LEDs",
        "c9-7",
        // The levels start at 24h, with 16 in a row.
        &format!("0x5a in {}", 0x24 + 8 * 16 + 6),
        // The command of the armhf package draws a 1.
        "9 pixels lit",
    ];
    assert_eq!(
        found.collect::<Vec<_>>(),
        expected,
        "{}",
        console.join("\n")
    );
    let mut since_loading = console
        .iter()
        .skip_while(|line| !line.contains("leds_lumissil"));
    assert_eq!(
        since_loading.find(|line| crate::fixture::is_splat(line)),
        None
    );
}
