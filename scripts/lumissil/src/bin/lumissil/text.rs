// SPDX-License-Identifier: GPL-2.0

//! This module implements `lumissil text`.

use crate::{arguments::Text, display::Display, stop, Result};
use lumissil::{
    embedded_graphics::{pixelcolor::Rgb888, prelude::*},
    Encoding, Lettering,
};
use std::time::Duration;

pub fn run(arguments: &Text) -> Result {
    let mut display = Display::open(&arguments.canvas, Encoding::Srgb)?;
    let size = display.canvas.size();
    let lettering = Lettering::new(&arguments.text, size)?;
    let (color, loops) = (arguments.color, arguments.loops);
    let width = lettering.width();
    let show_at = move |display: &mut Display, left: i32| {
        let Ok(()) = display.canvas.clear(Rgb888::BLACK);
        let Ok(()) = lettering.draw(&mut display.canvas, left, color);
        display.present()
    };

    if let Some(room) = size.width.checked_sub(width) {
        return show_at(&mut display, room as i32 / 2);
    }

    stop::catch()?;
    let step = Duration::from_secs_f64(1.0 / arguments.speed);
    let scroll = move |display: &mut Display| loop {
        for left in (-(width as i32)..size.width as i32).rev() {
            show_at(display, left)?;
            if !display.hold(step) {
                return Ok(());
            }
        }
        if !loops {
            return Ok(());
        }
    };
    let handle = display.canvas.close_handle();
    let result = stop::interruptible(move || {
        let scrolled: Result = scroll(&mut display);
        scrolled.and(display.darken())
    });
    // If the scroll is stuck on a stalled bus, the chips go dark when the bus is back.
    result.unwrap_or_else(|| Ok(handle.close()?))
}
