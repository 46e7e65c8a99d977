// SPDX-License-Identifier: GPL-2.0

//! This module connects the pattern trigger's `hw_pattern` to the patterns in the shadow.

use super::led_data::{
    redraw,
    Registered,
    BREATHING,
    PATTERN_SOURCE, //
};
use crate::{
    abstractions::led::PatternStep,
    chip::choose_players,
    picture::{
        Loops,
        Pattern,
        Step,
        MAX_STEPS, //
    },
    util::Set, //
};
use kernel::prelude::*;

/// Starts a pattern, and writes the rounded times back into `steps`.
pub(super) fn start(led: &Registered, steps: &mut [PatternStep], repeat: i32) -> Result {
    let data = led.data();
    let (shared, board) = (&data.shared, data.shared.board());

    let mut rounded = [Step::default(); MAX_STEPS];
    let rounded = rounded.get_mut(..steps.len()).ok_or(EINVAL)?;
    for (rounded, step) in rounded.iter_mut().zip(&*steps) {
        *rounded = Step {
            level: step.brightness as u32,
            ms: step.delta_t,
        };
    }
    let pattern = Pattern::read(rounded, data.max_level, board.time_scale).ok_or(EINVAL)?;
    let loops = Loops::from_repeat(repeat).ok_or(EINVAL)?;

    let now = shared.now();
    shared.change(|shadow| {
        shadow.start_pattern(&board.layout, data.id, pattern, Some(loops), now);
        redraw(led, shadow);
        // The worker would do this too, but `pattern_source` must be right when the write returns.
        choose_players(board, shadow, &Set::default(), now);
    });

    for (step, rounded) in steps.iter_mut().zip(&*rounded) {
        step.delta_t = rounded.ms;
    }
    notify(led);
    Ok(())
}

/// Returns the LED to its `brightness`, if the trigger has given it a pattern.
pub(super) fn stop(led: &Registered) {
    let id = led.data().id;
    let stopped = led.data().shared.change(|shadow| {
        // The trigger also calls this after it has been given a pattern that was refused.
        let stopped = !shadow.has_default_pattern(id) && shadow.stop_pattern(id);
        redraw(led, shadow);
        stopped
    });
    if stopped {
        notify(led);
    }
}

/// Sets the brightness of an LED to the level at which its pattern has ended.
pub(super) fn apply_final_level(led: &Registered) {
    let data = led.data();
    data.shared.draw(|shadow| {
        if let Some(brightness) = shadow.take_final_level(data.id) {
            led.set_brightness(brightness);
            redraw(led, shadow);
        }
    });
    notify(led);
}

/// Wakes the pollers after a pattern has started or ended.
#[inline(never)]
fn notify(led: &Registered) {
    led.notify(BREATHING);
    led.notify(PATTERN_SOURCE);
}
