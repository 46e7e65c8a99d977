// SPDX-License-Identifier: GPL-2.0

//! This module reads and writes registers, in bursts, on top of a [`Bus`].

use super::{
    burst,
    Block,
    Bus,
    ChipResult,
    Field,
    Paging,
    Register,
    RegisterCache, //
};

/// Joins a chip's register cache to its bus.
///
/// After an error, the caller must invalidate both the paging and the cache.
pub(crate) struct Link<'a> {
    pub(crate) registers: &'a mut RegisterCache,
    pub(crate) paging: &'a mut Paging,
    pub(crate) bus: &'a mut dyn Bus,
}

impl Link<'_> {
    /// Sends the dirty registers of `block`.
    // This and two functions below have dozens of callers, so inlining them would add kilobytes
    // to the module.
    #[inline(never)]
    pub(crate) fn flush(&mut self, block: Block) -> ChipResult {
        if self.registers.is_dirty(block) {
            self.send_dirty(block)?;
        }
        Ok(())
    }

    // Most blocks have no dirty register. `flush` is quicker for those without this function in it.
    #[inline(never)]
    fn send_dirty(&mut self, block: Block) -> ChipResult {
        self.prepare_access(block.first)?;
        for burst in burst::plan(self.registers.dirty_in(block), self.bus.max_burst()) {
            let sent = block.first.sibling(burst.first).block(burst.len);
            self.bus.write(burst.first, self.registers.values(sent))?;
            self.registers.mark_clean(sent);
        }
        Ok(())
    }

    /// Like [`Self::flush`] for blocks in any order. It starts on the page that is selected.
    pub(crate) fn flush_all(&mut self, blocks: &[Block]) -> ChipResult {
        let is_selected = |block: &&Block| block.first.page == self.paging.selected;
        if let Some(&block) = blocks.iter().skip(1).find(is_selected) {
            self.flush(block)?;
        }
        blocks.iter().try_for_each(|&block| self.flush(block))
    }

    /// Sends all of `block`, whether it is dirty or not.
    pub(crate) fn resend(&mut self, block: Block) -> ChipResult {
        self.registers.mark_dirty(block);
        self.flush(block)
    }

    /// Writes a register and bypasses the cache. The next flush of the register restores the cached
    /// value.
    #[inline(never)]
    pub(crate) fn write(&mut self, register: Register, value: u8) -> ChipResult {
        self.prepare_access(register)?;
        self.registers.mark_dirty(register.block(1));
        self.bus.write(register.address, &[value])?;
        self.registers.record_sent(register, value);
        Ok(())
    }

    /// Like [`Self::write`], and the other bits of the register come from the cache.
    pub(crate) fn write_field(&mut self, field: Field, value: u8) -> ChipResult {
        let byte = field.replace(self.registers.get(field.register), value);
        self.write(field.register, byte)
    }

    pub(crate) fn read(&mut self, first: Register, values: &mut [u8]) -> ChipResult {
        self.prepare_access(first)?;
        self.bus.read(first.address, values)
    }

    #[inline(never)]
    pub(crate) fn read_byte(&mut self, register: Register) -> ChipResult<u8> {
        self.prepare_access(register)?;
        self.bus.read_byte(register.address)
    }

    /// Fails unless `register` has a value that the chip could have there.
    pub(crate) fn identify_by(
        &mut self,
        register: Register,
        is_own: impl FnOnce(u8) -> bool,
    ) -> ChipResult {
        let value = self.read_byte(register)?;
        is_own(value).then_some(()).ok_or(register.foreign(value))
    }

    /// Returns whether `register`, which must be readable, holds its cached value.
    pub(crate) fn holds_value(&mut self, register: Register) -> ChipResult<bool> {
        Ok(self.read_byte(register)? == self.registers.get(register))
    }
}
