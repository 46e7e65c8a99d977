// SPDX-License-Identifier: GPL-2.0

//! This module decodes a GIF. It draws each frame onto the GIF's logical screen, and keeps a scaled
//! copy of the result.

use super::{
    check_size, damaged, fit::Fit, DecodeError, Frame, MOST_FRAMES, MOST_GIF_PIXELS,
    MOST_GIF_PIXELS_IN_ALL, MOST_KEPT_PIXELS,
};
use embedded_graphics::geometry::Size;
use gif::{DecodeOptions, Decoder, DisposalMethod};
use std::{
    fs::File,
    io::{BufReader, Read, Seek},
    time::Duration,
};

type Color = [u8; 3];

/// Counts how much of the limits the frames so far have used.
struct Budget {
    screen: Size,
    most_frames: u64,
    frames: u64,
    pixels: u64,
}

impl Budget {
    fn new<R: Read>(decoder: &Decoder<R>, canvas: Size) -> Result<Self, DecodeError> {
        let screen = Size::new(decoder.width().into(), decoder.height().into());
        check_size(screen.width, screen.height, MOST_GIF_PIXELS)?;
        Ok(Self {
            screen,
            most_frames: MOST_FRAMES.min(MOST_KEPT_PIXELS / area(canvas).max(1)),
            frames: 0,
            pixels: 0,
        })
    }

    fn spend(&mut self, frame: &gif::Frame) -> Result<(), DecodeError> {
        let own = Size::new(frame.width.into(), frame.height.into());
        check_size(own.width.max(1), own.height.max(1), MOST_GIF_PIXELS)?;
        self.frames += 1;
        self.pixels += area(own).max(area(self.screen));
        if self.frames > self.most_frames {
            return Err(format!("it has more than {} frames", self.most_frames).into());
        }
        if self.pixels > MOST_GIF_PIXELS_IN_ALL {
            return Err(
                format!("its frames have more than {MOST_GIF_PIXELS_IN_ALL} pixels").into(),
            );
        }
        Ok(())
    }
}

fn area(size: Size) -> u64 {
    u64::from(size.width) * u64::from(size.height)
}

/// Checks that the file is complete and within the limits, without decoding its pixels.
fn check_limits(file: impl Read, canvas: Size) -> Result<(), DecodeError> {
    let mut options = DecodeOptions::new();
    options.skip_frame_decoding(true);
    let mut decoder = options.read_info(file).map_err(damaged)?;
    let mut budget = Budget::new(&decoder, canvas)?;
    while let Some(frame) = decoder.next_frame_info().map_err(damaged)? {
        budget.spend(frame)?;
    }
    Ok(())
}

pub(super) fn read(mut file: BufReader<File>, canvas: Size) -> Result<Vec<Frame>, DecodeError> {
    // A pipe can be read only once.
    if file.get_ref().metadata()?.is_file() {
        check_limits(&mut file, canvas)?;
        file.rewind()?;
    }

    let mut decoder = DecodeOptions::new().read_info(file).map_err(damaged)?;
    let mut budget = Budget::new(&decoder, canvas)?;
    let width = budget.screen.width as usize;
    let mut screen: Vec<Color> = vec![[0; 3]; area(budget.screen) as usize];
    let mut fit = Fit::new(budget.screen, canvas);
    let mut frames = Vec::new();

    while let Some(frame) = decoder.next_frame_info().map_err(damaged)?.cloned() {
        budget.spend(&frame)?;
        let mut indices = vec![0; decoder.buffer_size()];
        decoder.read_into_buffer(&mut indices).map_err(damaged)?;
        let palette = decoder.palette().map_err(damaged)?;

        let before = (frame.dispose == DisposalMethod::Previous).then(|| screen.clone());
        let index_rows = indices.chunks(usize::from(frame.width).max(1));
        for (row, indices) in rows_of(&mut screen, width, &frame).zip(index_rows) {
            let pixels = row.iter_mut().zip(indices);
            for (pixel, &index) in pixels.filter(|(_, &index)| Some(index) != frame.transparent) {
                let color = palette
                    .get(3 * usize::from(index)..)
                    .and_then(<[u8]>::first_chunk);
                *pixel = color.copied().unwrap_or_default();
            }
        }
        for (y, row) in screen.chunks(width).enumerate() {
            fit.add_row(y, row);
        }
        // Browsers take the two shortest delays as a tenth of a second, and many files rely on
        // that.
        let hundredths = if frame.delay < 2 { 10 } else { frame.delay };
        frames.push(Frame {
            colors: fit.finish(),
            delay: Duration::from_millis(10 * u64::from(hundredths)),
        });

        if let Some(before) = before {
            screen = before;
        } else if frame.dispose == DisposalMethod::Background {
            rows_of(&mut screen, width, &frame).for_each(|row| row.fill([0; 3]));
        }
    }
    if frames.is_empty() {
        return Err("it has no frames".into());
    }
    Ok(frames)
}

/// Returns the part of each row of the screen that `frame` covers.
fn rows_of<'a>(
    screen: &'a mut [Color],
    width: usize,
    frame: &gif::Frame,
) -> impl Iterator<Item = &'a mut [Color]> {
    let left = usize::from(frame.left).min(width);
    let right = (left + usize::from(frame.width)).min(width);
    let rows = screen.chunks_mut(width).skip(frame.top.into());
    rows.take(frame.height.into())
        .map(move |row| &mut row[left..right])
}
