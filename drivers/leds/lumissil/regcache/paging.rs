// SPDX-License-Identifier: GPL-2.0

//! This module selects a chip's register pages, and keeps track of the lock that protects the page
//! select.
//!
//! A reset closes the lock. So a lock that the driver has left open shows whether the chip has been
//! reset since, even on a chip whose other registers cannot be read. A page select closes the lock
//! too, and no datasheet says whether other messages do.

use super::{
    ChipError,
    ChipResult,
    Link,
    Register, //
};

pub(super) const PAGE_SELECT: u8 = 0xfd;
pub(super) const PAGE_LOCK: u8 = 0xfe;
pub(super) const LOCKED: u8 = 0x00;
pub(super) const UNLOCKED: u8 = 0xc5;

/// What is known of a chip's page select and its lock.
#[derive(Default)]
pub(crate) struct Paging {
    has_lock: bool,
    pub(super) selected: Option<u8>,
    /// The lock was opened, and nothing has been sent since that may close it.
    is_open: bool,
    /// A test has shown that the lock stays open through messages to other registers.
    outlasts_messages: bool,
    /// An open lock is read before a message closes it, so that the message hides no reset.
    pub(crate) is_guarded: bool,
    /// How many more such reads the bus can afford. At 0, the owner clears `is_guarded`.
    pub(crate) guard_reads_left: u32,
    /// The lock may have been closed for a time, and a reset in that time has left no trace.
    pub(crate) was_closed: bool,
}

impl Paging {
    pub(crate) fn new(has_lock: bool) -> Self {
        Self {
            has_lock,
            ..Self::default()
        }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.is_open
    }

    pub(crate) fn invalidate(&mut self) {
        self.selected = None;
        self.mark_closed();
    }

    fn mark_closed(&mut self) {
        (self.is_open, self.was_closed) = (false, true);
    }
}

impl Link<'_> {
    /// Prepares for a message to `register`.
    pub(super) fn prepare_access(&mut self, register: Register) -> ChipResult {
        self.select_page_of(register)?;
        if !self.paging.outlasts_messages {
            self.prepare_to_close_lock()?;
        }
        Ok(())
    }

    pub(crate) fn select_page_of(&mut self, register: Register) -> ChipResult {
        let selected = self.paging.selected;
        let Some(page) = register.page.filter(|&page| Some(page) != selected) else {
            return Ok(());
        };

        self.prepare_to_close_lock()?;
        self.unlock()?;
        self.bus.write(PAGE_SELECT, &[page])?;
        self.paging.selected = Some(page);
        self.paging.mark_closed();
        if self.paging.is_guarded && self.paging.outlasts_messages {
            self.unlock()?;
        }
        Ok(())
    }

    fn prepare_to_close_lock(&mut self) -> ChipResult {
        if self.paging.is_guarded && self.paging.is_open {
            self.paging.guard_reads_left = self.paging.guard_reads_left.saturating_sub(1);
            self.check_lock()?;
        }
        self.paging.mark_closed();
        Ok(())
    }

    /// Opens the lock, unless it is known to be open.
    pub(crate) fn unlock(&mut self) -> ChipResult {
        if self.paging.has_lock && !core::mem::replace(&mut self.paging.is_open, true) {
            self.bus.write(PAGE_LOCK, &[UNLOCKED])?;
        }
        Ok(())
    }

    /// Returns whether the lock reads as closed when it is, and as open for as long as it is.
    pub(crate) fn test_lock(&mut self) -> ChipResult<bool> {
        self.paging.mark_closed();
        self.bus.write(PAGE_LOCK, &[LOCKED])?;
        let closed = self.read_lock()?;
        self.unlock()?;
        // The second read shows whether the first one has closed the lock.
        let works = [closed, self.read_lock()?, self.read_lock()?] == [LOCKED, UNLOCKED, UNLOCKED];
        self.paging.is_open = works;
        Ok(works)
    }

    /// Finds out whether a lock that works stays open through a write to `register`.
    pub(crate) fn test_lock_after_write(&mut self, register: Register) -> ChipResult {
        self.select_page_of(register)?;
        self.unlock()?;
        self.resend(register.block(1))?;
        self.paging.outlasts_messages = self.read_lock()? == UNLOCKED;
        Ok(())
    }

    /// Fails if the lock was left open and has closed since.
    pub(crate) fn check_lock(&mut self) -> ChipResult {
        if self.paging.is_open && self.read_lock()? != UNLOCKED {
            return Err(ChipError::PowerLost);
        }
        Ok(())
    }

    pub(super) fn read_lock(&mut self) -> ChipResult<u8> {
        self.bus.read_byte(PAGE_LOCK)
    }
}
