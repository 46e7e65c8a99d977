// SPDX-License-Identifier: GPL-2.0

//! This module allocates arrays whose length is known only at probe.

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
