// SPDX-License-Identifier: GPL-2.0

//! This module is the output stage. From the shadow and its settings, it computes the level and the
//! scaling of each dot, and the global current. It changes nothing.
//!
//! The light of a dot is the product of its level after gamma, its colour's gain, the dimmers,
//! `global_current` and the factor that keeps the chip within its budget. Scaling a level costs
//! resolution. So the gain goes into the dot's scaling register, and the other factors go into the
//! global current, on the chips that have those registers.
//!
//! An engine always rises to full scale. If all lit dots breathe from 0 to one lower peak, that
//! peak goes into the global current too, so that engines can play them.

use super::{
    supply::SupplyModel,
    Board,
    Limiter, //
};
use crate::{
    picture::{
        level,
        Dot,
        DotState,
        EngineId,
        Shadow,
        WhiteBalance, //
    },
    util::{
        largest_fitting,
        Set, //
    }, //
};

/// A scaling of at least this many steps is at most 2% off when it is rounded.
const LEAST_ROUNDED_SCALING: u16 = 25;

/// What the registers of one dot are set from.
#[derive(Clone, Copy)]
pub(crate) struct DotOutput {
    pub(crate) level: u16,
    /// A chip without scaling registers ignores it.
    pub(crate) scaling: u8,
}

/// The global current for a picture.
#[derive(Clone, Copy)]
pub(crate) struct ChipOutput {
    /// On a chip without that register, it scales the levels instead.
    pub(crate) global_current: u8,
    /// The load of the picture. It is computed only if there is a budget.
    pub(super) load: Option<u32>,
}

/// How a dot gets its gain.
pub(super) struct Gain {
    pub(super) scaling: u8,
    /// The level is multiplied by this fraction.
    remainder: (u16, u16),
}

impl Gain {
    pub(super) fn new(board: &Board, white_balance: WhiteBalance, dot: Dot) -> Self {
        let gain = u16::from(white_balance.gain(board.primary_of(dot)));
        let limit = board.limit_of(dot);
        let in_255ths = u16::from(limit) * gain;
        let (scaling, remainder) = if !matches!(board.info.limiter, Limiter::Scaling) {
            (limit, (gain, 255))
        } else if in_255ths >= 255 * LEAST_ROUNDED_SCALING {
            (level::dim(limit, gain, 255), (1, 1))
        } else {
            // The scaling is too coarse here, so it is rounded up and the level makes up for that.
            // It is never 0, because one scaling register is the reset indicator.
            let scaling = in_255ths.div_ceil(255).max(1);
            (scaling as u8, (in_255ths, 255 * scaling))
        };
        Self { scaling, remainder }
    }
}

/// Computes the output for one picture.
pub(crate) struct OutputStage<'a> {
    pub(super) board: &'a Board,
    shadow: &'a Shadow,
    /// The dots that stay dark whatever the shadow says.
    hidden: &'a Set<Dot>,
    /// The peak that the global current gives to all lit dots, which then rise to full scale.
    dimmed_peak: Option<u16>,
    /// No dot is hidden, and neither gamma, a gain nor that peak applies. So most of the arithmetic
    /// can be skipped.
    is_plain: bool,
}

impl<'a> OutputStage<'a> {
    pub(crate) fn new(board: &'a Board, shadow: &'a Shadow, hidden: &'a Set<Dot>) -> Self {
        let (settings, dimmed_peak) = (&shadow.settings, shadow.dimmed_peak());
        let is_linear = !settings.gamma && settings.white_balance == WhiteBalance::NEUTRAL;
        Self {
            board,
            shadow,
            hidden,
            dimmed_peak,
            is_plain: is_linear && dimmed_peak.is_none() && hidden.is_empty(),
        }
    }

    fn state(&self, dot: Dot) -> DotState {
        if self.hidden.contains(dot) {
            DotState::default()
        } else {
            self.shadow.dot(dot)
        }
    }

    /// Returns the output for `dot`, given the result of [`Self::chip`].
    #[inline]
    pub(crate) fn dot(&self, dot: Dot, global_current: u8) -> DotOutput {
        if self.keeps_levels(global_current) {
            let level = self.shadow.dot(dot).present_level();
            let scaling = self.board.limit_of(dot);
            return DotOutput { level, scaling };
        }
        self.scaled_output(dot, global_current)
    }

    /// Returns whether each dot's output is its level in the shadow.
    #[inline]
    fn keeps_levels(&self, global_current: u8) -> bool {
        self.is_plain && (global_current == u8::MAX || self.board.has_global_current())
    }

    #[inline(never)]
    fn scaled_output(&self, dot: Dot, global_current: u8) -> DotOutput {
        let mut state = self.state(dot);
        let mut output = self.scale(dot, state.level, global_current);
        // A ramp has a gamma curve of its own, so it runs between the outputs of its two levels.
        if state.peak != 0 {
            (state.level, state.peak) = (output.level, self.peak_output(dot, global_current).level);
            output.level = state.present_level();
        }
        output
    }

    /// Returns the output for `dot` at the highest level that it reaches.
    #[inline(never)]
    fn peak_output(&self, dot: Dot, global_current: u8) -> DotOutput {
        let state = self.state(dot);
        let mut output = self.scale(dot, state.highest_level(), global_current);
        if state.peak != 0 && self.dimmed_peak == Some(output.level) {
            output.level = self.board.features.full_scale;
        }
        output
    }

    /// Returns the lowest and the highest output level of `dot`, at the full global current.
    pub(super) fn range(&self, dot: Dot) -> (u16, u16) {
        let state = self.state(dot);
        let output = |level| self.scale(dot, level, u8::MAX).level;
        (output(state.level), output(state.highest_level()))
    }

