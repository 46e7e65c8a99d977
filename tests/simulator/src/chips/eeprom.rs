// SPDX-License-Identifier: GPL-2.0

//! This module models EEPROMs, which share their addresses with the 3733s, the 3736 and the 3738s.

use crate::model::{Light, Model, Surroundings, Violation};
use std::{ops::Range, time::Duration};

/// The longest of the common parts.
const WRITE_TIME: Duration = Duration::from_millis(10);

/// Says where a memory with two address bytes reads if it got only the first. No datasheet
/// specifies that.
#[derive(Clone, Copy, Debug)]
pub enum ShortAddress {
    Ignored,
    SetsHighByte,
    ShiftedIn,
}

/// A memory that does not answer while it stores what was written.
#[derive(Clone)]
pub struct Eeprom {
    /// With more than 256 of them, an address has two bytes.
    pub bytes: Vec<u8>,
    pub short_address: ShortAddress,
    /// It acknowledges a write to these addresses, and ignores it.
    pub protected: Range<usize>,
    pub write_time: Duration,
    pointer: usize,
    /// The first byte of an address whose second byte has not come yet.
    high_byte: Option<u8>,
    busy_until: Duration,
}

impl Eeprom {
    /// Makes one of `size` bytes, with what `content` gives for each address.
    pub fn new(size: usize, content: impl FnMut(usize) -> u8) -> Self {
        Self {
            bytes: (0..size).map(content).collect(),
            short_address: ShortAddress::Ignored,
            protected: 0..0,
            write_time: WRITE_TIME,
            pointer: 0,
            high_byte: None,
            busy_until: Duration::ZERO,
        }
    }

    fn next_address(&mut self) -> usize {
        let address = self.pointer % self.bytes.len();
        self.pointer = address + 1;
        address
    }
}

impl Default for Eeprom {
    /// Each of its 256 bytes is its address, with some bits flipped.
    fn default() -> Self {
        Self::new(256, |address| address as u8 ^ 0x5a)
    }
}

impl Model for Eeprom {
    fn addressed(&mut self, register: u8, _world: &Surroundings) {
        if self.bytes.len() > 256 {
            self.high_byte = Some(register);
        } else {
            self.pointer = register.into();
        }
    }

    fn write(&mut self, _register: u8, value: u8, world: &Surroundings) -> Result<(), Violation> {
        if let Some(high) = self.high_byte.take() {
            self.pointer = u16::from_be_bytes([high, value]).into();
            return Ok(());
        }
        let address = self.next_address();
        if !self.protected.contains(&address) {
            self.bytes[address] = value;
            self.busy_until = world.now + self.write_time;
        }
        Ok(())
    }

    fn read(&mut self, _register: u8, _world: &Surroundings) -> (u8, Option<Violation>) {
        if let Some(byte) = self.high_byte.take() {
            let low = self.pointer as u8;
            self.pointer = match self.short_address {
                ShortAddress::Ignored => self.pointer,
                ShortAddress::SetsHighByte => u16::from_be_bytes([byte, low]).into(),
                ShortAddress::ShiftedIn => u16::from_be_bytes([low, byte]).into(),
            };
        }
        let address = self.next_address();
        (self.bytes[address], None)
    }

    fn light(&self, _dot: usize, _world: &Surroundings) -> Light {
        Light::default()
    }

    /// The page is the high byte of the address.
    fn peek(&self, page: u8, register: u8) -> u8 {
        self.bytes[usize::from(u16::from_be_bytes([page, register]))]
    }

    fn is_awake(&self) -> bool {
        true
    }

    fn is_busy(&self, now: Duration) -> bool {
        now < self.busy_until
    }
}
