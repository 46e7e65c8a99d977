// SPDX-License-Identifier: GPL-2.0

//! This module provides what user space sees: the LED class devices, the chip's files and its
//! events.

use crate::{
    abstractions::{
        driver,
        led,
        sysfs::Group, //
    },
    controller::{
        Controller,
        Dimmer,
        SharedData, //
    }, //
};
use kernel::sync::Arc;

mod breathing;
mod class;
mod dimmer;
mod events;
mod fault_log;
mod files;
mod frame;
mod led_data;
mod register;
mod settings;
mod values;

pub(crate) use dimmer::register_dimmer;
pub(crate) use register::register_leds;

/// The class devices of a chip, in the order of its layout.
pub(crate) type Leds = led::Leds<led_data::LedData>;

/// A bound chip.
pub(crate) struct Lumissil {
    pub(crate) controller: Arc<Controller>,
    pub(crate) leds: Arc<Leds>,
    pub(crate) dimmer_led: Option<led::Leds<dimmer::DimmerData>>,
}

impl Lumissil {
    fn shared(&self) -> &SharedData {
        self.controller.shared()
    }

    pub(crate) fn tear_down(&self) {
        // The controller stops first, so that the chip goes dark at once and not LED by LED.
        self.controller.tear_down();
        Dimmer::leave_all(self.shared());
        if let Some(led) = &self.dimmer_led {
            led.unregister();
        }
        self.leds.unregister();
    }
}

impl Drop for Lumissil {
    fn drop(&mut self) {
        // The driver core does not call `unbind` if probe fails, or if the core fails after probe.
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
        self.controller.resume();
    }

    fn restore(&self) {
        self.controller.restore();
    }
}
