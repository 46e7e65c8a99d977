// SPDX-License-Identifier: GPL-2.0

//! Notices that a chip has lost power, which sends no sign.
//!
//! Whatever sets a [`Witness`] covers a loss that came just before. So a watched chip whose witness
//! was set since the last check is written afresh, which a sound chip does not show.

use super::Programmer;
use crate::{
    chip::{
        Board,
        Witness, //
    },
    wire::{
        Bus,
        ChipResult,
        Register,
        Watch, //
    }, //
};

/// How a chip is watched for a power loss.
#[derive(Default)]
pub(super) struct Vigil {
    is_on: bool,
    /// It breathes or follows a clock, and so cannot be mended unseen.
    is_delicate: bool,
    pub(super) has_written_configuration: bool,
}

fn is_lock_witness(board: &Board) -> bool {
    matches!(board.chip.facts().witness, Witness::PageLock)
}

impl<B: Bus> Programmer<B> {
    /// Keeps the chip ready for [`Self::check_power`], or ends that. Returns whether it must be
    /// rewritten first, because an earlier loss would have left no trace.
    pub(crate) fn watch_power(&mut self, board: &Board, watch: bool) -> bool {
        self.paging.watch = Watch::Off;
        !core::mem::replace(&mut self.vigil.is_on, watch) && watch && is_lock_witness(board)
    }

    /// Fits the watch to the coming update.
    pub(super) fn plan_watch(&mut self, board: &Board, is_delicate: bool) {
        let was_delicate = core::mem::replace(&mut self.vigil.is_delicate, is_delicate);
        if !self.vigil.is_on {
            return;
        }
        if is_delicate && !was_delicate {
            self.doubt_registers(board);
        }
        self.paging.watch = match (is_lock_witness(board), is_delicate) {
            (false, _) => Watch::Off,
            (true, false) => Watch::Thrifty,
            (true, true) => Watch::Strict,
        };
    }

    /// Makes all registers stale if the witness may have covered a loss, and returns whether so.
    fn doubt_registers(&mut self, board: &Board) -> bool {
        let is_in_doubt = if is_lock_witness(board) {
            self.paging.has_gap
        } else {
            self.vigil.has_written_configuration
        };
        if is_in_doubt {
            let configuration = board.chip.facts().running.register.block(1);
            let is_witness = !is_lock_witness(board) && !self.registers.is_stale(configuration);
            self.registers.mark_all_stale();
            self.paging.forget();
            if is_witness {
                // Left alone, it shows a loss during the rewrite.
                self.registers.mark_sent(configuration);
            }
        }
        is_in_doubt
    }

    /// Fails if the chip, which was running and up to date, is seen to have lost power.
    pub(crate) fn check_power(&mut self, board: &Board) -> ChipResult {
        self.ask(board, board.chip.facts().witness)
    }

    /// Follows a [`Self::check_power`] that has passed, and mends what that could not see.
    pub(crate) fn renew_watch(&mut self, board: &Board) -> ChipResult {
        if !self.vigil.is_on {
            return Ok(());
        }
        if is_lock_witness(board) {
            self.link().try_lock_with(board.chip.facts().first_level)?;
        }
        if !self.vigil.is_delicate && self.doubt_registers(board) {
            if is_lock_witness(board) {
                self.paging.watch = Watch::Strict;
            }
            self.send(board)?;
            self.select_levels(board)?;
            (self.paging.has_gap, self.vigil.has_written_configuration) = (false, false);
        }
        if is_lock_witness(board) {
            self.link().unlock()?;
        }
        Ok(())
    }

    /// Readies a chip that is up to date for a time in which no one speaks to it.
    pub(crate) fn leave(&mut self, board: &Board) -> ChipResult {
        // The first light then costs the least.
        self.select_levels(board)?;
        let facts = board.chip.facts();
        match (facts.witness, facts.sleep_witness) {
            (Witness::PageLock, _) | (_, Witness::PageLock) => self.link().unlock(),
            _ => Ok(()),
        }
    }

    /// Fails if the chip has lost power in its sleep. It must have been rendered as awake.
    pub(crate) fn prepare_to_wake(&mut self, board: &Board) -> ChipResult {
        let facts = board.chip.facts();
        self.ask(board, facts.sleep_witness)?;
        // It is dark, so a current that has changed meanwhile can go before the picture.
        let flush = |register: Register| self.link().flush(register.block(1));
        facts.global_current.map_or(Ok(()), flush)
    }

    fn ask(&mut self, board: &Board, witness: Witness) -> ChipResult {
        let (facts, mut link) = (board.chip.facts(), self.link());
        if !matches!(witness, Witness::PageLock) {
            // A reset also loses the page.
            link.paging.forget();
        }
        match witness {
            Witness::PageLock => link.check_lock(),
            Witness::Configuration => {
                link.check_register(facts.running.register)?;
                // Sleep and detection leave this one alone, and so cannot cover a loss.
                let pin = facts.sync.map(|pin| pin.field);
                pin.filter(|&pin| link.registers.field(pin) != 0)
                    .map_or(Ok(()), |pin| link.check_register(pin.register))
            }
            Witness::GlobalCurrent => facts
                .global_current
                .map_or(Ok(()), |register| link.check_set(register)),
            Witness::Canary(register) => link.check_set(register),
        }
    }
}
