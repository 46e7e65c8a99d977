// SPDX-License-Identifier: GPL-2.0

//! This module computes the course of a pattern that the driver's timer plays.
//!
//! It is a function of the time alone, so a step that comes late or not at all delays nothing.

use super::{
    level,
    Breath,
    Loops,
    Phase, //
};

/// All timed patterns of a chip take their steps together, at multiples of this time.
const STEP_MS: u32 = 20;

/// A ramp has at most 2 to the power of this many steps. A ramp of an hour would otherwise wake the
/// worker 50 times a second, although its level changes far less often.
const RAMP_STEP_BITS: u32 = 11;

/// The height of a pattern at its high level. At its low level, the height is 0.
pub(super) const FULL_HEIGHT: u16 = 1 << 15;

/// Returns the level at this `height` between `low` and `high`.
pub(super) fn level_at(height: u16, low: u16, high: u16) -> u16 {
    low + level::scale(high.saturating_sub(low), height, FULL_HEIGHT)
}

/// Returns the time of the last step up to `time`.
pub(super) fn last_step(time: u64) -> u64 {
    // 32-bit kernels have no 64-bit division. So one step in 49 days is shorter than the others.
    time - u64::from(time as u32 % STEP_MS)
}

/// How far a pattern has got.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Progress {
    /// The loops from the time `since` on.
    pub(super) loops: Loops,
    pub(super) since: u64,
}

/// What a pattern shows at one time.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) progress: Progress,
    pub(super) height: u16,
    /// The time of the next step that changes the height, or that ends the pattern.
    pub(super) next_step: u64,
    /// The time of the step that ends the pattern.
    pub(super) end: u64,
}

impl Progress {
    /// Moves `since` to the start of the present loop.
    fn skip_loops(&mut self, period: u32, now: u64) {
        loop {
            let mut done = self.elapsed(now) / period;
            if let Loops::Count(left) = &mut self.loops {
                done = done.min(left.saturating_sub(1).into());
                *left -= done as u16;
            }
            if done == 0 {
                return;
            }
            self.since += u64::from(done * period);
        }
    }

    fn elapsed(&self, now: u64) -> u32 {
        now.saturating_sub(self.since).min(u32::MAX.into()) as u32
    }

    /// Returns what `breath` shows at the time `now`.
    #[inline(never)]
    pub(super) fn sample(mut self, breath: &Breath, now: u64) -> Sample {
        let period = breath.period_ms().max(1);
        self.skip_loops(period, now);

        let (mut phase, mut position) = (breath.begin, self.elapsed(now) % period);
        for _ in Phase::ALL {
            if let Some(rest) = position.checked_sub(breath.ms(phase)) {
                (phase, position) = (Phase::ALL[(phase as usize + 1) % 4], rest);
            }
        }
        let length = breath.ms(phase);
        let left = length.saturating_sub(position);
        let ramp_step = (length >> RAMP_STEP_BITS).max(1).min(left);
        let (height, lasts) = match phase {
            Phase::Rise => (ramp(position, length), ramp_step),
            Phase::Hold => (FULL_HEIGHT, left),
            Phase::Fall => (ramp(left, length), ramp_step),
            Phase::Off => (0, left),
        };

        let next_step = |time: u64| last_step(time + u64::from(STEP_MS - 1));
        Sample {
            progress: self,
            height,
            next_step: next_step(now + u64::from(lasts)),
            end: match self.loops {
                Loops::Endless => u64::MAX,
                Loops::Count(loops) => next_step(self.since + breath.duration_ms(loops)),
            },
        }
    }
}

/// Returns the height after `part` of a rise that lasts `whole`.
fn ramp(part: u32, whole: u32) -> u16 {
    let shift = 16u32.saturating_sub(whole.leading_zeros());
    let share = level::scale(FULL_HEIGHT, (part >> shift) as u16, (whole >> shift) as u16);
    level::gamma(share, FULL_HEIGHT)
}
