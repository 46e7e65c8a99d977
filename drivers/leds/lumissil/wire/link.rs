// SPDX-License-Identifier: GPL-2.0

//! Register access: paging and bursts, on top of a [`Bus`].

use super::*;

const PAGE_SELECT: u8 = 0xfd;
const PAGE_LOCK: u8 = 0xfe;
const UNLOCKED: u8 = 0xc5;

/// What is known of a chip's page select and its lock.
pub(crate) struct Paging {
    has_lock: bool,
    selected: Option<u8>,
    /// Leave the lock open after each select. Only a reset closes it again, which makes it the one
    /// witness of a power loss on a chip that cannot be read.
    pub(crate) keep_unlocked: bool,
    left_unlocked: bool,
}

impl Paging {
    pub(crate) fn new(has_lock: bool) -> Self {
        Self {
            has_lock,
            selected: None,
            keep_unlocked: false,
            left_unlocked: false,
        }
    }

    pub(crate) fn forget(&mut self) {
        self.selected = None;
        self.left_unlocked = false;
    }
}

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
        self.select_page_of(block.first)?;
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
        self.select_page_of(register)?;
        self.registers.mark_stale(register.block(1));
        self.bus.write(register.address, &[value])
    }

    /// Like [`Self::write`], with the rest of the register as in the shadow.
    pub(crate) fn write_field(&mut self, field: Field, value: u8) -> ChipResult {
        let byte = field.replace(self.registers.get(field.register), value);
        self.write(field.register, byte)
    }

    pub(crate) fn read(&mut self, first: Register, values: &mut [u8]) -> ChipResult {
        self.select_page_of(first)?;
        self.bus.read(first.address, values)
    }

    pub(crate) fn read_byte(&mut self, register: Register) -> ChipResult<u8> {
        let mut value = [0];
        self.read(register, &mut value)?;
        Ok(value[0])
    }

    pub(crate) fn select_page_of(&mut self, register: Register) -> ChipResult {
        let selected = self.paging.selected;
        let Some(page) = register.page.filter(|&page| Some(page) != selected) else {
            return Ok(());
        };

        if self.paging.keep_unlocked {
            // The select would wipe out the evidence.
            self.check_lock()?;
        }
        self.unlock()?;
        self.bus.write(PAGE_SELECT, &[page])?;
        (self.paging.selected, self.paging.left_unlocked) = (Some(page), false);
        if self.paging.keep_unlocked {
            self.unlock()?;
        }
        Ok(())
    }

    /// Opens the page lock, until the next select.
    pub(crate) fn unlock(&mut self) -> ChipResult {
        if self.paging.has_lock && !core::mem::replace(&mut self.paging.left_unlocked, true) {
            self.bus.write(PAGE_LOCK, &[UNLOCKED])?;
        }
        Ok(())
    }

    /// Fails unless the page lock has one of its two values.
    pub(crate) fn identify_by_lock(&mut self) -> ChipResult {
        match self.read_byte(Register::unpaged(PAGE_LOCK))? {
            0 | UNLOCKED => Ok(()),
            _ => Err(ChipError::Foreign),
        }
    }

    /// Fails unless each register has 0 in the bits given with it.
    pub(crate) fn identify_by_zeros(&mut self, unused_bits: &[(Register, u8)]) -> ChipResult {
        for &(register, bits) in unused_bits {
            if self.read_byte(register)? & bits != 0 {
                return Err(ChipError::Foreign);
            }
        }
        Ok(())
    }

    /// Fails if the page lock was left open and has closed since.
    pub(crate) fn check_lock(&mut self) -> ChipResult {
        if self.paging.left_unlocked && self.read_byte(Register::unpaged(PAGE_LOCK))? != UNLOCKED {
            return Err(ChipError::PowerLost);
        }
        Ok(())
    }

    /// Fails if `register`, which must be readable and not stale, has lost its value.
    pub(crate) fn check_register(&mut self, register: Register) -> ChipResult {
        let wanted = self.registers.get(register);
        self.check(register, |value| value == wanted)
    }

    /// Fails if `register`, which must be readable, is back at 0.
    pub(crate) fn check_set(&mut self, register: Register) -> ChipResult {
        self.check(register, |value| value != 0)
    }

    fn check(&mut self, register: Register, is_kept: impl Fn(u8) -> bool) -> ChipResult {
        // A reset also selects page 0.
        self.paging.forget();
        is_kept(self.read_byte(register)?)
            .then_some(())
            .ok_or(ChipError::PowerLost)
    }
}
