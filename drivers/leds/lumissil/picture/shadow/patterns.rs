// SPDX-License-Identifier: GPL-2.0

//! This module keeps the patterns of a chip's LEDs in the shadow, from their start to their end.
//!
//! The player of a pattern is an engine or the driver's timer. Each pattern starts on the timer.
//! `chip/players.rs` then decides which ones move to an engine, and which ones move back.

use super::{
    DotState,
    Shadow, //
};
use crate::{
    picture::{
        timer::{
            self,
            Progress, //
        },
        Completion,
        Dot,
        EngineId,
        Layout,
        LedId,
        Loops,
        Pattern, //
    },
    util::{
        NoMemory,
        Set,
        Table, //
    }, //
};

mod moves;
mod steps;

/// Stands for a time that does not come.
const NEVER: u64 = u64::MAX;

/// Where an LED's light comes from.
#[derive(Clone, Copy, Default)]
pub(super) enum Source {
    #[default]
    ClassDevice,
    Pattern(Playing),
    /// Its pattern has ended at this brightness, and the class device has not taken that yet.
    FinalLevel(u16),
}

/// The pattern of one LED.
#[derive(Clone, Copy)]
pub(super) struct Playing {
    pattern: Pattern,
    /// Without an engine, the timer plays it.
    engine: Option<EngineId>,
    /// An engine keeps track of its own progress.
    progress: Progress,
    height: u16,
    /// An engine starts at the beginning of a loop, and the pattern is there now.
    can_move: bool,
    /// It comes from `issi,default-pattern`, and not from the pattern trigger.
    is_default: bool,
}

impl Playing {
    /// Returns the state of a dot with full intensity.
    pub(super) fn dot_state(&self) -> DotState {
        DotState {
            level: self.pattern.low,
            peak: self.pattern.high,
            height: self.height,
            begins_at_peak: self.pattern.begins_on(),
            engine: self.engine,
        }
    }
}

/// What the class devices have not been told yet.
#[derive(Clone, Copy, Default)]
pub(crate) struct PatternEvents {
    pub(crate) ended: Set<LedId>,
    /// The LEDs whose pattern has moved between an engine and the timer.
    pub(crate) moved: Set<LedId>,
}

pub(super) struct Patterns {
    pub(super) sources: Table<LedId, Source>,
    count: u16,
    /// Something has happened that can change the player of a pattern.
    needs_players: bool,
    /// When the timer next changes a dot, and when it next ends a pattern. The first of these is 0
    /// after a timed pattern has changed.
    next_step: u64,
    next_end: u64,
    paused_at: Option<u64>,
    /// If all timed patterns were in phase at the last step, this has one of their LEDs.
    in_phase: Option<LedId>,
    timed_dots: Set<Dot>,
    events: Option<PatternEvents>,
}

impl Patterns {
    pub(super) fn new(leds: u16) -> Result<Self, NoMemory> {
        Ok(Self {
            sources: Table::new(leds)?,
            count: 0,
            needs_players: false,
            next_step: NEVER,
            next_end: NEVER,
            paused_at: None,
            in_phase: None,
            timed_dots: Set::default(),
            events: None,
        })
    }

    fn playing(&self, led: LedId) -> Option<&Playing> {
        match &self.sources[led] {
            Source::Pattern(playing) => Some(playing),
            _ => None,
        }
    }

    fn timed(&mut self, led: LedId) -> Option<&mut Playing> {
        match &mut self.sources[led] {
            Source::Pattern(playing) if playing.engine.is_none() => Some(playing),
            _ => None,
        }
    }

    #[inline(never)]
    fn events(&mut self) -> &mut PatternEvents {
        self.events.get_or_insert_with(PatternEvents::default)
    }
}

impl Shadow {
    pub(crate) fn has_patterns(&self) -> bool {
        self.patterns.count != 0
    }

    /// Returns whether `led` has a pattern, or had one whose final level has not been taken yet.
    pub(crate) fn is_breathing(&self, led: LedId) -> bool {
        !matches!(self.patterns.sources[led], Source::ClassDevice)
    }

    pub(crate) fn pattern_of(&self, led: LedId) -> Option<&Pattern> {
        self.patterns.playing(led).map(|playing| &playing.pattern)
    }

    pub(crate) fn engine_of(&self, led: LedId) -> Option<EngineId> {
        self.patterns.playing(led)?.engine
    }

