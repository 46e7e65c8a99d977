// SPDX-License-Identifier: GPL-2.0

//! This module decodes a WebP, which may be animated.

use super::{
    explain,
    input::Input,
    limits::check_size,
    scaler::{Scaler, Sizes},
    Decoded, Options, Picture, CUT_SHORT, MOST_BUFFERED_PIXELS, MOST_GIF_PIXELS,
};
use embedded_graphics::geometry::Size;
use image::{codecs::webp::WebPDecoder, AnimationDecoder, ImageDecoder};

/// The bytes before the first chunk of a file, and before the first chunk within a frame.
const FILE_HEADER_BYTES: usize = 12;
const FRAME_HEADER_BYTES: usize = 16;

pub(super) fn read(input: Input, options: Options) -> Decoded<Picture> {
    let file = input.into_memory()?;
    let frame_count = check_chunks(file.get_ref())?;
    let mut decoder = WebPDecoder::new(file).map_err(explain)?;
    let orientation = Some(decoder.orientation().map_err(explain)?);
    let stored = decoder.dimensions().into();
    if !decoder.has_animation() {
        let sizes = Sizes::new(stored, MOST_BUFFERED_PIXELS, orientation, options)?;
        return Scaler::new(sizes, options).read_still(decoder);
    }
    let sizes = Sizes::new(stored, MOST_GIF_PIXELS, orientation, options)?;
    sizes.check_frames(frame_count)?;
    Scaler::new(sizes, options).read_animation(decoder.into_frames())
}

/// Returns the number of frames, which the decoder does not tell. This also checks the sizes that
/// the chunks state, because the decoder allocates that much before it compares them with anything.
fn check_chunks(file: &[u8]) -> Decoded<u64> {
    // The whole file is one chunk, and bytes after its end do not count.
    let (_, contents, _) = split_chunk(file)?;
    let mut frame_count = 0;
    for_each_chunk(contents, FILE_HEADER_BYTES - 8, |name, contents| {
        if name != b"ANMF" {
            return check_lossy_size(name, contents);
        }
        frame_count += 1;
        for_each_chunk(contents, FRAME_HEADER_BYTES, check_lossy_size)
    })?;
    Ok(frame_count)
}

fn for_each_chunk(
    bytes: &[u8],
    start: usize,
    mut visit: impl FnMut(&[u8], &[u8]) -> Decoded,
) -> Decoded {
    let mut rest = bytes.get(start..).ok_or(CUT_SHORT)?;
    while !rest.is_empty() {
        let (name, contents, after) = split_chunk(rest)?;
        visit(name, contents)?;
        rest = after;
    }
    Ok(())
}

/// Returns the name and the contents of the first chunk, and the bytes after it.
fn split_chunk(bytes: &[u8]) -> Decoded<(&[u8], &[u8], &[u8])> {
    let (name, rest) = bytes.split_first_chunk::<4>().ok_or(CUT_SHORT)?;
    let (len, rest) = rest.split_first_chunk().ok_or(CUT_SHORT)?;
    let len = u32::from_le_bytes(*len) as usize;
    let (contents, rest) = rest.split_at_checked(len).ok_or(CUT_SHORT)?;
    // A chunk of odd length is followed by a byte of padding.
    Ok((name, contents, rest.get(len % 2..).unwrap_or_default()))
}

fn check_lossy_size(name: &[u8], contents: &[u8]) -> Decoded {
    let (b"VP8 ", &[_, _, _, _, _, _, x_low, x_high, y_low, y_high, ..]) = (name, contents) else {
        return Ok(());
    };
    let side = |bytes| u32::from(u16::from_le_bytes(bytes) & 0x3fff);
    let size = Size::new(side([x_low, x_high]), side([y_low, y_high]));
    check_size(size, MOST_BUFFERED_PIXELS)
}
