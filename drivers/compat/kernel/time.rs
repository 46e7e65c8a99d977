// SPDX-License-Identifier: GPL-2.0

//! This module reads the clock, and sleeps.

use crate::bindings;
use core::marker::PhantomData;

/// The clock that never steps, and runs on while the system sleeps.
pub struct BootTime;

/// A reading of the clock `C`.
pub struct Instant<C>(bindings::ktime_t, PhantomData<C>);

impl Instant<BootTime> {
    /// Reads the clock.
    pub fn now() -> Self {
        // SAFETY: It can be called in any context but an NMI.
        Self(unsafe { bindings::ktime_get_boottime() }, PhantomData)
    }

    /// Returns the time since this reading.
    pub fn elapsed(&self) -> Delta {
        Delta(Self::now().0 - self.0)
    }
}

/// A span of time. C does the divisions, which a 32-bit kernel has no routine for.
#[derive(Clone, Copy)]
pub struct Delta(bindings::ktime_t);

impl Delta {
    /// Returns a span of milliseconds, or the longest that there is.
    pub const fn from_millis(count: i64) -> Self {
        Self(count.saturating_mul(1_000_000))
    }

    /// Returns the whole milliseconds.
    pub fn as_millis(self) -> i64 {
        // SAFETY: The function has no requirements.
        unsafe { bindings::ktime_to_ms(self.0) }
    }
}

/// Waiting.
pub mod delay {
    use crate::bindings;

    /// Sleeps for at least `span`, up to half an hour.
    pub fn fsleep(span: super::Delta) {
        // SAFETY: Neither function has requirements for its argument.
        unsafe {
            let count = bindings::ktime_to_us(span.0.saturating_add(999));
            bindings::fsleep(count.clamp(0, i32::MAX.into()) as usize);
        }
    }
}
