// SPDX-License-Identifier: GPL-2.0

//! This module draws one picture over the pixels of one or more chips.

use crate::{Chip, Lock, Panel, Result, Wait};
use embedded_graphics::{pixelcolor::Rgb888, prelude::*};
use std::{
    convert::Infallible,
    fmt, io,
    sync::{
        atomic::{AtomicBool, Ordering},
        Arc,
    },
};
use surface::Surface;

mod geometry;
mod layout;
mod levels;
mod surface;

/// Says how the values of a colour become LED levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// They are sRGB, and are made linear unless the chip's `gamma` is on.
    Srgb,
    /// They are levels, and 255 stands for the dot's [`crate::Dot::max_level`].
    Levels,
}

/// Says what is drawn. That decides how a colour is shown on a pixel that cannot show it exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A pixel of one colour shows the luminance, so that different colours can be told apart.
    #[default]
    Picture,
    /// A pixel of one colour shows the brightest channel, so that blue is as bright as white.
    Icon,
    /// As for an icon. A pixel that is not black also gets a level of at least 1, unless the
    /// brightness is 0.
    Text,
}

/// A bus error that has delayed a picture. The driver has stored the picture, and shows it once the
/// chip answers.
#[derive(Debug)]
pub struct Delay {
    /// The I2C device.
    pub device: String,
    /// The error that the I2C adapter has returned.
    pub error: io::Error,
}

impl fmt::Display for Delay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { device, error } = self;
        write!(
            f,
            "{device} does not answer: {error}; the driver goes on trying"
        )
    }
}

/// A picture to draw on. The LEDs show it at each [`Canvas::present`].
///
/// A pixel that belongs to a trigger or to another driver stays as it is. So do all LEDs that are
/// not pixels.
pub struct Canvas {
    size: Size,
    colors: Vec<Rgb888>,
    content: Content,
    surfaces: Vec<Surface>,
    /// Set by [`CloseHandle::close`].
    is_closed: Arc<AtomicBool>,
    lock: Lock,
}

/// Lets another thread end the drawing on a [`Canvas`], for example while that canvas waits for a
/// stalled bus.
pub struct CloseHandle {
    chips: Vec<Chip>,
    is_closed: Arc<AtomicBool>,
    _lock: Lock,
}

impl CloseHandle {
    /// Leaves the pixels as [`Canvas::darken`] does, but does not wait until the chips show that. The
    /// canvas shows no further picture.
    pub fn close(self) -> Result {
        self.is_closed.store(true, Ordering::SeqCst);
        let chips = self.chips.iter();
        let results: Vec<_> = chips.map(|chip| surface::release(chip, false)).collect();
        results.into_iter().collect()
    }
}

impl Canvas {
    /// Opens a canvas that joins `panels`. If `panels` is empty, it joins all chips that have
    /// pixels, and each pixel lies where its name says.
    ///
    /// The canvas starts black, and takes sRGB at full brightness. This waits if another process
    /// uses one of the chips, or if the driver is probing one.
    pub fn open(panels: &[Panel]) -> Result<Self> {
        Self::open_with(panels, Wait::Silently)
    }

    /// Like [`Self::open`], with a choice of what to do about a busy chip.
    pub fn open_with(panels: &[Panel], wait: Wait) -> Result<Self> {
        let names: Vec<_> = panels.iter().map(|panel| panel.chip.as_str()).collect();
        let (lock, chips) =
            Lock::choose_named(wait, &names, |inventory| layout::lay_out(inventory, panels))?;
        let size = layout::size_of(&chips)?;
        let surfaces = chips
            .into_iter()
            .map(|chip| Surface::open(chip, size.width));
        let mut canvas = Self {
            size,
            colors: vec![Rgb888::BLACK; (size.width * size.height) as usize],
            content: Content::default(),
            surfaces: surfaces.collect::<Result<_>>()?,
            is_closed: Arc::default(),
            lock,
        };
        canvas.set_levels(Encoding::Srgb, 1.0);
        Ok(canvas)
    }

    /// Sets how colours become levels, and scales all levels by `brightness`, from 0 to 1.
    pub fn set_levels(&mut self, encoding: Encoding, brightness: f32) {
        for surface in &mut self.surfaces {
            surface.set_levels(encoding, brightness.clamp(0.0, 1.0));
        }
    }

    /// Sets what is drawn from now on. A new canvas takes a picture.
    pub fn set_content(&mut self, content: Content) {
        self.content = content;
    }

    /// Returns whether the last [`Self::present`] has lit no pixel. That is so if all levels are 0,
    /// or if a dimmer or `global_current` is 0.
    pub fn is_dark(&self) -> bool {
        self.surfaces.iter().all(Surface::is_dark)
    }

    /// Returns the colour of each position, row after row.
    pub fn colors_mut(&mut self) -> &mut [Rgb888] {
        &mut self.colors
    }

    /// Shows the picture, and returns once the chips have it.
    ///
    /// A bus error does not make this fail. The other chips still get their part of the picture,
    /// and the error is returned as a [`Delay`].
    pub fn present(&mut self) -> Result<Option<Delay>> {
        let mut outcome = Ok(None);
        for surface in &mut self.surfaces {
            let own = surface.present(&self.colors, self.content, &self.is_closed);
            outcome = outcome.and_then(|earlier| Ok(own?.or(earlier)));
        }
        outcome
    }

    /// Darkens the pixels, and leaves them with `brightness` 0 and a full `multi_intensity`.
    pub fn darken(&mut self) -> Result<Option<Delay>> {
        self.colors.fill(Rgb888::BLACK);
        let delay = self.present();
        // If one chip has been unbound, the pixels of the others must still be reset.
        let results: Vec<_> = self
            .chips()
            .map(|chip| surface::release(chip, true))
            .collect();
        results.into_iter().collect::<Result>().and(delay)
    }

    /// Returns a handle with which another thread can darken the pixels.
    pub fn close_handle(&self) -> CloseHandle {
        CloseHandle {
            chips: self.chips().cloned().collect(),
            is_closed: self.is_closed.clone(),
            _lock: self.lock.clone(),
        }
    }

    fn chips(&self) -> impl Iterator<Item = &Chip> {
        self.surfaces.iter().map(|surface| &surface.chip)
    }
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        self.size
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I>(&mut self, pixels: I) -> std::result::Result<(), Infallible>
    where
        I: IntoIterator<Item = Pixel<Rgb888>>,
    {
        let (area, width) = (self.bounding_box(), self.size.width as usize);
        for Pixel(point, color) in pixels.into_iter().filter(|pixel| area.contains(pixel.0)) {
            self.colors[point.y as usize * width + point.x as usize] = color;
        }
        Ok(())
    }
}
