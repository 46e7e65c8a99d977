// SPDX-License-Identifier: GPL-2.0

//! This module notices that a chip has been reset by a dip in its supply, which causes no error on
//! the bus.
//!
//! There are two means. Reading the chip's [`ResetIndicator`] finds nearly every reset. Writing all
//! registers again without restarting the engines, which is called a rewrite here, repairs the
//! rest. A chip that has kept its registers shows nothing of either.
//!
//! A chip needs rewrites if its indicator is the page lock, or does not work. Opening the lock
//! erases the evidence of a reset that happened just before, and each page select must open it.
//!
//! A rewrite cannot restore the times of a breath, because only a restart loads them. It also makes
//! a sync input follow its clock without pausing the output first. So while a chip breathes or is a
//! sync input, its lock is guarded: it is read before an update closes it, and opened afterwards.

use super::Programmer;
use crate::{
    chip::{
        Board,
        ResetIndicator, //
    },
    regcache::{
        Bus,
        ChipError,
        ChipResult,
        Link, //
    }, //
};

/// A chip that needs rewrites gets one after this many checks at the latest.
const CHECKS_PER_REWRITE: u8 = 30;

/// Each guarded update costs 7 bytes more. With one in this many milliseconds, and a rewrite at
/// each check of the default interval, the cost stays within 3% of a 100 kHz bus.
const MS_PER_GUARDED_UPDATE: u32 = 125;

/// A real reset can make a test of the indicator fail, so one failure does not decide.
const INDICATOR_TESTS: usize = 3;

/// When a check rewrites a chip whose indicator can miss a reset.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rewrite {
    /// Rewrite if an update may have hidden a reset, and otherwise at every 30th check.
    WhenDue,
    Always,
    /// Always rewrite. Also restart the engines, if an update that was not guarded may have hidden
    /// a reset.
    WithEngines,
}

/// What is known of a chip's reset indicator, and of what it may have missed.
#[derive(Default)]
pub(super) struct ResetMonitor {
    /// Whether the indicator works while the chip runs. It is `None` until that has been tested.
    works_while_running: Option<bool>,
    /// The same for the indicator that is used in software shutdown.
    works_in_shutdown: Option<bool>,
    /// The chip was running after the last update. In shutdown, its lock may not read back.
    is_running: bool,
    /// The coming update must end with the lock open.
    reopens_lock: bool,
    /// A check has found the lock closed since the engines were started.
    engines_unverified: bool,
    checks_since_rewrite: u8,
    /// The coming update is the rewrite of a check.
    is_rewriting: bool,
}

/// Returns the indicator for a chip that `is_running`, or else for one in software shutdown.
fn indicator(board: &Board, is_running: bool) -> ResetIndicator {
    let info = board.chip.info();
    // The lock is the quickest to read when the chip wakes, as it needs no page select.
    if !is_running && info.has_page_lock {
        ResetIndicator::PageLock
    } else {
        info.reset_indicator
    }
}

impl<B: Bus> Programmer<B> {
    /// Returns the indicator for a chip that `is_running` or is not, if it is known to work.
    fn working_indicator(&self, board: &Board, is_running: bool) -> Option<ResetIndicator> {
        let works = if is_running {
            self.monitor.works_while_running
        } else {
            self.monitor.works_in_shutdown
        };
        (works == Some(true)).then(|| indicator(board, is_running))
    }

    fn uses_lock(&self, board: &Board, is_running: bool) -> bool {
        let indicator = self.working_indicator(board, is_running);
        matches!(indicator, Some(ResetIndicator::PageLock))
    }

