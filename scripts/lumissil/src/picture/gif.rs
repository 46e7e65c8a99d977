// SPDX-License-Identifier: GPL-2.0

//! This module decodes a GIF.
//!
//! The decoder refuses files that browsers play: those with an unknown extension, with stray bytes
//! between their blocks, or without the trailer. So it gets only the blocks that make the pictures.

use super::{
    explain,
    input::{self, Input, Sequential},
    limits::{area, check_length, check_size},
    scaler::{Scaler, Sizes},
    Decoded, Options, Picture, CUT_SHORT, MOST_GIF_PIXELS,
};
use embedded_graphics::geometry::Size;
use image::{codecs::gif::GifDecoder, AnimationDecoder};
use std::{
    collections::VecDeque,
    io::{self, BufRead, BufReader, Read},
};

const EXTENSION: u8 = 0x21;
const IMAGE: u8 = 0x2c;
const TRAILER: u8 = 0x3b;
/// The label of the extension that has a frame's delay, disposal and transparent colour.
const GRAPHIC_CONTROL: u8 = 0xf9;

pub(super) fn read(input: Input, options: Options) -> Decoded<Picture> {
    let screen = size_at(input.head().get(6..10).ok_or(CUT_SHORT)?);
    let sizes = Sizes::new(screen, MOST_GIF_PIXELS, None, options)?;
    input.preview(|file| {
        let mut blocks = Blocks::new(file, screen, sizes.frame);
        io::copy(&mut blocks, &mut io::sink()).map_err(input::explain)?;
        Ok(())
    })?;

    let blocks = Blocks::new(input.stream(), screen, sizes.frame);
    let decoder = GifDecoder::new(Sequential::buffered(blocks)).map_err(explain)?;
    Scaler::new(sizes, options).read_animation(decoder.into_frames())
}

/// Parses a width and a height of two bytes each.
fn size_at(bytes: &[u8]) -> Size {
    let side = |at: usize| u32::from(u16::from_le_bytes([bytes[at], bytes[at + 1]]));
    Size::new(side(0), side(2))
}

/// The part of the file that comes next.
#[derive(Clone, Copy)]
enum Next {
    Header,
    Block,
    /// One of the pieces into which the data of a block is divided.
    SubBlock {
        is_kept: bool,
    },
    End,
}

/// Reads a GIF, and passes on its header, its frames and a trailer. It fails at the first frame that
/// exceeds a limit.
struct Blocks<R> {
    file: BufReader<R>,
    next: Next,
    /// The bytes that are ready to be passed on.
    ready: VecDeque<u8>,
    /// Whether a frame has been announced, so that the file must not end here.
    awaits_image: bool,
    screen: Size,
    scaled: Size,
    frames: u64,
    pixels: u64,
}

impl<R: Read> Blocks<R> {
    fn new(file: R, screen: Size, scaled: Size) -> Self {
        Self {
            file: BufReader::new(file),
            next: Next::Header,
            ready: VecDeque::new(),
            awaits_image: false,
            screen,
            scaled,
            frames: 0,
            pixels: 0,
        }
    }

    fn take(&mut self, len: usize, is_kept: bool) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; len];
        self.file.read_exact(&mut bytes)?;
        if is_kept {
            self.ready.extend(&bytes);
        }
        Ok(bytes)
    }

    /// Passes on the palette that `flags` announces, if there is one.
    fn keep_palette(&mut self, flags: u8) -> io::Result<()> {
        let len = if flags & 0x80 == 0 {
            0
        } else {
            6 << (flags & 7)
        };
        self.take(len, true).map(drop)
    }

    fn advance(&mut self) -> io::Result<Next> {
        Ok(match self.next {
            Next::Header => {
                let header = self.take(13, true)?;
                self.keep_palette(header[10])?;
                Next::Block
            }
            Next::Block => self.begin_block()?,
            Next::SubBlock { is_kept } => match self.take(1, is_kept)?[0] {
                0 => Next::Block,
                len => self.take(len.into(), is_kept).map(|_| self.next)?,
            },
            Next::End => Next::End,
        })
    }

    fn begin_block(&mut self) -> io::Result<Next> {
        let is_complete = !self.awaits_image && self.file.fill_buf()?.is_empty();
        let kind = if is_complete {
            TRAILER
        } else {
            self.take(1, false)?[0]
        };
        Ok(match kind {
            EXTENSION => {
                let is_kept = self.take(1, false)? == [GRAPHIC_CONTROL];
                if is_kept {
                    self.ready.extend([EXTENSION, GRAPHIC_CONTROL]);
                    self.awaits_image = true;
                }
                Next::SubBlock { is_kept }
            }
            IMAGE => {
                self.ready.push_back(IMAGE);
                self.awaits_image = false;
                let descriptor = self.take(9, true)?;
                let counted = self.count_frame(size_at(&descriptor[4..]));
                counted.map_err(|refusal| io::Error::other(refusal.to_string()))?;
                self.keep_palette(descriptor[8])?;
                // The size of the first LZW code comes before the data.
                self.take(1, true)?;
                Next::SubBlock { is_kept: true }
            }
            TRAILER => {
                self.ready.push_back(TRAILER);
                Next::End
            }
            _ => Next::Block,
        })
    }

    fn count_frame(&mut self, own: Size) -> Decoded {
        check_size(own.component_max(Size::new(1, 1)), MOST_GIF_PIXELS)?;
        self.frames += 1;
        self.pixels += area(own).max(area(self.screen));
        check_length(self.frames, self.pixels, self.scaled)
    }
}

impl<R: Read> Read for Blocks<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while self.ready.is_empty() && !matches!(self.next, Next::End) {
            self.next = self.advance()?;
        }
        self.ready.read(bytes)
    }
}
