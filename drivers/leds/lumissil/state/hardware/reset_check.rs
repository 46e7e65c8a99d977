// SPDX-License-Identifier: GPL-2.0

//! This module decides when a chip is checked for a reset. `chip/programmer/reset_monitor.rs` does
//! the check.
//!
//! A lit chip is checked at an interval. Any chip is also checked before a long time without
//! checks, such as its sleep, and before a detection.

use super::Hardware;
use crate::{
    chip::Rewrite,
    regcache::ChipResult, //
    state::{
        machine::PowerState,
        Notification, //
        Platform,
    },
};

/// The times of the periodic check.
pub(super) struct Schedule {
    /// It is 0 if the check is off.
    interval_ms: u32,
    due: u64,
}

impl Schedule {
    pub(super) fn new(interval_ms: u32) -> Self {
        Self {
            interval_ms,
            due: 0,
        }
    }
}

impl<H: Platform> Hardware<H> {
    /// Returns when the periodic check is due, unless the chip is dark or the check is off.
    ///
    /// A check that falls due in the dark runs at the next light. Starting a new interval there
    /// instead would leave a blinking LED unchecked.
    pub(super) fn next_check(&self) -> Option<u64> {
        let is_in_use = self.wake_reasons.any() && self.state.power() == PowerState::Awake;
        (is_in_use && self.reset_check.interval_ms != 0).then_some(self.reset_check.due)
    }

    pub(super) fn start_check_interval(&mut self) {
        let interval_ms = self.reset_check.interval_ms;
        self.reset_check.due = self.platform.now() + u64::from(interval_ms);
        self.programmer.allow_guards_for(interval_ms);
    }

    pub(super) fn run_periodic_check(&mut self) {
        // A failure is recorded in the state, so the result is not needed here.
        let _ = self.transact(|this| this.check_and_refresh(Rewrite::WhenDue));
        self.start_check_interval();
    }

    /// Sets how often the chip is checked for a reset, and checks it now. 0 turns the check off.
    pub(crate) fn set_reset_check_ms(&mut self, interval_ms: u32) {
        let rewrite = match core::mem::replace(&mut self.reset_check.interval_ms, interval_ms) {
            0 => Rewrite::WithEngines,
            _ => Rewrite::Always,
        };
        self.programmer.allow_guards_for(interval_ms);
        if interval_ms != 0 && !self.is_backing_off() {
            let _ = self.transact(|this| this.check_and_refresh(rewrite));
        }
        self.start_check_interval();
        self.platform.wake_worker();
    }

    /// Like [`Self::refresh`], but a chip that is awake is checked for a reset first.
    pub(super) fn check_and_refresh(&mut self, rewrite: Rewrite) -> ChipResult {
        if self.state.power() != PowerState::Awake {
            return self.refresh();
        }
        self.programmer
            .begin_check(self.platform.board(), rewrite)?;
        self.refresh()?;
        self.programmer.finish_check(self.platform.board(), rewrite)
    }

    /// Prepares a chip that is up to date for a time in which nothing may be sent to it.
    pub(super) fn prepare_for_idle_bus(&mut self) -> ChipResult {
        if self.programmer.test_indicator(self.platform.board())? {
            let is_asleep = self.state.sleeps();
            self.platform
                .notify(Notification::NoResetIndicator { is_asleep });
        }
        // The next change of a level then costs the least.
        self.programmer.select_levels(self.platform.board())?;
        self.programmer.set_indicator(self.platform.board())
    }
}
