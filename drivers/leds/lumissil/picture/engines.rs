// SPDX-License-Identifier: GPL-2.0

//! This module shares a chip's three auto-breath engines among its LEDs.
//!
//! The chip can only start all three at once. So a new pattern restarts the others, each with the
//! loops that it has left. Times are milliseconds of a monotonic clock.

use super::{
    timer::Progress,
    Breath,
    Loops, //
};
use crate::util::largest_fitting;

pub(crate) const ENGINE_COUNT: usize = 3;

/// A loop this close to its end counts as done. Otherwise a loop that ends while a restart is being
/// sent would be played twice.
const NEARLY_DONE_MS: u64 = 30;

/// Which engine drives a dot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EngineId {
    First,
    Second,
    Third,
}

impl EngineId {
    pub(crate) const ALL: [Self; ENGINE_COUNT] = [Self::First, Self::Second, Self::Third];
}

/// What each engine is to play from its next start.
pub(crate) type Programs = [Option<(Breath, Loops)>; ENGINE_COUNT];

/// How the driver learns that an engine has finished.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Completion {
    /// A timer ends the pattern. It allows for the slowest oscillator.
    Timed,
    /// INTB ends the pattern. A late timer ends it if the interrupt is lost.
    Interrupt,
}

#[derive(Clone, Copy)]
enum EngineState {
    Waiting,
    Running { since: u64 },
    Signalled { at: u64 },
}

#[derive(Clone, Copy)]
struct Engine {
    breath: Breath,
    loops: Loops,
    state: EngineState,
    users: u16,
}

impl Engine {
    /// Returns the loops still to run, the current one included.
    fn loops_left(&self, now: u64) -> Loops {
        match (self.loops, self.state) {
            (Loops::Count(_), EngineState::Signalled { .. }) => Loops::Count(0),
            (Loops::Count(loops), EngineState::Running { since }) => {
                let elapsed = now.saturating_sub(since) + NEARLY_DONE_MS;
                let is_done =
                    |n| n <= loops.into() && self.breath.loop_done_ms(n as u16) <= elapsed;
                Loops::Count(loops - largest_fitting(is_done) as u16)
            }
            (loops, _) => loops,
        }
    }

    fn deadline(&self, completion: Completion) -> Option<u64> {
        let Loops::Count(loops) = self.loops else {
            return None;
        };
        let duration = at_slowest(self.breath.duration_ms(loops));
        match (self.state, completion) {
            (EngineState::Waiting, _) => None,
            // The chip may signal before the last rise of a pattern that ends lit.
            (EngineState::Signalled { at }, _) => Some(at + at_slowest(self.breath.tail_ms())),
            (EngineState::Running { since }, Completion::Timed) => Some(since + duration),
            (EngineState::Running { since }, Completion::Interrupt) => Some(since + duration + 500),
        }
    }
}

/// Returns how long a time of the datasheet can last. The oscillator may run 18% slow.
fn at_slowest(milliseconds: u64) -> u64 {
    milliseconds + (milliseconds >> 2)
}

/// The three engines of a chip.
#[derive(Default)]
pub(crate) struct Engines {
    slots: [Option<Engine>; ENGINE_COUNT],
    restart_wanted: bool,
}

impl Engines {
    /// Adds a user to an engine that plays `breath`. Returns `None` if all play something else.
    pub(crate) fn acquire(&mut self, breath: Breath, loops: Loops, now: u64) -> Option<EngineId> {
        let ids = || EngineId::ALL.into_iter();
        let plays_it = |engine: Engine| engine.breath == breath && engine.loops_left(now) == loops;
        let shared = ids().find(|&id| self.slots[id as usize].is_some_and(plays_it));
        let id = shared.or_else(|| ids().find(|&id| self.slots[id as usize].is_none()))?;

        let engine = self.slots[id as usize].get_or_insert(Engine {
            breath,
            loops,
            state: EngineState::Waiting,
            users: 0,
        });
        engine.users += 1;
        // A counted pattern must play from its beginning, or its first loop would be cut short.
        if engine.users == 1 || loops != Loops::Endless {
            engine.loops = loops;
            engine.state = EngineState::Waiting;
            self.restart_wanted = true;
        }
        Some(id)
    }

