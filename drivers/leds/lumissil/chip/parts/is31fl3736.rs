// SPDX-License-Identifier: GPL-2.0

//! IS31FL3736: the 3733 with 8 CS lines, on every second cell.

use super::{
    auto_breath::AutoBreath,
    is31fl3733, //
};
use crate::{
    chip::Facts,
    picture::{
        Geometry,
        Lines, //
    }, //
};

pub(crate) const CHIP: AutoBreath = AutoBreath {
    facts: Facts {
        geometry: Geometry::new(Lines::Matrix, 12, 8),
        ..is31fl3733::CHIP.facts
    },
    first_cell: |dot| 2 * dot,
    cell_count: 191,
    ..is31fl3733::CHIP
};
