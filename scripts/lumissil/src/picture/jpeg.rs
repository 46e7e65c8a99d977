// SPDX-License-Identifier: GPL-2.0

//! This module decodes a JPEG, one row at a time.
//!
//! It uses the decoder of the crate `image` directly. Through that crate, the whole photo would be
//! in memory, and a file that is cut short would show as partly grey with no error.

use super::{
    damaged,
    input::Input,
    scaler::{Scaler, Sizes},
    Decoded, Options, Picture, CUT_SHORT, MOST_PNG_PIXELS, MOST_PROGRESSIVE_PIXELS,
};
use embedded_graphics::geometry::Size;
use image::metadata::Orientation;
use std::time::Duration;
use zune_jpeg::{
    zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions},
    JpegDecoder, ScanlineReadStatus,
};

const CHANNELS: usize = 3;

pub(super) fn read(input: Input, options: Options) -> Decoded<Picture> {
    let settings = DecoderOptions::default()
        .set_strict_mode(false)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX)
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let file = ZCursor::new(input.into_memory()?.into_inner());
    let mut decoder = JpegDecoder::new_with_options(file, settings);
    decoder.decode_headers().map_err(damaged)?;

    let (width, height) = decoder.dimensions().ok_or(CUT_SHORT)?;
    let stored_channels = decoder
        .input_colorspace()
        .map_or(CHANNELS, |own| own.num_components());
    let most_pixels = match decoder.buffers_all_coefficients() {
        Some(false) => MOST_PNG_PIXELS,
        // The memory grows with the channels, and a file for print has four.
        _ => MOST_PROGRESSIVE_PIXELS * CHANNELS as u64 / stored_channels.max(CHANNELS) as u64,
    };
    let orientation = decoder
        .exif()
        .and_then(|exif| Orientation::from_exif_chunk(exif));
    let stored = Size::new(width as u32, height as u32);
    let mut scaler = Scaler::new(
        Sizes::new(stored, most_pixels, orientation, options)?,
        options,
    );

    let (mut rows, mut row) = (decoder.scanline_output(), vec![0; CHANNELS * width]);
    for y in 0..height {
        match rows
            .read_scanlines(&mut row, CHANNELS * width)
            .map_err(damaged)?
        {
            ScanlineReadStatus::RowsProcessed { rows: 1 } => {
                scaler.add_pixels(y, (0, 1), &row, CHANNELS)
            }
            _ => return Err(CUT_SHORT.into()),
        }
    }
    scaler.end_frame(Duration::ZERO);
    scaler.finish()
}
