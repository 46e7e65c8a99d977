// SPDX-License-Identifier: GPL-2.0

//! This module spaces out the attempts to reach a chip that does not answer.

const FIRST_DELAY_MS: u64 = 10;
const LONGEST_DELAY_MS: u64 = 1000;

/// Says when to try again. The first retry is immediate, because most errors are a single glitch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Backoff {
    pub(super) retry_at: u64,
    delay_ms: u64,
}

impl Backoff {
    pub(super) fn after(self, failure: u64) -> Self {
        Self {
            retry_at: failure + self.delay_ms,
            delay_ms: (self.delay_ms * 2).clamp(FIRST_DELAY_MS, LONGEST_DELAY_MS),
        }
    }

    /// Returns whether a retry has failed too, so that this is more than a glitch.
    pub(super) fn has_failed_again(self) -> bool {
        self.delay_ms > FIRST_DELAY_MS
    }
}
