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
fn a_level_arrives_through_i2c_bcm2835_and_an_eeprom_is_refused() {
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
            "-device",
            "at24c-eeprom,bus=i2c-bus.1,address=0x50,rom-size=256,address-size=1,writable=false",
        ])
        // The stand-in stores nothing, so QEMU's log must show what it was sent.
        .args(["-trace", "i2c_send", "-D", "i2c.log"])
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
        "the device at 0x74 is not an is31fl3731",
        // The command of the armhf package prints this.
        "192 LEDs",
    ];
    assert_eq!(
        found.collect::<Vec<_>>(),
        expected,
        "{}",
        console.join("\n")
    );
    let trace = std::fs::read_to_string(checkout("build/debian-pi-zero/i2c.log")).unwrap();
    let sent: Vec<_> = trace
        .lines()
        .filter_map(|line| Some(line.split_once("(addr:0x50) data:")?.1))
        .collect();
    // The PWM register of SW2 and CS3 is 12h, and the level is 90.
    assert!(
        sent.windows(2).any(|pair| pair == ["0x12", "0x5a"]),
        "{sent:?}"
    );

    let mut since_loading = console
        .iter()
        .skip_while(|line| !line.contains("leds_lumissil"));
    assert_eq!(
        since_loading.find(|line| crate::fixture::is_splat(line)),
        None
    );
}
