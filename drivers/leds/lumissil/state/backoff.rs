// SPDX-License-Identifier: GPL-2.0

//! This module spaces out the attempts to reach a chip that does not answer.

use core::fmt;

const FIRST_DELAY_MS: u32 = 10;
const LONGEST_DELAY_MS: u32 = 1000;

/// A time in milliseconds since probe began, in a form that the debug log can print.
#[derive(Clone, Copy)]
pub(super) struct Timestamp(pub(super) u64);

/// Prints just the low 32 bits. Printing a `u64` needs a 64-bit division, and a 32-bit kernel has
/// no routine for that.
impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ms", self.0 as u32)
    }
}

/// Says when to try again. The first retry is immediate, because most errors are a single glitch.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Backoff {
    pub(super) retry_at: u64,
    delay_ms: u32,
}

impl fmt::Debug for Backoff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "until {:?}", Timestamp(self.retry_at))
    }
}

impl Backoff {
    pub(super) fn after(self, failure: Timestamp) -> Self {
        Self {
            retry_at: failure.0 + u64::from(self.delay_ms),
            delay_ms: (self.delay_ms * 2).clamp(FIRST_DELAY_MS, LONGEST_DELAY_MS),
        }
    }

    /// Returns whether a retry has failed too, so that this is more than a glitch.
    pub(super) fn has_failed_again(self) -> bool {
        self.delay_ms > FIRST_DELAY_MS
    }
}
