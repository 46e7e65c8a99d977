// SPDX-License-Identifier: GPL-2.0

//! This module describes the IS31FL3741A. It is a 3741 with four PWM frequencies.

use super::{
    is31fl3741,
    options,
    scaled::Scaled, //
};
use crate::{
    chip::ChipInfo,
    regcache::Register, //
};

const FREQUENCY: Register = Register::new(4, 0x36);

/// Each frequency in hertz, with its code.
const FREQUENCIES: [(u32, u8); 4] = [(900, 0b1011), (1800, 0b0111), (3600, 0b0011), (29000, 0)];

pub(crate) const CHIP: Scaled = Scaled {
    info: ChipInfo {
        options: &[
            options::SW_PULL_OHMS,
            options::CS_PULL_OHMS,
            options::SCAN_LINES,
            options::HIGH_LOGIC_THRESHOLD,
            options::PWM_FREQUENCY_HZ,
        ],
        ..is31fl3741::CHIP.info
    },
    settings: &[FREQUENCY.block(1)],
    configure: |node, registers| {
        let code = node.choice(options::PWM_FREQUENCY_HZ, &FREQUENCIES, 29000)?;
        registers.set(FREQUENCY, code);
        (is31fl3741::CHIP.configure)(node, registers)
    },
    scan_us: |registers| {
        let found = FREQUENCIES
            .iter()
            .find(|(_, code)| *code == registers.get(FREQUENCY));
        is31fl3741::SCAN_US * found.map_or(1, |&(hertz, _)| 29000 / hertz.max(1))
    },
    ..is31fl3741::CHIP
};
