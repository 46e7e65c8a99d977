// SPDX-License-Identifier: GPL-2.0

//! This module implements `lumissil play`.

use crate::{
    arguments::{Format, Play},
    display::Display,
    Result,
};
use lumissil::{
    embedded_graphics::{pixelcolor::Rgb888, prelude::*},
    Encoding,
};
use std::{
    io::{self, BufReader, Read},
    sync::{mpsc, Arc, Mutex, PoisonError},
    thread,
    time::Duration,
};

/// A pipe holds this many bytes by default.
const PIPE_BYTES: usize = 64 << 10;

pub fn run(arguments: &Play) -> Result {
    let encoding = if arguments.srgb {
        Encoding::Srgb
    } else {
        Encoding::Levels
    };
    let mut display = Display::open(&arguments.canvas, encoding)?;
    let (depth, step) = match arguments.format {
        Format::Rgb24 => (3, 1),
        Format::Gray => (1, 0),
    };
    let mut input = Frames::new(display.canvas.size(), depth);
    let period = arguments.fps.map(|fps| Duration::from_secs_f64(1.0 / fps));

    // The wait comes before each frame. A frame that arrives late is then still shown for a whole
    // period.
    let wait = |display: &mut Display| period.map(|period| display.hold(period));
    let show = |display: &mut Display, frame: &[u8]| {
        let colors = display.canvas.colors_mut().iter_mut();
        for (color, pixel) in colors.zip(frame.chunks_exact(depth)) {
            *color = Rgb888::new(pixel[0], pixel[step], pixel[2 * step]);
        }
        display.present()
    };

    if !arguments.live {
        while let Some(frame) = input.next()? {
            wait(&mut display);
            show(&mut display, &frame)?;
        }
        return Ok(());
    }

    // The input is read in another thread, so that the source is not held up by the bus. That
    // thread replaces the frame that waits here.
    let newest = Arc::new(Mutex::new(None));
    let (notify, arrivals) = mpsc::sync_channel(1);
    let slot = newest.clone();
    let reader = thread::spawn(move || -> Result {
        while let Some(frame) = input.newest()? {
            *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(frame);
            let _ = notify.try_send(());
        }
        Ok(())
    });
    let waiting = || newest.lock().unwrap_or_else(PoisonError::into_inner);
    for () in arrivals.iter().filter(|()| waiting().is_some()) {
        wait(&mut display);
        let frame = waiting().take().unwrap_or_default();
        show(&mut display, &frame)?;
    }
    reader
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Reads whole frames from standard input.
struct Frames {
    input: BufReader<io::Stdin>,
    size: Size,
    len: usize,
}

impl Frames {
    fn new(size: Size, depth: usize) -> Self {
        Self {
            input: BufReader::with_capacity(PIPE_BYTES, io::stdin()),
            size,
            len: depth * (size.width * size.height) as usize,
        }
    }

    fn next(&mut self) -> Result<Option<Vec<u8>>> {
        let (len, Size { width, height }) = (self.len, self.size);
        let mut frame = Vec::with_capacity(len);
        let read = self.input.by_ref().take(len as u64).read_to_end(&mut frame);
        match read.map_err(|error| format!("standard input: {error}"))? {
            0 => Ok(None),
            got if got < len => {
                let whole = format!("{len} bytes, for {width} by {height} pixels");
                Err(format!("the input ends {got} bytes into a frame of {whole}").into())
            }
            _ => Ok(Some(frame)),
        }
    }

    /// Like [`Self::next`], but skips to the last whole frame of those that have arrived together.
    fn newest(&mut self) -> Result<Option<Vec<u8>>> {
        let mut frame = self.next()?;
        while self.input.buffer().len() >= self.len {
            frame = self.next()?;
        }
        Ok(frame)
    }
}
