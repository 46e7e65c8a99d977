// SPDX-License-Identifier: GPL-2.0

//! This module connects the pattern trigger's `hw_pattern` to the auto-breath engines.

use super::led_data::{
    redraw,
    Registered,
    BREATHING, //
};
use crate::{
    abstractions::led::PatternStep,
    picture::{
        Breath,
        Loops,
        Step,
        MAX_STEPS, //
    }, //
};
use kernel::prelude::*;

/// Starts a pattern, and writes the rounded times back into `steps`.
pub(super) fn start(led: &Registered, steps: &mut [PatternStep], repeat: i32) -> Result {
    let data = led.data();
    let shared = &data.shared;
    let max = data.max_level;

    let mut fitted = [Step::default(); MAX_STEPS];
    let fitted = fitted.get_mut(..steps.len()).ok_or(EINVAL)?;
    for (fitted, step) in fitted.iter_mut().zip(&*steps) {
        *fitted = Step {
            level: step.brightness as u32,
            ms: step.delta_t,
        };
    }
    let scale = data.time_scale().ok_or(EINVAL)?;
    let breath = Breath::fit(fitted, max.into(), scale).ok_or(EINVAL)?;
    let loops = Loops::from_repeat(repeat).ok_or(EINVAL)?;

    // An engine drives a dot to full scale or not at all, so it cannot mix other colours.
    let intensities =
        (0..data.dots().len()).map(|index| led.intensity(index).map_or(max, |i| i.clamped(max)));
    if intensities.clone().any(|i| i != 0 && i != max) || intensities.max() != Some(max) {
        return Err(EINVAL);
    }

    let started = shared.change(|shadow| {
        let started = shadow.start_breath(data.id, breath, loops, shared.now());
        redraw(led, shadow);
        started
    });
    if !started {
        return Err(EBUSY);
    }

    for (step, fitted) in steps.iter_mut().zip(&*fitted) {
        step.delta_t = fitted.ms;
    }
    led.notify(BREATHING);
    Ok(())
}

/// Returns the LED to its `brightness`, if it is breathing.
pub(super) fn stop(led: &Registered) {
    let stopped = led.data().shared.change(|shadow| {
        let stopped = shadow.stop_breath(led.data().id);
        redraw(led, shadow);
        stopped
    });
    if stopped {
        led.notify(BREATHING);
    }
}

/// Sets the brightness of an LED to the level at which its pattern has ended.
pub(super) fn apply_final_level(led: &Registered) {
    let data = led.data();
    data.shared.draw(|shadow| {
        if let Some(is_on) = shadow.take_final_level(data.id) {
            led.set_brightness(if is_on { data.max_level } else { 0 });
            redraw(led, shadow);
        }
    });
    led.notify(BREATHING);
}
