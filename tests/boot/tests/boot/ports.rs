// SPDX-License-Identifier: GPL-2.0

//! These tests check ways to build that need more kernels, or root. `make test-ports` builds what
//! they need, and runs them.

mod board;
mod debian;
mod ours;
mod packages;
mod pi_zero;
mod vendor;

use crate::fixture::*;
use boot::{checkout, devicetree::run};
use std::{path::PathBuf, process::Command};

fn module(kernel: &str) -> PathBuf {
    checkout(format!("build/{kernel}/leds-lumissil.ko"))
}

/// Returns what one of LLVM's tools prints of a kernel's module.
fn inspect(tool: &str, option: &str, kernel: &str) -> String {
    String::from_utf8(run(Command::new(tool).arg(option).arg(module(kernel)))).unwrap()
}

/// Returns the disassembly of each Rust function that calls another, and so must guard its return.
/// The compatibility build names them with a dot, as in `Hardware.refresh`. The constructors that the
/// compiler adds for KASAN have such names too, but they have no guard in the kernel's own C either.
fn calling_functions(kernel: &str) -> Vec<String> {
    let is_rust = |name: &str| name.contains('.') && !name.contains("<asan.module_");
    let functions: Vec<_> = inspect("llvm-objdump", "-d", kernel)
        .split("\n\n")
        .filter(|code| code.lines().next().is_some_and(is_rust))
        .filter(|code| code.contains("\tbl\t") && code.contains("\tret"))
        .map(String::from)
        .collect();
    assert!(functions.len() > 50, "{} functions", functions.len());
    functions
}

fn boot(kernel: &str) -> Fixture {
    own_guest(Boot {
        kernel: kernel.into(),
        ..Boot::default()
    })
}

/// Makes each kind of call between C and the driver, on a chip without a description.
fn light_an_led(guest: &Fixture) {
    let chip = Controller::new(Kind::Is31fl3733b);
    let name = chip.plain_led(7);
    guest.place(&chip);
    guest.write("/sys/bus/i2c/devices/i2c-0/new_device", "is31fl3733b 0x50");

    guest.write(&led(&name, "brightness"), 42);
    guest.expect_picture(&chip, &[(7, 42)]);
    guest.write(&chip.file("fault_detect"), 1);
    assert_eq!(guest.read(&led(&name, "fault")), "ok");
    assert_eq!(guest.try_write_at(&chip.file("frame"), 7, &[9]), Ok(()));
    assert_eq!(guest.try_read_bytes(&chip.file("frame")).unwrap()[7], 9);
    assert_eq!(
        guest.shell("lumissil list"),
        "0-0050: is31fl3733b on i2c-0, 192 LEDs, awake
  status: ok, 0 bus errors, 0 power losses
  dots: 192 sound"
    );
    guest.breathe(&name, -1, "0 840 255 840");
    eventually([7], || guest.breathing_dots(&chip));

    guest.shell("rmmod leds_lumissil");
    assert!(!guest.bus().chip(chip.address).is_awake());
}

fn page_size(guest: &Fixture) -> String {
    guest.shell("awk '/^KernelPageSize/ { print $2; exit }' /proc/self/smaps")
}
