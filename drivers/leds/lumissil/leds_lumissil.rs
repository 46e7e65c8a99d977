// SPDX-License-Identifier: GPL-2.0

//! This is the LED driver for the Lumissil (ISSI) IS31FL3733B, IS31FL3738, IS32FL3738, IS31FL3743A
//! and IS32FL3238, and for the IS31FL3731, 3733, 3736, 3741, 3741A and 3746A.
//!
//! Data flows one way: LED core, shadow, registers, I2C. `Documentation/leds/lumissil/` has the
//! manual and the architecture.
//!
//! # Limitations
//!
//! - The driver has only been tested against simulated chips.
//! - A chip starts its three breath engines together, so a new pattern restarts the others.
//! - All chips with `issi,sync-mode` count as one cascade.

#![deny(unsafe_code)]

use kernel::{
    device::Core,
    i2c,
    of,
    prelude::*, //
};

// These are the layers, from the top down. Each uses only the layers after it.
mod probe;

mod interface;

mod controller;

mod description;

mod state;

mod chip;

mod picture;

mod regcache;

mod util;

#[allow(unsafe_code)]
mod abstractions;

use abstractions::driver;
use chip::parts::{
    self,
    Part, //
};
use interface::Lumissil;

macro_rules! device_tables {
    ($(($compatible:expr, $name:expr, $file:ident),)*) => {
        kernel::of_device_table!(
            OF_TABLE,
            Part,
            [$((of::DeviceId::new($compatible), Part { name: $name, chip: &parts::$file::CHIP }),)*]
        );
        kernel::i2c_device_table!(
            I2C_TABLE,
            Part,
            [$((i2c::DeviceId::new($name), Part { name: $name, chip: &parts::$file::CHIP }),)*]
        );
    };
}
parts::for_each_part!(device_tables);

impl i2c::Driver for Lumissil {
    type IdInfo = Part;
    type Data<'bound> = Self;

    const OF_ID_TABLE: Option<of::IdTable<Part>> = Some(&OF_TABLE);
    const I2C_ID_TABLE: Option<i2c::IdTable<Part>> = Some(&I2C_TABLE);

    fn probe<'bound>(
        client: &'bound i2c::I2cClient<Core<'_>>,
        part: Option<&'bound Part>,
    ) -> impl PinInit<Self, Error> + 'bound {
        part.ok_or(ENODEV)
            .and_then(|&part| probe::probe(client, part))
    }

    fn unbind<'bound>(_client: &'bound i2c::I2cClient<Core<'_>>, this: Pin<&Self>) {
        this.tear_down();
    }

    fn shutdown<'bound>(_client: &'bound i2c::I2cClient<Core<'_>>, this: Pin<&Self>) {
        this.controller.shut_down();
    }
}

kernel::module_driver!(<T>, driver::Adapter<T>, {
    type: Lumissil,
    name: "leds-lumissil",
    authors: ["The leds-lumissil project"],
    description: "Lumissil IS31FL373x, IS31FL374x, IS32FL3738 and IS32FL3238 LED driver",
    license: "GPL v2",
});
