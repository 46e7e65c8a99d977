// SPDX-License-Identifier: GPL-2.0

//! This module takes a chip from one picture to the next without passing its budget, and without
//! dimming a dot more than one of the two pictures does.
//!
//! Each picture is within the budget at its own global current. So at the lower of the two global
//! currents, the higher of the two loads is within it too. An update therefore lowers the global
//! current first and raises it last, and sends the levels in an order that keeps the load from
//! passing that of both pictures.
//!
//! That order needs the old value of each register. After an error or at probe, those are not
//! known. The global current is then lowered for one update, to what any mixture allows.

use super::Programmer;
use crate::{
    chip::{
        supply::FULL_LOAD,
        Board, //
    },
    regcache::{
        Bus,
        ChipResult, //
    }, //
};

/// Stands for a load that is not known.
const ANY_LOAD: u32 = u32::MAX;

/// Tracks the load of a chip that has a budget.
pub(super) struct Loads {
    /// The load of the picture in the register cache.
    pub(super) cached: Option<u32>,
    /// The load on the chip after the last update that has succeeded.
    sent: u32,
    /// No mixture of that picture and those rendered since has a higher load.
    highest: u32,
}

impl Loads {
    pub(super) const UNKNOWN: Self = Self {
        cached: None,
        sent: ANY_LOAD,
        highest: ANY_LOAD,
    };
}

/// What the rest of an update must observe.
#[derive(Default)]
pub(super) struct Transition {
    pub(super) raises_current: bool,
    /// Some mixture of the old and the new picture may pass the budget.
    pub(super) must_not_mix: bool,
}

impl<B: Bus> Programmer<B> {
    /// Records the `load` and the global `current` of the picture that is now in the cache.
    pub(super) fn plan_transition(&mut self, has_new_levels: bool, load: Option<u32>, current: u8) {
        if has_new_levels {
            self.loads.cached = load;
            self.loads.highest = self.loads.highest.saturating_add(load.unwrap_or(ANY_LOAD));
        }
        if self.dimmed_peak.is_some() {
            self.safe_current = self.safe_current.min(current);
        }
    }

    /// Records that the chip has taken that picture.
    pub(super) fn end_transition(&mut self, board: &Board) {
        self.is_known = true;
        let load = self.loads.cached.unwrap_or(ANY_LOAD);
        (self.loads.sent, self.loads.highest) = (load, load);
        let dimmed_current = self.dimmed_peak.and(board.info.global_current);
        self.safe_current = dimmed_current.map_or(u8::MAX, |register| self.registers.get(register));
    }

    /// Sends what must go before the other registers.
    pub(super) fn begin_transition(&mut self, board: &Board) -> ChipResult<Transition> {
        let register = board.info.global_current;
        let values = |register| (self.registers.get(register), self.registers.sent(register));
        let (wanted, sent) = register.map_or((0, 0), values);
        let has_budget = self.settings.budget.is_some();
        let needs_order = if self.is_known {
            wanted != sent
        } else {
            wanted > self.safe_current
        };
        if !has_budget && !needs_order {
            return Ok(Transition::default());
        }
        self.order_update(board, wanted, sent)
    }

    // Few updates need this, so it is kept out of their path.
    #[inline(never)]
    fn order_update(&mut self, board: &Board, wanted: u8, sent: u8) -> ChipResult<Transition> {
        let is_full_update = self.is_indicator_dirty(board);
        let mut lowest = if self.is_known {
            wanted.min(sent)
        } else {
            wanted.min(self.safe_current)
        };
        let (mut headroom, mut must_not_mix) = (None, false);

        if let Some((budget, supply)) = self.settings.budget.zip(board.supply) {
            let all_dots = u32::from(board.geometry().dot_count()) * FULL_LOAD;
            let (highest, factor) = (
                self.loads.highest.min(all_dots),
                board.global_factor(lowest),
            );
            must_not_mix = supply.microamps(highest, factor) > budget;
            if must_not_mix && self.is_running() {
                let allowed = supply.highest_load(budget, factor);
                headroom = Some(allowed.saturating_sub(self.loads.sent));
            } else if self.is_dimmed && !self.is_known {
                lowest = 0;
            } else if must_not_mix {
                lowest = lowest.min(supply.highest_step(budget, highest));
            }
        }

        let is_known = self.is_known;
        let link = &mut self.link();
        match board.info.global_current {
            Some(_) if is_known && lowest == sent => (),
            Some(register) if lowest == wanted => link.flush(register.block(1))?,
            Some(register) => link.write(register, lowest)?,
            // Software shutdown is the only way to lower the current of such a chip.
            None if must_not_mix && !is_known => link.write_field(board.info.running, 0)?,
            None => (),
        }
        if let Some(headroom) = headroom {
            board.chip.send_within(link, headroom)?;
        }
        if is_full_update {
            // A reset before the indicator is written leaves no trace. So what has been sent here
            // must be sent again after the indicator.
            self.invalidate_registers();
        }
        Ok(Transition {
            raises_current: lowest < wanted,
            must_not_mix,
        })
    }
}