    /// Tests the indicator of a chip that is up to date, once while it runs and once in shutdown.
    /// Returns `true` if this call is the first to find that an indicator does not work.
    pub(crate) fn test_indicator(&mut self, board: &Board) -> ChipResult<bool> {
        let is_running = self.monitor.is_running;
        let (while_running, in_shutdown) = (
            self.monitor.works_while_running,
            self.monitor.works_in_shutdown,
        );
        if (if is_running {
            while_running
        } else {
            in_shutdown
        })
        .is_some()
        {
            return Ok(false);
        }

        let works = self.indicator_works(board, indicator(board, is_running))?;
        if !is_running {
            self.monitor.works_in_shutdown = Some(works);
            return Ok(!works && while_running != Some(false));
        }
        if works && matches!(indicator(board, true), ResetIndicator::PageLock) {
            let register = board.chip.info().first_level;
            self.link().test_lock_after_write(register)?;
        }
        self.monitor.works_while_running = Some(works);
        Ok(!works)
    }

    fn indicator_works(&mut self, board: &Board, indicator: ResetIndicator) -> ChipResult<bool> {
        for _ in 0..INDICATOR_TESTS {
            let works = match indicator {
                ResetIndicator::PageLock => self.link().test_lock()?,
                ResetIndicator::Register(register) => self.link().holds_value(register)?,
            };
            if works {
                return Ok(true);
            }
            self.invalidate_registers();
            self.send(board)?;
        }
        Ok(false)
    }

    /// Fails if `indicator` shows a reset. One that has not been set yet shows nothing.
    fn read_indicator(&mut self, indicator: ResetIndicator) -> ChipResult {
        match indicator {
            ResetIndicator::PageLock => self.link().check_lock(),
            ResetIndicator::Register(register) if self.registers.is_dirty(register.block(1)) => {
                Ok(())
            }
            ResetIndicator::Register(register) => {
                // A reset also changes the selected page.
                self.paging.invalidate();
                let holds_value = self.link().holds_value(register)?;
                holds_value.then_some(()).ok_or(ChipError::PowerLost)
            }
        }
    }

    /// Returns whether the chip is known to have been running after the last update.
    pub(super) fn is_running(&self) -> bool {
        self.monitor.is_running
    }

    /// Returns whether the coming update writes a register that is the indicator.
    pub(super) fn is_indicator_dirty(&self, board: &Board) -> bool {
        matches!(
            board.info.reset_indicator,
            ResetIndicator::Register(register) if self.registers.is_dirty(register.block(1))
        )
    }

    /// A new white balance can change the scaling register that is the indicator. Writing it erases
    /// the evidence of a reset. So it is read first, and the update becomes a rewrite.
    pub(super) fn prepare_to_change_indicator(&mut self, board: &Board) -> ChipResult {
        let ResetIndicator::Register(register) = board.info.reset_indicator else {
            return Ok(());
        };
        let sent = self.registers.sent(register);
        // A detection changes the register too, but it has just read it.
        if sent == self.registers.get(register) || !self.is_known || self.is_dimmed {
            return Ok(());
        }
        self.invalidate_registers();
        let is_readable = self.is_running() && self.working_indicator(board, true).is_some();
        if is_readable && self.link().read_byte(register)? != sent {
            return Err(ChipError::PowerLost);
        }
        Ok(())
    }

    /// Fails if a running chip is seen to have been reset. If a reset may have been missed, it
    /// makes the next update a rewrite. Follow it with an update and [`Self::finish_check`].
    pub(crate) fn begin_check(&mut self, board: &Board, rewrite: Rewrite) -> ChipResult {
        let indicator = self.working_indicator(board, true);
        if let Some(indicator) = indicator {
            self.read_indicator(indicator)?;
        }
        // After an error, the next update writes everything anyway.
        if matches!(indicator, Some(ResetIndicator::Register(_))) || !self.monitor.is_running {
            return Ok(());
        }

        let monitor = &mut self.monitor;
        monitor.engines_unverified |= !self.paging.is_open();
        self.engines_lost |= rewrite == Rewrite::WithEngines && monitor.engines_unverified;
        monitor.checks_since_rewrite = monitor.checks_since_rewrite.saturating_add(1);
        let checks_per_rewrite = match (self.paging.was_closed, indicator) {
            (false, _) => CHECKS_PER_REWRITE,
            (true, Some(_)) => 1,
            // This may be a 3741, which has too many registers for a rewrite at each check.
            (true, None) => 2,
        };
        if rewrite != Rewrite::WhenDue || monitor.checks_since_rewrite >= checks_per_rewrite {
            monitor.is_rewriting = true;
            self.invalidate_registers();
        }
        Ok(())
    }

