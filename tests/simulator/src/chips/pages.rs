// SPDX-License-Identifier: GPL-2.0

//! This module models the command register FDh and its write lock FEh.

use crate::{
    model::{Surroundings, Violation},
    Departure::{LockClosesInShutdown, LockReadsClosed, LockReadsOpen},
};

pub const COMMAND: u8 = 0xfd;
pub const LOCK: u8 = 0xfe;

#[derive(Default)]
pub struct Pages {
    lock: u8,
    /// The datasheets give no power-on value. Data then lands in page 0.
    pub selected: Option<u8>,
}

impl Pages {
    pub fn addressed(&mut self, register: u8, world: &Surroundings) {
        if !world.lock_outlasts_messages && !matches!(register, COMMAND | LOCK) {
            self.lock = 0;
        }
    }

    pub fn write(&mut self, register: u8, value: u8, page_count: u8) -> Result<(), Violation> {
        match (register, value) {
            (LOCK, 0x00 | 0xc5) => self.lock = value,
            (LOCK, _) => return Err(format!("{value:02X}h is no key for FEh")),
            // A select whose acknowledge was lost may be repeated. The chip ignores it, to no harm.
            _ if self.lock != 0xc5 && self.selected == Some(value) => (),
            _ if self.lock != 0xc5 => return Err("FDh written while locked".into()),
            _ if value >= page_count => return Err(format!("page {value} does not exist")),
            _ => (self.selected, self.lock) = (Some(value), 0),
        }
        Ok(())
    }

    /// Reads FDh or FEh. FDh is write-only, so it gives a value that misleads.
    pub fn read(&self, register: u8, is_awake: bool, world: &Surroundings) -> u8 {
        match world.departure {
            _ if register == COMMAND => !self.current(),
            Some(LockReadsClosed) => 0,
            Some(LockClosesInShutdown) if !is_awake => 0,
            Some(LockReadsOpen) => 0xc5,
            _ => self.lock,
        }
    }

    pub fn current(&self) -> u8 {
        self.selected.unwrap_or(0)
    }
}
