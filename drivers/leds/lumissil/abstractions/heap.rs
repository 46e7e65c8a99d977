// SPDX-License-Identifier: GPL-2.0

//! This module allocates arrays whose length is known only at probe.

use super::helpers;
use kernel::prelude::*;

pub(crate) type Array<T> = KVec<T>;

/// Returns `len` default values, if there is memory for them.
pub(crate) fn array<T: Default>(len: usize) -> Option<Array<T>> {
    let mut values = KVec::with_capacity(len, GFP_KERNEL).ok()?;
    for _ in 0..len {
        values.push_within_capacity(T::default()).ok()?;
    }
    Some(values)
}

/// Logs a warning with a backtrace, once, for a write beyond the end of an array.
#[cold]
pub(crate) fn warn_of_write_out_of_bounds() {
    // SAFETY: The helper has no requirements.
    unsafe { helpers::lumissil_warn_out_of_bounds() }
}
