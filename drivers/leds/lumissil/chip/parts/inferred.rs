// SPDX-License-Identifier: GPL-2.0

//! This module collects the figures that no datasheet states and that no one has confirmed on
//! silicon.
//!
//! `Documentation/leds/lumissil/hardware-checklist.rst` lists them, with the inferred behaviour
//! that has no figure, and shows how to confirm each.

use crate::picture::{
    Dot,
    TimeScale, //
};

/// How long a chip may take to answer after a reset. Chromium EC waits this long for a 3733B.
pub(super) const RESET_MS: u32 = 3;

/// The same for a 3741, as Framework's firmware waits.
pub(super) const IS31FL3741_RESET_MS: u32 = 10;

/// The bits for a 3741's SW resistors, and those for its CS resistors. Its datasheet gives both
/// orders.
pub(super) const IS31FL3741_PULL_BITS: [(u8, u8); 2] = [(6, 4), (2, 0)];

/// Returns the time for two scans of a chip with scaling, whose oscillator may be slow.
pub(super) fn two_slow_scans_ms(scan_us: u32) -> u32 {
    (2 * scan_us + scan_us / 2).div_ceil(1000)
}

/// Returns the time for two scans of a chip with engines, with margin.
///
/// The datasheets give 3.264 ms at the default frequency. A scan is taken to slow down as the
/// breath times do.
pub(super) fn two_scans_ms(scale: TimeScale) -> u32 {
    4 * scale.step_ms.div_ceil(210)
}

/// Which of the cells of a 3738's dot has its bit in the open and the short registers.
pub(super) const IS31FL3738_FAULT_CELL: u8 = 1;

/// Returns the byte and bit of a 3238's output in the open/short registers.
pub(super) fn is32fl3238_fault_bit(Dot(output): Dot) -> (u8, u8) {
    (output as u8 / 4, 2 * (output as u8 % 4))
}

/// The PWM value at which a dot with scaling conducts for long enough to be tested.
pub(super) const SCALED_TEST_PWM: u8 = 0xff;

/// The least current at which a 3238's output can be tested.
pub(super) const IS32FL3238_TEST_MICROAMPS: u16 = 100;