    /// Leaves the chip ready for the next update and for the next check.
    pub(crate) fn finish_check(&mut self, board: &Board, rewrite: Rewrite) -> ChipResult {
        self.select_levels(board)?;
        self.set_indicator(board)?;
        if core::mem::take(&mut self.monitor.is_rewriting) {
            // A rewrite closes the lock too. Repeating each periodic one for that reason would
            // never end, so a reset within it waits for the 30th check.
            self.paging.was_closed = rewrite != Rewrite::WhenDue;
            self.monitor.checks_since_rewrite = 0;
            self.paging.is_guarded &= self.monitor.reopens_lock;
        }
        Ok(())
    }

    /// Opens the lock of a chip that is up to date, if the lock is its indicator at present.
    pub(crate) fn set_indicator(&mut self, board: &Board) -> ChipResult {
        if self.uses_lock(board, self.monitor.is_running) {
            self.link().unlock()?;
        }
        Ok(())
    }

    /// Sets how many updates are guarded until the next check, from the time until then.
    pub(crate) fn allow_guards_for(&mut self, milliseconds: u32) {
        self.paging.guard_reads_left = milliseconds.div_ceil(MS_PER_GUARDED_UPDATE);
    }

    /// Decides whether the coming update is guarded.
    pub(super) fn plan_guard(&mut self, board: &Board, needs_guard: bool) {
        let (uses_lock, monitor) = (self.uses_lock(board, true), &mut self.monitor);
        monitor.reopens_lock = uses_lock && needs_guard && self.paging.guard_reads_left > 0;
        let is_wanted = monitor.reopens_lock || uses_lock && monitor.is_rewriting;
        self.paging.is_guarded = is_wanted && monitor.is_running;
    }

    /// Follows each update that has succeeded.
    pub(super) fn finish_update(&mut self, board: &Board, restarted_engines: bool) -> ChipResult {
        self.monitor.is_running = self.registers.field(board.chip.info().running) != 0;
        self.monitor.engines_unverified &= !restarted_engines;
        // After a start, the lock is opened even if the check is off. A later detection then needs
        // no restart, unless an update has come in between.
        if self.monitor.reopens_lock || restarted_engines {
            self.set_indicator(board)?;
        }
        Ok(())
    }

    /// Records that nothing is known of the chip any more.
    pub(super) fn invalidate_monitor(&mut self) {
        (self.monitor.is_running, self.monitor.is_rewriting) = (false, false);
        (self.monitor.reopens_lock, self.paging.is_guarded) = (false, false);
    }

    /// Fails if the chip was reset in a time in which it was not checked: in its sleep, or while
    /// the system slept. If its indicator cannot tell, the next update is a rewrite.
    pub(crate) fn check_after_pause(&mut self, board: &Board) -> ChipResult {
        match self.working_indicator(board, self.monitor.is_running) {
            Some(indicator) => self.read_indicator(indicator)?,
            None => self.invalidate_registers(),
        }
        Ok(())
    }

    /// Runs a `detection`, and fails if a register that is the indicator shows a reset during it.
    pub(super) fn with_indicator_checked<T>(
        &mut self,
        board: &Board,
        detection: impl FnOnce(&mut Link<'_>) -> ChipResult<T>,
    ) -> ChipResult<T> {
        let ResetIndicator::Register(register) = indicator(board, true) else {
            return detection(&mut self.link());
        };
        let before = self.registers.get(register);
        let result = detection(&mut self.link())?;
        if let Some(indicator) = self.working_indicator(board, true) {
            self.read_indicator(indicator)?;
        }
        // The detection has written the indicator, which erases the evidence of an earlier reset.
        if self.registers.get(register) != before {
            self.invalidate_registers();
        }
        Ok(result)
    }
}
