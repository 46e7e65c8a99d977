// SPDX-License-Identifier: GPL-2.0

//! This module decides which patterns a snapshot restores. It leaves out those that have ended, on
//! LEDs that were set to another level afterwards.
//!
//! The pattern trigger starts a pattern whenever one is written. So restoring such a pattern would
//! play it again, and the LED would then have the pattern's final level in place of its own.

use super::{LedState, Values};
use crate::Led;
use std::{
    thread,
    time::{Duration, Instant},
};

/// The trigger moves a ramp at this interval, and takes a shorter time as a step.
const TICK_MS: u64 = 50;

/// An LED is watched for no longer than this. A pattern with a longer loop counts as running.
const LONGEST_WATCH: Duration = Duration::from_secs(3);

const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Returns whether `name` is one of the files that take a pattern.
pub(super) fn is_pattern_file(name: &str) -> bool {
    name.ends_with("pattern")
}

/// If `led` plays its `issi,default-pattern`, returns the trigger that plays the same. The driver
/// starts a default pattern only at probe.
pub(super) fn trigger_for_default(led: &Led) -> Option<(String, Values)> {
    let pattern = led.files.read("default_pattern").ok()?;
    let triggers = led.files.read("trigger").ok()?;
    let trigger = triggers.split(' ').find(|&name| name == "pattern")?;
    Some((trigger.into(), vec![("hw_pattern".into(), pattern)]))
}

/// Removes from the states those patterns that have ended and must not be played again.
pub(super) fn forget_ended(states: &mut [LedState]) {
    let started = Instant::now();
    let mut watched: Vec<_> = states
        .iter_mut()
        .filter_map(|state| Some((time_to_watch(state)?, state)))
        .collect();
    while !watched.is_empty() {
        let elapsed = started.elapsed();
        watched.retain_mut(|(time, state)| {
            let level = state.led.files.read("brightness");
            let is_steady = level.is_ok_and(|level| level == state.brightness);
            if let Some((_, values)) = state.trigger.as_mut().filter(|_| is_steady) {
                if elapsed < *time {
                    return true;
                }
                values.retain(|(file, _)| !is_pattern_file(file));
            }
            false
        });
        thread::sleep(POLL_INTERVAL);
    }
}

/// Returns how long an LED's level must stay the same to prove that its pattern has ended. Returns
/// `None` if the pattern must be restored in any case.
fn time_to_watch(state: &LedState) -> Option<Duration> {
    let (_, values) = state.trigger.as_ref()?;
    let (_, repeat) = values.iter().find(|(file, _)| file == "repeat")?;
    let mut patterns = values.iter().filter(|(file, _)| is_pattern_file(file));
    let (file, text) = patterns.find(|(_, text)| !text.is_empty())?;
    let numbers: Vec<u64> = text.split(' ').flat_map(str::parse).collect();
    let &[first_level, .., last_level, last_ms] = &numbers[..] else {
        return None;
    };

    // The last pair ramps back to the first level. The exceptions are a step in software, and in
    // hardware a fade or a fifth pair, which names the final level.
    let is_hardware = file == "hw_pattern";
    let is_fade = is_hardware && numbers.len() == 4 && last_ms == 0;
    let ends_at_last_pair = if is_hardware {
        is_fade || numbers.len() == 10
    } else {
        last_ms < TICK_MS
    };
    let final_level = if ends_at_last_pair {
        last_level
    } else {
        first_level
    };
    let level: u64 = state.brightness.parse().ok()?;
    // A write of 0 to `brightness` removes the trigger. So a level of 0 always comes from the
    // pattern.
    if repeat == "-1" && !is_fade || level == 0 || level == final_level {
        return None;
    }
    if is_hardware {
        let has_ended = state.led.files.read("breathing").ok()? == "0";
        return has_ended.then_some(Duration::ZERO);
    }
    // The trigger does not show whether a software pattern has ended. But a running pattern changes
    // the level in each loop.
    let times = numbers.iter().skip(1).step_by(2);
    let loop_time = Duration::from_millis(times.map(|ms| ms + 2 * TICK_MS).sum());
    (loop_time <= LONGEST_WATCH).then_some(loop_time)
}
