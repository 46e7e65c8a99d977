// SPDX-License-Identifier: GPL-2.0

//! This module wraps a canvas for the drawing commands. It keeps a steady frame rate, and goes on
//! after a bus error.

use crate::{arguments, stop, warn, Result};
use lumissil::{Canvas, Delay, Encoding};
use std::time::{Duration, Instant};

/// Warnings are at least this far apart, so that a sign on a bad bus does not fill the disk.
const WARNING_INTERVAL: Duration = Duration::from_secs(60);

pub struct Display {
    pub canvas: Canvas,
    /// When the picture that is shown was due.
    due: Option<Instant>,
    warned: Option<Instant>,
}

impl Display {
    pub fn open(arguments: &arguments::CanvasOptions, encoding: Encoding) -> Result<Self> {
        let mut canvas = Canvas::open_with(&arguments.panels, arguments.waiting.wait())?;
        canvas.set_levels(encoding, arguments.brightness as f32 / 100.0);
        Ok(Self {
            canvas,
            due: None,
            warned: None,
        })
    }

    pub fn present(&mut self) -> Result {
        self.due.get_or_insert_with(Instant::now);
        let delay = self.canvas.present()?;
        self.mention(delay);
        Ok(())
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
