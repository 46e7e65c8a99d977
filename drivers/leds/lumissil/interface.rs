// SPDX-License-Identifier: GPL-2.0

//! What user space sees: the LED class devices, the chip's files and its events.

use crate::{
    abstractions::{
        driver,
        led,
        sysfs::Group, //
    },
    controller::{
        Canvas,
        Controller, //
    }, //
};
use kernel::sync::Arc;

mod breathing;
mod class;
mod events;
mod files;
mod frame;
mod register;

pub(crate) use register::register_leds;

/// The class devices of a chip, in the order of its layout.
pub(crate) type Leds = led::Leds<class::LedData>;

/// A bound chip.
pub(crate) struct Lumissil {
    pub(crate) controller: Arc<Controller>,
    pub(crate) leds: Arc<Leds>,
}

impl Lumissil {
    fn canvas(&self) -> &Canvas {
        self.controller.canvas()
    }

    pub(crate) fn tear_down(&self) {
        // First, so that the chip goes dark at once instead of LED by LED.
        self.controller.tear_down();
        self.leds.unregister();
    }
}

impl Drop for Lumissil {
    fn drop(&mut self) {
        // The driver core does not call `unbind` if probe fails, or if it fails itself afterwards.
        self.tear_down();
    }
}

impl driver::Driver for Lumissil {
    fn attributes() -> &'static Group<Self> {
        &files::GROUP
    }

    fn suspend(&self) {
        self.controller.suspend();
    }

    fn resume(&self) {
        Controller::resume(&self.controller);
    }

    fn restore(&self) {
        Controller::restore(&self.controller);
    }
}
