// SPDX-License-Identifier: GPL-2.0

//! This library finds the chips of the `leds-lumissil` driver in sysfs, and draws on their LEDs.
//!
//! A [`Canvas`] joins the LEDs named `pixel-X-Y` or `pixel-N` of one or more [`Chip`]s. It is a `DrawTarget` of
//! [`embedded_graphics`], so the shapes, fonts and images of that crate work on it:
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
//! One process uses a chip at a time. [`Canvas::open`] waits for the chips' [`Lock`], which the command
//! `lumissil` takes too, and the canvas keeps it until it is dropped.
//!
//! The library has no code for any particular chip, and does not use the I2C bus itself.

mod canvas;
mod chip;
mod devicetree;
mod error;
mod inventory;
mod led;
mod lettering;
mod lock;
mod panel;
pub mod picture;
mod snapshot;
mod srgb;
mod sysfs;
mod wait;

pub use canvas::{Canvas, CloseHandle, Content, Delay, Encoding};
pub use chip::{Chip, Health, Supply};
pub use devicetree::Missing;
pub use embedded_graphics;
pub use error::{Error, Result};
pub use inventory::Inventory;
pub use led::{Dot, Led};
pub use lettering::{Font, Lettering, Substitute};
pub use lock::Lock;
pub use panel::{Panel, Turn};
pub use snapshot::{Settings, Snapshot};
pub use sysfs::Folder;
pub use wait::{Busy, Wait};
