// SPDX-License-Identifier: GPL-2.0

//! The command register FDh and its write lock FEh.

use crate::model::{Surroundings, Violation};

pub const COMMAND: u8 = 0xfd;
pub const LOCK: u8 = 0xfe;

#[derive(Default)]
pub struct Pages {
    pub lock: u8,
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
            _ if self.lock != 0xc5 => return Err("FDh written while locked".into()),
            _ if value >= page_count => return Err(format!("page {value} does not exist")),
            _ => (self.selected, self.lock) = (Some(value), 0),
        }
        Ok(())
    }

    pub fn current(&self) -> u8 {
        self.selected.unwrap_or(0)
    }
}
