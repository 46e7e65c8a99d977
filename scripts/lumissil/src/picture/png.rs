// SPDX-License-Identifier: GPL-2.0

//! This module decodes a PNG, one row at a time.

use super::{check_size, damaged, fit::Fit, DecodeError, Frame, MOST_PNG_PIXELS};
use embedded_graphics::geometry::Size;
use png::{Decoder, Limits, Transformations};
use std::{fs::File, io::BufReader, time::Duration};

/// The memory that the decoder may use for its rows and for one chunk.
const DECODER_BYTES: usize = 16 << 20;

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

pub(super) fn read(file: BufReader<File>, canvas: Size) -> Result<Vec<Frame>, DecodeError> {
    let mut decoder = Decoder::new_with_limits(
        file,
        Limits {
            bytes: DECODER_BYTES,
        },
    );
    decoder.set_transformations(Transformations::normalize_to_color8() | Transformations::ALPHA);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let (width, height) = decoder.read_header_info().map_err(damaged)?.size();
    check_size(width, height, MOST_PNG_PIXELS)?;

    let mut reader = decoder.read_info().map_err(damaged)?;
    let samples = reader.output_color_type().0.samples();
    let passes: &[_] = if reader.info().interlaced {
        &ADAM7
    } else {
        &[[0, 0, 1, 1]]
    };
    let mut fit = Fit::new(Size::new(width, height), canvas);
    let mut whole_row = vec![[0; 3]; width as usize];

    for &[left, top, x_step, y_step] in passes.iter().filter(|pass| pass[0] < width as usize) {
        whole_row.fill([0; 3]);
        for y in (top..height as usize).step_by(y_step) {
            let row = reader
                .next_row()
                .map_err(damaged)?
                .ok_or("it is damaged: rows are missing")?;
            let places = whole_row[left..].iter_mut().step_by(x_step);
            for (place, pixel) in places.zip(row.data().chunks_exact(samples)) {
                *place = over_black(pixel);
            }
            fit.add_row(y, &whole_row);
        }
    }
    reader.finish().map_err(damaged)?;
    Ok(vec![Frame {
        colors: fit.finish(),
        delay: Duration::ZERO,
    }])
}

/// Blends a pixel with black. Like browsers, this blends the sRGB values and not the linear light.
fn over_black(pixel: &[u8]) -> [u8; 3] {
    let (color, alpha) = match *pixel {
        [gray, alpha] => ([gray; 3], alpha),
        [red, green, blue, alpha] => ([red, green, blue], alpha),
        _ => ([0; 3], 0),
    };
    color.map(|value| ((u16::from(value) * u16::from(alpha) + 127) / 255) as u8)
}
