// SPDX-License-Identifier: GPL-2.0

//! This module reads a `hw_pattern`, and rounds its times to those of the chip's engines.

/// The most loops that an engine counts.
const MAX_LOOPS: u16 = 4095;

/// The longest time of a phase, which is one day. The sum of the four then fits in 32 bits.
pub(crate) const MAX_PHASE_MS: u32 = 24 * 60 * 60 * 1000;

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

/// The most pairs in a pattern.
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
    pub(super) const ALL: [Self; 4] = [Self::Rise, Self::Hold, Self::Fall, Self::Off];

    fn between(from_on: bool, to_on: bool) -> Self {
        match (from_on, to_on) {
            (false, true) => Self::Rise,
            (true, true) => Self::Hold,
            (true, false) => Self::Fall,
            (false, false) => Self::Off,
        }
    }

    /// Rounds `ms` to the nearest time, by ratio, that this phase can last on an engine.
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

/// What `hw_pattern` or `issi,default-pattern` asks of an LED.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pattern {
    pub(crate) breath: Breath,
    pub(crate) low: u16,
    pub(crate) high: u16,
    /// It has one ramp, and plays once.
    pub(crate) is_fade: bool,
    /// The chip's engines have its times.
    pub(crate) has_engine_times: bool,
}

impl Pattern {
    /// Reads a pattern with levels up to `max`. If the chip has engines with this `scale`, it
    /// rounds in place each time that they can play.
    ///
    /// Returns `None` if the pattern has none of the shapes in the manual.
    pub(crate) fn read(steps: &mut [Step], max: u16, scale: Option<TimeScale>) -> Option<Self> {
        let (is_fade, last) = match *steps {
            [_, last @ Step { ms: 0, .. }] => (true, last),
            [_, _, _, _, last @ Step { ms: 0, .. }] => (false, last),
            [first, _] | [first, _, _] | [first, _, _, _] => (false, first),
            _ => return None,
        };
        let levels = || steps.iter().map(|step| step.level);
        let (low, high) = (levels().min()?, levels().max()?);
        let is_valid = |step: &Step| [low, high].contains(&step.level) && step.ms <= MAX_PHASE_MS;
        if high > max.into() || !steps.iter().all(is_valid) {
            return None;
        }

        let count = steps.len().min(4);
        let (mut phases, mut times) = ([Phase::Off; 4], [None; 4]);
        for index in 0..count {
            let next = steps[..count].get(index + 1).unwrap_or(&steps[0]);
            phases[index] = Phase::between(steps[index].level == high, next.level == high);
            if times[phases[index] as usize]
                .replace(steps[index].ms)
                .is_some()
            {
                return None;
            }
        }
        let [rise, hold, fall, off] = times;
        let mut breath = Breath {
            times_ms: [rise?, hold.unwrap_or(0), fall?, off.unwrap_or(0)],
            // A fade upwards is a fall of no time, and then the rise with which a loop ends lit.
            begin: if is_fade { Phase::Fall } else { phases[0] },
            ends_on: last.level == high,
        };

        let has_engine_times = scale.is_some_and(|scale| breath.round(scale, is_fade));
        for (step, phase) in steps.iter_mut().zip(phases).take(count) {
            step.ms = breath.ms(phase);
        }
        (breath.period_ms() != 0).then_some(Self {
            breath,
            low: low as u16,
            high: high as u16,
            is_fade,
            has_engine_times,
        })
    }

    /// Returns the four pairs of one loop, in the form that [`Self::read`] takes.
    pub(crate) fn steps(&self) -> [Step; 4] {
        core::array::from_fn(|index| {
            let phase = Phase::ALL[(self.breath.begin as usize + index) % Phase::ALL.len()];
            let begins_on = matches!(phase, Phase::Hold | Phase::Fall);
            Step {
                level: if begins_on { self.high } else { self.low }.into(),
                ms: self.breath.ms(phase),
            }
        })
    }

    /// Returns whether the pattern begins at its high level.
    pub(crate) fn begins_on(&self) -> bool {
        let is_fade_upwards = self.is_fade && self.breath.ends_on;
        matches!(self.breath.begin, Phase::Hold | Phase::Fall) && !is_fade_upwards
    }
}

/// The times of one loop, and how a pattern begins and ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Breath {
    /// Indexed by [`Phase`].
    times_ms: [u32; 4],
    pub(crate) begin: Phase,
    pub(crate) ends_on: bool,
}

impl Breath {
    /// Rounds each time that an engine can play, and returns whether an engine can play them all.
    fn round(&mut self, scale: TimeScale, is_fade: bool) -> bool {
        let rounded = Phase::ALL.map(|phase| phase.round(self.ms(phase), scale.step_ms));
        let [rise, hold, fall, off] = rounded;
        let fits = if is_fade {
            // An engine counts a loop at its fall, so it cannot rise without falling first.
            fall.is_some()
        } else {
            let off = off.filter(|&ms| ms != 0 || !scale.needs_off_time);
            rise.and(hold).and(fall).and(off).is_some()
        };
        for (ms, rounded) in self.times_ms.iter_mut().zip(rounded) {
            // A short hold is dropped for the sake of an engine. In a blink, it is all there is.
            *ms = rounded.filter(|&ms| fits || ms != 0).unwrap_or(*ms);
        }
        if fits && is_fade && scale.needs_off_time {
            // The fade has ended when this time begins.
            self.times_ms[Phase::Off as usize] = scale.step_ms;
        }
        fits
    }

    pub(crate) fn period_ms(&self) -> u32 {
        self.times_ms.iter().sum()
    }

    pub(crate) fn ms(&self, phase: Phase) -> u32 {
        self.times_ms[phase as usize]
    }

    /// Returns when loop `number`, from 1, counts as done: at the end of its fall.
    pub(crate) fn loop_done_ms(&self, number: u16) -> u64 {
        let period = self.period_ms();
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
