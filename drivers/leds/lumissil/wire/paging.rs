// SPDX-License-Identifier: GPL-2.0

//! The page select and its lock.
//!
//! A reset closes the lock. So one that was left open is a witness of a power loss, and the only
//! one on a chip that cannot be read. A select closes it too, and no datasheet says whether other
//! messages do.

use super::{
    ChipError,
    ChipResult,
    Link,
    Register, //
};

const PAGE_SELECT: u8 = 0xfd;
const PAGE_LOCK: u8 = 0xfe;
const UNLOCKED: u8 = 0xc5;

/// What is spent on keeping the lock a witness while the chip runs.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Watch {
    #[default]
    Off,
    /// Some bytes with a select, and none with any other message.
    Thrifty,
    /// It is asked before anything that closes it, and opened again soon after.
    Strict,
}

/// What is known of a chip's page select and its lock.
#[derive(Default)]
pub(crate) struct Paging {
    has_lock: bool,
    pub(super) selected: Option<u8>,
    /// It was opened, and nothing has been sent since that may close it.
    is_open: bool,
    /// Whether it stays open through messages to other registers, once that has been tried.
    outlasts_messages: Option<bool>,
    pub(crate) watch: Watch,
    /// It has been closed for a time, in which a power loss would have left no trace.
    pub(crate) has_gap: bool,
}

impl Paging {
    pub(crate) fn new(has_lock: bool) -> Self {
        Self {
            has_lock,
            ..Self::default()
        }
    }

    pub(crate) fn forget(&mut self) {
        self.selected = None;
        self.note_closed();
    }

    fn note_closed(&mut self) {
        (self.is_open, self.has_gap) = (false, true);
    }

    fn is_lasting(&self) -> bool {
        self.outlasts_messages == Some(true)
    }
}

impl Link<'_> {
    /// Prepares for a message to `register`.
    pub(super) fn reach(&mut self, register: Register) -> ChipResult {
        self.select_page_of(register)?;
        if self.paging.is_open && !self.paging.is_lasting() {
            if self.paging.watch == Watch::Strict {
                self.check_lock()?;
            }
            self.paging.note_closed();
        }
        Ok(())
    }

    pub(crate) fn select_page_of(&mut self, register: Register) -> ChipResult {
        let selected = self.paging.selected;
        let Some(page) = register.page.filter(|&page| Some(page) != selected) else {
            return Ok(());
        };

        if self.paging.watch != Watch::Off {
            self.check_lock()?;
        }
        self.paging.note_closed();
        self.unlock()?;
        self.bus.write(PAGE_SELECT, &[page])?;
        self.paging.selected = Some(page);
        self.paging.note_closed();
        if self.paging.watch == Watch::Strict && self.paging.is_lasting() {
            self.unlock()?;
        }
        Ok(())
    }

    /// Opens the lock, unless it is known to be open.
    pub(crate) fn unlock(&mut self) -> ChipResult {
        if self.paging.has_lock && !core::mem::replace(&mut self.paging.is_open, true) {
            self.bus.write(PAGE_LOCK, &[UNLOCKED])?;
        }
        Ok(())
    }

    /// Ends an update with the lock open, if the [`Watch`] allows for that.
    pub(crate) fn keep_watch(&mut self) -> ChipResult {
        match self.paging.watch {
            Watch::Strict => self.unlock(),
            Watch::Thrifty if self.paging.is_lasting() => self.unlock(),
            _ => Ok(()),
        }
    }

    /// Finds out, once, whether the lock outlasts a write. `register` must not be stale.
    pub(crate) fn try_lock_with(&mut self, register: Register) -> ChipResult {
        if self.paging.outlasts_messages.is_none() {
            self.select_page_of(register)?;
            self.unlock()?;
            self.resend(register.block(1))?;
            self.paging.outlasts_messages = Some(self.read_lock()? == UNLOCKED);
        }
        Ok(())
    }

    /// Fails if the lock was left open and has closed since.
    pub(crate) fn check_lock(&mut self) -> ChipResult {
        if self.paging.is_open && self.read_lock()? != UNLOCKED {
            return Err(ChipError::PowerLost);
        }
        Ok(())
    }

    /// Fails unless the lock has one of its two values.
    pub(crate) fn identify_by_lock(&mut self) -> ChipResult {
        let lock = Register::unpaged(PAGE_LOCK);
        self.identify_by(lock, |value| matches!(value, 0 | UNLOCKED))
    }

    fn read_lock(&mut self) -> ChipResult<u8> {
        let mut value = [0];
        self.bus.read(PAGE_LOCK, &mut value)?;
        Ok(value[0])
    }
}
