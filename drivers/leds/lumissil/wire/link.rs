// SPDX-License-Identifier: GPL-2.0

//! Register access, in bursts, on top of a [`Bus`].

use super::{
    burst,
    Block,
    Bus,
    ChipResult,
    Field,
    Paging,
    Register,
    Registers, //
};

/// A chip's shadow registers joined to its bus.
///
/// After an error, both the paging and the registers must be forgotten.
pub(crate) struct Link<'a> {
    pub(crate) registers: &'a mut Registers,
    pub(crate) paging: &'a mut Paging,
    pub(crate) bus: &'a mut dyn Bus,
}

impl Link<'_> {
    /// Sends the stale registers of `block`.
    // Most blocks of an update have none. Inlined, a constant one takes a few instructions.
    #[inline(always)]
    pub(crate) fn flush(&mut self, block: Block) -> ChipResult {
        if self.registers.is_stale(block) {
            self.send_stale(block)?;
        }
        Ok(())
    }

    fn send_stale(&mut self, block: Block) -> ChipResult {
        self.reach(block.first)?;
        for burst in burst::plan(self.registers.stale_in(block), self.bus.max_burst()) {
            let sent = block.first.sibling(burst.first).block(burst.len);
            self.bus.write(burst.first, self.registers.values(sent))?;
            self.registers.mark_sent(sent);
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

    /// Sends all of `block`, stale or not.
    pub(crate) fn resend(&mut self, block: Block) -> ChipResult {
        self.registers.mark_stale(block);
        self.flush(block)
    }

    /// Writes past the shadow. The next flush of the register undoes it.
    pub(crate) fn write(&mut self, register: Register, value: u8) -> ChipResult {
        self.reach(register)?;
        self.registers.mark_stale(register.block(1));
        self.bus.write(register.address, &[value])
    }

    /// Like [`Self::write`], with the rest of the register as in the shadow.
    pub(crate) fn write_field(&mut self, field: Field, value: u8) -> ChipResult {
        let byte = field.replace(self.registers.get(field.register), value);
        self.write(field.register, byte)
    }

    pub(crate) fn read(&mut self, first: Register, values: &mut [u8]) -> ChipResult {
        self.reach(first)?;
        self.bus.read(first.address, values)
    }

    pub(crate) fn read_byte(&mut self, register: Register) -> ChipResult<u8> {
        self.reach(register)?;
        self.bus.read_byte(register.address)
    }

    /// Fails unless `register` reads as the chip's own could.
    pub(crate) fn identify_by(
        &mut self,
        register: Register,
        is_own: impl FnOnce(u8) -> bool,
    ) -> ChipResult {
        let value = self.read_byte(register)?;
        is_own(value).then_some(()).ok_or(register.foreign(value))
    }

    /// Returns whether `register`, which must be readable, holds what the shadow has for it.
    pub(crate) fn holds_value(&mut self, register: Register) -> ChipResult<bool> {
        Ok(self.read_byte(register)? == self.registers.get(register))
    }
}
