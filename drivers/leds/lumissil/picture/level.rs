// SPDX-License-Identifier: GPL-2.0

//! This module has the arithmetic on brightness levels.

/// The datasheets' 64-step gamma curve, in 255ths.
const GAMMA: [u8; 64] = [
    0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 29, 32, 35, 38, 41, 44, 47, 50,
    53, 57, 61, 65, 69, 73, 77, 81, 85, 89, 94, 99, 104, 109, 114, 119, 124, 129, 134, 140, 146,
    152, 158, 164, 170, 176, 182, 188, 195, 202, 209, 216, 223, 230, 237, 244, 251, 255,
];

/// Returns `value * part / whole`, rounded to the nearest. `part` is clamped to `whole`.
pub(crate) fn scale(value: u16, part: u16, whole: u16) -> u16 {
    let product = u32::from(value) * u32::from(part.min(whole));
    let whole = u32::from(whole.max(1));
    ((product + whole / 2) / whole) as u16
}

/// Scales a level like [`scale`], but never rounds a lit dot down to dark.
pub(crate) fn dim_level(level: u16, part: u16, whole: u16) -> u16 {
    let lit = level != 0 && part != 0;
    scale(level, part, whole).max(lit.into())
}

/// Like [`dim_level`], for a current setting.
pub(crate) fn dim(step: u8, part: u16, whole: u16) -> u8 {
    dim_level(step.into(), part, whole) as u8
}

/// Maps a level out of `full_scale` onto the gamma curve. A lit dot stays lit.
pub(crate) fn gamma(level: u16, full_scale: u16) -> u16 {
    let full_scale = u32::from(full_scale.max(1));
    let position = u32::from(level).min(full_scale) * (GAMMA.len() as u32 - 1);
    let point = |index: u32| u32::from(GAMMA[(index as usize).min(GAMMA.len() - 1)]);

    let (index, past) = (position / full_scale, position % full_scale);
    let height = point(index) * (full_scale - past) + point(index + 1) * past;
    (((height + 127) / 255) as u16).max((level != 0).into())
}
