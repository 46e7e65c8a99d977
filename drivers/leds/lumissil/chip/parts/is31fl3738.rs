// SPDX-License-Identifier: GPL-2.0

//! This module describes the IS31FL3738 and the IS32FL3738, which have 6 SW by 8 CS lines, 256 or
//! 512 levels, and auto breath.
//!
//! Each dot takes two rows by two columns of cells.

use super::{
    auto_breath::{
        self,
        AutoBreath,
        DEFAULT_TIMES, //
    },
    inferred,
    options, //
};
use crate::picture::{
    Geometry,
    Lines, //
};

pub(crate) const CHIP: AutoBreath = AutoBreath {
    info: auto_breath::info(
        Geometry::new(Lines::Matrix, 6, 8),
        &[0x50, 0x55, 0x5a, 0x5f],
        &[
            options::SW_PULL_OHMS,
            options::CS_PULL_OHMS,
            options::PWM_BITS,
        ],
    ),
    // Table 14 of the datasheet omits the factor 2 that its electrical table has.
    microvolts: 2 * 840_000_000,
    sw_pulls: options::DOUBLING_PULLS,
    cs_pulls: options::DOUBLING_PULLS,
    configure: |node, _| node.choice(options::PWM_BITS, &[(8, 255), (9, 511)], 9),
    time_scale: |_| DEFAULT_TIMES,
    cell_spacing: (32, 2),
    cell_count: 192,
    // The two cells of one row rise first. A small step then changes adjacent registers, and needs
    // one write.
    cells: &[0x00, 0x01, 0x10, 0x11],
    fault_cell: inferred::IS31FL3738_FAULT_CELL,
};
