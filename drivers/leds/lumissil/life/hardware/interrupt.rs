// SPDX-License-Identifier: GPL-2.0

//! INTB, by which a chip says that an engine has finished.
//!
//! Other devices may share the line, so the driver does not leave it disabled. When the line will
//! not go quiet, the driver frees its own handler, and requests it again later.
//!
//! A chip that cannot be reached holds the line low for all that share it. So the line counts as
//! stuck only after a storm through which each of them has been answering.

use super::Hardware;
use crate::{
    life::{
        state::Rest,
        Host,
        News, //
    },
    picture::Completion, //
};

/// Longer than a round of the other handlers on the line.
const QUIET_MS: u32 = 25;
/// How many interrupts each such rest makes up for. One hiccup must not hide a storm.
const FORGIVEN: u32 = 20;
/// The kernel's own guard waits for 100,000 interrupts, and each one here costs a bus transfer.
const STORM: u32 = 100;
/// How often a chip looks whether its neighbours on a suspected line are back.
pub(super) const JUDGE_MS: u64 = 250;

/// How the line has behaved.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Intb {
    /// `empty` interrupts have come in quick succession for no reason, from `first` to `last`.
    Trusted { empty: u32, first: u64, last: u64 },
    /// It has stormed from `first` on.
    Suspected { first: u64 },
    /// It is not wired, or it stormed for no fault of a chip.
    Unused,
}

impl Intb {
    pub(super) const QUIET: Self = Self::Trusted {
        empty: 0,
        first: 0,
        last: 0,
    };
}

impl<H: Host> Hardware<H> {
    pub(super) fn completion(&self) -> Completion {
        // INTB must not wake the system, and nothing would be there to release it.
        if !self.trusts_interrupt() || self.state.is_retained() {
            Completion::Timed
        } else {
            Completion::Interrupt
        }
    }

    /// Returns whether the handler should be on the line now. Ask only if the line is wired.
    pub(crate) fn wants_interrupt(&mut self) -> bool {
        let is_starting = || self.host.shadow().engines.wants_restart();
        if self.intb == Intb::Unused && self.state.is_healthy() && is_starting() {
            self.intb = Intb::QUIET;
        }
        self.state.is_running() && self.trusts_interrupt()
    }

    pub(crate) fn trusts_interrupt(&self) -> bool {
        matches!(self.intb, Intb::Trusted { .. })
    }

    /// Returns whether the caller must now call [`Self::judge_interrupt`].
    pub(crate) fn awaits_verdict(&self) -> bool {
        matches!(self.intb, Intb::Suspected { .. }) && self.state.is_healthy()
    }

    /// Decides on a suspected line, all of whose chips have been answering for `healthy_ms`.
    pub(crate) fn judge_interrupt(&mut self, healthy_ms: u64) {
        let Intb::Suspected { first } = self.intb else {
            return;
        };
        if healthy_ms > self.host.now().saturating_sub(first) {
            self.give_up_interrupt();
            self.host.report(News::IntbStuck);
        } else {
            self.intb = Intb::QUIET;
            self.host.wake_worker();
        }
    }

    /// Times the patterns, until the next one starts.
    pub(crate) fn give_up_interrupt(&mut self) {
        self.intb = Intb::Unused;
    }

    /// Serves an interrupt that `came` at that time, and returns whether it was the chip's.
    pub(crate) fn serve_interrupt(&mut self, came: u64) -> bool {
        let Intb::Trusted { empty, first, last } = self.intb else {
            return false;
        };
        let may_ask = self.state.rest() != Rest::Asleep && !self.is_backing_off();
        if may_ask && self.collect_finished() {
            // The worker must learn when the last rise ends.
            self.host.wake_worker();
            return true;
        }

        let gap = came.saturating_sub(last).min(u32::MAX.into()) as u32;
        let empty = empty.saturating_sub(gap / QUIET_MS * FORGIVEN) + 1;
        let first = if empty == 1 { came } else { first };
        if empty < STORM {
            let last = self.host.now();
            self.intb = Intb::Trusted { empty, first, last };
            return false;
        }
        self.intb = Intb::Suspected { first };
        self.host.wake_worker();
        false
    }

    /// Passes the chip's report on to the engines, and returns whether it had one.
    fn collect_finished(&mut self) -> bool {
        let Some(breathing) = self.host.board().chip.breathing() else {
            return false;
        };
        let mut had_report = false;
        // After a failure the engines restart anyway.
        let _ = self.transact(|this| {
            let finished = breathing.take_finished(&mut this.programmer.link())?;
            let now = this.host.now();
            for id in finished.into_iter().flatten() {
                this.host.shadow().engines.signal(id, now);
                had_report = true;
            }
            this.refresh()
        });
        had_report
    }
}
