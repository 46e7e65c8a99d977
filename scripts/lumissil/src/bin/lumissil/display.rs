// SPDX-License-Identifier: GPL-2.0

//! This module wraps a canvas for the drawing commands. It keeps a steady frame rate, goes on
//! after a bus error, and warns if nothing can be seen.

use crate::{arguments, stop, warn, Result};
use lumissil::{
    embedded_graphics::{pixelcolor::Rgb888, prelude::*},
    Canvas, Delay, Encoding,
};
use std::time::{Duration, Instant};

/// Warnings are at least this far apart, so that a sign on a bad bus does not fill the disk.
const WARNING_INTERVAL: Duration = Duration::from_secs(60);

pub struct Display {
    pub canvas: Canvas,
    /// Whether [`Self::interruptible`] darkens the pixels at its end, even without a signal.
    pub ends_dark: bool,
    /// When the picture that is shown was due.
    due: Option<Instant>,
    warned: Option<Instant>,
    /// How long all scrolls so far should have taken.
    scrolled: Duration,
    /// Whether no pixel has been lit since [`Self::expect_light`].
    awaits_light: bool,
    has_warned_of_dark: bool,
}

impl Display {
    pub fn open(arguments: &arguments::CanvasOptions, encoding: Encoding) -> Result<Self> {
        let mut canvas = Canvas::open_with(&arguments.panels, arguments.waiting.wait())?;
        canvas.set_levels(encoding, arguments.brightness as f32 / 100.0);
        Ok(Self {
            canvas,
            ends_dark: false,
            due: None,
            warned: None,
            scrolled: Duration::ZERO,
            awaits_light: false,
            has_warned_of_dark: false,
        })
    }

    pub fn present(&mut self) -> Result {
        self.due.get_or_insert_with(Instant::now);
        let delay = self.canvas.present()?;
        self.mention(delay);
        self.awaits_light = self.awaits_light && self.canvas.is_dark();
        Ok(())
    }

    /// Says whether one of the following pictures should light a pixel.
    pub fn expect_light(&mut self, has_content: bool) {
        self.awaits_light = has_content && !self.has_warned_of_dark;
    }

    /// Warns if the expected light has not come. It does so once, however long the command runs.
    pub fn warn_if_dark(&mut self, what: &str) {
        if std::mem::take(&mut self.awaits_light) {
            self.has_warned_of_dark = true;
            warn(format_args!(
                "the {what} comes out wholly dark; check its colours, --brightness, and the chip's \
                 dimmer and global_current"
            ));
        }
    }

    /// Moves something that is `width` columns wide through the canvas, from right to left. Returns
    /// `false` if a signal has come.
    ///
    /// `draw` gets a black canvas, the position of the first column, and the time since the first
    /// scroll began.
    pub fn scroll(
        &mut self,
        width: u32,
        speed: f64,
        draw: impl Fn(&mut Canvas, i32, Duration),
    ) -> Result<bool> {
        self.ends_dark = true;
        let step = Duration::from_secs_f64(1.0 / speed);
        for left in (-(width as i32)..self.canvas.size().width as i32).rev() {
            let Ok(()) = self.canvas.clear(Rgb888::BLACK);
            draw(&mut self.canvas, left, self.scrolled);
            self.present()?;
            self.scrolled += step;
            if !self.hold(step) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Runs `draw`, and darkens the pixels if a signal ends it. `draw` must return soon after one.
    pub fn interruptible(
        mut self,
        draw: impl FnOnce(&mut Self) -> Result + Send + 'static,
    ) -> Result {
        stop::catch()?;
        let handle = self.canvas.close_handle();
        let result = stop::interruptible(move || {
            let drawn = draw(&mut self);
            match self.ends_dark || stop::is_requested() {
                true => drawn.and(self.darken()),
                false => drawn,
            }
        });
        // If the drawing is stuck on a stalled bus, the chips go dark when the bus is back.
        result.unwrap_or_else(|| Ok(handle.close()?))
    }

    pub fn darken(&mut self) -> Result {
        let delay = self.canvas.darken()?;
        self.mention(delay);
        Ok(())
    }

    /// Shows the picture for `time`. Returns `false` if a signal has come.
    pub fn hold(&mut self, time: Duration) -> bool {
        let now = Instant::now();
        // After a stall, the next frames keep their normal length, and do not try to catch up.
        let due = self.due.map_or(now, |due| (due + time).max(now));
        self.due = Some(due);
        stop::sleep(due - now)
    }

    fn mention(&mut self, delay: Option<Delay>) {
        let is_news = || {
            self.warned
                .is_none_or(|time| time.elapsed() > WARNING_INTERVAL)
        };
        if let Some(delay) = delay.filter(|_| is_news()) {
            warn(delay);
            self.warned = Some(Instant::now());
        }
    }
}
