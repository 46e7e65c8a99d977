// SPDX-License-Identifier: GPL-2.0

//! This module describes the IS31FL3736. It is a 3733 with 8 CS lines, which use every second cell.

use super::{
    auto_breath::AutoBreath,
    is31fl3733, //
};
use crate::{
    chip::ChipInfo,
    picture::{
        Geometry,
        Lines, //
    }, //
};

pub(crate) const CHIP: AutoBreath = AutoBreath {
    info: ChipInfo {
        geometry: Geometry::new(Lines::Matrix, 12, 8),
        ..is31fl3733::CHIP.info
    },
    cell_spacing: (16, 2),
    cell_count: 191,
    ..is31fl3733::CHIP
};
