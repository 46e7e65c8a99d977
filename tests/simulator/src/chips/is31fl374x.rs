// SPDX-License-Identifier: GPL-2.0

//! This module has the facts from the datasheets of the IS31FL3741, 3741A, 3743A and 3746A.

use super::scaled::{Setting, Sheet};

const fn readable(register: u8, default: u8, mask: u8) -> Setting {
    Setting {
        register,
        default,
        mask,
        is_readable: true,
    }
}

const fn write_only(register: u8, mask: u8) -> Setting {
    Setting {
        register,
        default: 0,
        mask,
        is_readable: false,
    }
}

pub const IS31FL3743A: Sheet = Sheet {
    pages: 3,
    sw_count: 11,
    cs_count: 18,
    volts: 343.0,
    // The table of currents implies this. It is more than the 33 us of the datasheet's formula.
    line_us: (33.0 + 0.83 + 0.3, 34.13 * 11.0 / 11.275),
    pwm: |sw, cs| (0, 1 + 18 * sw + cs),
    to_scaling: 1,
    // Rev. B of the datasheet has LGC set, and Rev. A has not.
    configuration: readable(0x00, 0x08, 0xff),
    settings: &[
        readable(0x02, 0x33, 0xf7),
        readable(0x24, 0, 0x0f),
        readable(0x25, 0, 0xdf),
    ],
    results_per_byte: 6,
    reset: 0x2f,
    id: |address| address << 1,
    suits_detection: |current, pulls| {
        matches!((current, pulls), (0x0f..=0x40, 0x00) | (0x01..=0x40, 0x30))
    },
    keeps_old_results: false,
    slowness: |_| Some(1.0),
    temperature: Some(0x24),
    sync: Some(0x25),
};

pub const IS31FL3746A: Sheet = Sheet {
    pages: 2,
    sw_count: 4,
    line_us: (33.0 + 0.83 + 0.3, 33.0),
    configuration: readable(0x50, 0, 0xf7),
    settings: &[
        readable(0x52, 0x33, 0xf7),
        readable(0x5f, 0, 0x0f),
        readable(0x60, 0, 0x1f),
        write_only(0xe0, 0x01),
        write_only(0xe2, 0xe0),
    ],
    reset: 0x8f,
    // The datasheet gives both values, so even addresses get one and odd addresses the other.
    id: |address| [0xa0, 0xc0][usize::from(address % 2)] | ((address & 0xf) << 1),
    suits_detection: |current, pulls| matches!((current, pulls), (0x0f..=0x40, 0x00)),
    keeps_old_results: true,
    slowness: |function| match (function[0xe0], function[0xe2] >> 5) {
        (_, 0) | (1, 7) => Some(1.0),
        (1, code) => Some(f64::from(1 << code)),
        _ => None,
    },
    temperature: Some(0x5f),
    sync: None,
    ..IS31FL3743A
};

pub const IS31FL3741A: Sheet = Sheet {
    pages: 5,
    sw_count: 9,
    cs_count: 39,
    volts: 383.0,
    line_us: (32.0 + 2.0 + 2.0, 32.0),
    // As in Figure 8.
    pwm: |sw, cs| match (sw, cs) {
        (..6, ..30) => (0, 0x1e * sw + cs),
        (_, ..30) => (1, 0x1e * (sw - 6) + cs),
        _ => (1, 0x5a + 9 * sw + (cs - 30)),
    },
    to_scaling: 2,
    configuration: readable(0x00, 0, 0xff),
    settings: &[readable(0x02, 0x55, 0x77), readable(0x36, 0, 0x0f)],
    results_per_byte: 8,
    reset: 0x3f,
    id: |address| address << 1,
    // A pull resistor may carry as much as the test current.
    suits_detection: |current, pulls| (current, pulls) == (1, 0),
    keeps_old_results: false,
    slowness: |function| match function[0x36] {
        0b0000 => Some(1.0),
        0b0011 => Some(8.0),
        0b0111 => Some(16.0),
        0b1011 => Some(32.0),
        _ => None,
    },
    temperature: None,
    sync: None,
};

/// No datasheet of it was found. By QMK's driver, it lacks only the PWM frequency.
pub const IS31FL3741: Sheet = Sheet {
    settings: &[readable(0x02, 0x55, 0x77)],
    ..IS31FL3741A
};
