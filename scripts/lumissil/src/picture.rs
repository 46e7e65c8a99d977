// SPDX-License-Identifier: GPL-2.0

//! This module reads a PNG or a GIF, and scales it to fit a canvas. The aspect ratio is kept, and
//! transparent parts are black.
//!
//! A picture is scaled down while it is read. So the limits here bound the memory and the time that
//! a file can take, whatever size its header gives.

use crate::{Error, Result};
use embedded_graphics::{geometry::Size, pixelcolor::Rgb888};
use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::Path,
    time::Duration,
};

mod fit;
mod gif;
mod png;

/// The most pixels along a side.
pub const MOST_SIDE: u32 = 32_768;
/// The most pixels of a PNG.
pub const MOST_PNG_PIXELS: u64 = 64 << 20;
/// The most pixels in a frame of a GIF.
pub const MOST_GIF_PIXELS: u64 = 8 << 20;
/// The most frames of a GIF.
pub const MOST_FRAMES: u64 = 20_000;
/// The most pixels in all frames of a GIF.
pub const MOST_GIF_PIXELS_IN_ALL: u64 = 1 << 31;
/// The limit for the number of positions on the canvas, multiplied by the number of frames.
pub const MOST_KEPT_PIXELS: u64 = 12 << 20;

/// One picture, as large as the canvas.
pub struct Frame {
    /// The colours in sRGB, row after row.
    pub colors: Vec<Rgb888>,
    /// How long it is shown in an animation.
    pub delay: Duration,
}

/// Why a file cannot be shown.
type DecodeError = Box<dyn std::error::Error>;

/// Returns all frames of a file. There is at least one.
pub fn load(path: &Path, canvas: Size) -> Result<Vec<Frame>> {
    let failure = |error| Error::File(path.into(), error);
    let mut file = BufReader::new(File::open(path).map_err(failure)?);
    let frames = match file.fill_buf().map_err(failure)? {
        [0x89, b'P', b'N', b'G', ..] => png::read(file, canvas),
        [b'G', b'I', b'F', ..] => gif::read(file, canvas),
        [] => Err("it is empty".into()),
        _ => Err("it is neither a PNG nor a GIF".into()),
    };
    frames.map_err(|refusal| Error::Picture(path.into(), refusal.to_string()))
}

fn damaged(error: impl std::error::Error) -> DecodeError {
    format!("it is damaged: {error}").into()
}

fn check_size(width: u32, height: u32, most_pixels: u64) -> std::result::Result<(), DecodeError> {
    let pixels = u64::from(width) * u64::from(height);
    if pixels == 0 {
        return Err("it has no pixels".into());
    }
    if width.max(height) > MOST_SIDE || pixels > most_pixels {
        let limits = format!("{most_pixels} pixels, and {MOST_SIDE} along a side");
        return Err(format!("it is {width} by {height}; the limits are {limits}").into());
    }
    Ok(())
}
