// SPDX-License-Identifier: GPL-2.0

//! Binds a chip: check the description, take the chip over, register the LEDs, then light them.

use crate::{
    abstractions::{
        device::missing_resource,
        i2c, //
    },
    basics::{
        Hex,
        Joined,
        Text, //
    },
    chip::parts::Part,
    controller::{
        Canvas,
        Controller,
        Listener,
        Wires, //
    },
    description::{
        self,
        DefaultState,
        Description, //
    },
    interface::{
        self,
        Leds,
        Lumissil, //
    },
    wire::ChipError, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    i2c::I2cClient,
    prelude::*,
    sync::Arc, //
};

pub(crate) fn probe(client: &I2cClient<Bound>, part: Part) -> Result<Lumissil> {
    let device: &Device<Bound> = client.as_ref();
    let description = Description::read(device, part)?;
    let wires = Wires::get(client)?;
    // Only now, so that a deferred probe does not repeat itself.
    description::warn_of_ignored(device, part)?;

    let canvas = Canvas::new(device, description.board)?;
    let leds = Arc::new(Leds::new(device, description.leds.len())?, GFP_KERNEL)?;
    let controller = Controller::new(client, canvas, leds.clone(), wires, description.options)?;
    let chip = Lumissil { controller, leds };
    let controller = &chip.controller;

    let explain = |error| explain(device, part, i2c::address(client), error);
    let mut states = description.leds.iter().map(|led| led.state);
    if states.any(|state| state == DefaultState::Keep) {
        controller.take_over().map_err(explain)?;
    } else {
        controller.reset_and_test().map_err(explain)?;
    }
    let faults = controller.canvas().faults();

    interface::register_leds(device, &chip, &description.leds)?;
    Controller::light(controller).map_err(explain)?;
    Controller::start(controller)
        .map_err(|error| missing_resource(device, error, c"the interrupt"))?;
    Controller::allow_sleep(controller, device)?;
    if let Some(faults) = faults {
        chip.leds.faults_changed(None, faults);
    }
    Ok(chip)
}

/// Logs why the chip at `address` could not be brought up.
fn explain(device: &Device, part: Part, address: u16, cause: ChipError) -> Error {
    let (name, at, error) = (Text(part.name), Hex(address), Error::from(cause));
    let own = part.chip.facts().addresses;
    let log = |line: core::fmt::Arguments<'_>| dev_err!(device, "{}\n", line);

    match cause {
        ChipError::Pins(_) => log(format_args!("cannot power the chip: {error:?}")),
        ChipError::Foreign { register, value } => {
            let (register, value) = (Hex(register.into()), Hex(value.into()));
            log(format_args!(
                "the device at {at} is not an {name}: register {register} reads {value}"
            ));
        }
        ChipError::Memory => log(format_args!(
            "the device at {at} is not an {name}: it stores what is written, as an EEPROM does"
        )),
        // A lack of memory says nothing of the chip.
        _ if error == ENOMEM => (),
        ChipError::Absent(_) if own.contains(&address) => {
            log(format_args!("no {name} answers at {at} ({error:?})"));
        }
        ChipError::Absent(_) => {
            let own = Joined(own.iter().copied().map(Hex), ", ");
            log(format_args!(
                "no {name} answers at {at}, its pins select one of {own}"
            ));
        }
        _ => log(format_args!(
            "the device at {at} stopped answering ({error:?})"
        )),
    }
    error
}
