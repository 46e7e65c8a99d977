// SPDX-License-Identifier: GPL-2.0

//! This module makes a dimmer an LED class device.

use crate::{
    abstractions::{
        led::{
            self,
            Config,
            Led,
            Pool, //
        },
        sysfs::Group, //
    },
    controller::Dimmer,
    description::DimmerDescription, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    sync::Arc, //
};

/// Links an LED class device to its dimmer.
pub(crate) struct DimmerData(Arc<Dimmer>);

static NO_FILES: Group<Led<DimmerData>> = Group::new(&NO_FILES, &[], &[]);

impl led::Operations for DimmerData {
    fn attributes() -> &'static Group<Led<Self>> {
        &NO_FILES
    }

    fn brightness_set(led: &Led<Self>, brightness: u32) {
        led.data().0.set(brightness.min(u8::MAX.into()) as u8);
    }
}

/// Registers the LED of `dimmer`.
pub(crate) fn register_dimmer(
    parent: &Device<Bound>,
    description: &DimmerDescription,
    dimmer: Arc<Dimmer>,
) -> Result<led::Leds<DimmerData>> {
    let config = Config {
        name: &description.name,
        node: Some(&description.node),
        color: description.color,
        brightness: description.reference.first_brightness.into(),
        max_brightness: u8::MAX.into(),
        components: &[],
        has_hardware_pattern: false,
    };
    let leds = led::Leds::new(parent, 1)?;
    let mut pool = Pool::new([0].into_iter())?;
    leds.register(parent, &mut pool, &config, DimmerData(dimmer))?;
    Ok(leds)
}
