// SPDX-License-Identifier: GPL-2.0

//! This module provides a count that tasks can wait for. It serves in place of a `CondVar`, which
//! has no wait that only a fatal signal ends.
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

    /// Waits until `count` is reached or passed.
    pub(crate) fn wait_for(&self, count: u32) {
        // SAFETY: The count is valid and initialised.
        unsafe { helpers::lumissil_wait_for_count(self.0.get(), count) }
    }

    /// Like [`Self::wait_for`], but fails with `EINTR` if the task is killed.
    pub(crate) fn wait_for_killable(&self, count: u32) -> Result {
        // SAFETY: The count is valid and initialised.
        to_result(unsafe { helpers::lumissil_wait_for_count_killable(self.0.get(), count) })
    }
}