    pub(crate) fn release(&mut self, id: EngineId) {
        let slot = &mut self.slots[id as usize];
        *slot = slot.filter(|engine| engine.users > 1).map(|engine| Engine {
            users: engine.users - 1,
            ..engine
        });
    }

    /// Returns whether an LED could join an engine with this `breath` and restart nothing.
    pub(super) fn plays_endlessly(&self, breath: Breath) -> bool {
        let mut engines = self.slots.iter().flatten();
        engines.any(|engine| engine.breath == breath && engine.loops == Loops::Endless)
    }

    /// Returns whether the coming restart would take `id` back to the start of its loop.
    pub(super) fn would_replay(&self, id: EngineId) -> bool {
        let has_begun = |engine: Engine| !matches!(engine.state, EngineState::Waiting);
        self.restart_wanted && self.slots[id as usize].is_some_and(has_begun)
    }

    /// Returns how far `id` has got, if its oscillator has the datasheet's typical frequency.
    pub(super) fn progress(&self, id: EngineId, now: u64) -> Option<Progress> {
        let engine = self.slots[id as usize].as_ref()?;
        let (loops, since) = match engine.state {
            EngineState::Waiting => (engine.loops, now),
            EngineState::Running { since } => (engine.loops, since),
            EngineState::Signalled { at } => (
                Loops::Count(1),
                at.saturating_sub(engine.breath.loop_done_ms(1)),
            ),
        };
        Some(Progress { loops, since })
    }

    /// Records that the chip has signalled the end of `id`, unless the signal is for an earlier
    /// pattern.
    pub(crate) fn signal(&mut self, id: EngineId, now: u64) {
        if let Some(engine) = &mut self.slots[id as usize] {
            if engine.loops != Loops::Endless && matches!(engine.state, EngineState::Running { .. })
            {
                engine.state = EngineState::Signalled { at: now };
            }
        }
    }

    /// Returns whether `id` has finished, or would have no loop left after the coming restart.
    pub(crate) fn is_finished(&self, id: EngineId, now: u64, completion: Completion) -> bool {
        self.slots[id as usize].is_some_and(|engine| {
            engine
                .deadline(completion)
                .is_some_and(|deadline| deadline <= now)
                || self.restart_wanted && engine.loops_left(now) == Loops::Count(0)
        })
    }

    /// Returns when the next engine finishes.
    pub(crate) fn next_deadline(&self, completion: Completion) -> Option<u64> {
        let deadline = |slot: &Option<Engine>| slot.as_ref()?.deadline(completion);
        self.slots.iter().filter_map(deadline).min()
    }

    pub(crate) fn are_idle(&self) -> bool {
        self.slots.iter().all(Option::is_none)
    }

    pub(crate) fn wants_restart(&self) -> bool {
        self.restart_wanted
    }

    pub(crate) fn request_restart(&mut self) {
        self.restart_wanted = true;
    }

    /// If a restart is wanted, fixes the loops that each engine has left, and returns the programs
    /// to load.
    ///
    /// Finished engines must have been released first.
    pub(crate) fn take_restart(&mut self, now: u64) -> Option<Programs> {
        core::mem::take(&mut self.restart_wanted).then(|| {
            self.slots.each_mut().map(|slot| {
                let engine = slot.as_mut()?;
                engine.loops = engine.loops_left(now);
                engine.state = EngineState::Waiting;
                Some((engine.breath, engine.loops))
            })
        })
    }

    /// Records that the chip has started what [`Self::take_restart`] returned.
    pub(crate) fn mark_started(&mut self, now: u64) {
        if self.restart_wanted {
            return;
        }
        for engine in self.slots.iter_mut().flatten() {
            if let EngineState::Waiting = engine.state {
                engine.state = EngineState::Running { since: now };
            }
        }
    }
}
