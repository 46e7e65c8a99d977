// SPDX-License-Identifier: GPL-2.0

//! This module implements `lumissil text`.

use crate::{
    arguments::Text,
    display::Display,
    lines::{Lines, Next},
    warn, Result,
};
use lumissil::{
    embedded_graphics::{pixelcolor::Rgb888, prelude::*},
    Canvas, Content, Encoding, Font, Lettering,
};
use std::{collections::HashSet, time::Duration};

/// The settings with which each text is shown.
struct Writer {
    font: Option<Font>,
    color: Rgb888,
    speed: f64,
    /// The missing characters that a warning has named.
    reported: HashSet<char>,
}

pub fn run(arguments: &Text) -> Result {
    let mut writer = Writer {
        font: arguments.font.as_deref().map(Font::open).transpose()?,
        color: arguments.color,
        speed: arguments.speed,
        reported: HashSet::new(),
    };
    let mut display = Display::open(&arguments.canvas, Encoding::Srgb)?;
    display.canvas.set_content(Content::Text);
    let loops = arguments.loops;

    let Some(text) = &arguments.text else {
        let hold = Duration::from_secs_f64(arguments.hold);
        return display.interruptible(move |display| writer.show_lines(display, hold, loops));
    };
    let lettering = writer.lay_out(&display, text)?;
    if fits(&display, &lettering) {
        return writer.show(&mut display, &lettering).map(drop);
    }
    display.interruptible(move |display| {
        while writer.show(display, &lettering)? && loops {}
        Ok(())
    })
}

fn fits(display: &Display, lettering: &Lettering) -> bool {
    lettering.width() <= display.canvas.size().width
}

impl Writer {
    fn lay_out(&mut self, display: &Display, text: &str) -> Result<Lettering> {
        let size = display.canvas.size();
        let lettering = match &self.font {
            Some(font) => Lettering::in_font(text, size, font)?,
            None => Lettering::new(text, size)?,
        };
        let substitutes = lettering.substitutes().iter();
        substitutes
            .filter(|own| self.reported.insert(own.missing))
            .for_each(warn);
        Ok(lettering)
    }

    /// Shows a text in the middle, or scrolls it through once. Returns `false` if a signal has come.
    fn show(&self, display: &mut Display, lettering: &Lettering) -> Result<bool> {
        let draw = |canvas: &mut Canvas, left| {
            let Ok(()) = lettering.draw(canvas, left, self.color);
        };
        display.expect_light(!lettering.is_blank());
        if let Some(room) = display.canvas.size().width.checked_sub(lettering.width()) {
            let Ok(()) = display.canvas.clear(Rgb888::BLACK);
            draw(&mut display.canvas, room as i32 / 2);
            display.present()?;
            display.ends_dark = false;
        } else if !display.scroll(lettering.width(), self.speed, |canvas, left, _| {
            draw(canvas, left)
        })? {
            return Ok(false);
        }
        display.warn_if_dark("text");
        Ok(true)
    }

    /// Shows the lines of standard input. One that fits stays for `hold`, or until the next comes.
    fn show_lines(&mut self, display: &mut Display, hold: Duration, loops: bool) -> Result {
        let mut lines = Lines::start(loops);
        let (mut shown, mut owed) = (None, Duration::ZERO);
        loop {
            let repeated = shown.as_ref().filter(|own| loops && !fits(display, own));
            let lettering = match (lines.next(repeated.is_none())?, repeated) {
                (Next::Line(line), _) => &*shown.insert(self.lay_out(display, &line)?),
                (Next::NotYet, Some(lettering)) => lettering,
                _ => return Ok(()),
            };
            // The wait comes before the next line, so that the command ends right after the last.
            if !display.hold(owed) || !self.show(display, lettering)? {
                return Ok(());
            }
            owed = if fits(display, lettering) {
                hold
            } else {
                Duration::ZERO
            };
        }
    }
}
