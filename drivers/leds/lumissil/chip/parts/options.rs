// SPDX-License-Identifier: GPL-2.0

//! This module reads the controller properties that several chips take.

use crate::{
    chip::{
        Properties,
        Refused, //
    },
    regcache::{
        Field,
        Register,
        RegisterCache, //
    }, //
};
use core::ffi::CStr;

pub(super) const SW_PULL_OHMS: &CStr = c"issi,sw-pull-ohms";
pub(super) const CS_PULL_OHMS: &CStr = c"issi,cs-pull-ohms";
pub(super) const SW_PULL_ALWAYS: &CStr = c"issi,sw-pull-always";
pub(super) const CS_PULL_ALWAYS: &CStr = c"issi,cs-pull-always";
pub(super) const SCAN_LINES: &CStr = c"issi,scan-lines";
pub(super) const HIGH_LOGIC_THRESHOLD: &CStr = c"issi,high-logic-threshold";
pub(super) const RESET_GPIOS: &CStr = c"reset-gpios";
pub(super) const PWM_FREQUENCY_HZ: &CStr = c"issi,pwm-frequency-hz";
pub(super) const PWM_BITS: &CStr = c"issi,pwm-bits";
pub(super) const PHASE_DELAY: &CStr = c"issi,phase-delay";
pub(super) const SPREAD_PERCENT: &CStr = c"issi,spread-spectrum-percent";
pub(super) const SPREAD_CYCLE: &CStr = c"issi,spread-spectrum-cycle-us";
pub(super) const ROLLOFF_CELSIUS: &CStr = c"issi,thermal-rolloff-celsius";
pub(super) const ROLLOFF_PERCENT: &CStr = c"issi,thermal-rolloff-percent";

/// The de-ghost resistors of most chips, each in ohms with its code.
pub(super) const DOUBLING_PULLS: &[(u32, u8)] = &[
    (0, 0),
    (500, 1),
    (1000, 2),
    (2000, 3),
    (4000, 4),
    (8000, 5),
    (16000, 6),
    (32000, 7),
];

/// Sets the resistors and the phase delay in the `register` of a 3743A or 3746A.
pub(super) fn switched_pulls(
    node: &dyn Properties,
    registers: &mut RegisterCache,
    register: Register,
) -> Result<(), Refused> {
    registers.set_field(register.bit(7), node.flag(PHASE_DELAY)?);
    for (field, ohms, always) in [
        (register.bits(6, 4), SW_PULL_OHMS, SW_PULL_ALWAYS),
        (register.bits(2, 0), CS_PULL_OHMS, CS_PULL_ALWAYS),
    ] {
        // Which values exist depends on when the resistor is connected.
        let table = if node.flag(always)? {
            [(1000, 4u8), (2000, 5), (4000, 6), (8000, 7)]
        } else {
            [(0, 0), (500, 1), (1000, 2), (2000, 3)]
        };
        registers.set_field(field, node.choice(ohms, &table, 2000)?);
    }
    Ok(())
}

/// Sets SSP, RNG and CLT. They have the same bits in the `register` of each chip that has them.
pub(super) fn spread_spectrum(
    node: &dyn Properties,
    registers: &mut RegisterCache,
    register: Register,
) -> Result<(), Refused> {
    let (enable, range, cycle) = (register.bit(4), register.bits(3, 2), register.bits(1, 0));
    let ranges = [(5, 0u8), (15, 1), (24, 2), (34, 3)];
    let cycles = [(1980, 0u8), (1200, 1), (820, 2), (660, 3)];

    registers.set_field(enable, node.has(SPREAD_PERCENT));
    registers.set_field(range, node.choice(SPREAD_PERCENT, &ranges, 5)?);
    registers.set_field(cycle, node.choice(SPREAD_CYCLE, &cycles, 1980)?);
    Ok(())
}

/// Sets the temperature from which the current falls (TS), and what it falls to (TROF).
pub(super) fn thermal_rolloff(
    node: &dyn Properties,
    registers: &mut RegisterCache,
    start: Field,
    remainder: Field,
) -> Result<(), Refused> {
    let starts = [(140, 0u8), (120, 1), (100, 2), (90, 3)];
    let remainders = [(100, 0u8), (75, 1), (55, 2), (30, 3)];

    registers.set_field(start, node.choice(ROLLOFF_CELSIUS, &starts, 140)?);
    registers.set_field(remainder, node.choice(ROLLOFF_PERCENT, &remainders, 100)?);
    Ok(())
}
