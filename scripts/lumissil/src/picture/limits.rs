// SPDX-License-Identifier: GPL-2.0

//! This module has the limits of a picture. They keep each decoder within [`MOST_MEMORY`].

use super::Decoded;
use embedded_graphics::geometry::Size;

/// The most bytes of memory that a program needs to read a picture.
pub const MOST_MEMORY: u64 = 256 << 20;
/// The most pixels along a side.
pub const MOST_SIDE: u32 = 32_768;
/// The most pixels of a still PNG, or of a baseline JPEG. These are decoded row by row.
pub const MOST_PNG_PIXELS: u64 = 64 << 20;
/// The most pixels of a BMP or a still WebP. These are decoded as a whole.
pub const MOST_BUFFERED_PIXELS: u64 = 16 << 20;
/// The most pixels of a progressive JPEG. One in CMYK may have three quarters of this.
pub const MOST_PROGRESSIVE_PIXELS: u64 = 13 << 20;
/// The most bytes of a JPEG, BMP or WebP file.
pub const MOST_FILE_BYTES: u64 = 50 << 20;
/// The most pixels in a frame of a GIF, or of another animation.
pub const MOST_GIF_PIXELS: u64 = 8 << 20;
/// The most frames of an animation.
pub const MOST_FRAMES: u64 = 20_000;
/// The most pixels in all frames of a GIF, or of another animation.
pub const MOST_GIF_PIXELS_IN_ALL: u64 = 1 << 31;
/// The most pixels of a frame once it is scaled. Only a picture that scrolls can reach this.
pub const MOST_SCALED_PIXELS: u64 = 1 << 19;
/// The most pixels in all frames once they are scaled.
pub const MOST_KEPT_PIXELS: u64 = 12 << 20;

pub(super) fn area(size: Size) -> u64 {
    u64::from(size.width) * u64::from(size.height)
}

pub(super) fn check_size(size: Size, most_pixels: u64) -> Decoded {
    let Size { width, height } = size;
    if area(size) == 0 {
        return Err("it has no pixels".into());
    }
    if width.max(height) > MOST_SIDE || area(size) > most_pixels {
        let limits = format!("{most_pixels} pixels, and {MOST_SIDE} along a side");
        return Err(format!("it is {width} by {height}; the limits are {limits}").into());
    }
    Ok(())
}

/// Checks an animation that has `frames` frames and `pixels` pixels in all. `scaled` is the size of
/// a frame once it is scaled.
pub(super) fn check_length(frames: u64, pixels: u64, scaled: Size) -> Decoded {
    let most_frames = MOST_FRAMES.min(MOST_KEPT_PIXELS / area(scaled).max(1));
    if frames > most_frames {
        return Err(format!("it has more than {most_frames} frames").into());
    }
    if pixels > MOST_GIF_PIXELS_IN_ALL {
        return Err(format!("its frames have more than {MOST_GIF_PIXELS_IN_ALL} pixels").into());
    }
    Ok(())
}
