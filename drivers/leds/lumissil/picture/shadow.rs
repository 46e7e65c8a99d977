// SPDX-License-Identifier: GPL-2.0

//! This module holds the shadow, which is what the LEDs should show. The driver makes the chip
//! follow the shadow, and never the reverse after probe.
//!
//! Every method is short and free of I/O, so the shadow can change in any context.

use super::{
    engines::Engines,
    level,
    Breath,
    Completion,
    Dot,
    EngineId,
    Layout,
    LedId,
    Loops,
    Settings, //
};
use crate::util::{
    NoMemory,
    Set,
    Table, //
};

/// Where an LED's light comes from.
#[derive(Clone, Copy, Default, PartialEq)]
enum Source {
    #[default]
    ClassDevice,
    Engine(EngineId),
    /// Its pattern has ended, and the class device has not taken the final level yet.
    FinalLevel {
        is_on: bool,
    },
}

/// What one dot shows.
#[derive(Clone, Copy, Default, PartialEq)]
struct DotState {
    level: u16,
    engine: Option<EngineId>,
}

impl DotState {
    fn is_lit(self) -> bool {
        self != Self::default()
    }
}

/// The changes that have not been rendered into the register cache yet.
#[derive(Default)]
pub(crate) struct Changes {
    pub(crate) dots: Set<Dot>,
    /// One of those dots may have changed its engine. Most updates change only levels.
    pub(crate) moves_engines: bool,
    /// The changes make up one picture, which should not be seen in part.
    pub(crate) is_picture: bool,
}

/// The picture on one chip.
pub(crate) struct Shadow {
    dots: Table<Dot, DotState>,
    sources: Table<LedId, Source>,
    pub(crate) engines: Engines,
    pub(crate) settings: Settings,
    /// What the output stage has last chosen. It keeps that choice while it suits the budget.
    pub(crate) last_global_current: u8,
    changes: Changes,
    lit_dots: u16,
}

impl Shadow {
    /// Returns a dark picture for a chip with that many `dots`.
    pub(crate) fn new(dots: u16, settings: Settings) -> Result<Self, NoMemory> {
        Ok(Self {
            dots: Table::new(dots)?,
            sources: Table::new(dots)?,
            engines: Engines::default(),
            settings,
            last_global_current: 0,
            changes: Changes::default(),
            lit_dots: 0,
        })
    }

    pub(crate) fn level(&self, dot: Dot) -> u16 {
        self.dots[dot].level
    }

    pub(crate) fn engine_of_dot(&self, dot: Dot) -> Option<EngineId> {
        self.dots[dot].engine
    }

    pub(crate) fn engine_of_led(&self, led: LedId) -> Option<EngineId> {
        match self.sources[led] {
            Source::Engine(id) => Some(id),
            _ => None,
        }
    }

    /// Returns whether `led` has a pattern, or had one whose final level has not been taken yet.
    pub(crate) fn is_breathing(&self, led: LedId) -> bool {
        self.sources[led] != Source::ClassDevice
    }

    /// Returns whether no dot is lit, or a dimmer is at 0.
    pub(crate) fn is_dark(&self) -> bool {
        self.lit_dots == 0 || self.settings.is_dimmed_out()
    }

    pub(crate) fn is_lit(&self, layout: &Layout, led: LedId) -> bool {
        let mut dots = layout.dots_of(led).iter();
        !self.is_dark() && dots.any(|&dot| self.dots[dot].is_lit())
    }

    /// Sets the dots of `led` from the state of its class device. `intensity` returns the intensity
    /// of a colour, from its index and its cap.
    ///
    /// A breathing LED keeps breathing, on the colours that have half intensity or more.
    pub(crate) fn show(
        &mut self,
        layout: &Layout,
        led: LedId,
        brightness: u16,
        intensity: impl Fn(usize, u16) -> u16,
    ) {
        let max = layout.max_level(led);
        let engine = self.engine_of_led(led);
        let breath = engine.and_then(|id| self.engines.breath(id));

        for (index, (dot, cap)) in layout.caps_of(led).enumerate() {
            let intensity = intensity(index, cap).min(cap);
            let (level, engine) = match breath {
                None => (level::scale(intensity, brightness, max), None),
                Some(_) if intensity < max.div_ceil(2) => (0, None),
                // The dot shows this level for a moment during each restart, so it must match the
                // start of the loop.
                Some(breath) => (if breath.begins_on() { max } else { 0 }, engine),
            };
            self.set_dot(dot, level, engine);
        }
    }

