// SPDX-License-Identifier: GPL-2.0

//! This module records which dots make up each LED, and their highest levels. That does not change
//! after probe.

use super::Dot;
use crate::util::{
    NoMemory,
    Set,
    Table, //
};

number! {
    /// The index of an LED among those of its chip.
    LedId
}

#[derive(Clone, Copy, Default)]
struct Led {
    /// Where the LED's dots start in [`Layout::wired`].
    first: u16,
    dot_count: u8,
    max_level: u16,
}

/// The LEDs of one chip.
pub(crate) struct Layout {
    declared: Set<Dot>,
    /// The declared dots, LED after LED.
    wired: Table<u16, Dot>,
    wired_count: u16,
    leds: Table<LedId, Led>,
    led_count: u16,
    /// The highest level of each dot, which may be below its LED's.
    caps: Table<Dot, u16>,
}

impl Layout {
    /// Returns a layout with no LEDs yet, for a chip with that many `dots`.
    pub(crate) fn new(dots: u16) -> Result<Self, NoMemory> {
        Ok(Self {
            declared: Set::default(),
            wired: Table::new(dots)?,
            wired_count: 0,
            leds: Table::new(dots)?,
            led_count: 0,
            caps: Table::new(dots)?,
        })
    }

    /// Adds a dot to the LED that [`Self::finish_led`] completes next. It must not be declared yet.
    pub(crate) fn add_dot(&mut self, dot: Dot, cap: u16) {
        self.declared.insert(dot);
        self.wired[self.wired_count] = dot;
        self.wired_count += 1;
        self.leds[LedId(self.led_count)].dot_count += 1;
        self.caps[dot] = cap;
    }

    /// Completes an LED of at least one dot.
    pub(crate) fn finish_led(&mut self, max_level: u16) -> LedId {
        let id = LedId(self.led_count);
        let led = &mut self.leds[id];
        led.max_level = max_level;
        led.first = self.wired_count - u16::from(led.dot_count);
        self.led_count += 1;
        id
    }

    /// Makes each dot of the LED that was finished last an LED of its own.
    pub(crate) fn split_last_led(&mut self) {
        self.led_count = self.led_count.saturating_sub(1);
        let whole = self.leds[LedId(self.led_count)];
        for first in whole.first..self.wired_count {
            self.leds[LedId(self.led_count)] = Led {
                first,
                dot_count: 1,
                max_level: self.caps[self.wired[first]].min(whole.max_level),
            };
            self.led_count += 1;
        }
    }

    pub(crate) fn declared(&self) -> &Set<Dot> {
        &self.declared
    }

    pub(crate) fn led_count(&self) -> u16 {
        self.led_count
    }

    pub(crate) fn leds(&self) -> impl Iterator<Item = LedId> {
        (0..self.led_count).map(LedId)
    }

    /// Returns the dots of `led` in `multi_index` order.
    pub(crate) fn dots_of(&self, led: LedId) -> &[Dot] {
        self.wired
            .run(self.leds[led].first.into(), self.leds[led].dot_count)
    }

    pub(crate) fn max_level(&self, led: LedId) -> u16 {
        self.leds[led].max_level
    }

    /// Returns the dots of `led`, each with its highest level.
    pub(crate) fn caps_of(&self, led: LedId) -> impl Iterator<Item = (Dot, u16)> + Clone + '_ {
        let max = self.max_level(led);
        let with_cap = move |&dot| (dot, self.caps[dot].min(max));
        self.dots_of(led).iter().map(with_cap)
    }
}
