// SPDX-License-Identifier: GPL-2.0

//! Finds the chips of the `leds-lumissil` driver in sysfs, and draws on their LEDs.
//!
//! A [`Canvas`] joins the LEDs named `pixel-X-Y` of one or more [`Chip`]s. It is a `DrawTarget` of
//! [`embedded_graphics`], whose shapes, fonts and images so work on it:
//!
//! ```no_run
//! use lumissil::embedded_graphics::{pixelcolor::Rgb888, prelude::*};
//!
//! let mut canvas = lumissil::Canvas::open(&[])?;
//! let Ok(()) = Pixel(Point::new(2, 1), Rgb888::RED).draw(&mut canvas);
//! canvas.present()?;
//! # Ok::<(), lumissil::Error>(())
//! ```
//!
//! Nothing here knows a chip by name, or touches the bus.

mod canvas;
mod chip;
mod error;
mod led;
mod lettering;
mod panel;
pub mod picture;
mod snapshot;
mod srgb;
mod sysfs;

pub use canvas::{Canvas, Delay, Encoding};
pub use chip::Chip;
pub use embedded_graphics;
pub use error::{Error, Result};
pub use led::{Dot, Led};
pub use lettering::Lettering;
pub use panel::{Panel, Turn};
pub use snapshot::Snapshot;
pub use sysfs::Folder;
