// SPDX-License-Identifier: GPL-2.0

//! One LED class device: its callbacks and its own files.

use super::breathing;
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
    basics::Joined,
    controller::Canvas,
    picture::{
        Dot,
        Layout,
        LedId,
        Shadow,
        TimeScale, //
    }, //
};
use kernel::{
    fmt::Write,
    prelude::*,
    sync::Arc, //
};

pub(super) const BREATHING: &CStr = c"breathing";
pub(super) const FAULT: &CStr = c"fault";

pub(super) type Led = led::Led<LedData>;
pub(super) type Registered = led::Registered<LedData>;

/// Where an LED belongs.
pub(crate) struct LedData {
    pub(super) canvas: Arc<Canvas>,
    pub(super) id: LedId,
    pub(super) max_level: u16,
    /// The dot of a single-colour LED, whose brightness is its level.
    pub(super) lone_dot: Option<Dot>,
}

impl LedData {
    pub(super) fn layout(&self) -> &Layout {
        &self.canvas.board().layout
    }

    pub(super) fn dots(&self) -> &[Dot] {
        self.layout().dots_of(self.id)
    }

    pub(super) fn time_scale(&self) -> Option<TimeScale> {
        self.canvas.board().time_scale_of(self.id)
    }
}

/// Copies the state of the class device into the shadow.
pub(super) fn redraw(led: &Led, shadow: &mut Shadow) {
    let data = led.data();
    let brightness = led.brightness().clamped(data.max_level);
    shadow.show(data.layout(), data.id, brightness, |index, cap| {
        led.intensity(index).map_or(cap, |value| value.clamped(cap))
    });
}

impl led::Operations for LedData {
    fn attributes() -> &'static Group<Led> {
        &GROUP
    }

    fn brightness_set(led: &Led, brightness: u32) {
        let data = led.data();
        let brightness = brightness.min(data.max_level.into()) as u16;
        data.canvas.draw(|shadow| {
            // `frame` also sets the brightness, under this lock. Storing it again keeps the class
            // device and the shadow agreed on who came last.
            led.set_brightness(brightness);
            match data.lone_dot {
                Some(dot) if !shadow.is_breathing(data.id) => shadow.set_dot(dot, brightness, None),
                _ => redraw(led, shadow),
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
    &[&DOTS_FILE, &CAPS_FILE, &FAULT_FILE, &BREATHING_FILE],
    &[],
);

static DOTS_FILE: Attribute<Led> = Attribute::new(c"dots", Some(show_dots), None);
/// Kernels up to 6.18 have no `multi_max_intensity`. This file cannot take that name, because on
/// newer kernels it would clash with the file of the LED core.
static CAPS_FILE: Attribute<Led> = Attribute::new(c"dots_max_brightness", Some(show_caps), None)
    .only_if(|led| led.data().lone_dot.is_none());
static FAULT_FILE: Attribute<Led> = Attribute::new(FAULT, Some(show_fault), None)
    .only_if(|led| led.data().canvas.board().chip.detection().is_some());
static BREATHING_FILE: Attribute<Led> = Attribute::new(BREATHING, Some(show_breathing), None)
    .only_if(|led| led.data().time_scale().is_some());

fn show_dots(led: &Led, text: &mut dyn Write) -> Result {
    let geometry = led.data().canvas.board().geometry();
    let names = led.data().dots().iter().map(|&dot| geometry.name(dot));
    Ok(writeln!(text, "{}", Joined(names, " "))?)
}

fn show_caps(led: &Led, text: &mut dyn Write) -> Result {
    let caps = led.data().layout().caps_of(led.data().id);
    Ok(writeln!(text, "{}", Joined(caps.map(|(_, cap)| cap), " "))?)
}

fn show_fault(led: &Led, text: &mut dyn Write) -> Result {
    let faults = led.data().canvas.faults().unwrap_or_default();
    let words = led.data().dots().iter().map(|&dot| faults.word(dot));
    Ok(writeln!(text, "{}", Joined(words, " "))?)
}

fn show_breathing(led: &Led, text: &mut dyn Write) -> Result {
    let is_breathing = led.data().canvas.shadow().is_breathing(led.data().id);
    Ok(writeln!(text, "{}", u8::from(is_breathing))?)
}
