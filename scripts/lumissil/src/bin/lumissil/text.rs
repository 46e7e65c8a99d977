// SPDX-License-Identifier: GPL-2.0

//! `lumissil text`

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
    let show_at = |display: &mut Display, left: i32| {
        let Ok(()) = display.canvas.clear(Rgb888::BLACK);
        let Ok(()) = lettering.draw(&mut display.canvas, left, arguments.color);
        display.present()
    };

    if let Some(room) = size.width.checked_sub(lettering.width()) {
        return show_at(&mut display, room as i32 / 2);
    }

    stop::catch()?;
    let step = Duration::from_secs_f64(1.0 / arguments.speed);
    let mut scroll = || loop {
        for left in (-(lettering.width() as i32)..size.width as i32).rev() {
            show_at(&mut display, left)?;
            if !display.hold(step) {
                return Ok(());
            }
        }
        if !arguments.loops {
            return Ok(());
        }
    };
    let scrolled: Result = scroll();
    scrolled.and(display.darken())
}
