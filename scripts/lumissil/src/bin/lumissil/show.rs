// SPDX-License-Identifier: GPL-2.0

//! This module implements `lumissil show`.

use crate::{arguments::Show, display::Display, Result};
use lumissil::{embedded_graphics::prelude::*, picture, Encoding};

pub fn run(arguments: &Show) -> Result {
    let mut display = Display::open(&arguments.canvas, Encoding::Srgb)?;
    let frames = picture::load(&arguments.file, display.canvas.size())?;
    let moves = frames.len() > 1;
    loop {
        for frame in &frames {
            display.canvas.colors_mut().copy_from_slice(&frame.colors);
            display.present()?;
            if moves {
                display.hold(frame.delay);
            }
        }
        if !(moves && arguments.loops) {
            return Ok(());
        }
    }
}
