// SPDX-License-Identifier: GPL-2.0

//! This module describes the IS31FL3733B, which has 12 SW by 16 CS lines, 8-bit PWM, auto breath
//! and five PWM frequencies.

use super::{
    auto_breath::{
        self,
        AutoBreath,
        CONFIGURATION,
        DEFAULT_TIMES, //
    },
    consecutive,
    options, //
};
use crate::{
    picture::{
        Geometry,
        Lines,
        TimeScale, //
    },
    regcache::Field, //
};

const PWM_FREQUENCY: Field = CONFIGURATION.bits(5, 3);
const FASTEST: u8 = 0b010;

/// Each frequency in hertz, with its code and its shortest breath time in milliseconds.
const FREQUENCIES: [(u32, (u8, u32)); 5] = [
    (1050, (0b100, 1680)),
    (2100, (0b011, 840)),
    (4200, (0b001, 420)),
    (8400, (0b000, 210)),
    (26700, (FASTEST, 70)),
];

pub(crate) const CHIP: AutoBreath = AutoBreath {
    info: auto_breath::info(
        Geometry::new(Lines::Matrix, 12, 16),
        &consecutive::<16>(0x50),
        &[
            options::SW_PULL_OHMS,
            options::CS_PULL_OHMS,
            options::PWM_FREQUENCY_HZ,
            options::RESET_GPIOS,
        ],
    ),
    microvolts: 840_000_000,
    // This is no typo: the datasheet's two tables differ at code 4, and code 2 is the same as code
    // 1.
    sw_pulls: &[
        (0, 0),
        (500, 1),
        (3000, 3),
        (4000, 4),
        (8000, 5),
        (16000, 6),
        (32000, 7),
    ],
    cs_pulls: &[
        (0, 0),
        (500, 1),
        (3000, 3),
        (8000, 5),
        (16000, 6),
        (32000, 7),
        (68000, 4),
    ],
    configure: |node, registers| {
        let (code, _) = node.choice(options::PWM_FREQUENCY_HZ, &FREQUENCIES, 8400)?;
        registers.set_field(PWM_FREQUENCY, code);
        Ok(255)
    },
    time_scale: |registers| {
        let code = registers.field(PWM_FREQUENCY);
        let found = FREQUENCIES.iter().find(|(_, (own, _))| *own == code);
        found.map_or(DEFAULT_TIMES, |&(_, (_, step_ms))| TimeScale {
            step_ms,
            needs_off_time: code == FASTEST,
        })
    },
    cell_spacing: (16, 1),
    cell_count: 192,
    cells: &[0],
    fault_cell: 0,
};
