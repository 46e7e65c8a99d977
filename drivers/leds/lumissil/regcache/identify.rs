// SPDX-License-Identifier: GPL-2.0

//! This module tells a chip from a memory at the same address, and leaves a memory as it was found.
//!
//! A memory can hold any value, so no read rules it out. These tests write a few bytes that a chip
//! does not store. If the device does store them, they put the old bytes back and refuse it.

use super::{
    paging::{
        LOCKED,
        PAGE_LOCK,
        PAGE_SELECT,
        UNLOCKED, //
    },
    Bus,
    ChipError,
    ChipResult,
    Field,
    Link,
    Register, //
};

/// The longest that common EEPROMs take to store a byte. They do not answer meanwhile.
const EEPROM_WRITE_MS: u32 = 10;
/// How often a message is repeated, with [`EEPROM_WRITE_MS`] before each try.
const RETRIES: usize = 3;

/// A bus that repeats a failed message, because an EEPROM may still be storing the one before.
///
/// Starting the whole test again instead would mistake the test's own bytes for the EEPROM's.
pub(crate) struct RetryingBus<'a> {
    bus: &'a mut dyn Bus,
    has_written: bool,
}

impl<'a> RetryingBus<'a> {
    pub(crate) fn new(bus: &'a mut dyn Bus) -> Self {
        Self {
            bus,
            has_written: false,
        }
    }

    fn retry<T>(&mut self, mut send: impl FnMut(&mut dyn Bus) -> ChipResult<T>) -> ChipResult<T> {
        let mut retries = if self.has_written { RETRIES } else { 0 };
        loop {
            match send(self.bus) {
                Err(_) if retries > 0 => self.bus.sleep_ms(EEPROM_WRITE_MS),
                result => return result,
            }
            retries -= 1;
        }
    }

    /// Waits until an EEPROM has stored the last write, so that its supply can be switched off.
    pub(crate) fn finish_write(&mut self) {
        if self.has_written {
            self.bus.sleep_ms(EEPROM_WRITE_MS);
        }
    }
}

impl Bus for RetryingBus<'_> {
    fn max_burst(&self) -> u8 {
        self.bus.max_burst()
    }

    fn write(&mut self, first: u8, values: &[u8]) -> ChipResult {
        self.has_written = true;
        self.retry(|bus| bus.write(first, values))
    }

    fn read(&mut self, first: u8, values: &mut [u8]) -> ChipResult {
        self.retry(|bus| bus.read(first, values))
    }

    fn receive_byte(&mut self) -> ChipResult<Option<u8>> {
        self.bus.receive_byte()
    }

    /// A failed read may have moved the device's address on, so both messages are repeated.
    fn write_and_receive(&mut self, register: u8, value: u8) -> ChipResult<Option<u8>> {
        self.retry(|bus| bus.write_and_receive(register, value))
    }

    fn sleep_ms(&mut self, milliseconds: u32) {
        self.bus.sleep_ms(milliseconds);
    }
}

/// How many bytes at the start of a message a memory takes as the address.
#[derive(Clone, Copy)]
enum AddressWidth {
    OneByte,
    /// A chip takes the second address byte as a value for the register that the first one names.
    /// The data byte then goes to the next register.
    TwoBytes,
}

impl AddressWidth {
    /// Returns `None` if the adapter cannot read such a memory.
    fn read(self, bus: &mut dyn Bus, register: u8) -> ChipResult<Option<u8>> {
        match self {
            Self::OneByte => bus.read_byte(register).map(Some),
            Self::TwoBytes => bus.write_and_receive(register.wrapping_sub(1), 0),
        }
    }

    fn write(self, bus: &mut dyn Bus, register: u8, value: u8) -> ChipResult {
        match self {
            Self::OneByte => bus.write(register, &[value]),
            Self::TwoBytes => bus.write(register.wrapping_sub(1), &[0, value]),
        }
    }
}

impl Link<'_> {
    /// Fails if the device stores what is written to `read_only`, which the chip does not.
    ///
    /// On the chip, the register before that one gets a 0, which must do no harm.
    pub(crate) fn rule_out_memory(&mut self, read_only: Field) -> ChipResult {
        self.prepare_access(read_only.register)?;
        self.expect_read_only(read_only, AddressWidth::OneByte)?;
        // With one value in each message, the driver cannot change a memory with longer addresses.
        if self.bus.max_burst() > 1 {
            self.expect_read_only(read_only, AddressWidth::TwoBytes)?;
        }
        Ok(())
    }

    fn expect_read_only(&mut self, field: Field, width: AddressWidth) -> ChipResult {
        let register = field.register.address;
        let Some(found) = width.read(self.bus, register)? else {
            return Ok(());
        };
        // A status bit may change by itself, but only a memory follows the writes each time. The
        // second write of each round restores it.
        for _ in 0..2 {
            let mut follows_writes = true;
            for value in [field.replace(found, !field.of(found)), found] {
                width.write(self.bus, register, value)?;
                follows_writes &= width.read(self.bus, register)? == Some(value);
            }
            if !follows_writes {
                return Ok(());
            }
        }
        Err(ChipError::Memory)
    }

    /// Fails unless the page lock reads as one of its two values.
    pub(crate) fn identify_by_lock(&mut self) -> ChipResult {
        let lock = Register::unpaged(PAGE_LOCK);
        self.identify_by(lock, |value| matches!(value, LOCKED | UNLOCKED))
    }

    /// Like [`Self::rule_out_memory`], for a chip with a page lock.
    pub(crate) fn rule_out_memory_by_lock(&mut self, read_only: Field) -> ChipResult {
        let lock = self.read_lock()?;
        let result = self.undo_select_if_refused(|link| {
            // A memory with two address bytes takes the page number as the low byte of an address.
            // If each of its bytes equalled its low address byte, page 0 would read as a closed
            // lock.
            link.select_page_of(Register::new(1, 0))?;
            let after_select = link.read_lock()?;
            link.unlock()?;
            if [after_select, link.read_lock()?] == [LOCKED, UNLOCKED] {
                return Ok(());
            }
            // This is a memory, or a chip whose lock does not read back.
            link.rule_out_memory(read_only)
        });
        if result == Err(ChipError::Memory) {
            self.bus.write(PAGE_LOCK, &[lock])?;
        }
        result
    }

    /// Runs a `test` that selects pages. If it refuses the device, a byte that the device has
    /// stored at the address of the page select gets its old value back.
    pub(crate) fn undo_select_if_refused(
        &mut self,
        test: impl FnOnce(&mut Self) -> ChipResult,
    ) -> ChipResult {
        let found = self.bus.read_byte(PAGE_SELECT)?;
        let result = test(self);
        if result.is_err_and(ChipError::is_other_device)
            && self.bus.read_byte(PAGE_SELECT)? != found
        {
            self.bus.write(PAGE_SELECT, &[found])?;
        }
        result
    }
}
