// SPDX-License-Identifier: GPL-2.0

//! This module describes the IS31FL3746A, which has up to 4 SW by 18 CS lines, and seven PWM
//! frequencies.

use super::{
    consecutive,
    is31fl3743a,
    options,
    scaled::{
        self,
        Scaled, //
    }, //
};
use crate::{
    picture::{
        Geometry,
        Lines, //
    },
    regcache::{
        Block,
        Field,
        Register, //
    }, //
};
use core::ffi::CStr;

const PWM: Block = Register::new(0, 0x01).block(72);
const SCALING: Block = Register::new(1, 0x01).block(72);
const CONFIGURATION: Register = Register::new(1, 0x50);
const TEMPERATURE: Register = Register::new(1, 0x5f);
const SPREAD_SPECTRUM: Register = Register::new(1, 0x60);
const FREQUENCY_ENABLE: Register = Register::new(1, 0xe0);
const FREQUENCY: Field = Register::new(1, 0xe2).bits(7, 5);

/// Each frequency in hertz, with its code. Each step of the code halves the frequency.
const FREQUENCIES: [(u32, u8); 7] = [
    (453, 6),
    (906, 5),
    (1810, 4),
    (3630, 3),
    (7250, 2),
    (14500, 1),
    (29000, 0),
];

const OPTIONS: &[&CStr] = &[
    options::SCAN_LINES,
    options::PWM_FREQUENCY_HZ,
    options::SW_PULL_OHMS,
    options::SW_PULL_ALWAYS,
    options::CS_PULL_OHMS,
    options::CS_PULL_ALWAYS,
    options::PHASE_DELAY,
    options::SPREAD_PERCENT,
    options::SPREAD_CYCLE,
    options::ROLLOFF_CELSIUS,
    options::ROLLOFF_PERCENT,
];

pub(crate) const CHIP: Scaled = Scaled {
    info: scaled::info(
        Geometry::new(Lines::Matrix, 4, 18),
        &consecutive::<16>(0x60),
        OPTIONS,
        PWM.first,
        SCALING.first,
        CONFIGURATION,
    ),
    line_duty: (3300, 3413),
    pwm: &[PWM],
    scaling: &[SCALING],
    settings: &[
        TEMPERATURE.block(2),
        FREQUENCY_ENABLE.block(1),
        FREQUENCY.register.block(1),
    ],
    configure: |node, registers| {
        let code = node.choice(options::PWM_FREQUENCY_HZ, &FREQUENCIES, 29000)?;
        registers.set(FREQUENCY_ENABLE, 1);
        registers.set_field(FREQUENCY, code);
        options::switched_pulls(node, registers, CONFIGURATION.offset(scaled::PULLS))?;
        options::spread_spectrum(node, registers, SPREAD_SPECTRUM)?;
        options::thermal_rolloff(
            node,
            registers,
            TEMPERATURE.bits(3, 2),
            TEMPERATURE.bits(1, 0),
        )
    },
    // The datasheet gives two forms of the ID. Many values match one of them, so the lock is read
    // too.
    identify: |link| {
        link.identify_by(scaled::ID, |id| matches!(id & 0xe1, 0xa0 | 0xc0))?;
        link.identify_by_lock()
    },
    reset: Register::new(1, 0x8f),
    scan_us: |registers| 137 << registers.field(FREQUENCY),
    ..is31fl3743a::CHIP
};
