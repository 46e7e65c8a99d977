// SPDX-License-Identifier: GPL-2.0

//! This module describes the IS31FL3741, which has up to 9 SW by 39 CS lines. Its PWM and its
//! scaling registers take two pages each.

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

const ADDRESSES: [u16; 4] = consecutive(0x30);

const PWM: [Block; 2] = [
    Register::new(0, 0).block(180),
    Register::new(1, 0).block(171),
];
const SCALING: [Block; 2] = [
    Register::new(2, 0).block(180),
    Register::new(3, 0).block(171),
];
const CONFIGURATION: Register = Register::new(4, 0x00);
const PULLS: Register = CONFIGURATION.offset(scaled::PULLS);

pub(super) const SCAN_US: u32 = 324;

const OPTIONS: &[&CStr] = &[
    options::SW_PULL_OHMS,
    options::CS_PULL_OHMS,
    options::SCAN_LINES,
    options::HIGH_LOGIC_THRESHOLD,
];

pub(crate) const CHIP: Scaled = Scaled {
    info: scaled::info(
        Geometry::new(Lines::Matrix, 9, 39),
        &ADDRESSES,
        OPTIONS,
        PWM[0].first,
        SCALING[0].first,
        CONFIGURATION,
    ),
    microvolts: 383_000_000,
    line_duty: (32, 36),
    pwm: &PWM,
    scaling: &SCALING,
    index: |sw, cs| match cs.checked_sub(30) {
        None => 30 * sw + cs,
        Some(beyond) => 270 + 9 * sw + beyond,
    },
    settings: &[],
    configure: |node, registers| {
        registers.set_field(
            CONFIGURATION.bit(3),
            node.flag(options::HIGH_LOGIC_THRESHOLD)?,
        );
        for (ohms, (high, low)) in [options::SW_PULL_OHMS, options::CS_PULL_OHMS]
            .into_iter()
            .zip(inferred::IS31FL3741_PULL_BITS)
        {
            let code = node.choice(ohms, options::DOUBLING_PULLS, 2000)?;
            registers.set_field(PULLS.bits(high, low), code);
        }
        Ok(())
    },
    identify: |link| scaled::identify_by_address(link, &ADDRESSES),
    reset: Register::new(4, 0x3f),
    reset_ms: inferred::IS31FL3741_RESET_MS,
    test_current: 1,
    scan_us: |_| SCAN_US,
    results_per_byte: 8,
};
