// SPDX-License-Identifier: GPL-2.0

//! This module has the register cache, and the types that name registers and their fields.

use super::ChipError;
use crate::util::{
    NoMemory,
    Set,
    Table, //
};

/// One register.
// With this alignment it is copied as one word. Otherwise ARM targets would copy each byte.
#[derive(Clone, Copy)]
#[repr(align(4))]
pub(crate) struct Register {
    /// The page that must be selected to reach it, if any.
    pub(super) page: Option<u8>,
    pub(super) address: u8,
    /// The page of the cache that holds it.
    pub(crate) cache_page: u8,
}

impl Register {
    pub(crate) const fn new(page: u8, address: u8) -> Self {
        Self {
            page: Some(page),
            address,
            cache_page: page,
        }
    }

    /// Stores a page with a high number in a lower page of the cache, to save memory.
    pub(crate) const fn cached_in(self, cache_page: u8) -> Self {
        Self { cache_page, ..self }
    }

    /// Names a register that needs no page select. It is cached in page 0, which must have no
    /// register at that address.
    pub(crate) const fn unpaged(address: u8) -> Self {
        Self {
            page: None,
            address,
            cache_page: 0,
        }
    }

    pub(crate) const fn offset(self, by: u8) -> Self {
        self.sibling(self.address + by)
    }

    /// Returns the block of `len` registers that starts here.
    pub(crate) const fn block(self, len: u8) -> Block {
        Block { first: self, len }
    }

    /// Returns bits `high` down to `low`, as a datasheet lists them.
    pub(crate) const fn bits(self, high: u8, low: u8) -> Field {
        Field {
            register: self,
            shift: low,
            mask: (u8::MAX >> (7 - high + low)) << low,
        }
    }

    pub(crate) const fn bit(self, bit: u8) -> Field {
        self.bits(bit, bit)
    }

    /// Returns the error for a `value` of this register that the chip could not have.
    pub(crate) fn foreign(self, value: u8) -> ChipError {
        let register = self.address;
        ChipError::Foreign { register, value }
    }

    /// Returns the register at `address` on the same page.
    pub(super) const fn sibling(self, address: u8) -> Self {
        Self { address, ..self }
    }

    fn cache_index(self) -> usize {
        256 * usize::from(self.cache_page) + usize::from(self.address)
    }
}

/// Consecutive registers that one burst may cover.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub(crate) first: Register,
    pub(crate) len: u8,
}

impl Block {
    pub(crate) const fn at(self, offset: u8) -> Register {
        self.first.offset(offset)
    }

    /// Returns the first `len` registers, and the others.
    pub(super) fn split_at(self, len: u8) -> (Self, Self) {
        (self.first.block(len), self.at(len).block(self.len - len))
    }
}

/// Some bits of a register.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub(crate) register: Register,
    shift: u8,
    mask: u8,
}

impl Field {
    /// Extracts the field from its register's value.
    pub(crate) fn of(self, byte: u8) -> u8 {
        (byte & self.mask) >> self.shift
    }

    /// Returns `byte` with the field replaced by `value`.
    pub(super) fn replace(self, byte: u8, value: u8) -> u8 {
        byte & !self.mask | (value << self.shift) & self.mask
    }
}

/// Holds the value that each register should have.
///
/// A register is dirty while the chip is not known to hold that value.
pub(crate) struct RegisterCache {
    wanted: Table<usize, u8>,
    /// The value of the last write that has succeeded.
    sent: Table<usize, u8>,
    dirty: Table<u8, Set<u8>>,
}

impl RegisterCache {
    /// Returns a cache of that many `pages`, in which all registers are 0 and dirty.
    pub(crate) fn new(pages: u8) -> Result<Self, NoMemory> {
        let mut registers = Self {
            wanted: Table::new(256 * usize::from(pages))?,
            sent: Table::new(256 * usize::from(pages))?,
            dirty: Table::new(pages)?,
        };
        registers.mark_all_dirty();
        Ok(registers)
    }

    pub(crate) fn get(&self, register: Register) -> u8 {
        self.wanted[register.cache_index()]
    }

    /// Returns the value that the chip holds, unless it has been reset or a write has failed.
    pub(crate) fn sent(&self, register: Register) -> u8 {
        self.sent[register.cache_index()]
    }

    pub(crate) fn set(&mut self, register: Register, value: u8) {
        if core::mem::replace(&mut self.wanted[register.cache_index()], value) != value {
            self.dirty[register.cache_page].insert(register.address);
        }
    }

    pub(crate) fn field(&self, field: Field) -> u8 {
        field.of(self.get(field.register))
    }

    pub(crate) fn set_field(&mut self, field: Field, value: impl Into<u8>) {
        let byte = field.replace(self.get(field.register), value.into());
        self.set(field.register, byte);
    }

    pub(super) fn values(&self, block: Block) -> &[u8] {
        self.wanted.run(block.first.cache_index(), block.len)
    }

    pub(super) fn sent_values(&self, block: Block) -> &[u8] {
        self.sent.run(block.first.cache_index(), block.len)
    }

    /// Returns the addresses of the dirty registers in `block`.
    pub(super) fn dirty_in(&self, block: Block) -> Set<u8> {
        self.dirty[block.first.cache_page].within(block.first.address, block.len)
    }

    pub(crate) fn is_dirty(&self, block: Block) -> bool {
        self.dirty[block.first.cache_page].has_any_within(block.first.address, block.len)
    }

    pub(crate) fn count_dirty(&self, block: Block) -> u32 {
        self.dirty_in(block).len()
    }

    pub(crate) fn mark_dirty(&mut self, block: Block) {
        for offset in 0..block.len {
            self.dirty[block.first.cache_page].insert(block.at(offset).address);
        }
    }

    /// Records that the chip has taken the cached values of `block`.
    pub(super) fn mark_clean(&mut self, block: Block) {
        self.dirty[block.first.cache_page].remove_within(block.first.address, block.len);
        let first = block.first.cache_index();
        self.sent.copy_run(first, self.wanted.run(first, block.len));
    }

    /// Records that the chip has taken a `value` that bypassed the cache.
    pub(super) fn record_sent(&mut self, register: Register, value: u8) {
        self.sent[register.cache_index()] = value;
    }

    pub(crate) fn mark_all_dirty(&mut self) {
        self.dirty.values_mut().fill(Set::full());
    }
}
