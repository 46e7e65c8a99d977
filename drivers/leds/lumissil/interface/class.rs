// SPDX-License-Identifier: GPL-2.0

//! This module has the callbacks and the files of one LED class device.

use super::{
    breathing,
    led_data::{
        redraw,
        Led,
        LedData,
        Registered,
        BREATHING,
        FAULT,
        PATTERN_SOURCE, //
    }, //
};
use crate::{
    abstractions::{
        led::{
            self,
            PatternStep, //
        },
        sysfs::{
            Attribute,
            Group, //
        }, //
    },
    util::Joined, //
};
use kernel::{
    fmt::Write,
    prelude::*, //
};

impl led::Operations for LedData {
    fn attributes() -> &'static Group<Led> {
        &GROUP
    }

    fn brightness_set(led: &Led, brightness: u32) {
        let data = led.data();
        let brightness = brightness.min(data.max_level.into()) as u16;
        data.shared.draw(|shadow| {
            // `frame` also sets the brightness, under this lock. If both happen at once, storing
            // the value again here makes the class device and the shadow end up with the same one.
            led.set_brightness(brightness);
            match data.single_dot {
                Some(dot) if !shadow.is_breathing(data.id) => {
                    shadow.set_dot(dot, brightness);
                }
                _ => {
                    // The core calls this for a new colour too, and a default pattern plays on in
                    // that. A new brightness is what changes no dot of a pattern.
                    if !redraw(led, shadow) && shadow.stop_default_pattern(data.id) {
                        redraw(led, shadow);
                    }
                }
            }
        });
    }

    fn pattern_set(led: &Registered, steps: &mut [PatternStep], repeat: i32) -> Result {
        breathing::start(led, steps, repeat)
    }

    fn pattern_clear(led: &Registered) {
        breathing::stop(led);
    }
}

static GROUP: Group<Led> = Group::new(
    &GROUP,
    &[
        &DOTS_FILE,
        &CAPS_FILE,
        &FAULT_FILE,
        &BREATHING_FILE,
        &SOURCE_FILE,
        &DEFAULT_FILE,
    ],
    &[],
);

static DOTS_FILE: Attribute<Led> = Attribute::new(c"dots", Some(show_dots), None);
/// Kernels up to 6.18 have no `multi_max_intensity`. This file cannot take that name, because on
/// newer kernels it would clash with the file of the LED core.
static CAPS_FILE: Attribute<Led> = Attribute::new(c"dots_max_brightness", Some(show_caps), None)
    .only_if(|led| led.data().single_dot.is_none());
static FAULT_FILE: Attribute<Led> = Attribute::new(FAULT, Some(show_fault), None)
    .only_if(|led| led.data().shared.board().chip.detection().is_some());
static BREATHING_FILE: Attribute<Led> = Attribute::new(BREATHING, Some(show_breathing), None);
static SOURCE_FILE: Attribute<Led> = Attribute::new(PATTERN_SOURCE, Some(show_source), None);
static DEFAULT_FILE: Attribute<Led> = Attribute::new(c"default_pattern", Some(show_default), None)
    .only_if(|led| led.data().starts_with_pattern);

fn show_dots(led: &Led, text: &mut dyn Write) -> Result {
    let geometry = led.data().shared.board().geometry();
    let names = led.data().dots().iter().map(|&dot| geometry.name(dot));
    Ok(writeln!(text, "{}", Joined(names, " "))?)
}

fn show_caps(led: &Led, text: &mut dyn Write) -> Result {
    let caps = led.data().layout().caps_of(led.data().id);
    Ok(writeln!(text, "{}", Joined(caps.map(|(_, cap)| cap), " "))?)
}

fn show_fault(led: &Led, text: &mut dyn Write) -> Result {
    let faults = led.data().shared.faults().unwrap_or_default();
    let words = led.data().dots().iter().map(|&dot| faults.word(dot));
    Ok(writeln!(text, "{}", Joined(words, " "))?)
}

fn show_breathing(led: &Led, text: &mut dyn Write) -> Result {
    let is_breathing = led.data().shared.shadow().is_breathing(led.data().id);
    Ok(writeln!(text, "{}", u8::from(is_breathing))?)
}

fn show_default(led: &Led, text: &mut dyn Write) -> Result {
    let (id, shadow) = (led.data().id, led.data().shared.shadow());
    let pattern = shadow.pattern_of(id).copied();
    let pattern = pattern.filter(|_| shadow.has_default_pattern(id));
    drop(shadow);
    let mut separator = "";
    for step in pattern.ok_or(ENODATA)?.steps() {
        write!(text, "{separator}{} {}", step.level, step.ms)?;
        separator = " ";
    }
    Ok(text.write_str("\n")?)
}

fn show_source(led: &Led, text: &mut dyn Write) -> Result {
    let (id, shadow) = (led.data().id, led.data().shared.shadow());
    let source = match (shadow.pattern_of(id), shadow.engine_of(id)) {
        (None, _) => "none\n",
        (_, None) => "timer\n",
        (_, Some(_)) => "engine\n",
    };
    drop(shadow);
    Ok(text.write_str(source)?)
}
