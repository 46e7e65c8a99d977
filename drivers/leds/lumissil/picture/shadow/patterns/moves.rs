// SPDX-License-Identifier: GPL-2.0

//! This module moves patterns between the driver's timer and the engines, for `chip/players.rs`.

use super::{
    Playing,
    Source, //
};
use crate::picture::{
    timer::{
        self,
        FULL_HEIGHT, //
    },
    Layout,
    LedId,
    Loops,
    Shadow, //
};

impl Shadow {
    /// Returns whether the players must be chosen again, and counts that as done.
    pub(crate) fn take_need_for_players(&mut self) -> bool {
        core::mem::take(&mut self.patterns.needs_players) || self.engines.wants_restart()
    }

    /// Returns whether the timed pattern of `led` is at the beginning of a loop, and so could move
    /// to an engine without a jump. The next call returns `false`.
    pub(crate) fn take_chance_to_move(&mut self, led: LedId) -> bool {
        let playing = self.patterns.timed(led);
        playing.is_some_and(|playing| core::mem::take(&mut playing.can_move))
    }

    /// Returns whether the timed pattern of `led` is endless, and an engine plays an equal one.
    pub(crate) fn can_join_engine(&self, led: LedId) -> bool {
        self.patterns.playing(led).is_some_and(|playing| {
            let is_timed_and_endless =
                playing.engine.is_none() && playing.progress.loops == Loops::Endless;
            is_timed_and_endless && self.engines.plays_endlessly(playing.pattern.breath)
        })
    }

    /// Returns whether `led` has a fade on an engine that is about to be restarted.
    pub(crate) fn would_replay_fade(&self, led: LedId) -> bool {
        self.patterns.playing(led).is_some_and(|playing| {
            playing.pattern.is_fade
                && playing
                    .engine
                    .is_some_and(|id| self.engines.would_replay(id))
        })
    }

    /// Moves the pattern of `led` from the timer to an engine, and returns whether one was
    /// available.
    #[inline(never)]
    pub(crate) fn move_to_engine(&mut self, layout: &Layout, led: LedId, now: u64) -> bool {
        let Some(mut playing) = self.patterns.timed(led).copied() else {
            return false;
        };
        playing.engine = self
            .engines
            .acquire(playing.pattern.breath, playing.progress.loops, now);
        if playing.engine.is_none() {
            return false;
        }
        // The dots show their level for a moment during each restart, so that level must match the
        // beginning of the loop.
        playing.height = if playing.pattern.begins_on() {
            FULL_HEIGHT
        } else {
            0
        };
        self.change_player(layout, led, playing);
        true
    }

    /// Moves the pattern of `led` from its engine to the timer, which goes on from the same point.
    #[inline(never)]
    pub(crate) fn move_to_timer(&mut self, layout: &Layout, led: LedId, now: u64) {
        let Some(mut playing) = self.patterns.playing(led).copied() else {
            return;
        };
        let Some(id) = playing.engine.take() else {
            return;
        };
        if let Some(progress) = self.engines.progress(id, now) {
            // The loops that are done are dropped here. The next step would take that for the
            // beginning of a loop.
            let sample = progress.sample(&playing.pattern.breath, timer::last_step(now));
            playing.progress = sample.progress;
        }
        self.engines.release(id);
        self.join_timer(layout, &mut playing);
        self.change_player(layout, led, playing);
    }

    fn change_player(&mut self, layout: &Layout, led: LedId, playing: Playing) {
        for &dot in layout.dots_of(led) {
            let mut state = self.dots[dot];
            if state.peak != 0 {
                (state.height, state.engine) = (playing.height, playing.engine);
                self.set_state(dot, state);
            }
        }
        self.patterns.sources[led] = Source::Pattern(playing);
        self.patterns.next_step = 0;
        self.patterns.events().moved.insert(led);
    }
}
