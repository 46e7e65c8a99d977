// SPDX-License-Identifier: GPL-2.0

//! This module decodes a PNG, which may be animated.
//!
//! It uses the decoder of the crate `image` directly. Through that crate, a large still picture would
//! not fit in memory, and an animation could not have 16 bits in a channel.

use super::{
    damaged,
    input::{Input, Sequential},
    limits::check_size,
    scaler::{Scaler, Sizes},
    Decoded, Options, Picture, CUT_SHORT, MOST_GIF_PIXELS, MOST_PNG_PIXELS,
};
use embedded_graphics::geometry::Size;
use image::{imageops, metadata::Orientation, GenericImageView, Rgba, RgbaImage};
use png::{BlendOp, Decoder, DisposeOp, Limits, Reader, Transformations};
use std::{
    io::{BufRead, Seek},
    time::Duration,
};

/// The memory that the decoder may use for one chunk, and for one row of each frame.
const DECODER_BYTES: usize = 64 << 20;

/// For each pass of an interlaced PNG: the first column, the first row, and the steps to the next
/// column and row.
const ADAM7: [[usize; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];

pub(super) fn read(input: Input, options: Options) -> Decoded<Picture> {
    let limits = Limits {
        bytes: DECODER_BYTES,
    };
    let mut decoder = Decoder::new_with_limits(Sequential::buffered(input.stream()), limits);
    decoder.set_transformations(Transformations::normalize_to_color8() | Transformations::ALPHA);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let stored = Size::from(decoder.read_header_info().map_err(damaged)?.size());
    check_size(stored, MOST_PNG_PIXELS)?;

    let mut reader = decoder.read_info().map_err(damaged)?;
    let exif = reader.info().exif_metadata.as_deref();
    let orientation = exif.and_then(Orientation::from_exif_chunk);
    let frame_count = reader
        .info()
        .animation_control
        .map(|control| control.num_frames);
    let most_pixels = frame_count.map_or(MOST_PNG_PIXELS, |_| MOST_GIF_PIXELS);
    let sizes = Sizes::new(stored, most_pixels, orientation, options)?;
    let mut scaler = Scaler::new(sizes, options);
    match frame_count {
        Some(count) => {
            sizes.check_frames(count.into())?;
            read_frames(&mut reader, count, &mut scaler)?;
        }
        None => read_rows(&mut reader, &mut scaler)?,
    }
    reader.finish().map_err(damaged)?;
    scaler.finish()
}

fn read_rows(reader: &mut Reader<impl BufRead + Seek>, scaler: &mut Scaler) -> Decoded {
    let (width, height) = reader.info().size();
    let channels = reader.output_color_type().0.samples();
    let passes: &[_] = if reader.info().interlaced {
        &ADAM7
    } else {
        &[[0, 0, 1, 1]]
    };
    for &[left, top, x_step, y_step] in passes.iter().filter(|pass| pass[0] < width as usize) {
        for y in (top..height as usize).step_by(y_step) {
            let row = reader.next_row().map_err(damaged)?.ok_or(CUT_SHORT)?;
            scaler.add_pixels(y, (left, x_step), row.data(), channels);
        }
    }
    scaler.end_frame(Duration::ZERO);
    Ok(())
}

fn read_frames(
    reader: &mut Reader<impl BufRead + Seek>,
    count: u32,
    scaler: &mut Scaler,
) -> Decoded {
    let mut screen = RgbaImage::new(reader.info().width, reader.info().height);
    let mut bytes = vec![0; reader.output_buffer_size().ok_or(CUT_SHORT)?];
    let channels = reader.output_color_type().0.samples();
    // A first picture without a frame control is meant for viewers that cannot animate.
    if reader.info().frame_control.is_none() {
        reader.next_frame(&mut bytes).map_err(damaged)?;
    }

    for _ in 0..count {
        let row_bytes = reader.next_frame(&mut bytes).map_err(damaged)?.line_size;
        let control = reader.info().frame_control.ok_or(CUT_SHORT)?;
        let (left, top, width, height) = (
            control.x_offset,
            control.y_offset,
            control.width,
            control.height,
        );
        let frame = RgbaImage::from_fn(width, height, |x, y| {
            let pixel = &bytes[y as usize * row_bytes + x as usize * channels..][..channels];
            match *pixel {
                [red, green, blue, alpha] => Rgba([red, green, blue, alpha]),
                _ => Rgba([pixel[0], pixel[0], pixel[0], pixel[channels - 1]]),
            }
        });

        let afterwards = match control.dispose_op {
            DisposeOp::None => None,
            DisposeOp::Background => Some(RgbaImage::new(width, height)),
            DisposeOp::Previous => Some(screen.view(left, top, width, height).to_image()),
        };
        match control.blend_op {
            BlendOp::Source => imageops::replace(&mut screen, &frame, left.into(), top.into()),
            BlendOp::Over => imageops::overlay(&mut screen, &frame, left.into(), top.into()),
        }
        // The standard takes a denominator of 0 as 100.
        let per_second = if control.delay_den == 0 {
            100
        } else {
            control.delay_den
        };
        let delay = Duration::from_secs(control.delay_num.into()) / per_second.into();
        scaler.add_frame(&screen, delay);
        if let Some(afterwards) = afterwards {
            imageops::replace(&mut screen, &afterwards, left.into(), top.into());
        }
    }
    Ok(())
}
