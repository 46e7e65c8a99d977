// SPDX-License-Identifier: GPL-2.0

//! This module moves the dots of the patterns that the driver's timer plays.

use super::{
    Playing,
    NEVER, //
};
use crate::{
    picture::{
        timer::{
            self,
            FULL_HEIGHT, //
        },
        Layout,
        LedId,
        Loops,
        Shadow, //
    },
    util::Set, //
};

impl Shadow {
    /// Gives an endless pattern the phase of an equal one on the timer, and makes a step due.
    pub(super) fn join_timer(&mut self, layout: &Layout, playing: &mut Playing) {
        self.patterns.next_step = 0;
        if playing.progress.loops != Loops::Endless {
            return;
        }
        let timing = |playing: &Playing| (playing.pattern.breath, playing.progress.loops);
        let mut others = layout.leds().filter_map(|led| self.patterns.playing(led));
        let is_equal =
            |other: &&Playing| other.engine.is_none() && timing(other) == timing(playing);
        if let Some(other) = others.find(is_equal) {
            playing.progress = other.progress;
        }
    }

    /// Moves the dots of the timed patterns, if a step is due.
    ///
    /// If the chip `is_unattended`, no further step can follow. A pattern then holds its peak, and
    /// a fade takes its final level.
    pub(crate) fn step_timer(&mut self, layout: &Layout, now: u64, is_unattended: bool) {
        if now < self.patterns.next_step || self.patterns.paused_at.is_some() {
            return;
        }
        let now = timer::last_step(now);
        if is_unattended || self.step_together(now).is_none() {
            self.step_each(layout, now, is_unattended);
        }
    }

    /// Takes the usual step, in which all patterns are in phase and none finishes a loop. Returns
    /// `None` if this step is not such a one.
    #[inline(never)]
    fn step_together(&mut self, now: u64) -> Option<()> {
        let patterns = &mut self.patterns;
        let led = patterns.in_phase.filter(|_| patterns.next_step != 0)?;
        let playing = patterns.playing(led)?;
        let sample = playing.progress.sample(&playing.pattern.breath, now);
        if sample.progress != playing.progress || sample.end <= now {
            return None;
        }
        let dots = patterns.timed_dots.iter();
        dots.for_each(|dot| self.dots[dot].height = sample.height);
        self.changes.dots.insert_all(&patterns.timed_dots);
        patterns.next_step = sample.next_step;
        Some(())
    }

    #[inline(never)]
    fn step_each(&mut self, layout: &Layout, now: u64, is_unattended: bool) {
        let (mut next_step, mut next_end) = (NEVER, NEVER);
        let (mut first, mut are_in_phase) = (None, true);
        self.patterns.timed_dots = Set::default();

        for led in layout.leds() {
            let Some(playing) = self.patterns.timed(led) else {
                continue;
            };
            let (pattern, progress) = (&playing.pattern, playing.progress);
            let breath = &pattern.breath;
            let sample = progress.sample(breath, now);
            if sample.end <= now {
                self.end_pattern(layout, led);
                continue;
            }

            let timing = (*breath, sample.progress);
            are_in_phase &= first.get_or_insert((led, timing)).1 == timing;

            let (mut height, mut can_move) = (sample.height, sample.progress != progress);
            if is_unattended {
                let stays_low = pattern.is_fade && !breath.ends_on;
                (height, can_move) = (if stays_low { 0 } else { FULL_HEIGHT }, !pattern.is_fade);
            }
            (next_step, next_end) = (next_step.min(sample.next_step), next_end.min(sample.end));
            (playing.progress, playing.height) = (sample.progress, height);
            if can_move && playing.pattern.has_engine_times {
                playing.can_move = true;
                self.patterns.needs_players = true;
            }
            self.set_height(layout, led, height);
        }
        (self.patterns.next_step, self.patterns.next_end) = (next_step, next_end);
        self.patterns.in_phase = first.filter(|_| are_in_phase).map(|(led, _)| led);
    }

    fn set_height(&mut self, layout: &Layout, led: LedId, height: u16) {
        for &dot in layout.dots_of(led) {
            let state = &mut self.dots[dot];
            if state.peak == 0 {
                continue;
            }
            self.patterns.timed_dots.insert(dot);
            if core::mem::replace(&mut state.height, height) != height {
                self.changes.dots.insert(dot);
            }
        }
    }

    /// Returns when the timer needs the next update. Steps that no one can see are left out.
    pub(crate) fn next_timer_event(&self, is_shown: bool) -> Option<u64> {
        let patterns = &self.patterns;
        let has_steps = is_shown && !self.is_dark();
        let time = if has_steps {
            patterns.next_step
        } else {
            patterns.next_end
        };
        (time != NEVER && self.has_patterns()).then_some(time)
    }

    /// Stops the time for the timed patterns, until [`Self::resume_timer`].
    pub(crate) fn pause_timer(&mut self, now: u64) {
        self.patterns.paused_at.get_or_insert(timer::last_step(now));
    }

    pub(crate) fn resume_timer(&mut self, layout: &Layout, now: u64) {
        let Some(paused_at) = self.patterns.paused_at.take() else {
            return;
        };
        for led in layout.leds() {
            if let Some(playing) = self.patterns.timed(led) {
                playing.progress.since += timer::last_step(now).saturating_sub(paused_at);
            }
        }
    }
}
