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
    io::{self, Read},
    time::Duration,
};

pub fn run(arguments: &Play) -> Result {
    let encoding = if arguments.srgb {
        Encoding::Srgb
    } else {
        Encoding::Levels
    };
    let mut display = Display::open(&arguments.canvas, encoding)?;
    let Size { width, height } = display.canvas.size();
    let (depth, step) = match arguments.format {
        Format::Rgb24 => (3, 1),
        Format::Gray => (1, 0),
    };
    let len = depth * (width * height) as usize;
    let period = arguments.fps.map(|fps| Duration::from_secs_f64(1.0 / fps));
    let (mut input, mut frame) = (io::stdin().lock(), Vec::with_capacity(len));

    loop {
        frame.clear();
        let read = input.by_ref().take(len as u64).read_to_end(&mut frame);
        match read.map_err(|error| format!("standard input: {error}"))? {
            0 => return Ok(()),
            got if got < len => {
                let whole = format!("{len} bytes, for {width} by {height} pixels");
                return Err(format!("the input ends {got} bytes into a frame of {whole}").into());
            }
            _ => (),
        }
        for (color, pixel) in display
            .canvas
            .colors_mut()
            .iter_mut()
            .zip(frame.chunks_exact(depth))
        {
            *color = Rgb888::new(pixel[0], pixel[step], pixel[2 * step]);
        }
        // The wait comes before each frame. A frame that arrives late is then still shown for a
        // whole period.
        if let Some(period) = period {
            display.hold(period);
        }
        display.present()?;
    }
}
