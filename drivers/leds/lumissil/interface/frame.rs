// SPDX-License-Identifier: GPL-2.0

//! This module implements the files `frame` and `frame_masked`, which have a sample for each dot.
//! Each write becomes one update.

use super::{
    led_data::Led,
    Lumissil, //
};
use crate::{
    chip::Board,
    picture::{
        Dot,
        Shadow, //
    }, //
};
use kernel::prelude::*;

/// Returns the size in bytes of one sample, and that of the whole frame.
pub(super) fn sizes(board: &Board) -> (usize, usize) {
    let size = 1 + usize::from(board.features.full_scale > u8::MAX.into());
    (size, size * usize::from(board.geometry().dot_count()))
}

/// Copies the current levels from `offset` on, and returns how many bytes that was.
pub(super) fn read(chip: &Lumissil, offset: usize, bytes: &mut [u8]) -> usize {
    let (size, len) = sizes(chip.shared().board());
    let shadow = chip.shared().shadow();

    let filled = bytes.iter_mut().zip(offset..len).map(|(byte, position)| {
        *byte = (shadow.level(Dot((position / size) as u16)) >> (8 * (position % size))) as u8;
    });
    filled.count()
}

/// Sets the dots that `bytes` covers, and returns once they are on the chip.
pub(super) fn write(chip: &Lumissil, offset: usize, bytes: &[u8]) -> Result {
    let (size, len) = sizes(chip.shared().board());
    if offset % size != 0 || bytes.len() % size != 0 || offset.saturating_add(bytes.len()) > len {
        return Err(EINVAL);
    }
    show(chip, size, offset, bytes, &[])
}

/// Takes a whole frame that is followed by a byte for each dot, and sets the dots whose byte is not
/// 0. Returns once they are on the chip.
pub(super) fn write_masked(chip: &Lumissil, offset: usize, bytes: &[u8]) -> Result {
    let (size, len) = sizes(chip.shared().board());
    let (samples, mask) = bytes.split_at_checked(len).ok_or(EINVAL)?;
    if offset != 0 || mask.len() * size != len {
        return Err(EINVAL);
    }
    show(chip, size, 0, samples, mask)
}

/// Sets the dots that `bytes` covers, with samples of `size` bytes. It skips each dot that has a 0
/// in `mask`, so an empty mask skips none.
fn show(chip: &Lumissil, size: usize, offset: usize, bytes: &[u8], mask: &[u8]) -> Result {
    let sample = |dot: Dot| {
        if mask.get(usize::from(dot.0)) == Some(&0) {
            return None;
        }
        let start = (usize::from(dot.0) * size).checked_sub(offset)?;
        match *bytes.get(start..start + size)? {
            [low, high] => Some(u16::from_le_bytes([low, high])),
            [level] => Some(level.into()),
            _ => None,
        }
    };

    chip.leds.with(|leds| {
        let mut shadow = chip.shared().shadow();
        if shadow.has_patterns() {
            for led in leds {
                let mut dots = led.data().dots().iter();
                if dots.any(|&dot| sample(dot).is_some()) && !led.is_claimed() {
                    shadow.stop_default_pattern(led.data().id);
                }
            }
        }
        leds.iter().for_each(|led| draw(led, &mut shadow, sample));
        shadow.finish_picture();
    });
    chip.controller.update()
}

/// Stores the samples of one LED both in the shadow and in its class device.
fn draw(led: &Led, shadow: &mut Shadow, sample: impl Fn(Dot) -> Option<u16>) {
    let data = led.data();
    let Some(dot) = data.single_dot else {
        return draw_colors(led, shadow, sample);
    };
    if let Some(level) = sample(dot).filter(|_| !led.is_claimed()) {
        let level = level.min(data.max_level);
        if shadow.set_dot(dot, level) {
            led.set_brightness(level);
        }
    }
}

fn draw_colors(led: &Led, shadow: &mut Shadow, sample: impl Fn(Dot) -> Option<u16>) {
    let data = led.data();
    if data.dots().iter().all(|&dot| sample(dot).is_none()) || led.is_claimed() {
        return;
    }

    for (index, (dot, cap)) in data.layout().caps_of(data.id).enumerate() {
        // A colour that the write does not cover keeps its level.
        let level = sample(dot).map_or_else(|| shadow.level(dot), |level| level.min(cap));
        shadow.set_dot(dot, level);
        if let Some(intensity) = led.intensity(index) {
            intensity.set(level);
        }
    }
    led.set_brightness(data.max_level);
}
