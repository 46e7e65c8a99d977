// SPDX-License-Identifier: GPL-2.0

//! This module describes the IS31FL3743A, which has up to 11 SW by 18 CS lines, and a SYNC pin.

use super::{
    consecutive,
    inferred,
    options,
    scaled::{
        self,
        Scaled, //
    }, //
};
use crate::{
    chip::{
        capabilities::SyncPin,
        ChipInfo, //
    },
    picture::{
        Geometry,
        Lines, //
    },
    regcache::{
        Block,
        Register, //
    }, //
};
use core::ffi::CStr;

const ADDRESSES: [u16; 16] = consecutive(0x20);

const PWM: Block = Register::new(0, 0x01).block(198);
const SCALING: Block = Register::new(1, 0x01).block(198);
const CONFIGURATION: Register = Register::new(2, 0x00);
const TEMPERATURE: Register = Register::new(2, 0x24);
const SPREAD_SPECTRUM: Register = Register::new(2, 0x25);

const OPTIONS: &[&CStr] = &[
    options::SW_PULL_OHMS,
    options::CS_PULL_OHMS,
    options::PHASE_DELAY,
    options::SPREAD_PERCENT,
    options::SPREAD_CYCLE,
    options::ROLLOFF_CELSIUS,
    options::ROLLOFF_PERCENT,
    options::SW_PULL_ALWAYS,
    options::CS_PULL_ALWAYS,
    options::SCAN_LINES,
    options::HIGH_LOGIC_THRESHOLD,
];

pub(crate) const CHIP: Scaled = Scaled {
    info: ChipInfo {
        sync: Some(SyncPin {
            field: SPREAD_SPECTRUM.bits(7, 6),
            output: 0b11,
            input: 0b10,
        }),
        ..scaled::info(
            Geometry::new(Lines::Matrix, 11, 18),
            &ADDRESSES,
            OPTIONS,
            PWM.first,
            SCALING.first,
            CONFIGURATION,
        )
    },
    microvolts: 343_000_000,
    // The datasheet gives 1/11.275 for all 11 lines in its table, and 1/11.377 in its formula. The
    // higher duty cycle is the safe one for a budget.
    line_duty: (1000, 1025),
    pwm: &[PWM],
    scaling: &[SCALING],
    index: |sw, cs| 18 * sw + cs,
    settings: &[TEMPERATURE.block(2)],
    configure: |node, registers| {
        registers.set_field(
            CONFIGURATION.bit(3),
            node.flag(options::HIGH_LOGIC_THRESHOLD)?,
        );
        options::switched_pulls(node, registers, CONFIGURATION.offset(scaled::PULLS))?;
        options::spread_spectrum(node, registers, SPREAD_SPECTRUM)?;
        options::thermal_rolloff(
            node,
            registers,
            TEMPERATURE.bits(3, 2),
            TEMPERATURE.bits(1, 0),
        )
    },
    // GPIO expanders use the same addresses.
    identify: |link| scaled::identify_by_address(link, &ADDRESSES),
    reset: Register::new(2, 0x2f),
    reset_ms: inferred::RESET_MS,
    // The datasheet gives several ranges. With the pulls off, this is the one value that lies in
    // all of them.
    test_current: 0x0f,
    scan_us: |_| 376,
    results_per_byte: 6,
};