    #[inline(never)]
    fn scale(&self, dot: Dot, mut level: u16, global_current: u8) -> DotOutput {
        let settings = &self.shadow.settings;
        if settings.gamma {
            level = level::gamma(level, self.board.features.full_scale);
        }
        let Gain { scaling, remainder } = Gain::new(self.board, settings.white_balance, dot);
        let (mut part, mut whole) = remainder;
        if !self.board.has_global_current() {
            // Such a chip has no scaling either, so both fractions have 8 bits.
            (part, whole) = (part * u16::from(global_current), whole * 255);
        }
        let level = level::dim_level(level, part, whole);
        DotOutput { level, scaling }
    }

    /// Returns the engine that drives `dot`. A dot that is hidden, or has a gain of 0, has none.
    pub(crate) fn engine(&self, dot: Dot) -> Option<EngineId> {
        self.state(dot).engine.filter(|_| self.range(dot).1 != 0)
    }

    /// Returns a level that gives `dot` the output level that was `found` in the chip.
    pub(crate) fn level_for(&self, dot: Dot, found: u16) -> u16 {
        let output_of = |level: u16| self.scale(dot, level, u8::MAX);
        let is_too_low = |level: u32| output_of(level as u16).level < found;
        let full_scale = self.board.features.full_scale.into();
        let level = largest_fitting(|level| level <= full_scale && is_too_low(level - 1)) as u16;

        // Gamma skips some output levels. On a dot with coarse steps, the one below may then give
        // the light that was found, while the one above does not.
        let load_of = |output| self.board.chip.load(self.board, dot, output);
        let wanted = load_of(DotOutput {
            level: found,
            ..output_of(level)
        });
        let mut levels = [level, level.saturating_sub(1)].into_iter();
        levels
            .find(|&level| load_of(output_of(level)) == wanted)
            .unwrap_or(level)
    }

    /// Returns the global current that the settings ask for.
    pub(super) fn wanted_current(&self) -> u8 {
        let settings = &self.shadow.settings;
        let part = u16::from(settings.global_current) * u16::from(settings.dimmer());
        level::dim(self.board.global_limit(), part, 255 * 255)
    }

    /// Chooses the global current. The caller may pass the `known_load` of an earlier result, if no
    /// dot has changed since.
    pub(crate) fn chip(&self, known_load: Option<u32>) -> ChipOutput {
        let full_scale = self.board.features.full_scale;
        let peak = self.dimmed_peak.unwrap_or(full_scale);
        let wanted = level::dim(self.wanted_current(), peak, full_scale);
        match self.shadow.settings.budget.zip(self.board.supply) {
            Some((budget, supply)) => self.limit(wanted, budget, supply, known_load),
            None => ChipOutput {
                global_current: wanted,
                load: None,
            },
        }
    }

    /// Lowers the global current from `wanted`, if the picture would pass the `budget`.
    #[inline(never)]
    fn limit(
        &self,
        wanted: u8,
        budget: u32,
        supply: SupplyModel,
        known_load: Option<u32>,
    ) -> ChipOutput {
        let has_register = self.board.has_global_current();
        let fixed_load = has_register.then(|| known_load.unwrap_or_else(|| self.load(wanted)));
        let load = |step: u8| fixed_load.unwrap_or_else(|| self.load(step));
        let microamps = |step: u8| supply.microamps(load(step), self.board.global_factor(step));
        let highest_within = |limit: u32| {
            largest_fitting(|step| step <= wanted.into() && microamps(step as u8) <= limit) as u8
        };

        // A dimmed picture may use any share of the budget from 95.1% on. The global current stays
        // as it is while the picture is within that range. Otherwise it moves to the far end of the
        // range, because a scene that has got brighter or darker usually goes on that way. So a
        // video seldom needs the bytes for that register.
        let (last, too_low) = (self.shadow.last_global_current, budget - budget / 41 * 2);
        let suits = |&step: &u8| (too_low + 1..=budget).contains(&microamps(step));
        let lowest_in_range = || highest_within(too_low).saturating_add(1);
        let lowered = || (microamps(last) > budget).then(lowest_in_range);
        let global_current = Some(wanted)
            .filter(|&step| microamps(step) <= budget)
            .or_else(|| Some(last).filter(suits))
            .or_else(|| lowered().filter(suits))
            .unwrap_or_else(|| highest_within(budget));
        ChipOutput {
            global_current,
            load: Some(load(global_current)),
        }
    }

    /// Returns the load of the picture. A dot with a pattern counts at its peak.
    #[inline(never)]
    fn load(&self, global_current: u8) -> u32 {
        let (board, dots) = (self.board, self.board.layout.declared().iter());
        if self.keeps_levels(global_current) && board.has_8_bit_pwm() {
            // Each frame of a video gets here, so this loop makes no call for a dot.
            let output = |dot| DotOutput {
                level: self.shadow.dot(dot).highest_level(),
                scaling: board.limit_of(dot),
            };
            return dots.map(|dot| board.load_of_8_bit_pwm(output(dot))).sum();
        }
        let dot_load = |dot| match self.peak_output(dot, global_current) {
            DotOutput { level: 0, .. } => 0,
            output => board.chip.load(board, dot, output),
        };
        dots.map(dot_load).sum()
    }

    /// Returns the mean current of the LEDs, if the board states its resistor.
    pub(crate) fn microamps(&self) -> Option<u32> {
        let (supply, output) = (self.board.supply?, self.chip(None));
        let step = output.global_current;
        let load = output.load.unwrap_or_else(|| self.load(step));
        Some(supply.microamps(load, self.board.global_factor(step)))
    }
}
