// SPDX-License-Identifier: GPL-2.0

//! This module binds a chip. It checks the description, initialises the chip, registers the LEDs,
//! and then lights them.

use crate::{
    abstractions::{
        device::missing_resource,
        i2c, //
    },
    chip::parts::Part,
    controller::{
        Controller,
        Dimmer,
        Listener,
        RequestError,
        Resources,
        SharedData, //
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
    picture::DimmerSlot,
    regcache::ChipError, //
    util::{
        Hex,
        Joined,
        Text, //
    },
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
    let resources = Resources::get(client)?;
    // This comes after getting the resources, so that a deferred probe does not repeat the
    // warnings.
    description::warn_of_ignored(device, part)?;
    if description.has_split_leds {
        dev_info!(
            device,
            "the kernel lacks CONFIG_LEDS_CLASS_MULTICOLOR, so each colour is an LED of its own\n"
        );
    }

    let shared = SharedData::new(device, description.board)?;
    let leds = Arc::new(Leds::new(device, description.leds.len())?, GFP_KERNEL)?;
    let controller = Controller::new(client, shared, leds.clone(), resources, description.options)?;
    let mut chip = Lumissil {
        controller,
        leds,
        dimmer_led: None,
    };
    let controller = &chip.controller;

    // The dimmers are joined before the chip is accessed. If it then does not answer, the other
    // chips of its dimmer stop waiting for it.
    let join = |slot, reference| Dimmer::join(controller.shared(), slot, reference);
    if let Some(reference) = description.linked_dimmer {
        join(DimmerSlot::Linked, reference)?;
    }
    let own_dimmer = match &description.own_dimmer {
        Some(own) => Some((own, join(DimmerSlot::Own, own.reference)?)),
        None => None,
    };

    let log_failure = |error| match error {
        RequestError::Chip(cause) => log_failure(device, part, i2c::address(client), cause),
        RequestError::Other(error) if error == ENOMEM => error,
        // Apart from memory, the interrupt is all that the worker has to get.
        RequestError::Other(error) => missing_resource(device, error, c"the interrupt"),
    };
    let mut states = description.leds.iter().map(|led| led.state);
    if states.any(|state| state == DefaultState::Keep) {
        controller.take_over().map_err(log_failure)?;
    } else {
        controller.reset_and_detect().map_err(log_failure)?;
    }
    let faults = controller.shared().faults();

    interface::register_leds(device, &chip, &description.leds)?;
    if let Some((own, dimmer)) = own_dimmer {
        chip.dimmer_led = Some(interface::register_dimmer(device, own, dimmer)?);
    }
    controller.start().map_err(log_failure)?;
    Controller::allow_sleep(controller, device)?;
    if let Some(faults) = faults {
        chip.leds.faults_changed(None, faults);
    }
    Ok(chip)
}

/// Logs why the chip at `address` could not be brought up.
fn log_failure(device: &Device, part: Part, address: u16, cause: ChipError) -> Error {
    let (name, at, error) = (Text(part.name), Hex(address), Error::from(cause));
    let own = part.chip.info().addresses;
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
        // An allocation failure is not the chip's fault, so it gets no line of its own.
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
