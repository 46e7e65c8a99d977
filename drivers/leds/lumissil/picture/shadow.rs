// SPDX-License-Identifier: GPL-2.0

//! This module holds the shadow, which is what the LEDs should show. The driver makes the chip
//! follow the shadow, and never the reverse after probe.
//!
//! Every method is short and free of I/O, so the shadow can change in any context.

use super::{
    engines::Engines,
    level,
    timer,
    Dot,
    EngineId,
    Layout,
    LedId,
    Settings, //
};
use crate::util::{
    NoMemory,
    Set,
    Table, //
};

mod patterns;

pub(crate) use patterns::PatternEvents;
use patterns::{
    Patterns,
    Source, //
};

/// What one dot shows.
// With this alignment it is copied as one word. Otherwise ARM targets would copy each field.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(align(8))]
pub(crate) struct DotState {
    /// The steady level, or the low level of a pattern.
    pub(crate) level: u16,
    /// The high level of a pattern. It is 0 for a steady dot.
    pub(crate) peak: u16,
    /// Where the dot is between those two, up to [`timer::FULL_HEIGHT`].
    height: u16,
    begins_at_peak: bool,
    pub(crate) engine: Option<EngineId>,
}

impl DotState {
    pub(crate) fn steady(level: u16) -> Self {
        Self {
            level,
            ..Self::default()
        }
    }

    pub(crate) fn highest_level(self) -> u16 {
        self.level.max(self.peak)
    }

    /// Returns the level that the dot has at present.
    #[inline]
    pub(crate) fn present_level(self) -> u16 {
        match self.peak {
            0 => self.level,
            peak => timer::level_at(self.height, self.level, peak),
        }
    }

    /// A dot with a pattern counts as lit in its off time too, so that the chip stays awake.
    fn is_lit(self) -> bool {
        self.level | self.peak != 0
    }
}

/// The changes that have not been rendered into the register cache yet.
#[derive(Default)]
pub(crate) struct Changes {
    pub(crate) dots: Set<Dot>,
    /// The changes are more than steps of the timer, which leave the load of a picture as it is.
    pub(crate) has_new_levels: bool,
    /// One of those dots may have changed its engine. Most updates change only levels.
    pub(crate) moves_engines: bool,
    /// The changes make up one picture, which should not be seen in part.
    pub(crate) is_picture: bool,
}

/// The picture on one chip.
pub(crate) struct Shadow {
    dots: Table<Dot, DotState>,
    patterns: Patterns,
    pub(crate) engines: Engines,
    pub(crate) settings: Settings,
    /// What the output stage has last chosen. It keeps that choice while it suits the budget.
    pub(crate) last_global_current: u8,
    /// The output level below full scale to which engines can breathe at present.
    pub(crate) common_peak: Option<u16>,
    changes: Changes,
    lit_dots: u16,
}

impl Shadow {
    /// Returns a dark picture for a chip with that many `dots` and `leds`.
    pub(crate) fn new(dots: u16, leds: u16, settings: Settings) -> Result<Self, NoMemory> {
        Ok(Self {
            dots: Table::new(dots)?,
            patterns: Patterns::new(leds)?,
            engines: Engines::default(),
            settings,
            last_global_current: 0,
            common_peak: None,
            changes: Changes::default(),
            lit_dots: 0,
        })
    }

    /// Returns the level of `dot`. For a pattern, that is the level at which it begins.
    pub(crate) fn level(&self, dot: Dot) -> u16 {
        let state = &self.dots[dot];
        if state.begins_at_peak {
            state.peak
        } else {
            state.level
        }
    }

    pub(crate) fn dot(&self, dot: Dot) -> DotState {
        self.dots[dot]
    }

    /// Returns whether no dot is lit, or a dimmer is at 0.
    pub(crate) fn is_dark(&self) -> bool {
        self.lit_dots == 0 || self.settings.is_dimmed_out()
    }

    pub(crate) fn is_lit(&self, layout: &Layout, led: LedId) -> bool {
        let mut dots = layout.dots_of(led).iter();
        !self.is_dark() && dots.any(|&dot| self.dots[dot].is_lit())
    }

    /// Sets the dots of `led` from the state of its class device, and returns whether that has
    /// changed any. `intensity` returns the intensity of a colour, from its index and its cap.
    ///
    /// An LED with a pattern ignores `brightness`, and plays on in the new colour.
    pub(crate) fn show(
        &mut self,
        layout: &Layout,
        led: LedId,
        brightness: u16,
        intensity: impl Fn(usize, u16) -> u16,
    ) -> bool {
        let max = layout.max_level(led);
        let whole = match &self.patterns.sources[led] {
            Source::Pattern(playing) => playing.dot_state(),
            _ => DotState::steady(brightness),
        };
        let mut has_changed = false;
        for (index, (dot, cap)) in layout.caps_of(led).enumerate() {
            let intensity = intensity(index, cap).min(cap);
            let level = level::scale(intensity, whole.level, max);
            let state = match level::scale(intensity, whole.peak, max) {
                0 => DotState::steady(level),
                peak => DotState {
                    level,
                    peak,
                    ..whole
                },
            };
            has_changed |= self.set_state(dot, state);
        }
        if has_changed && whole.peak != 0 {
            self.review_patterns();
        }
        has_changed
    }

    /// Gives `dot` a steady level, and returns whether that has changed it.
    // A write to `frame` calls this for each dot, so a dot that is steady already has a short path.
    #[inline]
    pub(crate) fn set_dot(&mut self, dot: Dot, level: u16) -> bool {
        let state = &mut self.dots[dot];
        if state.peak != 0 {
            return self.set_state(dot, DotState::steady(level));
        }
        let old = core::mem::replace(&mut state.level, level);
        if old != level {
            self.record_change(dot, old != 0, level != 0);
        }
        old != level
    }

    #[inline(never)]
    fn set_state(&mut self, dot: Dot, new: DotState) -> bool {
        let old = core::mem::replace(&mut self.dots[dot], new);
        if old != new {
            self.changes.moves_engines |= old.engine != new.engine;
            self.record_change(dot, old.is_lit(), new.is_lit());
        }
        old != new
    }

    #[inline]
    fn record_change(&mut self, dot: Dot, was_lit: bool, is_lit: bool) {
        self.changes.dots.insert(dot);
        self.changes.has_new_levels = true;
        self.lit_dots = self.lit_dots + u16::from(is_lit) - u16::from(was_lit);
    }

    /// Makes the changes so far appear at one moment, on a chip that can do that.
    pub(crate) fn finish_picture(&mut self) {
        self.changes.is_picture = self.has_changes();
    }

    pub(crate) fn has_changes(&self) -> bool {
        !self.changes.dots.is_empty()
    }

    pub(crate) fn has_new_levels(&self) -> bool {
        self.changes.has_new_levels
    }

    /// Returns what has changed since the last call.
    pub(crate) fn take_changes(&mut self) -> Changes {
        core::mem::take(&mut self.changes)
    }

    /// Counts every declared dot as changed.
    pub(crate) fn touch_all(&mut self, layout: &Layout) {
        self.changes.dots = *layout.declared();
        (self.changes.has_new_levels, self.changes.moves_engines) = (true, true);
    }
}
