// SPDX-License-Identifier: GPL-2.0

//! This module describes the IS31FL3733. It is a 3733B with one PWM frequency and with other
//! de-ghost resistors.

use super::{
    auto_breath::{
        AutoBreath,
        DEFAULT_TIMES, //
    },
    is31fl3733b,
    options, //
};
use crate::chip::ChipInfo;
use core::ffi::CStr;

const OPTIONS: &[&CStr] = &[
    options::SW_PULL_OHMS,
    options::CS_PULL_OHMS,
    options::RESET_GPIOS,
];

pub(crate) const CHIP: AutoBreath = AutoBreath {
    info: ChipInfo {
        options: OPTIONS,
        ..is31fl3733b::CHIP.info
    },
    sw_pulls: options::DOUBLING_PULLS,
    cs_pulls: options::DOUBLING_PULLS,
    configure: |_, _| Ok(255),
    time_scale: |_| DEFAULT_TIMES,
    ..is31fl3733b::CHIP
};
