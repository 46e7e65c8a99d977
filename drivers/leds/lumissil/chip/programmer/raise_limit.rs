// SPDX-License-Identifier: GPL-2.0

//! This module limits how often a video raises the global current of a chip with a budget.
//!
//! A new global current costs five messages, which is much beside the one message of a small
//! picture. Lowering it cannot wait. Raising it can, for less time than the eye notices.

/// A video of up to 50 frames a second is not affected.
const INTERVAL_MS: u64 = 20;

#[derive(Default)]
pub(super) struct RaiseLimit {
    /// The global current is not raised again before this time.
    next_raise: u64,
    /// The picture allows a higher global current than the chip has.
    is_waiting: bool,
}

impl RaiseLimit {
    /// Returns the global current to send in place of the `last` one. `is_picture` says that the
    /// update is a whole picture.
    pub(super) fn apply(&mut self, last: u8, wanted: u8, is_picture: bool, now: u64) -> u8 {
        let is_limited = wanted > last && (is_picture || self.is_waiting);
        self.is_waiting = is_limited && now < self.next_raise;
        if self.is_waiting {
            return last;
        }
        if is_limited {
            self.next_raise = now + INTERVAL_MS;
        }
        wanted
    }

    /// Returns when an update must follow, to raise the global current.
    pub(super) fn due_at(&self) -> Option<u64> {
        self.is_waiting.then_some(self.next_raise)
    }
}
