// SPDX-License-Identifier: GPL-2.0

//! This module provides a count that tasks can wait for. Only a fatal signal ends such a wait,
//! while any signal ends a wait for a `CondVar`.
//!
//! C header: [`include/linux/wait_bit.h`](srctree/include/linux/wait_bit.h)

use super::helpers;
use kernel::{
    error::to_result,
    prelude::*,
    types::Opaque, //
};

/// A count that only goes up, and wraps.
pub(crate) struct Progress(Opaque<u32>);

// SAFETY: Only the helpers touch the count, with marked accesses.
unsafe impl Sync for Progress {}

impl Progress {
    pub(crate) const fn new() -> Self {
        Self(Opaque::new(0))
    }

    /// Sets the count, and wakes those who wait for it.
    pub(crate) fn reach(&self, count: u32) {
        // SAFETY: The count is valid and initialised.
        unsafe { helpers::lumissil_reach_count(self.0.get(), count) }
    }

    /// Waits until `count` is reached or passed. It fails with `EINTR` if the task is killed.
    pub(crate) fn wait_for(&self, count: u32) -> Result {
        // SAFETY: The count is valid and initialised.
        to_result(unsafe { helpers::lumissil_wait_for_count(self.0.get(), count) })
    }
}