    pub(crate) fn has_default_pattern(&self, led: LedId) -> bool {
        let playing = self.patterns.playing(led);
        playing.is_some_and(|playing| playing.is_default)
    }

    /// Returns the peak that the global current must give to the engines, if that is not full
    /// scale.
    pub(crate) fn dimmed_peak(&self) -> Option<u16> {
        self.common_peak.filter(|_| !self.engines.are_idle())
    }

    /// Starts a pattern. Without `loops`, it is the LED's default pattern. Call [`Self::show`]
    /// afterwards.
    pub(crate) fn start_pattern(
        &mut self,
        layout: &Layout,
        led: LedId,
        pattern: Pattern,
        loops: Option<Loops>,
        now: u64,
    ) {
        self.stop_pattern(led);
        let mut playing = Playing {
            pattern,
            engine: None,
            progress: Progress {
                loops: loops.unwrap_or(Loops::Endless),
                since: timer::last_step(now),
            },
            height: 0,
            can_move: true,
            is_default: loops.is_none(),
        };
        if pattern.is_fade {
            playing.progress.loops = Loops::Count(1);
        }
        self.join_timer(layout, &mut playing);
        self.patterns.sources[led] = Source::Pattern(playing);
        self.patterns.count += 1;
        self.patterns.needs_players = true;
    }

    /// Stops the pattern of `led`, and returns whether it had one. Call [`Self::show`] afterwards.
    #[inline(never)]
    pub(crate) fn stop_pattern(&mut self, led: LedId) -> bool {
        match core::mem::take(&mut self.patterns.sources[led]) {
            Source::ClassDevice => return false,
            Source::FinalLevel(_) => return true,
            Source::Pattern(Playing {
                engine: Some(id), ..
            }) => self.engines.release(id),
            Source::Pattern(_) => self.patterns.next_step = 0,
        }
        self.patterns.count -= 1;
        self.patterns.needs_players = true;
        true
    }

    /// Like [`Self::stop_pattern`], for a default pattern alone. The worker reports the end.
    #[inline(never)]
    pub(crate) fn stop_default_pattern(&mut self, led: LedId) -> bool {
        let is_stopped = self.has_default_pattern(led) && self.stop_pattern(led);
        if is_stopped {
            self.patterns.events().ended.insert(led);
        }
        is_stopped
    }

    /// Leaves the dots of `led` at the final level of its pattern.
    #[inline(never)]
    fn end_pattern(&mut self, layout: &Layout, led: LedId) {
        let Some(&pattern) = self.pattern_of(led) else {
            return;
        };
        let ends_on = pattern.breath.ends_on;
        for &dot in layout.dots_of(led) {
            let DotState { level, peak, .. } = self.dots[dot];
            self.set_dot(dot, if ends_on { peak } else { level });
        }
        self.stop_pattern(led);
        let brightness = if ends_on { pattern.high } else { pattern.low };
        self.patterns.sources[led] = Source::FinalLevel(brightness);
        self.patterns.events().ended.insert(led);
    }

    /// If the pattern of `led` has ended, returns its final brightness. Call [`Self::show`]
    /// afterwards.
    pub(crate) fn take_final_level(&mut self, led: LedId) -> Option<u16> {
        let Source::FinalLevel(brightness) = self.patterns.sources[led] else {
            return None;
        };
        self.patterns.sources[led] = Source::ClassDevice;
        Some(brightness)
    }

    pub(crate) fn take_pattern_events(&mut self) -> Option<PatternEvents> {
        self.patterns.events.take()
    }

    pub(crate) fn has_pattern_events(&self) -> bool {
        self.patterns.events.is_some()
    }

    /// Ends the patterns whose engine has finished.
    pub(crate) fn end_finished_engines(
        &mut self,
        layout: &Layout,
        now: u64,
        completion: Completion,
    ) {
        for id in EngineId::ALL {
            if self.engines.is_finished(id, now, completion) {
                for led in layout.leds() {
                    if self.engine_of(led) == Some(id) {
                        self.end_pattern(layout, led);
                    }
                }
            }
        }
    }

    /// Makes the next update look at every pattern again.
    pub(crate) fn review_patterns(&mut self) {
        (self.patterns.needs_players, self.patterns.next_step) = (true, 0);
    }
}
