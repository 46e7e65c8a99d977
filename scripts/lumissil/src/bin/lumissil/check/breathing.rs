// SPDX-License-Identifier: GPL-2.0

//! This module has the checklist's items for the breath engines.

use super::{
    context::{describe, pause, TestContext},
    light::LIGHT,
    report::{failed, not_tried, Outcome},
    Item,
};
use lumissil::{Chip, Led};
use std::time::{Duration, Instant};

pub const INTB: Item = Item {
    name: "intb",
    claim: "INTB comes with the end of a pattern's last fall, or later",
    applies: breathes,
    test: intb,
};

pub const BREATH: Item = Item {
    name: "breath",
    claim: "The PWM register does not scale a breathing dot",
    applies: breathes,
    test: breath,
};

pub const PEAK: Item = Item {
    name: "peak",
    claim: "A breathing dot has the same peak with a PWM value of 0 as with a full one",
    applies: breathes,
    test: peak,
};

pub const JOIN: Item = Item {
    name: "join",
    claim: "A dot that joins a running engine takes up its phase",
    applies: breathes,
    test: |context| pair(context, STEADY, "fade in step"),
};

pub const RESTART: Item = Item {
    name: "restart",
    claim: "Starting one engine restarts the others",
    applies: breathes,
    test: |context| pair(context, LONG_HOLD, "begin to brighten at the same moment"),
};

/// The rise, hold, fall and off times of a pattern, as multiples of a time unit.
type Shape = [u32; 4];

const STEADY: Shape = [2, 1, 2, 2];
/// This has the same period as [`STEADY`], so that the two keep their phase to each other.
const LONG_HOLD: Shape = [2, 2, 2, 1];
const MOSTLY_LIT: Shape = [1, 8, 1, 1];
const LONG_FALL: Shape = [1, 1, 8, 1];

/// The time unit is the first of these that the chip's PWM frequency allows.
const TIME_UNITS_MS: [u32; 3] = [420, 840, 1680];

/// The limits for the chip's times, relative to the datasheet. The slow one is the driver's own.
const SLOWEST: f32 = 1.25;
const FASTEST: f32 = 0.8;

/// The items are about a breath to full scale, so they pass over an LED that `max-brightness` caps.
fn is_uncapped(led: &Led) -> bool {
    led.dots
        .first()
        .is_some_and(|dot| matches!(dot.max_level, 255 | 511))
}

fn breathes(chip: &Chip) -> bool {
    let has_engines = ["3733", "3736", "3738"]
        .iter()
        .any(|number| chip.part.contains(number));
    has_engines && chip.leds.iter().any(is_uncapped)
}

/// Starts a pattern on the first dot. Returns a moment just before the start, and the times that
/// the driver has chosen.
fn start(led: &Led, shape: Shape, repeat: i32) -> Outcome<(Instant, Vec<Duration>)> {
    start_at(led, shape, 0, repeat)
}

/// Like [`start`], for a pattern that begins with the phase of this index.
fn start_at(
    led: &Led,
    shape: Shape,
    first_phase: usize,
    repeat: i32,
) -> Outcome<(Instant, Vec<Duration>)> {
    led.set_colors(|index| index == 0)?;
    match led.files.write("trigger", "pattern") {
        Err(error) if error.errno() == Some(libc::EINVAL) => {
            return not_tried("it needs the pattern trigger: modprobe ledtrig-pattern")
        }
        result => result?,
    }
    led.files.write_new("repeat", repeat)?;
    for unit in TIME_UNITS_MS {
        let levels = [0, led.max_brightness, led.max_brightness, 0];
        let mut pairs =
            [0, 1, 2, 3].map(|phase| format!("{} {}", levels[phase], shape[phase] * unit));
        pairs.rotate_left(first_phase);
        let before = Instant::now();
        led.files.write_new("hw_pattern", pairs.join(" "))?;
        if led.files.read("pattern_source")? != "engine" {
            continue;
        }
        let taken = led.files.read("hw_pattern")?;
        let times = taken.split(' ').skip(1).step_by(2).flat_map(str::parse);
        return Ok((before, times.map(Duration::from_millis).collect()));
    }
    not_tried("no engine plays the pattern: is white_balance 255 255 255?")
}

/// The driver ends a pattern whose final level is 0 as soon as INTB comes. Without INTB, it waits
/// for as long as the slowest chip would take.
fn intb(context: &mut TestContext) -> Outcome {
    context.depends_on(&super::PROBE)?;
    let led = context.take_led(is_uncapped)?;
    let (started, times) = start(led, LONG_FALL, 1)?;
    let length: Duration = times.iter().take(3).sum();

    // The pattern has ended between the last time that it was seen running and the first time that
    // it was not. That holds even if this process is delayed.
    let mut last_seen = Duration::ZERO;
    let found_ended = loop {
        let before = started.elapsed();
        if led.files.read("breathing")? == "0" || before > length.mul_f32(SLOWEST) {
            break started.elapsed();
        }
        last_seen = before;
        pause(Duration::from_millis(20))?;
    };

    if found_ended < length.mul_f32(FASTEST) {
        failed(format!("it came after {found_ended:.1?} of {length:.1?}"))
    } else if last_seen >= length.mul_f32(FASTEST) && found_ended < length.mul_f32(SLOWEST) {
        Ok(())
    } else {
        not_tried("no interrupt came in time: INTB may not be wired, or not in the overlay")
    }
}

fn breath(context: &mut TestContext) -> Outcome {
    context.needs_user()?;
    context.depends_on(&LIGHT)?;
    let led = context.take_led(is_uncapped)?;
    start(led, STEADY, -1)?;
    context.expect(&format!(
        "Does the LED {} fade up, and down?",
        describe(led)
    ))
}

/// The driver gives a dot the PWM value with which its pattern begins. So of two LEDs, one begins
/// with its rise, and the other with its hold.
fn peak(context: &mut TestContext) -> Outcome {
    context.needs_user()?;
    context.depends_on(&BREATH)?;
    let (first, second) = (
        context.take_led(is_uncapped)?,
        context.take_led(is_uncapped)?,
    );
    start_at(first, MOSTLY_LIT, 0, -1)?;
    start_at(second, MOSTLY_LIT, 1, -1)?;
    context.expect(&format!(
        "Do the LEDs {} and {} reach the same brightness, as far as their colours let you tell?",
        describe(first),
        describe(second)
    ))
}

/// Starts a second LED half a period after the first.
fn pair(context: &mut TestContext, second_shape: Shape, expected: &str) -> Outcome {
    context.needs_user()?;
    context.depends_on(&BREATH)?;
    let (first, second) = (
        context.take_led(is_uncapped)?,
        context.take_led(is_uncapped)?,
    );
    let (_, times) = start(first, STEADY, -1)?;
    pause(times.iter().sum::<Duration>() / 2)?;
    start(second, second_shape, -1)?;
    context.expect(&format!(
        "Do the LEDs {} and {} {expected}?",
        describe(first),
        describe(second)
    ))
}
