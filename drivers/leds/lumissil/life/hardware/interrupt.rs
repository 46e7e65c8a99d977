// SPDX-License-Identifier: GPL-2.0

//! INTB, by which a chip says that an engine has finished.
//!
//! Other devices may share the line, so the driver does not leave it disabled. When the line will
//! not go quiet, the driver frees its own handler, and requests it again later.

use super::*;

/// Longer than a round of the other handlers on the line.
const QUIET_MS: u32 = 25;
/// How many interrupts each such rest makes up for. One hiccup must not hide a storm.
const FORGIVEN: u32 = 20;
/// The kernel's own guard waits for 100,000 interrupts, and each one here costs a bus transfer.
const STORM: u32 = 100;

/// How the line has behaved.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Intb {
    /// `empty` interrupts have come in quick succession for no reason, the last ending at `last`.
    Trusted { empty: u32, last: u64 },
    /// It stormed while the chip could not be asked, and so the chip itself may have held it.
    Suspected,
    /// It is not wired, or it stormed for no fault of the chip.
    Unused,
}

impl Intb {
    pub(super) const QUIET: Self = Self::Trusted { empty: 0, last: 0 };
}

impl<H: Host> Hardware<H> {
    pub(super) fn completion(&self) -> Completion {
        // INTB must not wake the system, and nothing would be there to release it.
        if self.intb == Intb::Unused || self.state.is_retained() {
            Completion::Timed
        } else {
            Completion::Interrupt
        }
    }

    /// Returns whether the handler should be on the line now. Ask only if the line is wired.
    pub(crate) fn wants_interrupt(&mut self) -> bool {
        let has_another_chance = match self.intb {
            Intb::Trusted { .. } => false,
            Intb::Suspected => true,
            // Each start drops all earlier reports.
            Intb::Unused => self.host.shadow().engines.wants_restart(),
        };
        if has_another_chance && self.state.is_healthy() {
            self.intb = Intb::QUIET;
        }
        self.state.is_running() && self.trusts_interrupt()
    }

    pub(crate) fn trusts_interrupt(&self) -> bool {
        matches!(self.intb, Intb::Trusted { .. })
    }

    /// Times the patterns, until the next one starts.
    pub(crate) fn give_up_interrupt(&mut self) {
        self.intb = Intb::Unused;
    }

    /// Serves an interrupt that `came` at that time, and returns whether it was the chip's.
    pub(crate) fn serve_interrupt(&mut self, came: u64) -> bool {
        let Intb::Trusted { empty, last } = self.intb else {
            return false;
        };
        let may_ask = self.state.rest() != Rest::Asleep && !self.is_backing_off(came);
        if may_ask && self.collect_finished() {
            // The worker must learn when the last rise ends.
            self.host.wake_worker();
            return true;
        }

        let gap = came.saturating_sub(last).min(u32::MAX.into()) as u32;
        let empty = empty.saturating_sub(gap / QUIET_MS * FORGIVEN) + 1;
        if empty < STORM {
            let last = self.host.now();
            self.intb = Intb::Trusted { empty, last };
            return false;
        }
        self.intb = Intb::Suspected;
        if self.state.is_healthy() {
            self.give_up_interrupt();
            self.host.report(News::IntbStuck);
        }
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
