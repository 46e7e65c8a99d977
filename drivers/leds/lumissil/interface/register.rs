// SPDX-License-Identifier: GPL-2.0

//! This module sets the initial state of each LED, and registers it.

use super::{
    led_data::LedData,
    Lumissil, //
};
use crate::{
    abstractions::led::{
        Component,
        Config,
        Pool,
        MAX_COLORS, //
    },
    description::{
        DefaultState,
        LedDescription, //
    }, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*, //
};

pub(crate) fn register_leds(
    parent: &Device<Bound>,
    chip: &Lumissil,
    leds: &[LedDescription],
) -> Result {
    let shared = chip.controller.shared();
    let mut pool = Pool::new(leds.iter().map(|led| led.components.len()))?;
    let layout = &shared.board().layout;

    for (id, description) in layout.leds().zip(leds) {
        let first_dot = layout.dots_of(id).first().copied();
        let data = LedData {
            shared: shared.clone(),
            id,
            max_level: layout.max_level(id),
            single_dot: first_dot.filter(|_| description.components.is_empty()),
            color: description.color,
            starts_with_pattern: description.default_pattern.is_some(),
        };
        let mut components = [Component::default(); MAX_COLORS];
        let components = components
            .get_mut(..description.components.len())
            .ok_or(EINVAL)?;
        components.copy_from_slice(&description.components);
        let brightness = first_state(&data, description, components);
        let mut shadow = shared.shadow();
        if let Some(pattern) = description.default_pattern {
            shadow.start_pattern(layout, id, pattern, None, shared.now());
        }
        shadow.show(layout, id, brightness, |index, cap| {
            components.get(index).map_or(cap, |color| color.intensity)
        });
        drop(shadow);

        let config = Config {
            name: &description.name,
            node: description.node.as_deref(),
            color: description.color.unwrap_or_default(),
            brightness: brightness.into(),
            max_brightness: data.max_level.into(),
            components,
            has_hardware_pattern: true,
        };
        chip.leds.register(parent, &mut pool, &config, data)?;
    }
    Ok(())
}

/// Returns the first brightness of an LED. If it keeps its light, this also sets its colours.
fn first_state(data: &LedData, description: &LedDescription, components: &mut [Component]) -> u16 {
    let (caps, max) = (|| data.layout().caps_of(data.id), data.max_level);
    let given = description.default_brightness;
    match description.state {
        DefaultState::Off => 0,
        DefaultState::On => given.unwrap_or(max),
        DefaultState::Keep if data.shared.board().chip.read_back().is_none() => given.unwrap_or(0),
        DefaultState::Keep => {
            let found = || caps().map(|(dot, cap)| data.shared.shadow().level(dot).min(cap));
            let highest = found().max().unwrap_or(0);
            if components.is_empty() || highest == 0 {
                return highest;
            }
            for (component, level) in components.iter_mut().zip(found()) {
                component.intensity = level;
            }
            max
        }
    }
}
