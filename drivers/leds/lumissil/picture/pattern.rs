// SPDX-License-Identifier: GPL-2.0

//! This module fits a `hw_pattern` to what an auto-breath engine can play.

/// The most loops that an engine counts.
const MAX_LOOPS: u16 = 4095;

/// A time may be shorter than the shortest available one, or longer than the longest, by this
/// factor in percent.
const REACH_PERCENT: u64 = 141;

/// The times that a chip offers. Each is the shortest one multiplied by a power of two.
#[derive(Clone, Copy)]
pub(crate) struct TimeScale {
    pub(crate) step_ms: u32,
    /// The chip forbids an off time of 0.
    pub(crate) needs_off_time: bool,
}

/// One pair of a pattern: a level, and the time to the next pair's level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Step {
    pub(crate) level: u32,
    pub(crate) ms: u32,
}

/// The most pairs in a playable pattern.
pub(crate) const MAX_STEPS: usize = 5;

/// The parts of a loop, which the datasheets call T1 to T4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Rise,
    Hold,
    Fall,
    Off,
}

impl Phase {
    fn between(from_on: bool, to_on: bool) -> Self {
        match (from_on, to_on) {
            (false, true) => Self::Rise,
            (true, true) => Self::Hold,
            (true, false) => Self::Fall,
            (false, false) => Self::Off,
        }
    }

    /// Rounds `ms` to the nearest time, by ratio, that this phase can last.
    fn round(self, ms: u32, step_ms: u32) -> Option<u32> {
        let (ms, step) = (u64::from(ms), u64::from(step_ms));
        let (is_ramp, doublings) = match self {
            Self::Rise | Self::Fall => (true, 7),
            Self::Hold => (false, 7),
            Self::Off => (false, 9),
        };

        if ms * 100 > (step << doublings) * REACH_PERCENT
            || is_ramp && ms * REACH_PERCENT < step * 100
        {
            return None;
        }
        if ms * 2 < step {
            return Some(0);
        }
        // The geometric mean of a time and its double is that time multiplied by the square root of
        // 2.
        let nearest = (0..doublings)
            .find(|&n| ms * ms < 2 * (step << n) * (step << n))
            .unwrap_or(doublings);
        Some(step_ms << nearest)
    }
}

/// One loop of an engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Breath {
    /// Indexed by [`Phase`].
    times_ms: [u32; 4],
    pub(crate) begin: Phase,
    pub(crate) ends_on: bool,
}

impl Breath {
    /// Reads a pattern whose levels are 0 or `full`, and rounds its times in place.
    ///
    /// Returns `None` if an engine cannot play it.
    pub(crate) fn fit(steps: &mut [Step], full: u32, scale: TimeScale) -> Option<Self> {
        if steps.iter().any(|step| ![0, full].contains(&step.level)) {
            return None;
        }
        let ends_on = match *steps {
            [first, _] | [first, _, _] | [first, _, _, _] => first.level != 0,
            [_, _, _, _, Step { level, ms: 0 }] => level != 0,
            _ => return None,
        };

        let count = steps.len().min(4);
        let phase_at = |steps: &[Step], index: usize| {
            let next = steps[..count].get(index + 1).unwrap_or(&steps[0]);
            Phase::between(steps[index].level != 0, next.level != 0)
        };
        let mut times = [None; 4];
        for index in 0..count {
            let phase = phase_at(steps, index);
            steps[index].ms = phase.round(steps[index].ms, scale.step_ms)?;
            if times[phase as usize].replace(steps[index].ms).is_some() {
                return None;
            }
        }

        let [rise, hold, fall, off] = times;
        let off = off.unwrap_or(0);
        if scale.needs_off_time && off == 0 {
            return None;
        }
        Some(Self {
            times_ms: [rise?, hold.unwrap_or(0), fall?, off],
            begin: phase_at(steps, 0),
            ends_on,
        })
    }

    pub(crate) fn ms(&self, phase: Phase) -> u32 {
        self.times_ms[phase as usize]
    }

    pub(crate) fn begins_on(&self) -> bool {
        matches!(self.begin, Phase::Hold | Phase::Fall)
    }

    /// Returns when the chip counts loop `number`, from 1, as done: at the end of its fall.
    pub(crate) fn loop_done_ms(&self, number: u16) -> u64 {
        let period: u32 = self.times_ms.iter().sum();
        let first: u32 = match self.begin {
            Phase::Off => period,
            begin => self.times_ms[begin as usize..=Phase::Fall as usize]
                .iter()
                .sum(),
        };
        u64::from(first) + u64::from(period) * u64::from(number.saturating_sub(1))
    }

    /// Returns the time from the end of the last fall to the final level. A pattern that ends lit
    /// rises once more.
    pub(crate) fn tail_ms(&self) -> u64 {
        let tail = self.ms(Phase::Off) + self.ms(Phase::Rise);
        u64::from(if self.ends_on { tail } else { 0 })
    }

    /// Returns when the dot reaches its final level after `loops`.
    pub(crate) fn duration_ms(&self, loops: u16) -> u64 {
        self.loop_done_ms(loops) + self.tail_ms()
    }
}

/// How often a breath repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Loops {
    Endless,
    Count(u16),
}

impl Loops {
    /// Reads the pattern trigger's `repeat`, which is 0 until the user first writes it.
    pub(crate) fn from_repeat(repeat: i32) -> Option<Self> {
        match repeat {
            -1 | 0 => Some(Self::Endless),
            _ => u16::try_from(repeat)
                .ok()
                .filter(|&n| n <= MAX_LOOPS)
                .map(Self::Count),
        }
    }
}