    /// Sets the level and the engine of `dot`, and returns whether that has changed it.
    pub(crate) fn set_dot(&mut self, dot: Dot, level: u16, engine: Option<EngineId>) -> bool {
        let new = DotState { level, engine };
        let old = core::mem::replace(&mut self.dots[dot], new);
        if old != new {
            self.changes.dots.insert(dot);
            self.changes.moves_engines |= old.engine != engine;
            self.lit_dots = self.lit_dots + u16::from(new.is_lit()) - u16::from(old.is_lit());
        }
        old != new
    }

    /// Assigns an engine to `led`, and returns whether one was available. Call [`Self::show`]
    /// afterwards.
    #[must_use]
    pub(crate) fn start_breath(
        &mut self,
        led: LedId,
        breath: Breath,
        loops: Loops,
        now: u64,
    ) -> bool {
        self.stop_breath(led);
        let engine = self.engines.acquire(breath, loops, now);
        self.sources[led] = engine.map_or(Source::ClassDevice, Source::Engine);
        engine.is_some()
    }

    /// Frees the engine of `led`, and returns whether it was breathing. Call [`Self::show`]
    /// afterwards.
    pub(crate) fn stop_breath(&mut self, led: LedId) -> bool {
        if let Some(id) = self.engine_of_led(led) {
            self.engines.release(id);
        }
        core::mem::take(&mut self.sources[led]) != Source::ClassDevice
    }

    /// Sets the LEDs whose patterns have ended to their final level, and returns them.
    pub(crate) fn end_breaths(
        &mut self,
        layout: &Layout,
        now: u64,
        completion: Completion,
    ) -> Set<LedId> {
        let mut ended = Set::default();
        if self.engines.are_idle() {
            return ended;
        }
        for id in EngineId::ALL {
            if !self.engines.is_finished(id, now, completion) {
                continue;
            }
            let breath = self.engines.breath(id);
            let is_on = breath.is_some_and(|breath| breath.ends_on);
            for led in layout.leds() {
                if self.sources[led] != Source::Engine(id) {
                    continue;
                }
                for (dot, cap) in layout.caps_of(led) {
                    let is_lit = is_on && self.dots[dot].engine.is_some();
                    self.set_dot(dot, if is_lit { cap } else { 0 }, None);
                }
                self.engines.release(id);
                self.sources[led] = Source::FinalLevel { is_on };
                ended.insert(led);
            }
        }
        ended
    }

    /// If the pattern of `led` has ended, returns whether it has ended lit. Call [`Self::show`]
    /// afterwards.
    pub(crate) fn take_final_level(&mut self, led: LedId) -> Option<bool> {
        let Source::FinalLevel { is_on } = self.sources[led] else {
            return None;
        };
        self.sources[led] = Source::ClassDevice;
        Some(is_on)
    }

    /// Makes the changes so far appear at one moment, on a chip that can do that.
    pub(crate) fn finish_picture(&mut self) {
        self.changes.is_picture = self.has_changes();
    }

    pub(crate) fn has_changes(&self) -> bool {
        !self.changes.dots.is_empty()
    }

    /// Returns what has changed since the last call.
    pub(crate) fn take_changes(&mut self) -> Changes {
        core::mem::take(&mut self.changes)
    }

    /// Counts every declared dot as changed.
    pub(crate) fn touch_all(&mut self, layout: &Layout) {
        self.changes.dots = *layout.declared();
        self.changes.moves_engines = true;
    }
}
