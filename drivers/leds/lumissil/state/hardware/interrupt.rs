// SPDX-License-Identifier: GPL-2.0

//! This module handles INTB, the pin by which a chip signals that an engine has finished.
//!
//! Other devices may share the line, so the driver does not leave it disabled. If interrupts keep
//! coming without a cause, the driver frees its own handler, and requests it again later.
//!
//! An unreachable chip can hold the line low for all that share it. So the line counts as stuck
//! only if every chip on it has been answering for the whole of an interrupt storm.

use super::Hardware;
use crate::{
    picture::Completion, //
    state::{
        machine::PowerState,
        Notification, //
        Platform,
    },
};

/// A gap of this length between interrupts is a quiet period. It is longer than the other handlers
/// on the line take to run.
const QUIET_MS: u32 = 25;
/// Each quiet period lowers the count of spurious interrupts by this much. It does not clear the
/// count, so that one pause cannot hide a storm.
const DECAY_PER_QUIET_PERIOD: u32 = 20;
/// This many spurious interrupts are a storm. The kernel's own limit of 100,000 is too high,
/// because each interrupt here costs a bus transfer.
const STORM_THRESHOLD: u32 = 100;
/// After a storm, the worker looks at this interval whether the other chips on the line answer
/// again.
pub(super) const STORM_POLL_MS: u64 = 250;

/// How the line has behaved.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Intb {
    /// The handler is in use. `empty` spurious interrupts have come in quick succession, from the
    /// time `first` to the time `last`.
    InUse { empty: u32, first: u64, last: u64 },
    /// There has been a storm since the time `first`, and its cause is not known yet.
    Storming { first: u64 },
    /// The line is not wired, or it has had a storm that no unreachable chip explains.
    Unused,
}

impl Intb {
    pub(super) const QUIET: Self = Self::InUse {
        empty: 0,
        first: 0,
        last: 0,
    };
}

impl<H: Platform> Hardware<H> {
    pub(super) fn completion(&self) -> Completion {
        // While the system sleeps, INTB must not wake it, and no handler could release the line.
        if !self.uses_interrupt() || self.state.is_retained() {
            Completion::Timed
        } else {
            Completion::Interrupt
        }
    }

    /// Returns whether the handler should be requested now. Call it only if the line is wired.
    pub(crate) fn wants_interrupt(&mut self) -> bool {
        let is_starting = || self.platform.shadow().engines.wants_restart();
        if self.intb == Intb::Unused && self.state.is_healthy() && is_starting() {
            self.intb = Intb::QUIET;
        }
        self.state.is_running() && self.uses_interrupt()
    }

    fn uses_interrupt(&self) -> bool {
        matches!(self.intb, Intb::InUse { .. })
    }

    /// Returns whether the caller must now call [`Self::evaluate_storm`].
    pub(crate) fn is_storm_unresolved(&self) -> bool {
        matches!(self.intb, Intb::Storming { .. }) && self.state.is_healthy()
    }

    /// Decides whether the line is stuck after a storm. All chips on it have been answering for
    /// `healthy_ms`.
    pub(crate) fn evaluate_storm(&mut self, healthy_ms: u64) {
        let Intb::Storming { first } = self.intb else {
            return;
        };
        if healthy_ms > self.platform.now().saturating_sub(first) {
            self.stop_using_interrupt();
            self.platform.notify(Notification::IntbStuck);
        } else {
            self.intb = Intb::QUIET;
            self.platform.wake_worker();
        }
    }

    /// Ends patterns by a timer and not by INTB, until the next pattern starts.
    pub(crate) fn stop_using_interrupt(&mut self) {
        self.intb = Intb::Unused;
    }

    /// Handles an interrupt that `came` at that time, and returns whether this chip caused it.
    pub(crate) fn serve_interrupt(&mut self, came: u64) -> bool {
        let Intb::InUse { empty, first, last } = self.intb else {
            return false;
        };
        let may_ask = self.state.power() != PowerState::Asleep && !self.is_backing_off();
        if may_ask && self.collect_finished() {
            // The worker must set its timer for the rise with which a pattern may end.
            self.platform.wake_worker();
            return true;
        }

        let gap = came.saturating_sub(last).min(u32::MAX.into()) as u32;
        let empty = empty.saturating_sub(gap / QUIET_MS * DECAY_PER_QUIET_PERIOD) + 1;
        let first = if empty == 1 { came } else { first };
        if empty < STORM_THRESHOLD {
            let last = self.platform.now();
            self.intb = Intb::InUse { empty, first, last };
            return false;
        }
        self.intb = Intb::Storming { first };
        self.platform.wake_worker();
        false
    }

    /// Reads which engines have finished, and records that. Returns whether any has.
    fn collect_finished(&mut self) -> bool {
        let Some(breathing) = self.platform.board().chip.breathing() else {
            return false;
        };
        let mut had_report = false;
        // The result is not needed, because the engines restart after a failure.
        let _ = self.transact(|this| {
            let finished = breathing.take_finished(&mut this.programmer.link())?;
            let now = this.platform.now();
            for id in finished.into_iter().flatten() {
                this.platform.shadow().engines.signal(id, now);
                had_report = true;
            }
            this.refresh()
        });
        had_report
    }
}
